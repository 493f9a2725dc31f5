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

static void boundaries_are_decided_in_double(void)
{
    double places[] = {0, 5000000.0, 0, 5000000.2, 3, 4, 3, 4};
    const double origin[] = {0, 0};
    rf_query_options open = rf_query_defaults(), loose = open;
    open.open = true;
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
    CU_ASSERT_EQUAL(counts_of(index, query, NULL)[0], (int64_t)count);
    int64_t marks[100] = {0}, marked = 0;
    for (size_t i = 0; i < count; i++)
        marks[(size_t)ids[i]] = 1;
    rf_weights *weights = NULL;
    must(rf_weights_attach(index, rf_integers(marks, LENGTH(marks), 1), &weights));
    must(rf_sum_int64(index, weights, &query, NULL, &marked));
    CU_ASSERT(count > 0 && marked == (int64_t)count);
    rf_weights_free(weights);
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
    TEST(answers_agree_with_kdbush),
    {0},
};
