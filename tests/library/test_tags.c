/* What is peculiar to tags. The tags themselves are checked against the oracle in trial.c. */
#include "inputs.h"

static void memory_does_not_grow_with_the_overlap(void)
{
    cloud points = uniform_cloud(20000, 2);
    int64_t *tags = test_memory(points.count, sizeof *tags);
    size_t peaks[2];
    for (size_t wide = 0; wide < 2; wide++) {
        ledger book = {0};
        rf_build_options options = booked(&book);
        rf_index *index = NULL;
        must(rf_index_build(array_of(&points), &options, &index));
        size_t held = book.peak = book.held;
        rf_ranges balls = rf_balls_around_points(wide ? 2 : 0);
        must(rf_tag(index, &balls, NULL, tags));
        peaks[wide] = book.peak - held;
        for (size_t id = 0; id < points.count; id++)
            CU_ASSERT_EQUAL(tags[id], wide ? 0 : (int64_t)id);
        rf_index_free(index);
    }
    CU_ASSERT(peaks[0] == peaks[1] && peaks[1] < 8 * points.count);
}

static void removed_points_and_empty_batches_give_no_tags(void)
{
    cloud points = uniform_cloud(300, 2);
    rf_index *index = index_of_kind(&points, RF_KIND_TRIE, 1, 0);
    must(rf_remove(index, (const int64_t[]){7, 299}, 2));
    int64_t tags[300];
    const double corners[] = {2, 2, 3, 3, -1, -1, 2, 2};
    for (size_t rows = 0; rows <= 2; rows += 2) {
        rf_ranges boxes = rf_boxes(rf_doubles(corners, rows, 4));
        must(rf_tag(index, &boxes, NULL, tags));
        for (size_t id = 0; id < points.count; id++)
            CU_ASSERT_EQUAL(tags[id], rows == 0 || id == 7 || id == 299 ? -1 : 1);
    }
    rf_index_free(index);
}

static void what_a_tag_lacks_is_refused(void)
{
    cloud points = uniform_cloud(10, 2);
    rf_index *index = index_of(&points, RF_ISA_AUTO, 1, 0);
    int64_t tags[10];
    rf_ranges balls = rf_balls_around_points(1);
    EXPECT_REFUSAL(rf_tag(index, &balls, NULL, NULL), RF_ERROR_ARGUMENT, "NULL");
    rf_query_options options = rf_query_defaults();
    options.lower = tags;
    EXPECT_REFUSAL(rf_tag(index, &balls, &options, tags), RF_ERROR_ARGUMENT, "no bounds");
    balls.radii = rf_doubles((const double[]){1, 2}, 1, 2);
    EXPECT_REFUSAL(rf_tag(index, &balls, NULL, tags), RF_ERROR_ARGUMENT, "one radius");
    rf_index_free(index);
}

const test_case test_cases[] = {
    TEST(memory_does_not_grow_with_the_overlap),
    TEST(removed_points_and_empty_batches_give_no_tags),
    TEST(what_a_tag_lacks_is_refused),
    {0},
};
