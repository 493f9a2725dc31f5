/* How Rangefold grows with threads and with points. */
#include "allocate.h"
#include "comparison.h"

typedef struct work {
    options chosen;
    rf_array points;
    rf_index *index;
    rf_ranges balls;
    int64_t *counts;
} work;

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

static bool compare_threads(const char *row, timed_task task, work *many, work *one, size_t units)
{
    char name[32];
    (void)snprintf(name, sizeof name, "%d threads", many->chosen.threads);
    timed_task alone = {task.prepare, task.run, one};
    task.context = many;
    return compare(&many->chosen, row, (alternative){name, task, units},
                   (alternative){"1 thread", alone, units});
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
        print_comparison(name_row(data, "size").text, "bytes a point", each[0],
                         "10 times the points", each[1]);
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
