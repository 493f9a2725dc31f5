/* Counts the homes around some sites, and sums their residents, exactly and with slack. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include <rangefold.h>

enum { SIDE = 100, HOMES = SIDE * SIDE, SITES = 3 };

struct home {
    double x, y;
    int64_t residents;
};

static void check(rf_status status)
{
    if (status != RF_OK) {
        (void)fprintf(stderr, "%s\n", rf_last_error()->message);
        exit(EXIT_FAILURE);
    }
}

int main(void)
{
    static struct home homes[HOMES];
    for (int y = 0; y < SIDE; y++)
        for (int x = 0; x < SIDE; x++)
            homes[y * SIDE + x] = (struct home){x, y, 1 + x % 4};

    /* Strides, in bytes, pick the fields out of the structs where they lie. */
    rf_array points = {&homes->x, RF_FLOAT64, HOMES, 2, sizeof *homes, sizeof(double)};
    rf_array values = {&homes->residents, RF_INT64, HOMES, 1, sizeof *homes, 0};
    rf_index *index;
    rf_weights *residents;
    check(rf_index_build(points, NULL, &index));
    check(rf_weights_attach(index, values, &residents));

    const double sites[] = {50, 50, 0, 0, 200, 200};
    rf_ranges discs = rf_balls(rf_doubles(sites, SITES, 2), 10);
    int64_t counts[SITES], sums[SITES];
    check(rf_count(index, &discs, NULL, counts));
    check(rf_sum_int64(index, residents, &discs, NULL, sums));
    for (int i = 0; i < SITES; i++)
        printf("site %d: %" PRId64 " homes, %" PRId64 " residents\n", i, counts[i], sums[i]);

    /* With this slack, homes from 9 to 11 away may go either way. Bounds enclose the exact count.
     */
    int64_t rough[SITES], lower[SITES], upper[SITES];
    rf_query_options options = rf_query_defaults();
    options.eps = 0.1;
    options.lower = lower;
    options.upper = upper;
    check(rf_count(index, &discs, &options, rough));
    bool enclosed = lower[0] <= counts[0] && counts[0] <= upper[0];
    printf("the bounds enclose the exact count: %s\n", enclosed ? "yes" : "no");

    /* A call that fails says why. */
    discs.radius = -1;
    if (rf_count(index, &discs, NULL, counts) != RF_OK)
        printf("refused: %s\n", rf_last_error()->message);

    rf_weights_free(residents);
    rf_index_free(index);
    return 0;
}
