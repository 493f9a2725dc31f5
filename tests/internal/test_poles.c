/* The many longitudes of a pole cost a ball no more than the copies of one point do. */
#include "engine/index/index.h"

#include <math.h>
#include <suite.h>

enum { AT_A_POLE = 3000, RINGS = 6, POINTS = RINGS * AT_A_POLE };

/* Rings of a grid, the two poles among them, with longitudes in no order. */
static rf_index *index_of_rings(rf_kind kind, double **made)
{
    static const double latitudes[RINGS] = {89.9, 90, 89.8, -90, -89.9, 10};
    double *points = *made = test_memory(POINTS, 2 * sizeof *points);
    for (size_t i = 0; i < POINTS; i++) {
        points[2 * i] = (double)(i / RINGS * 1237 % AT_A_POLE) * 360 / AT_A_POLE - 180;
        points[2 * i + 1] = latitudes[i % RINGS];
    }
    rf_build_options options = rf_build_defaults();
    options.sphere_radius = 1;
    options.kind = kind;
    rf_index *index = NULL;
    if (rf_index_build(rf_doubles(points, POINTS, 2), &options, &index) != RF_OK)
        test_give_up(rf_last_error()->message);
    return index;
}

static void a_pole_is_decided_by_one_test(void)
{
    double *points = NULL;
    rf_index *index = index_of_rings(RF_KIND_BBD, &points);
    rf_counters counters = rf_no_counters();
    rf_query_options options = rf_query_defaults();
    options.counters = &counters;
    int64_t counts[2];
    rf_ranges balls = rf_balls(rf_doubles((double[]){17, 90, -3, -90}, 2, 2), 0);
    CU_ASSERT_EQUAL(rf_count(index, &balls, &options, counts), RF_OK);
    CU_ASSERT(counts[0] == AT_A_POLE && counts[1] == AT_A_POLE);
    CU_ASSERT_EQUAL(counters.points_tested, 0);
    CU_ASSERT_EQUAL(index->tree.polar_run_count, 4); /* east and west of each */
    rf_index_free(index);
}

static void ties_at_a_pole_go_by_id(void)
{
    static const size_t ranks[] = {1, 3, 40, 2000};
    for (rf_kind kind = RF_KIND_BBD; kind <= RF_KIND_KD; kind++) {
        double *points = NULL;
        rf_index *index = index_of_rings(kind, &points);
        double *distances = test_memory(POINTS, 3 * sizeof *distances);
        int64_t *ids = test_memory(POINTS, 3 * sizeof *ids);
        rf_ranges around = rf_balls_around_points(1e-9);
        rf_query_options options = rf_query_defaults();
        options.exclude_self = true;
        CU_ASSERT_EQUAL(rf_nearest(index, &around, 3, &options, distances, ids), RF_OK);
        for (int64_t i = 0; i < 3 * AT_A_POLE; i++) {
            int64_t own = i / 3;
            int64_t wanted = (i % 3 + (i % 3 >= own)) * RINGS + 1;
            EXPECT(ids[(own * RINGS + 1) * 3 + i % 3] == wanted, "rank %d", (int)i);
        }
        rf_ranges south = rf_balls(rf_doubles((double[]){5, -90}, 1, 2), INFINITY);
        for (size_t i = 0; i < LENGTH(ranks); i++) {
            CU_ASSERT_EQUAL(rf_kth(index, &south, ranks[i], NULL, distances, ids), RF_OK);
            EXPECT(distances[0] == 0 && ids[0] == (int64_t)(ranks[i] - 1) * RINGS + 3,
                   "rank %zu is %lld", ranks[i], (long long)ids[0]);
        }
        rf_index_free(index);
    }
}

static void boxes_still_see_the_longitudes(void)
{
    double *points = NULL;
    rf_index *index = index_of_rings(RF_KIND_BBD, &points);
    int64_t count = 0;
    rf_ranges box = rf_boxes(rf_doubles((double[]){0.01, 89.85, 36.01, 90}, 1, 4));
    CU_ASSERT_EQUAL(rf_count(index, &box, NULL, &count), RF_OK);
    CU_ASSERT_EQUAL(count, 2 * AT_A_POLE / 10);
    CU_ASSERT_EQUAL(index->info.high[1], 90);
    rf_index_free(index);
}

const test_case test_cases[] = {
    TEST(a_pole_is_decided_by_one_test),
    TEST(ties_at_a_pole_go_by_id),
    TEST(boxes_still_see_the_longitudes),
    {0},
};
