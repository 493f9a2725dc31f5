/* A caller's allocator and arrays, the memory cap, and allocations that fail. */
#include "inputs.h"

#include <stdlib.h>

typedef struct ledger {
    size_t calls, fail_at, held, peak;
} ledger;

static void *allocate(void *context, size_t bytes, size_t alignment)
{
    ledger *book = context;
    void *block = NULL;
    if (++book->calls == book->fail_at || posix_memalign(&block, alignment, bytes))
        return NULL;
    book->held += bytes;
    book->peak = book->held > book->peak ? book->held : book->peak;
    return memset(block, 0xA5, bytes);
}

static void release(void *context, void *block, size_t bytes)
{
    ((ledger *)context)->held -= bytes;
    free(block);
}

static rf_build_options booked(ledger *book)
{
    rf_build_options options = rf_build_defaults();
    options.allocator = (rf_allocator){allocate, release, book};
    options.threads = 2;
    return options;
}

static bool take_nothing(void *context, const rf_members *piece)
{
    (void)context;
    return piece->ranges > 0;
}

static void add_bytes(void *context, void *total, const void *element)
{
    (void)context;
    *(unsigned char *)total += *(const unsigned char *)element;
}

static rf_status query_every_way(const rf_index *index, const cloud *points,
                                 const rf_build_options *options)
{
    enum { QUERIES = 600 };
    static const double corners[] = {0.2, 0.2, 0.4, 0.4};
    static double sums[QUERIES];
    static int64_t counts[QUERIES];
    rf_ranges discs = rf_balls(rf_doubles(points->coordinates, QUERIES, 2), 0.01);
    rf_ranges boxes = rf_boxes((rf_array){corners, RF_FLOAT64, QUERIES, 4, 0, sizeof(double)});
    rf_weights *weights = NULL;
    rf_status status =
        rf_weights_attach(index, rf_doubles(points->coordinates, points->count, 1), &weights);
    status = status ? status : rf_sum(index, weights, &discs, NULL, sums);
    status = status ? status : rf_count(index, &boxes, NULL, counts);
    rf_weights_free(weights);

    weights = NULL;
    rf_semigroup bytes = rf_semigroup_of(1, "", add_bytes);
    status =
        status ? status : rf_weights_attach_custom(index, &bytes, points->coordinates, &weights);
    rf_weights_free(weights);

    rf_members *members = NULL;
    status = status ? status : rf_list(index, &discs, NULL, &members);
    status = status ? status : rf_list_stream(index, &discs, NULL, take_nothing, NULL);
    rf_members_free(members);

    static const int64_t ring[] = {0, 9}, polygon[] = {0, 1};
    rf_polygons *polygons = NULL;
    status = status ? status
                    : rf_polygons_build(discs.rows, rf_integers(ring, 2, 1),
                                        rf_integers(polygon, 2, 1), options, &polygons);
    rf_polygons_free(polygons);
    return status;
}

/* A failed insert leaves the trie as it was. */
static rf_status use_boxes(rf_index *index, const cloud *points)
{
    static int64_t counts[40000];
    rf_ranges cubes = {sizeof cubes, RF_SHAPE_CUBE, .around_points = true, .radius = 0.001};
    rf_status status = rf_count(index, &cubes, NULL, counts);
    if (status != RF_OK || rf_index_describe(index)->kind != RF_KIND_TRIE)
        return status;
    cloud more = draw_cloud(&layouts[10], 30000, 2, 2);
    status = rf_insert(index, array_of(&more), NULL);
    rf_ranges all = rf_boxes(rf_doubles((double[]){-1e150, -1e150, 1e150, 1e150}, 1, 4));
    CU_ASSERT_EQUAL(*counts_of(index, all, NULL),
                    (int64_t)(points->count + (status ? 0 : more.count)));
    return status;
}

static void fail_in_turn(const cloud *points, rf_kind kind)
{
    for (size_t turn = 1;; turn++) {
        ledger book = {.fail_at = turn};
        rf_build_options options = booked(&book);
        options.kind = kind;
        rf_index *index = NULL;
        rf_status status = rf_index_build(array_of(points), &options, &index);
        if (status == RF_OK)
            status = kind == RF_KIND_BBD ? query_every_way(index, points, &options)
                                         : use_boxes(index, points);
        rf_index_free(index);
        EXPECT(book.held == 0, "%zu bytes leak when allocation %zu fails", book.held, turn);
        CU_ASSERT_EQUAL(status, book.calls < turn ? RF_OK : RF_ERROR_MEMORY);
        if (book.calls < turn) {
            CU_ASSERT(turn > 5);
            return;
        }
    }
}

static void every_allocation_may_fail(void)
{
    cloud points = draw_cloud(&layouts[1], 40000, 2, 1);
    for (rf_kind kind = RF_KIND_BBD; kind <= RF_KIND_TRIE; kind++)
        fail_in_turn(&points, kind);
}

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
    TEST(every_allocation_may_fail),
    TEST(estimates_cover_every_kind),
    TEST(the_index_is_small_and_knows_its_size),
    TEST(arrays_may_have_any_strides),
    {0},
};
