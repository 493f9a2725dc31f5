/* The work of locating a point among a polygon's chains, counted and not timed. */
#include "engine/query/shapes/polygons.h"
#include "inputs.h"

#include <math.h>

/* Its vertices are at radius 1 and at radius `inner` by turns. */
static rf_status build_star(size_t count, double inner, const rf_build_options *options,
                            rf_polygons **star)
{
    cloud vertices = blank_cloud(count, 2);
    for (size_t i = 0; i < count; i++) {
        double angle = 2 * M_PI * (double)i / (double)count;
        point_of(&vertices, i)[0] = (i % 2 ? 1 : inner) * cos(angle);
        point_of(&vertices, i)[1] = (i % 2 ? 1 : inner) * sin(angle);
    }
    return rf_polygons_build(array_of(&vertices), rf_integers((int64_t[]){0, (int64_t)count}, 2, 1),
                             rf_integers((int64_t[]){0, 1}, 2, 1), options, star);
}

static int chains_entered(const rf_outlines *all, uint32_t index, const double *point)
{
    const rf_chain *chain = &all->chains[index];
    double across = 0;
    for (int axis = 0; axis < 2; axis++) {
        if (point[axis] < chain->low[axis] || point[axis] > chain->high[axis])
            return 0;
        if (chain->has_strip)
            across += all->strips[index].normal[axis] * (point[axis] - chain->low[axis]);
    }
    if (chain->has_strip && fabs(across - all->strips[index].middle) > all->strips[index].reach)
        return 0;
    if (chain->edges)
        return 1;
    return 1 + chains_entered(all, index + 1, point) + chains_entered(all, chain->link, point);
}

static void a_point_among_spikes_enters_a_few_chains_a_level(void)
{
    cloud points = uniform_cloud(500, 2);
    for (size_t count = 2000; count <= 200000; count *= 10) {
        rf_polygons *star = NULL;
        must(build_star(count, 0.05, NULL, &star));
        double entered = 0;
        for (size_t id = 0; id < points.count; id++)
            entered += chains_entered(&star->outlines, 0, point_of(&points, id));
        entered /= (double)points.count;
        EXPECT(entered < 3 * log2((double)count), "%g chains of %zu vertices", entered, count);
        rf_polygons_free(star);
    }
}

static void a_smooth_ring_has_no_strips(void)
{
    rf_polygons *circle = NULL;
    must(build_star(2000, 1, NULL, &circle));
    CU_ASSERT_PTR_NULL(circle->outlines.strips);
    rf_polygons_free(circle);
}

static void no_failed_allocation_leaks(void)
{
    rf_status status = RF_ERROR_MEMORY;
    for (size_t call = 1; status == RF_ERROR_MEMORY; call++) {
        ledger book = {.fail_at = call};
        rf_build_options options = booked(&book);
        rf_polygons *star = NULL;
        status = build_star(400, 0.05, &options, &star);
        CU_ASSERT(star ? star->outlines.strips && book.calls < call : status == RF_ERROR_MEMORY);
        rf_polygons_free(star);
        CU_ASSERT_EQUAL(book.held, 0);
    }
}

const test_case test_cases[] = {
    TEST(a_point_among_spikes_enters_a_few_chains_a_level),
    TEST(a_smooth_ring_has_no_strips),
    TEST(no_failed_allocation_leaks),
    {0},
};
