/* Rangefold against itself: a sum against a count, and the k-th nearest for two k. */
#include "allocate.h"
#include "comparison.h"

#include <math.h>

typedef struct call {
    const rf_index *index;
    const rf_weights *weights;
    rf_ranges balls;
    rf_query_options options;
    size_t k;
    void *results;
} call;

static bool run_count(void *context)
{
    call *c = context;
    return succeeded(rf_count(c->index, &c->balls, &c->options, c->results));
}

static bool run_sum(void *context)
{
    call *c = context;
    return succeeded(rf_sum(c->index, c->weights, &c->balls, &c->options, c->results));
}

static bool run_kth(void *context)
{
    call *c = context;
    return succeeded(rf_kth(c->index, &c->balls, c->k, &c->options, c->results, NULL));
}

/* Every weight is a half, so each exact sum is half its count. */
static bool compare_sum(const options *chosen, const char *row, call counting, call summing)
{
    size_t rows = counting.balls.rows.rows;
    bool passed = compare(chosen, row, (alternative){"count", {NULL, run_count, &counting}, rows},
                          (alternative){"sum", {NULL, run_sum, &summing}, rows});
    for (size_t i = 0; passed && i < rows; i++) {
        passed = agreed(row, 2 * ((double *)summing.results)[i] ==
                                 (double)((int64_t *)counting.results)[i]);
    }
    return passed;
}

static bool compare_kth(const options *chosen, const char *row, call few)
{
    few.balls.radius = INFINITY;
    few.options.eps = 0.1;
    few.k = 100;
    call many = few;
    many.k = chosen->points < 40 ? 1 : chosen->points / 40;
    char name[32];
    (void)snprintf(name, sizeof name, "k = %zu", many.k);
    size_t rows = few.balls.rows.rows;
    return compare(chosen, row, (alternative){"k = 100", {NULL, run_kth, &few}, rows},
                   (alternative){name, {NULL, run_kth, &many}, rows});
}

static bool compare_on(const options *chosen, const data_set *data, call first, void *spare)
{
    bool passed = true;
    for (const workload *work = data->workloads; passed && work->name; work++) {
        if (work->operation == OPERATION_COUNT && options_select_row(chosen, data, work->name)) {
            first.balls.radius = work->radius;
            first.options.eps = work->eps;
            call second = first;
            second.results = spare;
            passed = compare_sum(chosen, name_row(data, work->name).text, first, second);
        }
    }
    return passed && (!options_select_row(chosen, data, "kth") ||
                      compare_kth(chosen, name_row(data, "kth").text, first));
}

bool compare_folds(const options *chosen)
{
    static const double half = 0.5;
    bool passed = true;
    for (const data_set *data = suites->data_sets; passed && data->name; data++) {
        size_t dimensions = (size_t)data->dimensions;
        double *points = data_set_draw(data, SAMPLE_POINTS, chosen->points);
        double *centres = data_set_draw(data, SAMPLE_CENTRES, chosen->queries);
        double *results = allocate(chosen->queries, 2 * sizeof *results);
        rf_index *index =
            index_for(chosen, rf_doubles(points, chosen->points, dimensions), RF_KIND_BBD);
        rf_weights *weights = NULL;
        passed =
            index && succeeded(rf_weights_attach(
                         index, (rf_array){&half, RF_FLOAT64, chosen->points, 1, 0, 0}, &weights));
        call first = {index,
                      weights,
                      rf_balls(rf_doubles(centres, chosen->queries, dimensions), 0),
                      rf_query_defaults(),
                      0,
                      results};
        passed = passed && compare_on(chosen, data, first, results + chosen->queries);
        rf_weights_free(weights);
        rf_index_free(index);
        free(results);
        free(centres);
        free(points);
    }
    return passed;
}
