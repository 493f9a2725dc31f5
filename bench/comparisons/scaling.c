/* How Rangefold grows with threads and with points, and how much of its time is serial. */
#include "allocate.h"
#include "comparison.h"

#include <math.h>
#include <omp.h>
#include <stdatomic.h>

typedef struct work {
    options chosen;
    rf_array points;
    rf_index *index;
    rf_ranges balls;
    int64_t *counts;
} work;

static double seconds_in_teams;

#ifdef WRAPS_TEAMS
/* The linker sends every team of the library through here. Only the outermost ones are timed. */
void __real_rf_run_team(int size, void (*body)(void *, int), void *context);

void __wrap_rf_run_team(int size, void (*body)(void *, int), void *context)
{
    static atomic_int teams;
    double start = omp_get_wtime();
    teams++;
    __real_rf_run_team(size, body, context);
    if (--teams == 0) {
        seconds_in_teams += omp_get_wtime() - start;
    }
}
#endif

static void drop_index(void *context)
{
    work *w = context;
    rf_index_free(w->index);
    w->index = NULL;
}

static bool run_build(void *context)
{
    work *w = context;
    w->index = index_for(&w->chosen, w->points, RF_KIND_BBD);
    return w->index != NULL;
}

static bool run_count(void *context)
{
    work *w = context;
    return succeeded(rf_count(w->index, &w->balls, NULL, w->counts));
}

/* The time outside parallel regions, over the time of the whole job on one thread. */
static bool compare_threads(const char *row, timed_task task, work *many, work *one, size_t units)
{
    char name[32];
    (void)snprintf(name, sizeof name, "%d threads", many->chosen.threads);
    timed_task alone = {task.prepare, task.run, one};
    task.context = many;
    bool passed = compare(&many->chosen, row, (alternative){name, task, units},
                          (alternative){"1 thread", alone, units});
    double least[] = {INFINITY, INFINITY};
    for (int turn = 0; passed && turn < 2 * many->chosen.repeats; turn++) {
        void *context = turn % 2 ? one : many;
        if (task.prepare) {
            task.prepare(context);
        }
        double start = omp_get_wtime() - (turn % 2 ? 0 : seconds_in_teams);
        passed = task.run(context);
        least[turn % 2] =
            fmin(least[turn % 2], omp_get_wtime() - (turn % 2 ? 0 : seconds_in_teams) - start);
    }
    if (seconds_in_teams > 0 && !many->chosen.check_only) {
        printf("| %-16s | %-18s | %9.1f | %-18s | %9s | %7.2f%% |\n", row, "serial part",
               1e9 * least[0] / (double)units, "of 1 thread's", "", 100 * least[0] / least[1]);
    }
    return passed;
}

static bool compare_size(const data_set *data, work *small)
{
    work large = {.chosen = small->chosen};
    size_t rows = 10 * small->points.rows;
    double *points = data_set_draw(data, SAMPLE_POINTS, rows);
    large.points = rf_doubles(points, rows, small->points.columns);
    bool passed = compare(
        &small->chosen, name_row(data, "size").text,
        (alternative){"build", {drop_index, run_build, small}, small->points.rows},
        (alternative){"10 times the points", {drop_index, run_build, &large}, small->points.rows});
    if (passed && !small->chosen.check_only) {
        double each[] = {(double)rf_index_describe(small->index)->bytes /
                             (double)small->points.rows,
                         (double)rf_index_describe(large.index)->bytes / (double)rows};
        printf("| %-16s | %-18s | %9.1f | %-18s | %9.1f | %7.2fx |\n", name_row(data, "size").text,
               "bytes a point", each[0], "10 times the points", each[1], each[1] / each[0]);
    }
    drop_index(&large);
    free(points);
    return passed;
}

bool compare_scaling(const options *chosen)
{
    bool passed = true;
    for (const data_set *data = suites->data_sets; passed && data->name; data++) {
        double *points = data_set_draw(data, SAMPLE_POINTS, chosen->points);
        double *centres = data_set_draw(data, SAMPLE_CENTRES, chosen->queries);
        size_t dimensions = (size_t)data->dimensions;
        work many = {*chosen, rf_doubles(points, chosen->points, dimensions), NULL,
                     rf_balls(rf_doubles(centres, chosen->queries, dimensions), 0),
                     allocate(chosen->queries, sizeof(int64_t))};
        work one = many;
        one.chosen.threads = 1;
        passed =
            compare_threads(name_row(data, BUILD_ROW).text,
                            (timed_task){drop_index, run_build, NULL}, &many, &one, chosen->points);
        for (const workload *load = data->workloads; passed && load < data->workloads + 2; load++) {
            many.balls.radius = one.balls.radius = load->radius;
            passed =
                compare_threads(name_row(data, load->name).text,
                                (timed_task){NULL, run_count, NULL}, &many, &one, chosen->queries);
        }
        drop_index(&one);
        passed = passed && (!options_select_row(chosen, data, "size") || compare_size(data, &many));
        drop_index(&many);
        free(many.counts);
        free(centres);
        free(points);
    }
    return passed;
}
