/* Lists in pieces. The members themselves are checked against the oracle in trial.c. */
#include "inputs.h"

typedef struct reader {
    const rf_members *whole;
    size_t rows, pieces, stop_after;
} reader;

static bool compare_piece(void *context, const rf_members *piece)
{
    reader *r = context;
    const int64_t *offsets = r->whole->offsets + piece->first;
    CU_ASSERT(piece->first == r->rows && piece->total == r->whole->total);
    for (size_t i = 0; i <= piece->ranges; i++)
        CU_ASSERT_EQUAL(piece->offsets[i], offsets[i] - offsets[0]);
    CU_ASSERT(!memcmp(piece->ids, r->whole->ids + offsets[0],
                      (size_t)piece->offsets[piece->ranges] * sizeof *piece->ids));
    r->rows += piece->ranges;
    return ++r->pieces != r->stop_after;
}

static void a_stream_under_a_memory_cap_is_the_whole_list(void)
{
    cloud points = draw_cloud(&layouts[1], 8000, 2, 1);
    rf_index *roomy = index_of(&points, RF_ISA_AUTO, 3, 0), *capped = NULL;
    rf_build_options small = rf_build_defaults();
    small.max_memory = 2 << 20;
    must(rf_index_build(array_of(&points), &small, &capped));
    const rf_ranges batches[] = {rf_balls_around_points(0.04), rf_balls(array_of(&points), 0.04),
                                 rf_balls(rf_doubles(points.coordinates, 100, 2), 2),
                                 rf_balls_around_points(0.06)};
    for (size_t i = 0; i < LENGTH(batches); i++) {
        rf_query_options options = rf_query_defaults();
        options.exclude_self = batches[i].around_points;
        options.eps = 0.1 * (double)i;
        rf_members *whole = NULL, *refused = NULL;
        must(rf_list(roomy, &batches[i], &options, &whole));
        EXPECT_REFUSAL(rf_list(capped, &batches[i], &options, &refused), RF_ERROR_MEMORY, "limit");
        reader r = {.whole = whole};
        must(rf_list_stream(capped, &batches[i], &options, compare_piece, &r));
        CU_ASSERT(r.rows == whole->ranges && r.pieces > 3);
        r = (reader){.whole = whole, .stop_after = 2};
        EXPECT_REFUSAL(rf_list_stream(capped, &batches[i], &options, compare_piece, &r),
                       RF_ERROR_CANCELLED, "cancelled");
        CU_ASSERT_EQUAL(r.pieces, 2);
        rf_members_free(whole);
    }
    rf_index_free(capped);
    rf_index_free(roomy);
}

/* A call with counters walks each range on its own. The longest lists here pass the caches by. */
static void compare_with_single_walks(cloud points)
{
    const rf_isa sets[] = {RF_ISA_AUTO, RF_ISA_SCALAR};
    const double radii[] = {0.01, 0.04, 0.18};
    for (size_t i = 0; i < LENGTH(sets) * LENGTH(radii); i++) {
        rf_index *index = index_of(&points, sets[i % LENGTH(sets)], 3, 0);
        rf_ranges balls = rf_balls_around_points(radii[i / LENGTH(sets)]);
        rf_query_options options = rf_query_defaults();
        options.exclude_self = true;
        rf_query_options singly = options;
        rf_counters counters = rf_no_counters();
        singly.counters = &counters;
        rf_members *expected = NULL, *whole = NULL;
        must(rf_list(index, &balls, &singly, &expected));
        must(rf_list(index, &balls, &options, &whole));
        compare_piece(&(reader){.whole = expected}, whole);
        must(rf_list_stream(index, &balls, &options, compare_piece, &(reader){.whole = expected}));
        rf_members_free(whole);
        rf_members_free(expected);
        rf_index_free(index);
    }
}

/* The clouds differ in how full their leaves are, and in how much neighbouring lists differ. */
static void packets_list_what_single_walks_do(void)
{
    compare_with_single_walks(uniform_cloud(6000, 2));
    compare_with_single_walks(uniform_cloud(7900, 3));
    compare_with_single_walks(draw_cloud(&layouts[1], 3000, 2, 1));
}

/* Lists of 64 are the longest that the count keeps, and the last of them find no room left. */
static void short_lists_outgrow_what_the_count_keeps(void)
{
    enum { COPIES = 65, POINTS = 64 * COPIES };
    cloud points = blank_cloud(POINTS, 2);
    for (size_t i = 0; i < POINTS; i++)
        points.coordinates[2 * i] = (double)(i % (POINTS / COPIES));
    compare_with_single_walks(points);
}

static bool check_first_piece(void *context, const rf_members *piece)
{
    *(int64_t *)context = piece->total;
    CU_ASSERT(piece->offsets[piece->ranges] <= 1 << 21);
    for (int64_t i = 0; i < piece->offsets[piece->ranges]; i += 997)
        CU_ASSERT_EQUAL(piece->ids[i], i % 70000);
    return false;
}

static void totals_pass_two_to_the_32(void)
{
    cloud points = blank_cloud(70000, 2);
    rf_index *index = index_of(&points, RF_ISA_AUTO, 0, 0);
    rf_ranges all = rf_balls_around_points(0);
    int64_t total = 0;
    CU_ASSERT_EQUAL(rf_list_stream(index, &all, NULL, check_first_piece, &total),
                    RF_ERROR_CANCELLED);
    CU_ASSERT_EQUAL(total, 4900000000);
    rf_index_free(index);
}

static bool fickle(const rf_custom_range *r, const double *point)
{
    (void)point;
    return ++*(int *)r->context > 900;
}

static void a_shape_that_changes_its_mind_is_caught(void)
{
    cloud points = uniform_cloud(1000, 2);
    rf_index *index = index_of(&points, RF_ISA_AUTO, 1, 0);
    int calls = 0;
    rf_shape_tests tests = rf_no_tests();
    tests.contains = fickle;
    tests.context = &calls;
    rf_ranges one = rf_custom_ranges(&tests, rf_doubles(NULL, 1, 0));
    rf_members *members = NULL;
    EXPECT_REFUSAL(rf_list(index, &one, NULL, &members), RF_ERROR_ARGUMENT, "asked again");
    rf_index_free(index);
}

const test_case test_cases[] = {
    TEST(a_stream_under_a_memory_cap_is_the_whole_list), TEST(packets_list_what_single_walks_do),
    TEST(short_lists_outgrow_what_the_count_keeps),      TEST(totals_pass_two_to_the_32),
    TEST(a_shape_that_changes_its_mind_is_caught),       {0},
};
