/* A plugin that makes the library start threads, in a host without OpenMP. */
#include <rangefold.h>
#include <stdlib.h>

enum { POINTS = 200000 };

/* Returns the default number of threads, or 0 on failure. */
int work(void)
{
    double *points = malloc(POINTS * sizeof *points);
    for (int i = 0; points && i < POINTS; i++)
        points[i] = i;
    rf_build_options options = rf_build_defaults();
    options.threads = 3;
    rf_index *index = NULL;
    rf_status status = rf_index_build(rf_doubles(points, POINTS, 1), &options, &index);
    rf_index_free(index);
    free(points);
    return status == RF_OK ? rf_default_threads() : 0;
}
