/* Inputs that have broken other spatial indexes. Claims about time are tested as counts of work. */
#include "inputs.h"

#include <math.h>
#include <pthread.h>
#include <stdlib.h>

static int64_t count_ball(const rf_index *index, const double *centre, double radius,
                          const rf_query_options *options)
{
    size_t dims = (size_t)rf_index_describe(index)->dimensions;
    return counts_of(index, rf_balls(rf_doubles(centre, 1, dims), radius), options)[0];
}

static rf_counters work_of(const rf_index *index, rf_ranges ranges)
{
    rf_counters work = rf_no_counters();
    rf_query_options options = rf_query_defaults();
    options.counters = &work;
    counts_of(index, ranges, &options);
    return work;
}

static void copies_of_two_points_count_at_once(void)
{
    cloud points = blank_cloud(200000, 2);
    for (size_t id = 0; id < points.count; id++)
        point_of(&points, id)[1] = (double)(id % 2);
    rf_index *index = index_of(&points, RF_ISA_AUTO, 0, 0);
    CU_ASSERT_EQUAL(count_ball(index, point_of(&points, 1), 0, NULL), 100000);
    rf_counters work = work_of(index, rf_balls(rf_doubles(points.coordinates, 1, 2), 0));
    CU_ASSERT(work.nodes_visited <= 3);
    CU_ASSERT_EQUAL(work.points_tested, 0);
    rf_index_free(index);
}

static void *count_powers_of_two(void *unused)
{
    enum { POWERS = 1001, COPIES = 70 };
    cloud points = blank_cloud((size_t)POWERS * COPIES, 1);
    cloud boxes = blank_cloud(POWERS, 2);
    for (size_t id = 0; id < points.count; id++)
        points.coordinates[id] = point_of(&boxes, id % POWERS)[1] = ldexp(1, -(int)(id % POWERS));
    rf_index *index = index_of(&points, RF_ISA_AUTO, 1, 0);
    /* Counts fall to 2/3 within 12 levels. Splits alone would make over 1,000. */
    CU_ASSERT(rf_index_describe(index)->depth <= 12 * log(POWERS) / log(1.5));
    const int64_t *counts = counts_of(index, rf_boxes(array_of(&boxes)), NULL);
    for (int i = 0; i < POWERS; i++)
        CU_ASSERT_EQUAL(counts[i], (int64_t)(POWERS - i) * COPIES);
    rf_index_free(index);
    return unused;
}

static void exponential_spacing_fits_a_small_stack(void)
{
    pthread_attr_t attributes;
    pthread_t thread;
    if (pthread_attr_init(&attributes) || pthread_attr_setstacksize(&attributes, 256 << 10) ||
        pthread_create(&thread, &attributes, count_powers_of_two, NULL))
        test_give_up("no thread");
    pthread_join(thread, NULL);
    pthread_attr_destroy(&attributes);
}

static void a_far_outlier_adds_little_work(void)
{
    cloud points = uniform_cloud(50000, 2);
    rf_ranges discs = rf_balls(rf_doubles(point_of(&points, 1), 2000, 2), 0.01);
    rf_counters work[2];
    for (int far = 0; far < 2; far++) {
        points.coordinates[0] = far ? 1e12 : 0;
        rf_index *index = index_of(&points, RF_ISA_AUTO, 0, 0);
        work[far] = work_of(index, discs);
        rf_index_free(index);
    }
    CU_ASSERT(work[1].nodes_visited < 2 * work[0].nodes_visited);
    CU_ASSERT(work[1].points_tested < 2 * work[0].points_tested);
}

/* The build's time goes by the nodes and the passes that it makes, and so does its memory. */
static void lines_and_sorted_lattices_build_like_uniform_points(void)
{
    size_t nodes = 0, bytes = 0;
    for (int form = 0; form < 4; form++) {
        cloud points = uniform_cloud(250000, 2);
        for (size_t id = 0; form && id < points.count; id++) {
            double *p = point_of(&points, id);
            size_t row = id / 500;
            p[0] = form == 3 ? (double)row : p[0];
            p[1] = form == 3 ? (double)(id % 500) : form == 2 ? p[0] : 0.5;
        }
        rf_index *index = index_of(&points, RF_ISA_AUTO, 2, 0);
        const rf_index_info *info = rf_index_describe(index);
        nodes = form ? nodes : info->nodes;
        bytes = form ? bytes : info->build_bytes;
        EXPECT(info->nodes <= 2 * nodes && info->build_bytes <= bytes * 5 / 4 && info->depth < 40,
               "form %d: %zu nodes, depth %d", form, info->nodes, info->depth);
        rf_index_free(index);
    }
}

static void boundaries_are_decided_in_double(void)
{
    double places[] = {0, 5000000.0, 0, 5000000.2, 3, 4, 3, 4};
    const double origin[] = {0, 0};
    rf_query_options open = rf_query_defaults(), loose = open;
    open.boundary = RF_OPEN;
    loose.abs_eps = 1e7;
    for (rf_isa isa = next_isa(RF_ISA_AUTO); isa; isa = next_isa(isa)) {
        rf_index *index = index_of(&(cloud){4, 2, places}, isa, 1, 0);
        CU_ASSERT_EQUAL(count_ball(index, places, 0.1, NULL), 1);
        CU_ASSERT_EQUAL(count_ball(index, places + 2, 0.1, NULL), 1);
        CU_ASSERT_EQUAL(count_ball(index, origin, 5, NULL), 2);
        CU_ASSERT_EQUAL(count_ball(index, origin, 5, &open), 0);
        CU_ASSERT_EQUAL(count_ball(index, places + 4, 0, NULL), 2);
        CU_ASSERT_EQUAL(count_ball(index, places + 4, 0, &loose), 2);
        rf_index_free(index);
    }
}

static void no_points_and_no_queries(void)
{
    const double box[] = {-INFINITY, -INFINITY, INFINITY, INFINITY}, centre[] = {0, 0};
    rf_index *index = index_of(&(cloud){0, 2, NULL}, RF_ISA_AUTO, 0, 0);
    CU_ASSERT_EQUAL(count_ball(index, centre, INFINITY, NULL), 0);
    rf_ranges all = rf_boxes(rf_doubles(box, 1, 4)), none = rf_balls_around_points(1);
    CU_ASSERT_EQUAL(rf_count(index, &none, NULL, NULL), RF_OK);
    rf_weights *weights = NULL;
    double sum = 1;
    must(rf_weights_attach(index, rf_doubles(NULL, 0, 1), &weights));
    must(rf_sum(index, weights, &all, NULL, &sum));
    CU_ASSERT(sum == 0);
    rf_weights_free(weights);
    rf_index_free(index);
}

/* More planes than a frame holds, as floats so that the rows must be copied. */
static void a_polytope_may_have_any_number_of_planes(void)
{
    enum { PLANES = 2000 };
    float *planes = test_memory(PLANES, 3 * sizeof *planes);
    for (size_t i = 0; i < PLANES; i++) {
        planes[3 * i] = cosf((float)i);
        planes[3 * i + 1] = sinf((float)i);
        planes[3 * i + 2] = 1;
    }
    cloud points = draw_cloud(&layouts[2], 5000, 2, 1);
    int64_t expected = 0;
    for (size_t id = 0; id < points.count; id++) {
        const double *p = point_of(&points, id);
        size_t i = 0;
        while (i < PLANES && planes[3 * i] * p[0] + planes[3 * i + 1] * p[1] <= 1)
            i++;
        expected += i == PLANES;
    }
    rf_index *index = index_of(&points, RF_ISA_AUTO, 1, 0);
    rf_ranges disc = rf_ranges_of(RF_SHAPE_POLYTOPE, rf_floats(planes, 1, 3 * (size_t)PLANES));
    CU_ASSERT_EQUAL(counts_of(index, disc, NULL)[0], expected);
    rf_index_free(index);
}

static void many_planes_test_no_more_points_than_few(void)
{
    cloud points = uniform_cloud(900, 2);
    rf_index *index = index_of(&points, RF_ISA_AUTO, 1, 0);
    uint64_t few = 0;
    for (size_t count = 200; count <= 20000; count *= 10) {
        cloud planes = blank_cloud(count, 3);
        for (size_t i = 0; i < count; i++) {
            double *plane = point_of(&planes, i), angle = 2 * M_PI * (double)i / (double)count;
            plane[0] = cos(angle);
            plane[1] = sin(angle);
            plane[2] = (plane[0] + plane[1]) / 2 + 0.49;
        }
        rf_array row = rf_doubles(planes.coordinates, 1, 3 * count);
        uint64_t tested = work_of(index, rf_ranges_of(RF_SHAPE_POLYTOPE, row)).points_tested;
        few = few ? few : tested;
        EXPECT(tested <= few, "%zu planes test %lu points, not %lu", count, tested, few);
    }
    rf_index_free(index);
}

static void slack_and_pruning_save_work(void)
{
    static const double triangle[] = {0.1, 0.1, 0.9, 0.2, 0.3, 0.9};
    static const double cuts[] = {-1, 0.1, -0.1, 0.1, -1, -0.1, 1, 1.1, 1.4};
    const rf_ranges shapes_tried[] = {rf_ranges_of(RF_SHAPE_SIMPLEX, rf_doubles(triangle, 1, 6)),
                                      rf_ranges_of(RF_SHAPE_POLYTOPE, rf_doubles(cuts, 1, 9))};
    cloud points = uniform_cloud(200000, 2);
    rf_index *index = index_of(&points, RF_ISA_AUTO, 0, 8);
    rf_weights *weights = NULL;
    must(rf_weights_attach(index, rf_doubles(points.coordinates, points.count, 1), &weights));
    for (size_t i = 0; i < LENGTH(shapes_tried); i++) {
        uint64_t exact = work_of(index, shapes_tried[i]).points_tested;
        rf_counters work = rf_no_counters();
        rf_query_options options = rf_query_defaults();
        options.counters = &work;
        double least = 0;
        bool found = false;
        must(rf_min(index, weights, &shapes_tried[i], &options, &least, NULL));
        CU_ASSERT(10 * work.points_tested < exact);
        must(rf_any(index, &shapes_tried[i], &options, &found));
        CU_ASSERT(found && work.nodes_visited < 10);
        options.eps = 0.1;
        counts_of(index, shapes_tried[i], &options);
        CU_ASSERT(10 * work.points_tested < exact);
    }
    rf_weights_free(weights);
    rf_index_free(index);
}

static void several_radii_give_a_column_each(void)
{
    static const double radii[] = {0.2, 0, 0.05};
    cloud points = uniform_cloud(3000, 3);
    rf_index *index = index_of(&points, RF_ISA_AUTO, 2, 0);
    int64_t *counts = test_memory(points.count, sizeof(int64_t[3]));
    rf_query_options options = rf_query_defaults();
    options.exclude_self = true;
    for (rf_shape kind = RF_SHAPE_BALL; kind <= RF_SHAPE_CUBE; kind++) {
        rf_ranges one = rf_balls_around_points(0);
        one.shape = kind;
        rf_ranges all = one;
        all.radii = rf_doubles(radii, 1, 3);
        must(rf_count(index, &all, &options, counts));
        for (size_t column = 0; column < 3; column++) {
            one.radius = radii[column];
            const int64_t *expected = counts_of(index, one, NULL);
            for (size_t i = 0; i < points.count; i++)
                CU_ASSERT_EQUAL(counts[3 * i + column], expected[i] - 1);
        }
    }
    rf_index_free(index);
}

/* Reads the numbers that follow `key`, up to the end of the next list. */
static size_t numbers_after(const char *text, const char *key, double *numbers)
{
    size_t count = 0;
    for (char *at = strstr(text, key); at && *at && *at != ']'; at++)
        if (*at >= '0' && *at <= '9') {
            numbers[count++] = strtod(at, &at);
            at--;
        }
    return count;
}

static void expect_members(const rf_index *index, rf_ranges query, const double *ids, size_t count)
{
    rf_members *members = NULL;
    must(rf_list(index, &query, NULL, &members));
    size_t matches = 0;
    for (size_t i = 0; i < count * (size_t)members->total; i++)
        matches += (int64_t)ids[i % count] == members->ids[i / count];
    CU_ASSERT(count > 0 && matches == count && members->total == (int64_t)count);
    rf_members_free(members);
}

static void answers_agree_with_kdbush(void)
{
    const char *table = test_read_data("expected/kdbush/points.csv");
    const char *expected = table ? test_read_data("expected/kdbush/expected.json") : NULL;
    if (!expected)
        return;
    double points[200], numbers[100] = {0};
    CU_ASSERT_EQUAL(numbers_after(table, "\n", points), LENGTH(points));
    rf_index *index = index_of(&(cloud){100, 2, points}, RF_ISA_AUTO, 1, 4);
    size_t count = numbers_after(expected, "range", numbers);
    expect_members(index, rf_boxes(rf_doubles(numbers, 1, 4)), numbers + 4, count - 4);
    count = numbers_after(expected, "within", numbers);
    expect_members(index, rf_balls(rf_doubles(numbers, 1, 2), numbers[2]), numbers + 3, count - 3);
    rf_index_free(index);
}

const test_case test_cases[] = {
    TEST(copies_of_two_points_count_at_once),
    TEST(exponential_spacing_fits_a_small_stack),
    TEST(a_far_outlier_adds_little_work),
    TEST(boundaries_are_decided_in_double),
    TEST(no_points_and_no_queries),
    TEST(a_polytope_may_have_any_number_of_planes),
    TEST(many_planes_test_no_more_points_than_few),
    TEST(slack_and_pruning_save_work),
    TEST(several_radii_give_a_column_each),
    TEST_ON_DATA(answers_agree_with_kdbush),
    TEST(lines_and_sorted_lattices_build_like_uniform_points),
    {0},
};
