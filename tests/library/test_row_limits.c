/* Too many rows are refused by the limit's name, before any is read or any room is sought for them.
 * The arrays here have a stride of 0 over a NaN, so a call that read one would blame that instead,
 * and every index has a small cap on its memory. */
#include "inputs.h"

#include <math.h>

#define EXPECT_TOO_MANY(call) EXPECT_REFUSAL(call, RF_ERROR_LIMIT, "limit of 4000000000")

static rf_array repeated(size_t rows, size_t columns)
{
    static const double unreadable = NAN;
    return (rf_array){&unreadable, RF_FLOAT64, rows, columns, 0, 0};
}

static rf_array too_many(size_t columns)
{
    return repeated((size_t)RF_MAX_ROWS + 1, columns);
}

static rf_index *small_index(rf_kind kind)
{
    cloud points = uniform_cloud(10, 2);
    rf_build_options options = rf_build_defaults();
    options.kind = kind;
    options.max_memory = 64 << 20;
    rf_index *index = NULL;
    must(rf_index_build(array_of(&points), &options, &index));
    return index;
}

static void points_and_weights(void)
{
    for (rf_kind kind = RF_KIND_BBD; kind <= RF_KIND_TRADEOFF; kind++) {
        rf_build_options options = rf_build_defaults();
        options.kind = kind;
        rf_index *index = NULL;
        EXPECT_TOO_MANY(rf_index_build(too_many(2), &options, &index));
        if (kind == RF_KIND_RANGE_TREE)
            EXPECT_REFUSAL(rf_index_build(repeated(500000001, 2), &options, &index), RF_ERROR_LIMIT,
                           "500000000");
    }
    rf_index *index = small_index(RF_KIND_BBD);
    rf_weights *weights = NULL;
    EXPECT_TOO_MANY(rf_weights_attach(index, too_many(1), &weights));
    rf_index_free(index);
}

static void updates_of_a_trie(void)
{
    rf_index *trie = small_index(RF_KIND_TRIE);
    const int64_t id = RF_MAX_ROWS - 3;
    EXPECT_TOO_MANY(rf_insert(trie, too_many(2), NULL));
    EXPECT_TOO_MANY(rf_insert(trie, repeated(RF_MAX_ROWS - 9, 2), NULL));
    EXPECT_TOO_MANY(rf_remove(trie, &id, (size_t)RF_MAX_ROWS + 1));
    must(rf_insert(trie, rf_doubles((double[]){0, 0}, 1, 2), &id));
    EXPECT_FLAW(rf_insert(trie, repeated(1000000000, 2), NULL), RF_INPUT_IDS, 2, -1, "3999999999");
    rf_index_free(trie);
}

static void updates_of_a_sketch(void)
{
    rf_sketch_options design = rf_sketch_for(RF_SHAPE_BOX, 0.1, 2);
    design.folds = RF_KEEP_SUM;
    design.high[0] = design.high[1] = 1;
    rf_index *sketch = NULL;
    must(rf_sketch_create(&design, NULL, &sketch));
    rf_array weights = too_many(1);
    EXPECT_TOO_MANY(rf_sketch_add(sketch, too_many(2), &weights));
    EXPECT_TOO_MANY(rf_sketch_remove(sketch, too_many(2), &weights));
    EXPECT_TOO_MANY(rf_sketch_add(sketch, rf_doubles(design.low, 1, 2), &weights));
    rf_ranges boxes = rf_boxes(too_many(4));
    EXPECT_TOO_MANY(rf_count(sketch, &boxes, NULL, &(int64_t){0}));
    rf_index_free(sketch);
}

static bool take_nothing(void *context, const rf_members *members)
{
    (void)context;
    (void)members;
    return false;
}

static void ranges_and_radii(void)
{
    cloud values = uniform_cloud(10, 1);
    rf_index *index = small_index(RF_KIND_BBD);
    rf_weights *weights = NULL;
    must(rf_weights_attach(index, array_of(&values), &weights));
    rf_ranges all[] = {rf_balls(too_many(2), 1),
                       rf_balls_around_points(1),
                       rf_boxes(too_many(4)),
                       rf_ranges_of(RF_SHAPE_HALFSPACE, too_many(3)),
                       rf_ranges_of(RF_SHAPE_SIMPLEX, too_many(6)),
                       rf_ranges_of(RF_SHAPE_POLYTOPE, too_many(6000))};
    all[1].radii = too_many(1);
    for (const rf_ranges *ranges = all; ranges < all + LENGTH(all); ranges++) {
        double real = 0;
        int64_t integer = 0;
        rf_members *members = NULL;
        EXPECT_TOO_MANY(rf_count(index, ranges, NULL, &integer));
        EXPECT_TOO_MANY(rf_any(index, ranges, NULL, &(bool){false}));
        EXPECT_TOO_MANY(rf_sum(index, weights, ranges, NULL, &real));
        EXPECT_TOO_MANY(rf_mean(index, weights, ranges, NULL, &real));
        EXPECT_TOO_MANY(rf_min(index, weights, ranges, NULL, &real, &integer));
        EXPECT_TOO_MANY(rf_list(index, ranges, NULL, &members));
        EXPECT_TOO_MANY(rf_list_stream(index, ranges, NULL, take_nothing, NULL));
        EXPECT_TOO_MANY(rf_nearest(index, ranges, 1, NULL, &real, &integer));
        EXPECT_TOO_MANY(rf_kth(index, ranges, 1, NULL, &real, &integer));
    }
    rf_weights_free(weights);
    rf_index_free(index);
}

static void polygons(void)
{
    const int64_t zero = 0;
    rf_array one = rf_integers(&zero, 1, 1), offsets = one;
    offsets.rows = (size_t)RF_MAX_ROWS + 1;
    offsets.row_stride = 0;
    rf_polygons *made = NULL;
    EXPECT_TOO_MANY(rf_polygons_build(too_many(2), one, one, NULL, &made));
    EXPECT_TOO_MANY(rf_polygons_build(repeated(0, 2), offsets, one, NULL, &made));
    EXPECT_REFUSAL(rf_polygons_build(repeated(0, 2), one, offsets, NULL, &made), RF_ERROR_LIMIT,
                   "limit of");
}

const test_case test_cases[] = {
    TEST(points_and_weights), TEST(updates_of_a_trie), TEST(updates_of_a_sketch),
    TEST(ranges_and_radii),   TEST(polygons),          {0},
};
