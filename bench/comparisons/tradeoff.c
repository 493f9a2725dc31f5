/* The tradeoff index against the BBD-tree at the same eps, for a series of gammas. */
#include "allocate.h"
#include "comparison.h"
#include "driver/job/progress.h"

#include <math.h>

typedef struct trial {
    const char *name;
    int dims;
    distribution_kind distribution;
    double eps, least, most;
    double gammas[8]; /* up to a zero */
} trial;

static const trial trials[] = {
    {"uniform", 2, DISTRIBUTION_UNIFORM, 0.02, 0.1, 0.2, {2, 4, 8, 16, 25, 35, 50}},
    {"clustered", 2, DISTRIBUTION_CLUSTERED, 0.02, 0.1, 0.2, {50}},
    {"loose", 2, DISTRIBUTION_UNIFORM, 0.2, 0.1, 0.2, {5}},
    {"small", 2, DISTRIBUTION_UNIFORM, 0.1, 0.01, 0.02, {10}},
    {"3d", 3, DISTRIBUTION_UNIFORM, 0.1, 0.2, 0.4, {4, 10}},
};

typedef struct side {
    rf_index *index;
    rf_weights *weights;
    rf_ranges balls;
    rf_query_options options;
    size_t k;
    int64_t *results;
} side;

static bool run_count(void *context)
{
    side *s = context;
    return succeeded(rf_count(s->index, &s->balls, &s->options, s->results));
}

static bool run_sum(void *context)
{
    side *s = context;
    return succeeded(rf_sum_int64(s->index, s->weights, &s->balls, &s->options, s->results));
}

static bool run_kth(void *context)
{
    side *s = context;
    rf_ranges centres = rf_balls(s->balls.rows, INFINITY);
    return succeeded(rf_kth(s->index, &centres, s->k, &s->options, (double *)s->results, NULL));
}

static bool race(const options *chosen, const char *row, const char *name, side *both,
                 bool (*run)(void *))
{
    size_t count = both->balls.rows.rows;
    return compare(chosen, row, (alternative){name, {NULL, run, &both[0]}, count},
                   (alternative){"bbd", {NULL, run, &both[1]}, count});
}

/* The first counts lie between the exact ones for the inner and the outer radius. */
static bool check_counts(const side *both, const char *row)
{
    bool passed = true;
    for (size_t i = 0; passed && i < both->balls.rows.rows && i < 2000; i++) {
        double radius = ((const double *)both->balls.radii.data)[i];
        double radii[] = {radius * (1 - both->options.eps), radius * (1 + both->options.eps)};
        size_t dims = both->balls.rows.columns;
        rf_ranges ball =
            rf_balls(rf_doubles((const double *)both->balls.rows.data + i * dims, 1, dims), 0);
        ball.radii = rf_doubles(radii, 1, 2);
        int64_t exact[2];
        passed = succeeded(rf_count(both[1].index, &ball, NULL, exact)) &&
                 agreed(row, exact[0] <= both->results[i] && both->results[i] <= exact[1]);
    }
    return passed;
}

static bool compare_gamma(const options *chosen, const trial *t, rf_array points, double gamma,
                          bool is_last, side *both)
{
    static const int64_t one = 1;
    rf_build_options build = rf_build_defaults();
    build.kind = RF_KIND_TRADEOFF;
    build.threads = chosen->threads;
    build.isa = chosen->isa;
    build.eps = t->eps;
    build.gamma = gamma;
    build.least_radius = t->least;
    build.most_radius = t->most;
    build.max_memory = (size_t)(is_last && t == trials ? 4 : 2) << 30;
    double start = seconds_now();
    if (!succeeded(rf_index_build(points, &build, &both->index))) {
        return false;
    }
    double seconds = seconds_now() - start;
    size_t tabled = 0;
    both->options.tabled = &tabled;
    bool passed = run_count(both) && check_counts(both, t->name);
    char name[96];
    (void)snprintf(name, sizeof name, "gamma %g, %.0f MiB, %.1f s, %.1f%% tabled", gamma,
                   (double)rf_index_describe(both->index)->bytes / (1 << 20), seconds,
                   100 * (double)tabled / (double)both->balls.rows.rows);
    both->options.tabled = NULL;
    passed = passed && race(chosen, t->name, name, both, run_count);
    for (int i = 0; is_last && t == trials && i < 2; i++) {
        passed = passed && succeeded(rf_weights_attach(
                               both[i].index, (rf_array){&one, RF_INT64, points.rows, 1, 0, 0},
                               &both[i].weights));
        both[i].k = points.rows / 16;
    }
    if (passed && both->weights) {
        passed = race(chosen, "sum", "tradeoff", both, run_sum) &&
                 race(chosen, "kth", "tradeoff", both, run_kth);
    }
    for (int i = 0; i < 2; i++) {
        rf_weights_free(both[i].weights);
        both[i].weights = NULL;
    }
    rf_index_free(both->index);
    return passed;
}

static bool compare_trial(const options *chosen, const trial *t)
{
    data_set data = {t->name, t->dims, .distribution = t->distribution};
    double *points = data_set_draw(&data, SAMPLE_POINTS, chosen->points);
    double *centres = data_set_draw(&data, SAMPLE_CENTRES, chosen->queries);
    double *radii = allocate(chosen->queries, sizeof *radii);
    generator random = generator_seeded(8, 0);
    for (size_t i = 0; i < chosen->queries; i++) {
        radii[i] = t->least + (t->most - t->least) * generator_uniform(&random);
    }
    side both[2];
    for (int i = 0; i < 2; i++) {
        both[i] =
            (side){.balls = rf_balls(rf_doubles(centres, chosen->queries, (size_t)t->dims), 0),
                   .options = rf_query_defaults(),
                   .results = allocate(chosen->queries, sizeof(int64_t))};
        both[i].balls.radii = rf_doubles(radii, chosen->queries, 1);
        both[i].options.eps = t->eps;
    }
    rf_array all = rf_doubles(points, chosen->points, (size_t)t->dims);
    both[1].index = index_for(chosen, all, RF_KIND_BBD);
    bool passed = both[1].index;
    for (const double *gamma = t->gammas;
         passed && *gamma > 0 && (!chosen->check_only || *gamma <= 10); gamma++) {
        passed = compare_gamma(chosen, t, all, *gamma, gamma[1] == 0, both);
    }
    rf_index_free(both[1].index);
    free(both[0].results);
    free(both[1].results);
    free(radii);
    free(centres);
    free(points);
    return passed;
}

bool compare_tradeoff(const options *chosen)
{
    bool passed = true;
    for (size_t i = 0; passed && i < sizeof trials / sizeof *trials; i++) {
        passed = !options_select_row(chosen, suites->data_sets, trials[i].name) ||
                 compare_trial(chosen, &trials[i]);
    }
    return passed;
}
