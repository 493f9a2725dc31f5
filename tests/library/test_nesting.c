/* Points at geometric spacing make cells that lie around each other. A small range in the middle
 * must not visit them all: that is what the query bound of Arya and Mount says. */
#include <distributions.h>
#include <math.h>
#include <rangefold.h>
#include <stdlib.h>
#include <suite.h>

enum { OCTAVES = 400, PER_OCTAVE = 4, MOST_NUMBERS = 24, QUERIES = 600, K = 40 };

typedef struct nest {
    int dims;
    size_t count;
    double *points;
    rf_index *index;
} nest;

/* On the positive axes alone, or scattered around the origin on all sides. */
static nest make_nest(int dims, bool scattered, rf_build_options options)
{
    nest n = {dims, (size_t)OCTAVES * PER_OCTAVE * dims, NULL, NULL};
    n.points = test_memory(n.count * dims, sizeof *n.points);
    generator random = generator_seeded(5, (uint64_t)dims);
    for (size_t i = 0; i < n.count; i++) {
        size_t step = i / (size_t)dims;
        double size = exp2(-(double)step / PER_OCTAVE);
        for (int axis = 0; scattered && axis < dims; axis++)
            n.points[i * dims + axis] = size * (2 * generator_uniform(&random) - 1);
        n.points[i * dims + i % dims] = scattered && i % 5 < 2 ? -size : size;
    }
    if (rf_index_build(rf_doubles(n.points, n.count, (size_t)dims), &options, &n.index) != RF_OK)
        test_give_up(rf_last_error()->message);
    return n;
}

static rf_build_options with_leaves_of(int size)
{
    rf_build_options options = rf_build_defaults();
    options.leaf_size = size;
    return options;
}

static bool cube_contains(const rf_custom_range *range, const double *point)
{
    return fmax(fabs(point[0]), fabs(point[1])) <= range->numbers[0];
}

static bool cube_clears(const rf_custom_range *range, const double *low, const double *high,
                        double slack)
{
    double reach = range->numbers[0] - slack;
    return fmax(low[0], low[1]) > reach || fmin(high[0], high[1]) < -reach;
}

static double cube_half_side(const rf_custom_range *range)
{
    return range->numbers[0];
}

/* The row of a range that reaches about `size` from the origin. Returns its length. */
static size_t range_at_origin(rf_shape kind, double size, int dims, double *row)
{
    size_t d = (size_t)dims;
    memset(row, 0, MOST_NUMBERS * sizeof *row);
    for (size_t i = 0; kind == RF_SHAPE_BOX && i < 2 * d; i++)
        row[i] = i < d ? -size : size;
    for (size_t i = 0; kind == RF_SHAPE_SIMPLEX && i < (d + 1) * d; i++)
        row[i] = i / d == i % d ? size : -size / dims;
    for (size_t i = 0; kind == RF_SHAPE_POLYTOPE && i < 2 * d; i++) {
        row[i * (d + 1) + i / 2] = i % 2 ? 1 : -1;
        row[i * (d + 1) + d] = size;
    }
    if (kind == RF_SHAPE_CUSTOM)
        row[0] = size;
    return kind == RF_SHAPE_BOX        ? 2 * d
           : kind == RF_SHAPE_SIMPLEX  ? (d + 1) * d
           : kind == RF_SHAPE_POLYTOPE ? 2 * d * (d + 1)
                                       : d;
}

static rf_counters work_for(const nest *n, rf_shape kind, double size, double eps)
{
    double row[MOST_NUMBERS];
    rf_ranges ranges =
        rf_ranges_of(kind, rf_doubles(row, 1, range_at_origin(kind, size, n->dims, row)));
    ranges.radius = size;
    rf_shape_tests tests = rf_no_tests();
    tests.contains = cube_contains;
    tests.clear = cube_clears;
    tests.half_extent = cube_half_side;
    ranges.tests = &tests;
    rf_polygons *triangle = NULL;
    rf_polygons_build(rf_doubles((double[]){-size, -size, size, -size, 0, size}, 3, 2),
                      rf_integers((int64_t[]){0, 3}, 2, 1), rf_integers((int64_t[]){0, 1}, 2, 1),
                      NULL, &triangle);
    ranges.polygons = triangle;
    rf_counters counters = rf_no_counters();
    rf_query_options options = rf_query_defaults();
    options.counters = &counters;
    options.eps = eps;
    int64_t count = 0;
    CU_ASSERT_EQUAL(rf_count(n->index, &ranges, &options, &count), RF_OK);
    rf_polygons_free(triangle);
    return counters;
}

/* A range that is smaller than every cell meets at most 2^d of them, by the packing lemma, and
 * each lies under one node of each level. */
static void expect_little_work(const nest *n, rf_shape kind)
{
    rf_counters work = work_for(n, kind, 1e-140, 0);
    double cells = exp2(n->dims);
    EXPECT(work.leaves_visited <= cells && work.nodes_visited <= cells * log2((double)n->count),
           "shape %d in %d-D: %llu leaves and %llu nodes", kind, n->dims,
           (unsigned long long)work.leaves_visited, (unsigned long long)work.nodes_visited);
}

static void an_empty_range_in_the_middle_visits_few_leaves(void)
{
    static const rf_shape kinds[] = {RF_SHAPE_BALL,    RF_SHAPE_CUBE,     RF_SHAPE_BOX,
                                     RF_SHAPE_SIMPLEX, RF_SHAPE_POLYTOPE, RF_SHAPE_POLYGON,
                                     RF_SHAPE_CUSTOM};
    for (int variant = 0; variant < 8; variant++) {
        nest n = make_nest(2 + variant % 2, variant & 2, with_leaves_of(variant & 4 ? 4 : 64));
        /* The last two see only two axes, so in 3-D they are not small. */
        for (size_t i = 0; i < LENGTH(kinds) - (n.dims == 2 ? 0 : 2); i++)
            expect_little_work(&n, kinds[i]);
        rf_index_free(n.index);
    }
}

static void so_it_does_on_the_globe_and_in_a_periodic_box(void)
{
    for (int globe = 0; globe < 2; globe++) {
        rf_build_options options = rf_build_defaults();
        options.sphere_radius = globe ? 180 / M_PI : 0;
        options.periods[0] = options.periods[1] = globe ? 0 : 4;
        nest n = make_nest(2, false, options);
        expect_little_work(&n, RF_SHAPE_BOX);
        rf_index_free(n.index);
    }
}

/* Theorem 2 of the paper, whose epsilon is half of ours. Large cells add 2^d leaves to it. */
static void slack_bounds_the_leaves_at_every_scale(void)
{
    static const rf_shape kinds[] = {RF_SHAPE_BALL, RF_SHAPE_BOX, RF_SHAPE_SIMPLEX};
    for (int scattered = 0; scattered < 2; scattered++) {
        nest n = make_nest(2, scattered, with_leaves_of(scattered ? 4 : 16));
        for (int octave = 0; octave < OCTAVES; octave += 7)
            for (size_t i = 0; i < LENGTH(kinds); i++) {
                double eps = octave % 2 ? 1 : 0.25;
                uint64_t leaves = work_for(&n, kinds[i], exp2(-octave), eps).leaves_visited;
                EXPECT(leaves <= 4 + 4 * (3 * sqrt(2) / (eps / 2)),
                       "shape %d of size 2^-%d: %llu leaves", kinds[i], octave,
                       (unsigned long long)leaves);
            }
        rf_index_free(n.index);
    }
}

static int compare_doubles(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Around points and the origin, in a batch that is large enough for the shared walk. */
static void expect_right_answers(const nest *n, const rf_index *index)
{
    double *centres = test_memory(QUERIES, 2 * sizeof *centres);
    double *radii = test_memory(QUERIES, sizeof *radii);
    for (size_t i = 0; i < QUERIES; i++) {
        const double *point = n->points + 2 * (i * 37 % n->count);
        memcpy(centres + 2 * i, point, i % 3 ? 2 * sizeof *point : 0);
        radii[i] = hypot(point[0], point[1]) * (double)(i % 5) / 2;
    }
    rf_ranges balls = rf_balls(rf_doubles(centres, QUERIES, 2), INFINITY);
    double *nearest = test_memory(QUERIES, K * sizeof *nearest);
    double *kth = test_memory(QUERIES, sizeof *kth);
    int64_t *counts = test_memory(QUERIES, K * sizeof *counts);
    CU_ASSERT_EQUAL(rf_nearest(index, &balls, K, NULL, nearest, counts), RF_OK);
    CU_ASSERT_EQUAL(rf_kth(index, &balls, K, NULL, kth, NULL), RF_OK);
    balls.radii = rf_doubles(radii, QUERIES, 1);
    CU_ASSERT_EQUAL(rf_count(index, &balls, NULL, counts), RF_OK);
    double *all = test_memory(n->count, sizeof *all);
    for (size_t i = 0; i < QUERIES; i++) {
        int64_t inside = 0;
        for (size_t j = 0; j < n->count; j++) {
            double x = n->points[2 * j] - centres[2 * i];
            double y = n->points[2 * j + 1] - centres[2 * i + 1];
            all[j] = sqrt(x * x + y * y);
            inside += all[j] <= radii[i];
        }
        qsort(all, n->count, sizeof *all, compare_doubles);
        bool same = counts[i] == inside && kth[i] == all[K - 1];
        for (size_t rank = 0; rank < K; rank++)
            same &= nearest[i * K + rank] == all[rank];
        EXPECT(same, "query %zu", i);
    }
}

typedef struct bytes {
    char *data;
    size_t count;
} bytes;

static bool append(void *context, const void *more, size_t count)
{
    bytes *all = context;
    memcpy(all->data + all->count, more, count);
    all->count += count;
    return true;
}

static void inner_boxes_hide_no_point_and_are_saved(void)
{
    for (int scattered = 0; scattered < 2; scattered++) {
        nest n = make_nest(2, scattered, with_leaves_of(scattered ? 8 : 64));
        expect_right_answers(&n, n.index);
        bytes saved = {test_memory(2, rf_index_describe(n.index)->bytes), 0};
        CU_ASSERT_EQUAL(rf_index_write(n.index, NULL, 0, append, &saved), RF_OK);
        CU_ASSERT_EQUAL(saved.data[8], 2); /* the format's version */
        rf_index_free(n.index);
        CU_ASSERT_EQUAL_FATAL(rf_index_view(saved.data, saved.count, NULL, &n.index), RF_OK);
        expect_right_answers(&n, n.index);
        expect_little_work(&n, RF_SHAPE_BALL);
        rf_index_free(n.index);
    }
}

const test_case test_cases[] = {
    TEST(an_empty_range_in_the_middle_visits_few_leaves),
    TEST(so_it_does_on_the_globe_and_in_a_periodic_box),
    TEST(slack_bounds_the_leaves_at_every_scale),
    TEST(inner_boxes_hide_no_point_and_are_saved),
    {0},
};
