/* Pair counts, against a test of every pair and against the totals of rf_count. */
#include "inputs.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_RADII = 48 };

typedef struct setting {
    const char *metric;
    double period; /* of every axis but the third */
    bool globe;
} setting;

static const setting plain = {"euclidean", 0, false};

static size_t draw_below(uint64_t *state, size_t end)
{
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return (size_t)(*state >> 33) % end;
}

static rf_index *index_in(const setting *s, const cloud *points, rf_isa isa, int leaf_size)
{
    rf_build_options options = rf_build_defaults();
    options.isa = isa;
    options.leaf_size = leaf_size;
    options.kind = leaf_size == 7 ? RF_KIND_KD : RF_KIND_BBD;
    options.sphere_radius = s->globe ? RF_EARTH_RADIUS : 0;
    for (int axis = 0; axis < points->dimensions; axis++)
        options.periods[axis] = axis == 2 ? 0 : s->period;
    rf_index *index = NULL;
    must(rf_index_build(array_of(points), &options, &index));
    return index;
}

/* Around the points if there are no centres. */
static rf_ranges balls_of(const setting *s, const cloud *centres, const double *radii, size_t count)
{
    rf_ranges balls = centres ? rf_balls(array_of(centres), 0) : rf_balls_around_points(0);
    balls.radii = rf_doubles(radii, 1, count);
    balls.metric = s->metric;
    return balls;
}

static int by_value(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Every pair of a trial. Its distances are those of rf_nearest, which shares no code with pairs. */
typedef struct trial {
    setting space;
    cloud points, centres;
    bool self;
    double *distances, *weights;
    int64_t *ids;
    double radii[MOST_RADII];
    size_t radius_count;
} trial;

static void measure(trial *t, const rf_index *index)
{
    size_t pairs = t->centres.count * t->points.count;
    t->distances = malloc(pairs * sizeof *t->distances);
    t->ids = malloc(pairs * sizeof *t->ids);
    rf_ranges all = rf_balls(array_of(&t->centres), INFINITY);
    all.metric = t->space.metric;
    must(rf_nearest(index, &all, t->points.count, NULL, t->distances, t->ids));
}

/* Radii that pairs lie on or just beyond, among the nearest pairs or among all. */
static void aim_radii(trial *t, uint64_t *random)
{
    size_t points = t->points.count;
    size_t ranks = draw_below(random, 2) ? points : points / 8;
    t->radius_count = 1 + draw_below(random, draw_below(random, 2) ? MOST_RADII : 4);
    for (size_t i = 0; i < t->radius_count; i++) {
        size_t centre = draw_below(random, t->centres.count);
        double distance = t->distances[centre * points + draw_below(random, ranks)];
        const double choices[] = {distance, nextafter(distance, 0), distance * 1.01, 0, INFINITY};
        t->radii[i] = choices[draw_below(random, i < 2 ? 5 : 3)];
    }
    qsort(t->radii, t->radius_count, sizeof *t->radii, by_value);
}

/* Weights are small integers, so their sums are exact in any order. */
static void test_every_pair(const trial *t, double stretch, double shift, bool open,
                            int64_t *counts, double *sums)
{
    memset(counts, 0, (MOST_RADII + 1) * sizeof *counts);
    memset(sums, 0, (MOST_RADII + 1) * sizeof *sums);
    for (size_t i = 0; i < t->centres.count * t->points.count; i++) {
        size_t centre = i / t->points.count;
        if (t->self && t->ids[i] <= (int64_t)centre)
            continue;
        size_t bin = 0;
        for (; bin < t->radius_count; bin++) {
            double radius = t->radii[bin] > 0 ? t->radii[bin] * stretch + shift : 0;
            if (open ? t->distances[i] < radius : t->distances[i] <= radius)
                break;
        }
        counts[bin]++;
        sums[bin] += t->weights[centre] * t->weights[t->ids[i]];
    }
}

static void check_exact(const trial *t, const rf_index *index, bool open, const char *name)
{
    int64_t expected[MOST_RADII + 1], counts[MOST_RADII], weighted[MOST_RADII];
    double expected_sums[MOST_RADII + 1], sums[MOST_RADII];
    test_every_pair(t, 1, 0, open, expected, expected_sums);
    rf_ranges balls = balls_of(&t->space, t->self ? NULL : &t->centres, t->radii, t->radius_count);
    rf_query_options options = rf_query_defaults();
    options.boundary = open ? RF_OPEN : RF_CLOSED;
    rf_weights *weights = NULL;
    must(rf_weights_attach(index, rf_doubles(t->weights, t->points.count, 1), &weights));
    rf_array own = rf_doubles(t->weights, t->centres.count, 1);
    must(rf_pairs(index, &balls, &options, counts));
    must(
        rf_pairs_weighted(index, weights, &balls, t->self ? NULL : &own, &options, weighted, sums));
    for (size_t bin = 0; bin < t->radius_count; bin++)
        EXPECT(counts[bin] == expected[bin] && weighted[bin] == expected[bin] &&
                   sums[bin] == expected_sums[bin],
               "%s, %d-D, %s, period %g, radius %g: %ld and %ld, not %ld; %g, not %g", name,
               t->points.dimensions, t->space.metric, t->space.period, t->radii[bin],
               (long)counts[bin], (long)weighted[bin], (long)expected[bin], sums[bin],
               expected_sums[bin]);
    rf_weights_free(weights);
}

static void check_slack(const trial *t, const rf_index *index, rf_side side, const char *name)
{
    int64_t exact[MOST_RADII + 1], inner[MOST_RADII + 1], outer[MOST_RADII + 1];
    int64_t counts[MOST_RADII], lower[MOST_RADII], upper[MOST_RADII];
    double sums[MOST_RADII + 1];
    rf_query_options options = rf_query_defaults();
    double middle = t->radii[t->radius_count / 2];
    bool absolute = t->radius_count % 2 && middle < INFINITY;
    options.eps = absolute ? 0 : 0.25;
    options.abs_eps = absolute ? middle / 4 : 0;
    options.side = side;
    options.lower = lower;
    options.upper = upper;
    test_every_pair(t, 1, 0, false, exact, sums);
    test_every_pair(t, 1 - options.eps, -options.abs_eps, false, inner, sums);
    test_every_pair(t, 1 + options.eps, options.abs_eps, false, outer, sums);
    rf_ranges balls = balls_of(&t->space, t->self ? NULL : &t->centres, t->radii, t->radius_count);
    must(rf_pairs(index, &balls, &options, counts));
    int64_t total = 0, exact_total = 0, least = 0, most = 0;
    for (size_t bin = 0; bin < t->radius_count; bin++) {
        EXPECT(lower[bin] <= exact[bin] && exact[bin] <= upper[bin] &&
                   lower[bin] >= least + inner[bin] - most &&
                   upper[bin] <= most + outer[bin] - least,
               "%s: the bounds of bin %zu", name, bin);
        total += counts[bin];
        exact_total += exact[bin];
        least += inner[bin];
        most += outer[bin];
        EXPECT(total >= (side == RF_SIDE_OUTER ? exact_total : least) &&
                   total <= (side == RF_SIDE_INNER ? exact_total : most),
               "%s: the total of bin %zu", name, bin);
    }
}

/* The centres are the points, or some of them as they were typed. */
static void run_trial(setting space, cloud points, cloud typed, uint64_t seed, const char *name)
{
    uint64_t random = seed;
    trial t = {space, points, points, .self = draw_below(&random, 2)};
    if (!t.self)
        t.centres =
            (cloud){1 + draw_below(&random, points.count), typed.dimensions, typed.coordinates};
    t.weights = test_memory(points.count, sizeof *t.weights);
    for (size_t i = 0; i < points.count; i++)
        t.weights[i] = (double)draw_below(&random, 19) - 6;
    for (rf_isa isa = next_isa(RF_ISA_AUTO); isa != RF_ISA_AUTO; isa = next_isa(isa)) {
        const int leaf_sizes[] = {0, 0, 1, 7};
        rf_index *index = index_in(&space, &points, isa, leaf_sizes[draw_below(&random, 4)]);
        if (!t.distances)
            measure(&t, index);
        aim_radii(&t, &random);
        check_exact(&t, index, draw_below(&random, 3) == 0, name);
        check_slack(&t, index, (rf_side)draw_below(&random, 3), name);
        rf_index_free(index);
    }
    free(t.distances);
    free(t.ids);
}

static void every_layout_and_metric_gives_the_pairs_of_brute_force(void)
{
    const int dimensions[] = {1, 2, 3, 3, 2, 5, 32};
    uint64_t random = 19;
    for (size_t i = 0; i < 8 * layout_count; i++) {
        const layout *kind = &layouts[i % layout_count];
        int dims = dimensions[draw_below(&random, 7)];
        cloud points = draw_cloud(kind, dims > 5 ? 150 : 300, dims, i + 1);
        double largest = 0;
        for (size_t j = 0; j < points.count * (size_t)dims; j++)
            largest = fmax(largest, fabs(points.coordinates[j]));
        const double periods[] = {0, 0, largest, largest / 3};
        setting space = {rf_metric_name(draw_below(&random, 4) % 3),
                         periods[draw_below(&random, 4)], false};
        run_trial(space, points, as_typed(kind, &points), random, kind->name);
    }
}

static void the_globe_gives_the_pairs_of_brute_force(void)
{
    /* A corner, and the steps of a grid from it: the world, a pole, the antimeridian, a room. */
    const double grids[][4] = {{-180, -90, 18, 9},
                               {-180, 88, 18, 0.1},
                               {179, -1, 0.1, 0.1},
                               {8.5, 47.3, 1e-7, 1e-7},
                               {0, -90, 18, 0}};
    uint64_t random = 5;
    for (size_t i = 0; i < 20; i++) {
        const double *grid = grids[i % 5];
        size_t parts = i % 2 ? 1 : 1000;
        cloud points = blank_cloud(400, 2);
        for (size_t j = 0; j < 2 * points.count; j++)
            points.coordinates[j] = grid[j % 2] + (double)draw_below(&random, 20 * parts + 1) /
                                                      (double)parts * grid[2 + j % 2];
        run_trial((setting){"euclidean", 0, true}, points, points, random, "the globe");
    }
}

static void large_clouds_give_the_differences_of_counts(void)
{
    enum { POINTS = 12000, RADII = 16 };
    for (int round = 0; round < 4; round++) {
        cloud points = uniform_cloud(POINTS, 2 + round % 2);
        setting space = {"euclidean", round < 2 ? 1 : 0, false};
        double radii[RADII];
        for (int i = 0; i < RADII; i++)
            radii[i] = round % 2 ? 0.015 * i : 0.45 * pow(1.5, i + 1 - RADII);
        rf_index *index = index_in(&space, &points, RF_ISA_AUTO, 0);
        rf_ranges balls = balls_of(&space, NULL, radii, RADII);
        rf_ranges crossed = balls_of(&space, &points, radii, RADII);
        int64_t own[RADII], cross[RADII];
        int64_t *counts = test_memory((size_t)POINTS * RADII, sizeof *counts);
        must(rf_count(index, &balls, NULL, counts));
        must(rf_pairs(index, &balls, NULL, own));
        must(rf_pairs(index, &crossed, NULL, cross));
        for (size_t bin = 0; bin < RADII; bin++) {
            int64_t total = 0;
            for (size_t i = bin; i < (size_t)POINTS * RADII; i += RADII)
                total += counts[i] - (bin ? counts[i - 1] : 0);
            CU_ASSERT_EQUAL(cross[bin], total);
            CU_ASSERT_EQUAL(2 * own[bin], total - (bin ? 0 : POINTS));
        }
        rf_index_free(index);
    }
}

static void wide_bins_give_the_differences_of_sums(void)
{
    enum { POINTS = 6000, RADII = 3 };
    cloud points = uniform_cloud(POINTS, 2);
    double *values = test_memory(POINTS, sizeof *values);
    double *totals = test_memory((size_t)POINTS * RADII, sizeof *totals);
    uint64_t random = 2;
    for (size_t i = 0; i < POINTS; i++)
        values[i] = (double)draw_below(&random, 1000) - 300;
    rf_array column = rf_doubles(values, POINTS, 1);
    for (rf_isa isa = next_isa(RF_ISA_AUTO); isa != RF_ISA_AUTO; isa = next_isa(isa)) {
        rf_index *index = index_in(&plain, &points, isa, 0);
        rf_weights *weights = NULL;
        must(rf_weights_attach(index, column, &weights));
        rf_ranges balls = balls_of(&plain, &points, (const double[]){0.1, 0.2, INFINITY}, RADII);
        int64_t counts[RADII];
        double sums[RADII];
        must(rf_sum(index, weights, &balls, NULL, totals));
        must(rf_pairs_weighted(index, weights, &balls, &column, NULL, counts, sums));
        for (size_t bin = 0; bin < RADII; bin++) {
            double expected = 0;
            for (size_t i = bin; i < (size_t)POINTS * RADII; i += RADII)
                expected += values[i / RADII] * (totals[i] - (bin ? totals[i - 1] : 0));
            CU_ASSERT_EQUAL(sums[bin], expected);
        }
        rf_weights_free(weights);
        rf_index_free(index);
    }
}

static void there_may_be_more_radii_than_levels(void)
{
    enum { POINTS = 700, RADII = 70000, STEP = 100 };
    cloud points = blank_cloud(POINTS, 1);
    for (size_t i = 0; i < POINTS; i++)
        points.coordinates[i] = (double)(i * STEP);
    double *radii = test_memory(RADII, sizeof *radii);
    for (size_t i = 0; i < RADII; i++)
        radii[i] = (double)i;
    rf_index *index = index_of(&points, RF_ISA_AUTO, 2, 0);
    rf_ranges balls = balls_of(&plain, NULL, radii, RADII);
    int64_t *counts = test_memory(RADII, sizeof *counts);
    double *sums = test_memory(RADII, sizeof *sums);
    must(rf_pairs_weighted(index, NULL, &balls, NULL, NULL, counts, sums));
    size_t wrong = 0;
    for (int64_t i = 0; i < RADII; i++)
        wrong += counts[i] != (i && i % STEP == 0 ? POINTS - i / STEP : 0) ||
                 sums[i] != (double)counts[i];
    CU_ASSERT_EQUAL(wrong, 0);
    rf_index_free(index);
}

static void sums_do_not_depend_on_the_threads(void)
{
    enum { RADII = 3000 }; /* so many that the tasks run in several rounds */
    cloud points = uniform_cloud(8000, 2);
    cloud values = draw_cloud(&layouts[0], points.count, 1, 3);
    double *radii = test_memory(RADII, sizeof *radii);
    for (size_t i = 0; i < RADII; i++)
        radii[i] = 2e-5 * (double)i;
    rf_index *index = index_of(&points, RF_ISA_AUTO, 0, 0);
    rf_weights *weights = NULL;
    rf_array column = array_of(&values);
    must(rf_weights_attach(index, column, &weights));
    int64_t *counts = test_memory(RADII, sizeof *counts);
    double *first = test_memory(RADII, sizeof *first);
    double *sums = test_memory(RADII, sizeof *sums);
    for (int round = 0; round < 6; round++) {
        bool self = round < 3;
        rf_ranges balls = balls_of(&plain, self ? NULL : &points, radii, RADII);
        rf_query_options options = rf_query_defaults();
        options.threads = 1 + round % 3 * 2;
        must(rf_pairs_weighted(index, weights, &balls, self ? NULL : &column, &options, counts,
                               round % 3 ? sums : first));
        size_t different = 0;
        for (size_t i = 0; round % 3 && i < RADII; i++)
            different += sums[i] != first[i];
        CU_ASSERT(different == 0 && first[RADII - 1] > 0);
    }
    rf_weights_free(weights);
    rf_index_free(index);
}

static uint64_t work_of(const rf_index *index, rf_ranges balls, double eps, int64_t *counts)
{
    rf_counters work = rf_no_counters();
    rf_query_options options = rf_query_defaults();
    options.counters = &work;
    options.eps = eps;
    must(rf_pairs(index, &balls, &options, counts));
    return work.cells_visited + work.points_tested;
}

static void copies_and_slack_spare_the_work(void)
{
    const int64_t half = 100000;
    cloud points = blank_cloud(2 * (size_t)half, 2);
    for (size_t i = 0; i < points.count; i++) {
        point_of(&points, i)[0] = i % 2 ? 3 : 0;
        point_of(&points, i)[1] = i % 2 ? 4 : 0;
    }
    rf_index *index = index_of(&points, RF_ISA_AUTO, 0, 0);
    const double radii[] = {0, nextafter(5, 0), 5};
    int64_t counts[3];
    CU_ASSERT(work_of(index, balls_of(&plain, NULL, radii, 3), 0, counts) < 100);
    CU_ASSERT(counts[0] == half * (half - 1) && counts[1] == 0 && counts[2] == half * half);
    CU_ASSERT(work_of(index, balls_of(&plain, &points, radii, 3), 0, counts) < 100);
    CU_ASSERT(counts[0] == 2 * half * half && counts[1] == 0 && counts[2] == 2 * half * half);
    rf_index_free(index);

    points = uniform_cloud(20000, 2);
    index = index_of(&points, RF_ISA_AUTO, 0, 0);
    CU_ASSERT(work_of(index, rf_balls_around_points(2), 0, counts) < 100);
    CU_ASSERT_EQUAL(counts[0], 20000 * 19999 / 2);
    uint64_t exact = work_of(index, rf_balls_around_points(0.5), 0, counts);
    uint64_t loose = work_of(index, rf_balls_around_points(0.5), 0.1, counts);
    EXPECT(loose < exact / 3, "slack leaves %g of the work", (double)loose / (double)exact);
    rf_index_free(index);
}

static void slack_does_not_empty_narrow_bins(void)
{
    cloud points = uniform_cloud(5000, 2);
    rf_index *index = index_of(&points, RF_ISA_AUTO, 0, 0);
    rf_ranges balls = balls_of(&plain, NULL, (const double[]){0.094, 0.097, 0.1}, 3);
    int64_t exact[3], counts[3];
    work_of(index, balls, 0, exact);
    work_of(index, balls, 0.1, counts);
    for (size_t bin = 0; bin < 3; bin++)
        CU_ASSERT(llabs(counts[bin] - exact[bin]) < exact[bin] / 10);
    rf_index_free(index);
}

typedef struct watcher {
    size_t calls, done, stop_at;
} watcher;

static bool watch(void *context, size_t done, size_t total)
{
    watcher *w = context;
    CU_ASSERT(done >= w->done && done <= total);
    w->done = done;
    return ++w->calls != w->stop_at;
}

static void failures_and_cancelling_leave_nothing_behind(void)
{
    cloud points = uniform_cloud(2000, 2);
    ledger book = {0};
    rf_build_options build = booked(&book);
    build.sphere_radius = 180 / M_PI;
    rf_index *index = NULL;
    must(rf_index_build(array_of(&points), &build, &index));
    size_t held = book.held;
    rf_ranges balls = balls_of(&plain, &points, (const double[]){0.02, 0.05}, 2);
    rf_array weights = rf_doubles(points.coordinates, points.count, 1);
    int64_t counts[2], lower[2];
    double sums[2];
    rf_query_options options = rf_query_defaults();
    options.threads = 1;
    options.eps = 0.1;
    options.lower = lower;
    size_t failures = 0;
    for (rf_status status = RF_ERROR_MEMORY; status == RF_ERROR_MEMORY; failures++) {
        book.fail_at = book.calls + failures + 1;
        status = rf_pairs_weighted(index, NULL, &balls, &weights, &options, counts, sums);
        CU_ASSERT((status == RF_OK || status == RF_ERROR_MEMORY) && book.held == held);
    }
    CU_ASSERT(failures > 20);
    book.fail_at = 0;
    options.progress = watch;
    for (size_t stop_at = 0; stop_at <= 3; stop_at += 3) {
        watcher w = {.stop_at = stop_at};
        options.progress_context = &w;
        CU_ASSERT_EQUAL(rf_pairs(index, &balls, &options, counts),
                        stop_at ? RF_ERROR_CANCELLED : RF_OK);
        CU_ASSERT(stop_at ? w.calls == stop_at : w.calls > 3 && w.done == points.count);
        CU_ASSERT_EQUAL(book.held, held);
    }
    rf_index_free(index);
}

static void too_few_points_have_no_pairs(void)
{
    cloud points = uniform_cloud(1, 2);
    for (size_t size = 0; size < 4; size++) {
        points.count = size % 2;
        rf_index *index = index_of(&points, RF_ISA_AUTO, 1, 0);
        cloud centres = {1 - points.count, 2, points.coordinates};
        rf_ranges balls =
            balls_of(&plain, size < 2 ? NULL : &centres, (const double[]){0, INFINITY}, 2);
        int64_t counts[] = {-1, -1};
        must(rf_pairs(index, &balls, NULL, counts));
        CU_ASSERT(counts[0] == 0 && counts[1] == 0);
        rf_index_free(index);
    }
}

static void what_pairs_lack_is_refused(void)
{
    cloud points = uniform_cloud(2, 2);
    rf_index *index = index_of(&points, RF_ISA_AUTO, 1, 0);
    int64_t counts[2];
    double sums[2];
    rf_ranges balls = balls_of(&plain, NULL, (const double[]){2, 1}, 2);
    EXPECT_FLAW(rf_pairs(index, &balls, NULL, counts), RF_INPUT_RADII, 0, 1, "ascend");
    balls.radii = rf_doubles(points.coordinates, 2, 1);
    EXPECT_REFUSAL(rf_pairs(index, &balls, NULL, counts), RF_ERROR_ARGUMENT, "one row");
    balls = rf_balls_around_points(5);
    EXPECT_REFUSAL(rf_pairs(index, &balls, NULL, NULL), RF_ERROR_ARGUMENT, "NULL");
    double values[] = {1e308, 1e308};
    rf_array weights = rf_doubles(values, 2, 1);
    EXPECT_REFUSAL(rf_pairs_weighted(index, NULL, &balls, &weights, NULL, counts, sums),
                   RF_ERROR_ARGUMENT, "no centre weights");
    balls = rf_balls(array_of(&points), 5);
    EXPECT_REFUSAL(rf_pairs_weighted(index, NULL, &balls, &weights, NULL, counts, sums),
                   RF_ERROR_LIMIT, "overflows");
    values[1] = NAN;
    EXPECT_FLAW(rf_pairs_weighted(index, NULL, &balls, &weights, NULL, counts, sums),
                RF_INPUT_WEIGHTS, 1, 0, "NaN");
    weights.rows = 1;
    EXPECT_REFUSAL(rf_pairs_weighted(index, NULL, &balls, &weights, NULL, counts, sums),
                   RF_ERROR_ARGUMENT, "not 2 by 1");
    balls.shape = RF_SHAPE_CUBE;
    EXPECT_REFUSAL(rf_pairs(index, &balls, NULL, counts), RF_ERROR_UNSUPPORTED, "chebyshev");
    rf_index_free(index);
    index = index_of_kind(&points, RF_KIND_TRIE, 1, 0);
    EXPECT_REFUSAL(rf_pairs(index, &balls, NULL, counts), RF_ERROR_UNSUPPORTED, "a bbd index");
    rf_index_free(index);
}

const test_case test_cases[] = {
    TEST(every_layout_and_metric_gives_the_pairs_of_brute_force),
    TEST(the_globe_gives_the_pairs_of_brute_force),
    TEST(large_clouds_give_the_differences_of_counts),
    TEST(wide_bins_give_the_differences_of_sums),
    TEST(there_may_be_more_radii_than_levels),
    TEST(sums_do_not_depend_on_the_threads),
    TEST(copies_and_slack_spare_the_work),
    TEST(slack_does_not_empty_narrow_bins),
    TEST(failures_and_cancelling_leave_nothing_behind),
    TEST(too_few_points_have_no_pairs),
    TEST(what_pairs_lack_is_refused),
    {0},
};
