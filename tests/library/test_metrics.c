/* The Manhattan and Chebyshev metrics against brute force, in the plane and in periodic boxes. */
#include "trial.h"

#include <math.h>
#include <stdlib.h>

typedef struct metric {
    const char *name;
    double (*join)(double total, double magnitude);
} metric;

static double plus(double a, double b)
{
    return a + b;
}

static const metric metrics[] = {{"manhattan", plus}, {"chebyshev", fmax}};

/* The oracle's functions take no context, so the metric and the space under test are here. */
static const metric *tested;
static double periods[RF_MAX_DIMENSIONS];

static double distance(const range *r, const double *point)
{
    double total = 0;
    for (int axis = 0; axis < r->dimensions; axis++) {
        double offset = fabs(point[axis] - r->row[axis]);
        total =
            tested->join(total, periods[axis] > 0 ? fmin(offset, periods[axis] - offset) : offset);
    }
    return total;
}

static size_t centre_length(int dimensions)
{
    return (size_t)dimensions;
}

static bool contains(const range *r, const double *point, rf_boundary boundary)
{
    return boundary == RF_OPEN ? distance(r, point) < r->radius : distance(r, point) <= r->radius;
}

static bool in_slack(const range *r, const double *point, const rf_query_options *rule)
{
    long double slack = rule->abs_eps + (long double)rule->eps * r->radius;
    return fabsl((long double)distance(r, point) - r->radius) <= slack * ROUNDING;
}

static void aim_ball(range *r, const aim *at)
{
    r->radius = fmax(0, nudged(distance(r, at->target), at->random));
}

static void name_metric(rf_ranges *given)
{
    given->metric = tested->name;
}

static const shape metric_ball = {
    "ball of a metric", RF_SHAPE_BALL, true,     .length = centre_length,
    contains,           in_slack,      aim_ball, name_metric};

/* Exact and closed, exact and open, relative slack, and absolute slack. */
static rf_query_options rule_for(size_t way, double size, generator *random)
{
    rf_query_options rule = rf_query_defaults();
    rule.boundary = way % 4 == 1 ? RF_OPEN : RF_CLOSED;
    rule.eps = way % 4 == 2 ? 0.2 : 0;
    rule.abs_eps = way % 4 == 3 ? size / 10 : 0;
    rule.side = (rf_side)(generator_bits(random) % 3);
    return rule;
}

/* Batches around the points are long enough for the shared walk, and the others are not.
 * Chebyshev balls get fewer turns, as their walks are the cube's. */
static void every_fold_in_the_plane(void)
{
    static const int dimensions[] = {2, 3, 1, 5, 32};
    memset(periods, 0, sizeof periods);
    for (size_t turn = 0; turn < 2 * layout_count; turn++) {
        const layout *kind = &layouts[turn / 2];
        tested = &metrics[turn % 3 == 2];
        generator random = generator_seeded(turn, 1);
        centring style = turn % 2 ? AROUND_POINTS : OWN_RADII;
        trial t = {kind->name, draw_cloud(kind, 520, dimensions[turn / 2 % 5], turn), .threads = 2,
                   .leaf_size = turn % 7 > 1 ? 0 : 5};
        cloud targets = style == AROUND_POINTS ? t.points : as_typed(kind, &t.points);
        t.queries = aim_batch(&metric_ball, &targets, 60, style, false, &random);
        t.rule = rule_for(generator_bits(&random),
                          fabs(point_of(&t.points, 7)[0] - point_of(&t.points, 300)[0]), &random);
        t.rule.exclude_self = style == AROUND_POINTS && turn % 4 == 1;
        run_trial(&t);
    }
}

/* ---- Lists and neighbours, also in periodic boxes ---- */

enum { POINTS = 520 };

typedef struct neighbour {
    double distance;
    int64_t id;
} neighbour;

static int by_rank(const void *left, const void *right)
{
    const neighbour *a = left, *b = right;
    return a->distance != b->distance ? (a->distance > b->distance ? 1 : -1) : (int)(a->id - b->id);
}

/* For each ball, all points in order. */
static neighbour *rank_all(const cloud *points, const batch *balls)
{
    neighbour *ranked = test_memory((size_t)POINTS * POINTS, sizeof *ranked);
    for (size_t q = 0; q < POINTS; q++) {
        for (size_t id = 0; id < POINTS; id++)
            ranked[q * POINTS + id] =
                (neighbour){distance(&balls->ranges[q], point_of(points, id)), (int64_t)id};
        qsort(ranked + q * POINTS, POINTS, sizeof *ranked, by_rank);
    }
    return ranked;
}

static void check_lists(const rf_index *index, const cloud *points, const batch *balls,
                        rf_query_options rule)
{
    rf_members *members = NULL;
    rf_list_options wanted = rf_list_defaults();
    wanted.distances = true;
    must(rf_list_with(index, &balls->given, &rule, &wanted, &members));
    const int64_t *counts = counts_of(index, balls->given, &rule);
    size_t wrong = 0;
    for (size_t q = 0; q < POINTS; q++) {
        int64_t next = members->offsets[q], least = 0, most = 0;
        for (size_t id = 0; id < POINTS; id++) {
            unsigned verdict = judge(&metric_ball, &balls->ranges[q], point_of(points, id), &rule);
            bool listed = next < members->offsets[q + 1] && members->ids[next] == (int64_t)id;
            wrong += listed ? !(verdict & ALLOWED) : verdict & REQUIRED;
            wrong += listed &&
                     members->distances[next] != distance(&balls->ranges[q], point_of(points, id));
            next += listed;
            least += verdict & REQUIRED;
            most += (verdict & ALLOWED) != 0;
        }
        wrong += counts[q] < least || counts[q] > most;
    }
    EXPECT(!wrong, "%s, %d-D, period %g: %zu are wrong", tested->name, points->dimensions,
           periods[0], wrong);
    rf_members_free(members);
}

static void check_neighbours(const rf_index *index, const neighbour *ranked, size_t k, double eps)
{
    rf_ranges balls = rf_balls(rf_doubles(NULL, 0, 0), INFINITY);
    balls.around_points = true;
    balls.metric = tested->name;
    rf_query_options rule = rf_query_defaults();
    rule.eps = eps;
    double *distances = test_memory(POINTS * k, sizeof *distances);
    int64_t *ids = test_memory(POINTS * k, sizeof *ids);
    size_t wrong = 0;
    for (int only_kth = k > 100; only_kth < 2; only_kth++) {
        size_t width = only_kth ? 1 : k;
        must((only_kth ? rf_kth : rf_nearest)(index, &balls, k, &rule, distances, ids));
        for (size_t i = 0; i < POINTS * width; i++) {
            neighbour truth = ranked[i / width * POINTS + k - width + i % width];
            wrong += !(fabs(distances[i] - truth.distance) <=
                       (long double)eps * truth.distance * ROUNDING) ||
                     (eps == 0 && ids[i] != truth.id);
        }
    }
    EXPECT(!wrong, "%s, %d-D, period %g, k %zu, eps %g: %zu are wrong", tested->name,
           rf_index_describe(index)->dimensions, periods[0], k, eps, wrong);
}

/* Anywhere, at tenths as they are typed, or at a few places that are exact. */
static cloud draw_in_box(int dimensions, size_t grid)
{
    static const double steps[] = {0, 30, 6};
    cloud points = uniform_cloud(POINTS, dimensions);
    for (double *x = points.coordinates; x < point_of(&points, POINTS); x++)
        *x = grid ? floor(*x * steps[grid]) / (steps[grid] / 3) : *x * 3;
    return points;
}

static void try_cloud(cloud points, bool periodic, uint64_t seed)
{
    if (test_passes_over())
        return;
    static const size_t ks[] = {1, 9, 40, POINTS - 3};
    generator random = generator_seeded(seed, 2);
    rf_build_options options = rf_build_defaults();
    for (int axis = 0; axis < points.dimensions; axis++)
        options.periods[axis] = periods[axis] = periodic && axis != 2 ? 3 : 0;
    batch balls = aim_batch(&metric_ball, &points, 0, AROUND_POINTS, false, &random);
    const neighbour *ranked = rank_all(&points, &balls);
    for (options.isa = next_isa(RF_ISA_AUTO); options.isa; options.isa = next_isa(options.isa)) {
        rf_index *index = NULL;
        options.leaf_size = generator_bits(&random) % 2 ? 0 : 5;
        must(rf_index_build(array_of(&points), &options, &index));
        for (size_t way = generator_bits(&random) % 2; periodic && way < 4; way += 2)
            check_lists(index, &points, &balls, rule_for(way, 3, &random));
        for (size_t i = generator_bits(&random) % 2; i < LENGTH(ks); i += 2)
            check_neighbours(index, ranked, ks[i], generator_bits(&random) % 4 ? 0 : 0.2);
        rf_index_free(index);
    }
}

static void neighbours_in_the_plane(void)
{
    static const int dimensions[] = {2, 3, 2, 1, 9};
    for (size_t turn = 0; turn < 2 * layout_count; turn++) {
        tested = &metrics[turn % 2];
        try_cloud(draw_cloud(&layouts[turn / 2], POINTS, dimensions[turn % 5], turn), false, turn);
    }
}

static void lists_and_neighbours_in_periodic_boxes(void)
{
    static const int dimensions[] = {2, 2, 2, 3, 1, 9};
    for (size_t turn = 0; turn < 2 * LENGTH(dimensions); turn++) {
        tested = &metrics[turn % 2];
        try_cloud(draw_in_box(dimensions[turn / 2], turn / 2 % 3), true, turn);
    }
}

/* ---- What only Euclidean balls can do ---- */

static void tables_answer_no_other_metric(void)
{
    cloud points = uniform_cloud(20000, 2);
    rf_build_options options = rf_build_defaults();
    options.kind = RF_KIND_TRADEOFF;
    options.eps = 0.05;
    options.gamma = 10;
    options.least_radius = 0.15;
    options.most_radius = 0.25;
    rf_index *index = NULL;
    must(rf_index_build(array_of(&points), &options, &index));
    for (size_t number = 0; rf_metric_name(number); number++) {
        rf_ranges ball = rf_balls(rf_doubles((double[]){0.5, 0.5}, 1, 2), 0.2);
        ball.metric = rf_metric_name(number);
        size_t tabled = 0;
        rf_query_options rule = rf_query_defaults();
        rule.eps = 0.05;
        rule.tabled = &tabled;
        int64_t count = counts_of(index, ball, &rule)[0];
        CU_ASSERT_EQUAL(tabled, number == 0);
        ball.radius = 0.19;
        CU_ASSERT(count >= counts_of(index, ball, NULL)[0]);
        ball.radius = 0.21;
        CU_ASSERT(count <= counts_of(index, ball, NULL)[0]);
    }
    rf_index_free(index);
}

static void what_has_no_meaning_is_refused(void)
{
    cloud points = uniform_cloud(10, 2);
    rf_build_options options = rf_build_defaults();
    options.sphere_radius = RF_EARTH_RADIUS;
    rf_sketch_options design = rf_sketch_for(RF_SHAPE_BALL, 0.1, 2);
    design.high[0] = design.high[1] = 1;
    rf_index *globe = NULL, *sketch = NULL;
    must(rf_index_build(array_of(&points), &options, &globe));
    must(rf_sketch_create(&design, NULL, &sketch));
    for (size_t i = 0; i < LENGTH(metrics); i++) {
        rf_ranges ball = rf_balls(rf_doubles(points.coordinates, 1, 2), 0.5);
        ball.metric = metrics[i].name;
        int64_t found = 0;
        EXPECT_REFUSAL(rf_count(globe, &ball, NULL, &found), RF_ERROR_UNSUPPORTED, "globe");
        EXPECT_REFUSAL(rf_kth(globe, &ball, 1, NULL, &(double){0}, &found), RF_ERROR_UNSUPPORTED,
                       "globe");
        EXPECT_REFUSAL(rf_count(sketch, &ball, NULL, &found), RF_ERROR_UNSUPPORTED, "Euclidean");
        ball.shape = RF_SHAPE_CUBE;
        EXPECT_REFUSAL(rf_count(sketch, &ball, NULL, &found), RF_ERROR_UNSUPPORTED, "for balls");
    }
    rf_index_free(globe);
    rf_index_free(sketch);
}

const test_case test_cases[] = {
    TEST(every_fold_in_the_plane),
    TEST(neighbours_in_the_plane),
    TEST(lists_and_neighbours_in_periodic_boxes),
    TEST(tables_answer_no_other_metric),
    TEST(what_has_no_meaning_is_refused),
    {0},
};
