/* A caller's allocator and arrays, and the memory cap. */
#include "inputs.h"

static void estimates_cover_every_kind(void)
{
    rf_build_options options = rf_build_defaults();
    for (size_t count = 3; count < 1000000; count *= 7)
        for (options.kind = RF_KIND_KD; options.kind <= RF_KIND_TRIE; options.kind++) {
            cloud points = uniform_cloud(count, 2);
            rf_index *index = index_of_kind(&points, options.kind, 0, 0);
            size_t peak = rf_index_describe(index)->build_bytes,
                   estimate = rf_build_bytes(count, 2, &options);
            EXPECT(peak <= estimate, "%s, %zu: %zu over %zu", rf_kind_name(options.kind), count,
                   peak, estimate);
            rf_index_free(index);
        }
}

static void the_index_is_small_and_knows_its_size(void)
{
    for (int dims = 2; dims <= 3; dims++) {
        cloud points = uniform_cloud(500000, dims);
        ledger book = {0};
        rf_build_options options = booked(&book);
        rf_index *index = NULL;
        must(rf_index_build(array_of(&points), &options, &index));
        size_t allowed = points.count * (dims == 2 ? 32 : 46);
        CU_ASSERT_EQUAL(rf_index_describe(index)->bytes, book.held);
        CU_ASSERT(book.held <= allowed && book.peak <= 2 * allowed);
        CU_ASSERT(book.peak <= rf_build_bytes(points.count, dims, &options));

        size_t calls = book.calls;
        counts_of(index, rf_balls(rf_doubles(points.coordinates, RF_SMALL_BATCH, dims), 0.1), NULL);
        CU_ASSERT_EQUAL(book.calls, calls);
        rf_index_free(index);

        options.max_memory = book.peak / 2;
        EXPECT_REFUSAL(rf_index_build(array_of(&points), &options, &index), RF_ERROR_MEMORY,
                       "over the limit");
        CU_ASSERT_EQUAL(book.calls, calls);
    }
}

static void arrays_may_have_any_strides(void)
{
    enum { COUNT = 1000, RECORD = 9 };
    cloud points = uniform_cloud(COUNT, 2);
    char *records = test_memory(COUNT, RECORD);
    for (size_t i = 0; i < 2 * (size_t)COUNT; i++) {
        float x = (float)points.coordinates[i];
        points.coordinates[i] = x;
        memcpy(records + (COUNT - 1 - i / 2) * RECORD + 5 - i % 2 * 4, &x, sizeof x);
    }
    rf_array backwards = {records + (COUNT - 1) * RECORD + 5, RF_FLOAT32, COUNT, 2, -RECORD, -4};
    rf_index *plain = index_of(&points, RF_ISA_AUTO, 0, 0), *odd = NULL;
    must(rf_index_build(backwards, NULL, &odd));
    const int64_t *expected = counts_of(plain, rf_balls_around_points(0.1), NULL);
    int64_t *spaced = test_memory(COUNT, 2 * sizeof *spaced);
    rf_ranges discs = rf_balls(backwards, 0.1);
    rf_query_options options = rf_query_defaults();
    options.result_stride = 2;
    must(rf_count(odd, &discs, &options, spaced));
    for (size_t i = 0; i < COUNT; i++)
        CU_ASSERT(spaced[2 * i] == expected[i] && spaced[2 * i + 1] == 0);
    rf_index_free(odd);
    rf_index_free(plain);
}

const test_case test_cases[] = {
    TEST(estimates_cover_every_kind),
    TEST(the_index_is_small_and_knows_its_size),
    TEST(arrays_may_have_any_strides),
    {0},
};
