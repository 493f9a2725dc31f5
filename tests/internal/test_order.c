/* The quick ways to read points agree with the plain ones, and a batch's order is compact. */
#include "engine/base/curve.h"
#include "engine/base/order.h"

#include <distributions.h>
#include <math.h>
#include <stdlib.h>
#include <suite.h>

static rf_points ordered(rf_array points, bool compact, int threads, rf_heap *heap)
{
    rf_bounds bounds;
    rf_points sorted;
    rf_order_request request = {points, &bounds, 32, threads, heap, RF_PASSING, NULL};
    if (rf_measure(&points, RF_INPUT_POINTS, threads, &bounds) != RF_OK ||
        !rf_points_allocate(&sorted, points.rows, (int)points.columns, heap, RF_PASSING) ||
        !(compact ? rf_order_compactly : rf_order_points)(&request, &sorted))
        test_give_up("the sort failed");
    return sorted;
}

static void every_step_of_a_curve_is_to_a_neighbour(void)
{
    static uint16_t tables[2 << RF_MAX_DIGIT_BITS];
    for (int dims = 2; dims <= 3; dims++)
        for (int bits = dims; bits < RF_MAX_DIGIT_BITS; bits += dims) {
            rf_digit digit;
            rf_choose_digit(&digit, &(rf_bounds){{0}, {0.9, 0.9, 0.9}}, dims, bits, tables);
            const uint16_t *curve = rf_curve_of(&digit, dims);
            if (!curve)
                test_give_up("a grid has no curve");
            bool *seen = test_memory((size_t)1 << bits, sizeof *seen);
            memset(seen, 0, (size_t)1 << bits);
            size_t faults = 0;
            for (size_t i = 1; i < (size_t)1 << bits; i++) {
                int step[3] = {0};
                for (int bit = 0; bit < bits; bit++)
                    step[bit % dims] +=
                        ((curve[i] >> bit & 1) - (curve[i - 1] >> bit & 1)) * (1 << bit / dims);
                seen[curve[i - 1]] = true;
                faults += seen[curve[i]] || abs(step[0]) + abs(step[1]) + abs(step[2]) != 1;
            }
            EXPECT(faults == 0, "%zu bad steps with %d bits in %d-D", faults, bits, dims);
        }
}

/* Uniform about zero, a grid of copies, typed decimals far out, a cluster, and subnormals. */
static double *draw(int recipe, size_t values)
{
    double *drawn = test_memory(values, sizeof *drawn);
    generator random = generator_seeded(values, (uint64_t)recipe);
    for (size_t i = 0; i < values; i++) {
        double u = generator_uniform(&random);
        drawn[i] = (double[]){2 * u - 1, floor(7 * u) - 3, -5e6 + floor(900 * u) / 100, pow(u, 40),
                              ldexp(u, -1060)}[recipe];
    }
    return drawn;
}

static void check_compact_order(rf_array points)
{
    rf_heap heap = {0};
    rf_points one = ordered(points, true, 1, &heap);
    rf_points three = ordered(points, true, 3, &heap);
    CU_ASSERT(memcmp(one.ids, three.ids, points.rows * sizeof *one.ids) == 0);
    bool *seen = memset(test_memory(points.rows, sizeof *seen), 0, points.rows);
    size_t faults = 0;
    for (size_t i = 0; i < points.rows; i++) {
        faults += seen[one.ids[i]];
        seen[one.ids[i]] = true;
        for (size_t axis = 0; axis < points.columns; axis++)
            faults += one.axes[axis * one.stride + i] != rf_array_at(&points, one.ids[i], axis);
    }
    EXPECT(faults == 0, "%zu faults among %zu points", faults, points.rows);
    rf_points_release(&one, &heap);
    rf_points_release(&three, &heap);
}

static void a_compact_order_keeps_every_point_on_any_threads(void)
{
    static const size_t counts[] = {33, 600, 5000, 70001};
    for (int recipe = 0; recipe < 5; recipe++)
        for (size_t dims = 1; dims <= 4; dims++)
            for (size_t i = 0; i < LENGTH(counts); i++)
                check_compact_order(rf_doubles(draw(recipe, counts[i] * dims), counts[i], dims));
}

static double length_of_path(rf_array points, bool compact)
{
    rf_heap heap = {0};
    rf_points sorted = ordered(points, compact, 1, &heap);
    double length = 0;
    for (size_t axis = 0; axis < points.columns; axis++) {
        const double *values = sorted.axes + axis * sorted.stride;
        for (size_t i = 32; i < points.rows; i += 32)
            length += fabs(values[i] - values[i - 32]);
    }
    rf_points_release(&sorted, &heap);
    return length;
}

static void a_compact_order_jumps_less_than_mortons(void)
{
    for (size_t dims = 2; dims <= 3; dims++) {
        rf_array points = rf_doubles(draw(0, 100000 * dims), 100000, dims);
        double ratio = length_of_path(points, true) / length_of_path(points, false);
        EXPECT(ratio < 0.9, "the path is %g of Morton's in %zu-D", ratio, dims);
    }
}

static void check_each_place(double *values, rf_array points)
{
    for (size_t row = 0; row < points.rows; row++)
        for (size_t axis = 0; axis < points.columns; axis++) {
            double *place = values + (rf_element(&points, row, axis) - (char *)values) / 8;
            double kept = *place;
            rf_bounds bounds;
            for (int i = 0; i < 6; i++) {
                *place = (double[]){2, -2, NAN, INFINITY, 1e151, -1e151}[i];
                bool valid = rf_measure(&points, RF_INPUT_POINTS, 1, &bounds) == RF_OK;
                EXPECT(i < 2 ? valid && (i ? bounds.low : bounds.high)[axis] == *place : !valid,
                       "%g is missed in row %zu, column %zu", *place, row, axis);
            }
            *place = kept;
        }
}

static void bounds_see_every_place_of_every_layout(void)
{
    enum { ROWS = 29 };
    for (size_t dims = 1; dims <= 12; dims++) {
        double *values = draw(0, ROWS * dims);
        check_each_place(values, rf_doubles(values, ROWS, dims));
        check_each_place(values, rf_by_columns(values, ROWS, dims, ROWS));
    }
}

const test_case test_cases[] = {
    TEST(every_step_of_a_curve_is_to_a_neighbour),
    TEST(a_compact_order_keeps_every_point_on_any_threads),
    TEST(a_compact_order_jumps_less_than_mortons),
    TEST(bounds_see_every_place_of_every_layout),
    {0},
};
