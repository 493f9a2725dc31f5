/* Chooses the chains that get a strip, and fits it. Coasts and borders get none, and so pay nothing
 * for them in a query. Spikes, combs and hatching do. */
#include "engine/query/shapes/polygons.h"

#include "engine/base/error.h"
#include "kernels/doubles.h"

enum {
    CROWD = 3,        /* a chain is crowded if its leaves' boxes cover its own this many times */
    LEAST_CHAINS = 32 /* a polygon with fewer is quick whatever its shape */
};

/* Marks the crowded chains with has_strip. Returns the total area of the leaves' boxes. */
static double mark_crowded(rf_chain *chains, uint32_t index, bool *found)
{
    rf_chain *chain = &chains[index];
    double own = (chain->high[0] - chain->low[0]) * (chain->high[1] - chain->low[1]);
    if (chain->edges)
        return own;
    double leaves =
        mark_crowded(chains, index + 1, found) + mark_crowded(chains, chain->link, found);
    chain->has_strip = leaves > CROWD * own;
    *found |= chain->has_strip;
    return leaves;
}

/* Sets the normal of the longest edge in the chains from `index` up to `end`, if any has a length.
 */
static bool choose_normal(const rf_outlines *all, uint32_t index, uint32_t end, double *normal)
{
    double longest = 0;
    for (const rf_chain *chain = &all->chains[index]; chain < &all->chains[end]; chain++)
        for (uint32_t i = chain->link; i < chain->link + chain->edges; i++) {
            double x = all->vertices[i + 1][0] - all->vertices[i][0];
            double y = all->vertices[i + 1][1] - all->vertices[i][1];
            if (fabs(x) + fabs(y) > longest) {
                longest = fabs(x) + fabs(y);
                normal[0] = -fabs(y) / longest;
                normal[1] = (y < 0 ? -x : x) / longest;
            }
        }
    return longest > 0;
}

/* Returns whether the strip cuts off enough of the chain's box to repay a test. */
static bool fit_strip(const rf_outlines *all, uint32_t index, uint32_t end)
{
    const rf_chain *whole = &all->chains[index];
    rf_strip *strip = &all->strips[index];
    if (!choose_normal(all, index, end, strip->normal))
        return false;
    double least = INFINITY;
    double most = -INFINITY;
    for (const rf_chain *chain = whole; chain < &all->chains[end]; chain++)
        for (uint32_t i = chain->link; chain->edges && i <= chain->link + chain->edges; i++) {
            double across = strip->normal[0] * (all->vertices[i][0] - whole->low[0]) +
                            strip->normal[1] * (all->vertices[i][1] - whole->low[1]);
            least = rf_lesser(least, across);
            most = rf_greater(most, across);
        }
    double width = whole->high[0] - whole->low[0];
    double height = whole->high[1] - whole->low[1];
    strip->middle = (least + most) / 2;
    strip->reach = (most - least) / 2 + (width + height) * 0x1p-48 + 0x1p-1022;
    return 2 * strip->reach < 0.75 * (-strip->normal[0] * width + fabs(strip->normal[1]) * height);
}

/* The chains under a crowded one overlap each other, even if they are not crowded themselves. */
static void fit_strips(const rf_outlines *all, uint32_t index, uint32_t end, bool crowded)
{
    rf_chain *chain = &all->chains[index];
    crowded |= chain->has_strip;
    chain->has_strip = crowded && fit_strip(all, index, end);
    if (chain->edges == 0) {
        fit_strips(all, index + 1, chain->link, crowded);
        fit_strips(all, chain->link, end, crowded);
    }
}

rf_status rf_add_strips(rf_polygons *polygons)
{
    rf_outlines *all = &polygons->outlines;
    for (size_t row = 0; row < polygons->count; row++) {
        bool found = false;
        if (all->roots[row + 1] - all->roots[row] >= LEAST_CHAINS)
            mark_crowded(all->chains, all->roots[row], &found);
        if (!found)
            continue;
        if (!all->strips)
            all->strips = rf_heap_allocate(&polygons->heap, all->roots[polygons->count],
                                           sizeof *all->strips, RF_LASTING);
        if (!all->strips)
            return rf_fail_memory(&polygons->heap);
        fit_strips(all, all->roots[row], all->roots[row + 1], false);
    }
    return RF_OK;
}
