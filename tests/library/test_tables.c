/* What a program can do with any shape and any fold, through their descriptions alone. */
#include "inputs.h"

#include <math.h>

enum { POINTS = 600, RANGES = 80, PARTS = 3 };

static void names_and_numbers_agree(void)
{
    rf_shape id = 0;
    for (; rf_shape_describe(id); id++)
        CU_ASSERT(rf_shape_describe(id)->shape == id &&
                  rf_shape_named(rf_shape_describe(id)->name) == rf_shape_describe(id));
    CU_ASSERT(id > RF_SHAPE_CUSTOM);
    for (size_t i = 0; rf_fold_at(i); i++)
        CU_ASSERT_PTR_EQUAL(rf_fold_named(rf_fold_at(i)->name), rf_fold_at(i));
    CU_ASSERT(!rf_shape_named("blob") && !rf_fold_named("median") && !rf_fold_named(NULL));
    CU_ASSERT_EQUAL(rf_row_length(RF_ROW_PLANES, 2, 7), 9);
    CU_ASSERT_STRING_EQUAL(rf_metric_name(0), "euclidean");
}

/* Each point is a box of its own, which a range that holds it must meet. */
static void check_extents(const rf_index *index, const cloud *points, rf_ranges ranges,
                          size_t *pruned)
{
    size_t dims = (size_t)points->dimensions;
    double *own = test_memory(points->count, 2 * dims * sizeof *own);
    for (size_t i = 0; i < 2 * points->count; i++)
        memcpy(own + i * dims, point_of(points, i / 2), dims * sizeof *own);
    rf_members *members = NULL;
    must(rf_list(index, &ranges, NULL, &members));
    bool *meets = test_memory(points->count, sizeof *meets);
    for (size_t row = 0; row < members->ranges; row++) {
        double box[2 * RF_MAX_DIMENSIONS];
        must(rf_bound_ranges(index, &ranges, row, 1, box));
        must(rf_ranges_meet(index, &ranges, row, 1, own, points->count, meets));
        bool held = true;
        for (int64_t i = members->offsets[row]; i < members->offsets[row + 1]; i++) {
            const double *point = point_of(points, (size_t)members->ids[i]);
            held &= meets[members->ids[i]];
            for (size_t axis = 0; axis < dims; axis++)
                held &= box[axis] <= point[axis] && point[axis] <= box[dims + axis];
        }
        EXPECT(held, "shape %d, row %zu", ranges.shape, row);
        for (size_t id = 0; id < points->count; id++)
            *pruned += !meets[id];
    }
    rf_members_free(members);
}

static void a_range_lies_within_its_box_and_meets_its_points(void)
{
    generator random = generator_seeded(3, 0);
    for (size_t s = 0; s < shape_count; s++) {
        size_t pruned = 0;
        for (size_t i = 0; i < layout_count; i++) {
            cloud points = draw_cloud(&layouts[i], POINTS / 4, 2 + (int)(i % 2), i);
            rf_index *index = index_of(&points, RF_ISA_AUTO, 1, 8);
            check_extents(
                index, &points,
                aim_batch(shapes[s], &points, RANGES / 4, OWN_RADII, false, &random).given,
                &pruned);
            rf_index_free(index);
        }
        EXPECT(pruned > POINTS, "a %s misses only %zu boxes", shapes[s]->name, pruned);
    }
}

static void so_it_does_where_axes_wrap_around(void)
{
    cloud points = uniform_cloud(POINTS, 2);
    double *rows = test_memory(POINTS, 5 * sizeof *rows);
    for (int globe = 0; globe < 2; globe++) {
        for (size_t i = 0; i < POINTS; i++) {
            double *p = point_of(&points, i);
            p[0] = globe ? p[0] * 10 - 180 : floor(p[0] * 36);
            p[1] = globe ? (i % 9 ? p[1] * 5 - 90 : 90) : floor(p[1] * 36);
            memcpy(rows + 5 * i,
                   (double[]){p[0], p[1], p[0] + (double)(i % 30), p[1] + 9, (double)(i % 20)},
                   5 * sizeof *rows);
        }
        rf_build_options options = rf_build_defaults();
        options.sphere_radius = globe ? 180 / M_PI : 0;
        options.periods[0] = options.periods[1] = globe ? 0 : 36;
        rf_index *index = NULL;
        must(rf_index_build(array_of(&points), &options, &index));
        rf_array all = rf_doubles(rows, RANGES, 5);
        rf_ranges boxes = rf_boxes(all);
        rf_ranges balls = rf_balls(all, 0);
        boxes.rows.columns = 4;
        balls.rows.columns = 2;
        balls.radii = (rf_array){rows + 4, RF_FLOAT64, RANGES, 1, all.row_stride, 0};
        size_t pruned = 0;
        check_extents(index, &points, boxes, &pruned);
        check_extents(index, &points, balls, &pruned);
        CU_ASSERT(pruned > POINTS * RANGES);
        rf_index_free(index);
    }
}

static void boxes_are_tight_and_rows_are_checked(void)
{
    cloud none = blank_cloud(0, 2);
    rf_index *index = index_of(&none, RF_ISA_AUTO, 1, 8);
    double box[4];
    rf_ranges balls = rf_balls(rf_doubles((double[]){1, 2, NAN, 0}, 2, 2), 3);
    must(rf_bound_ranges(index, &balls, 0, 1, box));
    CU_ASSERT(fabs(box[0] + 2) + fabs(box[1] + 1) + fabs(box[2] - 4) + fabs(box[3] - 5) < 1e-9);
    EXPECT_FLAW(rf_bound_ranges(index, &balls, 1, 1, box), RF_INPUT_RANGES, 1, 0, "NaN");
    EXPECT_REFUSAL(rf_bound_ranges(index, &balls, 2, 1, box), RF_ERROR_ARGUMENT, "only 2");
    balls.metric = "taxi";
    EXPECT_REFUSAL(rf_bound_ranges(index, &balls, 0, 1, box), RF_ERROR_ARGUMENT, "unknown metric");
    rf_index_free(index);
}

static rf_results new_results(const rf_fold_info *fold, bool integers)
{
    rf_results results = rf_results_of(rf_result_type_of(fold, integers), test_memory(RANGES, 8));
    results.lower = test_memory(RANGES, 8);
    results.upper = test_memory(RANGES, 8);
    results.ids = fold->has_ids ? test_memory(RANGES, 8) : NULL;
    return results;
}

/* The weights are small whole numbers, so sums of reals are exact too, and extremes tie. */
static rf_results ask_part(const rf_fold_info *fold, const cloud *points, size_t first,
                           size_t count, bool integers)
{
    int64_t *whole = test_memory(count, sizeof *whole);
    double *real = test_memory(count, sizeof *real);
    for (size_t i = 0; i < count; i++)
        real[i] = (double)(whole[i] = (int64_t)((first + i) * 7 % 5) - 2);
    rf_index *index = index_of(&(cloud){count, 2, point_of(points, first)}, RF_ISA_AUTO, 1, 8);
    rf_weights *weights = NULL;
    must(rf_weights_attach(
        index, integers ? rf_integers(whole, count, 1) : rf_doubles(real, count, 1), &weights));
    rf_ranges balls = rf_balls(rf_doubles(point_of(points, 0) + 1, RANGES, 2), 0.04);
    rf_results results = new_results(fold, integers);
    must(rf_ask(index, fold, weights, &balls, NULL, &results));
    for (size_t i = 0; results.ids && i < RANGES; i++)
        results.ids[i] += results.ids[i] < 0 ? 0 : (int64_t)first;
    rf_weights_free(weights);
    rf_index_free(index);
    return results;
}

static void check_merging(const rf_fold_info *fold, const cloud *points, bool integers)
{
    rf_results all = ask_part(fold, points, 0, POINTS, integers);
    rf_results merged = new_results(fold, integers);
    must(rf_clear_results(fold, &merged, RANGES));
    for (size_t part = PARTS; part-- > 0;) {
        rf_results own = ask_part(fold, points, part * POINTS / PARTS, POINTS / PARTS, integers);
        must(rf_merge_results(fold, &merged, NULL, &own, RANGES));
    }
    EXPECT(!memcmp(all.values, merged.values, RANGES * 8) &&
               (!all.ids || !merged.ids || !memcmp(all.ids, merged.ids, RANGES * 8)),
           "%s", fold->name);
    for (size_t i = 0; all.type == RF_RESULT_FLOAT64 && i < RANGES; i++) {
        double value = ((double *)all.values)[i];
        CU_ASSERT(isnan(value) ||
                  (((double *)merged.lower)[i] <= value && value <= ((double *)merged.upper)[i]));
    }
    if (all.type != RF_RESULT_FLOAT64)
        CU_ASSERT(!memcmp(all.values, merged.lower, RANGES * 8) &&
                  !memcmp(all.values, merged.upper, RANGES * 8));
}

static void results_of_parts_merge_into_those_of_the_whole(void)
{
    cloud points = uniform_cloud(POINTS, 2);
    for (size_t i = 0; rf_fold_at(i); i++)
        for (int integers = 0; rf_fold_at(i)->merges && integers < 2; integers++)
            check_merging(rf_fold_at(i), &points, integers);
}

static void what_cannot_be_done_is_an_error(void)
{
    int64_t large[] = {INT64_MAX, 1};
    rf_results whole = rf_results_of(RF_RESULT_INT64, large);
    rf_results part = rf_results_of(RF_RESULT_INT64, large + 1);
    EXPECT_REFUSAL(rf_merge_results(rf_fold_named("sum"), &whole, (size_t[]){0}, &part, 1),
                   RF_ERROR_LIMIT, "64-bit");
    EXPECT_REFUSAL(rf_merge_results(rf_fold_named("any"), &whole, NULL, &part, 1),
                   RF_ERROR_ARGUMENT, "type");
    EXPECT_REFUSAL(rf_ask(NULL, rf_fold_named("median"), NULL, NULL, NULL, &whole),
                   RF_ERROR_ARGUMENT, "unknown");
    whole.type = part.type = RF_RESULT_FLOAT64;
    EXPECT_REFUSAL(rf_merge_results(rf_fold_named("mean"), &whole, NULL, &part, 1),
                   RF_ERROR_UNSUPPORTED, "merged");
}

const test_case test_cases[] = {
    TEST(names_and_numbers_agree),
    TEST(a_range_lies_within_its_box_and_meets_its_points),
    TEST(so_it_does_where_axes_wrap_around),
    TEST(boxes_are_tight_and_rows_are_checked),
    TEST(results_of_parts_merge_into_those_of_the_whole),
    TEST(what_cannot_be_done_is_an_error),
    {0},
};
