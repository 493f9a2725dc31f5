/* Bad input gets a status and a message with its place, and no result is written. */
#include "inputs.h"

#include <math.h>

enum { ROWS = 70000, BAD_ROW = 50001 };

static void bad_coordinates_name_their_row(void)
{
    static const struct {
        double value;
        const char *cause;
    } flaws[] = {{NAN, "NaN"}, {-INFINITY, "infinite"}, {1.7e308, "1e150"}, {-1.7e308, "1e150"}};
    cloud points = uniform_cloud(ROWS, 3);
    rf_index *good = index_of(&points, RF_ISA_AUTO, 3, 0), *bad = good;
    int64_t *counts = test_memory(ROWS, sizeof *counts);
    rf_ranges balls = rf_balls(array_of(&points), 2);
    for (size_t i = 0; i < LENGTH(flaws); i++) {
        point_of(&points, BAD_ROW)[2] = point_of(&points, ROWS - 1)[0] = flaws[i].value;
        EXPECT_FLAW(rf_index_build(array_of(&points), NULL, &bad), RF_INPUT_POINTS, BAD_ROW, 2,
                    flaws[i].cause);
        CU_ASSERT_PTR_NULL(bad);
        EXPECT_FLAW(rf_count(good, &balls, NULL, counts), RF_INPUT_RANGES, BAD_ROW, 2,
                    flaws[i].cause);
        CU_ASSERT_EQUAL(counts[0], 0);
    }
    rf_index_free(good);
}

static void bad_ranges_name_their_row(void)
{
    cloud points = uniform_cloud(ROWS, 2), radii = blank_cloud(ROWS, 1);
    cloud corners = blank_cloud(ROWS, 4);
    rf_index *index = index_of(&points, RF_ISA_AUTO, 3, 0);
    int64_t *counts = test_memory(ROWS, sizeof *counts);
    rf_ranges balls = rf_balls_around_points(-1), boxes = rf_boxes(array_of(&corners));
    EXPECT_REFUSAL(rf_count(index, &balls, NULL, counts), RF_ERROR_ARGUMENT, "negative");
    balls.radii = array_of(&radii);
    radii.coordinates[BAD_ROW] = -1e-300;
    EXPECT_FLAW(rf_count(index, &balls, NULL, counts), RF_INPUT_RADII, BAD_ROW, 0, "negative");
    radii.coordinates[7] = NAN;
    EXPECT_FLAW(rf_count(index, &balls, NULL, counts), RF_INPUT_RADII, 7, 0, "NaN");

    point_of(&corners, BAD_ROW)[1] = 1;
    EXPECT_FLAW(rf_count(index, &boxes, NULL, counts), RF_INPUT_RANGES, BAD_ROW, 1, "above");
    point_of(&corners, 9)[3] = INFINITY;
    rf_query_options relative = rf_query_defaults();
    relative.eps = 0.1;
    EXPECT_FLAW(rf_count(index, &boxes, &relative, counts), RF_INPUT_RANGES, 9, 3, "unbounded");
    point_of(&corners, 9)[3] = NAN;
    EXPECT_FLAW(rf_count(index, &boxes, NULL, counts), RF_INPUT_RANGES, 9, 3, "NaN");
    rf_index_free(index);
}

static void degenerate_ranges_are_answered_or_named(void)
{
    cloud points = uniform_cloud(300, 2);
    rf_index *index = index_of(&points, RF_ISA_AUTO, 1, 0);
    int64_t counts[3];
    rf_query_options relative = rf_query_defaults();
    relative.eps = 0.1;

    double planes[] = {0, 0, 0, 0, 0, -1, 1, 1, INFINITY};
    rf_ranges ranges = rf_ranges_of(RF_SHAPE_HALFSPACE, rf_doubles(planes, 3, 3));
    CU_ASSERT(!memcmp(counts_of(index, ranges, NULL), (int64_t[]){300, 0, 300}, sizeof counts));
    EXPECT_FLAW(rf_count(index, &ranges, &relative, counts), RF_INPUT_RANGES, 0, -1, "unbounded");
    planes[4] = NAN;
    EXPECT_FLAW(rf_count(index, &ranges, NULL, counts), RF_INPUT_RANGES, 1, 1, "NaN");

    /* A triangle, and a strip that is closed at one end. */
    const double cuts[] = {-1, 0, 0, 0, -1, 0, 1, 1, 1, 1, 3, 1, -1, -3, 0, -1, 0, 0};
    ranges = rf_ranges_of(RF_SHAPE_POLYTOPE, rf_doubles(cuts, 2, 9));
    EXPECT_FLAW(rf_count(index, &ranges, &relative, counts), RF_INPUT_RANGES, 1, -1, "unbounded");
    ranges.rows.columns = 8;
    EXPECT_REFUSAL(rf_count(index, &ranges, NULL, counts), RF_ERROR_ARGUMENT, "9 numbers, not 8");

    /* The first misses being flat by one bit. */
    const double corners[] = {0, 0, 0.1, 0.1, 3, 3 + 0x1p-51, 0, 0, 0.1, 0.1, 3, 3};
    ranges = rf_ranges_of(RF_SHAPE_SIMPLEX, rf_doubles(corners, 2, 6));
    EXPECT_FLAW(rf_count(index, &ranges, NULL, counts), RF_INPUT_RANGES, 1, -1, "flat");

    rf_query_options other = rf_query_defaults();
    other.boundary = RF_HALF_OPEN;
    EXPECT_REFUSAL(rf_count(index, &ranges, &other, counts), RF_ERROR_ARGUMENT, "half-open");
    other = rf_query_defaults();
    other.exclude_self = true;
    ranges.rows.rows = 1;
    EXPECT_REFUSAL(rf_count(index, &ranges, &other, counts), RF_ERROR_ARGUMENT,
                   "around the points");
    rf_index_free(index);
}

static void bad_weights_are_refused(void)
{
    double places[] = {1, 2, 3}, reals[] = {1, NAN, 3}, sums[3];
    int64_t integers[] = {INT64_MAX, -5, 1}, totals[3];
    rf_index *index = index_of(&(cloud){3, 1, places}, RF_ISA_AUTO, 1, 0);
    rf_index *other = index_of(&(cloud){3, 1, places}, RF_ISA_AUTO, 1, 0);
    rf_ranges balls = rf_balls_around_points(5);
    rf_weights *weights = NULL;
    EXPECT_FLAW(rf_weights_attach(index, rf_doubles(reals, 3, 1), &weights), RF_INPUT_WEIGHTS, 1, 0,
                "NaN");
    EXPECT_REFUSAL(rf_weights_attach(index, rf_doubles(places, 2, 1), &weights), RF_ERROR_ARGUMENT,
                   "2 rows");
    must(rf_weights_attach(index, rf_integers(integers, 3, 1), &weights));
    EXPECT_REFUSAL(rf_sum_int64(index, weights, &balls, NULL, totals), RF_ERROR_LIMIT, "64-bit");
    EXPECT_REFUSAL(rf_sum(index, weights, &balls, NULL, sums), RF_ERROR_ARGUMENT, "rf_sum_int64");
    EXPECT_REFUSAL(rf_sum_int64(other, weights, &balls, NULL, totals), RF_ERROR_ARGUMENT,
                   "another index");
    rf_weights_free(weights);
    rf_index_free(other);
    rf_index_free(index);
}

static void bad_arguments_are_refused(void)
{
    double row[RF_MAX_DIMENSIONS + 1] = {0};
    int64_t count = 0;
    rf_index *index = NULL;
    rf_build_options unsized = {0};
    EXPECT_REFUSAL(rf_index_build(rf_doubles(row, 1, 33), NULL, &index), RF_ERROR_LIMIT, "32");
    EXPECT_REFUSAL(rf_index_build(rf_doubles(NULL, 1, 2), NULL, &index), RF_ERROR_ARGUMENT, "NULL");
    EXPECT_REFUSAL(rf_index_build(rf_doubles(row, 1, 2), &unsized, &index), RF_ERROR_ARGUMENT,
                   "size");
    index = index_of(&(cloud){1, 2, row}, RF_ISA_AUTO, 1, 0);
    rf_ranges ball = rf_balls(rf_doubles(row, 1, 2), 1), wide = rf_balls(rf_doubles(row, 1, 3), 1);
    EXPECT_REFUSAL(rf_count(NULL, &ball, NULL, &count), RF_ERROR_ARGUMENT, "NULL");
    EXPECT_REFUSAL(rf_count(index, NULL, NULL, &count), RF_ERROR_ARGUMENT, "NULL");
    EXPECT_REFUSAL(rf_count(index, &ball, NULL, NULL), RF_ERROR_ARGUMENT, "NULL");
    EXPECT_REFUSAL(rf_count(index, &wide, NULL, &count), RF_ERROR_ARGUMENT, "not 3");
    rf_query_options options = rf_query_defaults();
    options.eps = 1.5;
    EXPECT_REFUSAL(rf_count(index, &ball, &options, &count), RF_ERROR_ARGUMENT, "0 to 1");
    options.eps = options.abs_eps = 0.5;
    EXPECT_REFUSAL(rf_count(index, &ball, &options, &count), RF_ERROR_ARGUMENT, "both");
    rf_index_free(index);
}

static void structs_of_other_versions_are_read(void)
{
    double point[] = {0, 0};
    int64_t count = 0;
    rf_index *index = index_of(&(cloud){1, 2, point}, RF_ISA_AUTO, 1, 0);
    rf_ranges ball = rf_balls_around_points(0);
    struct {
        rf_query_options known;
        size_t added;
    } newer = {rf_query_defaults(), 0};
    newer.known.size = sizeof newer;
    CU_ASSERT_EQUAL(rf_count(index, &ball, &newer.known, &count), RF_OK);
    newer.added = 1;
    EXPECT_REFUSAL(rf_count(index, &ball, &newer.known, &count), RF_ERROR_UNSUPPORTED, "version");
    newer.known.size = offsetof(rf_query_options, threads);
    newer.known.threads = -1;
    CU_ASSERT_EQUAL(counts_of(index, ball, &newer.known)[0], 1);
    rf_index_free(index);
}

const test_case test_cases[] = {
    TEST(bad_coordinates_name_their_row),
    TEST(bad_ranges_name_their_row),
    TEST(degenerate_ranges_are_answered_or_named),
    TEST(bad_weights_are_refused),
    TEST(bad_arguments_are_refused),
    TEST(structs_of_other_versions_are_read),
    {0},
};
