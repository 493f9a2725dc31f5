/* Fits a capsule to every chain, each from those of its two halves, so in linear time. */
#include "engine/query/shapes/polygons.h"

#include "engine/base/error.h"
#include "kernels/geometry/sphere.h"

/* Widens a capsule to hold what is within `width` of a point. */
RF_INLINE void cover(rf_capsule *capsule, const double *point, double width, int axes)
{
    rf_capsule spine = *capsule;
    spine.width = 0;
    rf_foot foot = rf_foot_on(&spine, point, axes);
    capsule->width = rf_greater(capsule->width, foot.distance + foot.doubt + width);
}

RF_INLINE rf_capsule spine_of(const rf_capsules *all, rf_stretch ends, int axes)
{
    return rf_spine_between(rf_vertex_in_space(all, ends.first, axes),
                            rf_vertex_in_space(all, ends.last, axes), axes);
}

RF_INLINE rf_capsule around_edges(const rf_capsules *all, rf_stretch ends, int axes)
{
    rf_capsule capsule = spine_of(all, ends, axes);
    for (uint32_t i = ends.first + 1; i < ends.last; i++)
        cover(&capsule, rf_vertex_in_space(all, i, axes), 0, axes);
    double bulge = 0;
    for (uint32_t i = ends.first; axes == 3 && i < ends.last; i++) {
        double middle[3];
        double depth = rf_chord_middle(all->vectors[i], all->vectors[i + 1], middle);
        double chord = spine_of(all, (rf_stretch){i, i + 1}, 3).length;
        bulge = rf_greater(bulge, rf_sagitta(chord, depth) + rf_arc_drift(depth));
    }
    capsule.width += bulge;
    return capsule;
}

/* Separate paths have no spine that stays near them, so they get a ball. */
static rf_capsule around_both(const rf_capsule *const *halves, int axes)
{
    double centres[2][3] = {{0}};
    double radii[2];
    for (int i = 0; i < 2; i++) {
        for (int axis = 0; axis < axes; axis++)
            centres[i][axis] =
                halves[i]->from[axis] + halves[i]->along[axis] * halves[i]->length / 2;
        radii[i] = halves[i]->length / 2 + halves[i]->width;
    }
    rf_capsule between = rf_spine_between(centres[0], centres[1], axes);
    double step =
        rf_lesser(rf_greater(between.length + radii[1] - radii[0], 0) / 2, between.length);
    rf_capsule ball = {0};
    for (int axis = 0; axis < axes; axis++)
        ball.from[axis] = between.from[axis] + step * between.along[axis];
    /* The centre is rounded, so the radius is measured from where it came to lie. */
    for (int i = 0; i < 2; i++) {
        double start[3] = {0};
        double end[3] = {0};
        for (int axis = 0; axis < axes; axis++) {
            start[axis] = halves[i]->from[axis] - ball.from[axis];
            end[axis] = start[axis] + halves[i]->along[axis] * halves[i]->length;
        }
        double far = sqrt(rf_greater(rf_dot(start, start, axes), rf_dot(end, end, axes)));
        ball.width = rf_greater(ball.width, (far + halves[i]->width) * (1 + RF_ROUNDING));
    }
    ball.width += RF_UNDERFLOW;
    return ball;
}

static rf_stretch fit(const rf_capsules *all, uint32_t index)
{
    const rf_chain *chain = &all->outlines->chains[index];
    rf_capsule *capsule = &all->chains[index];
    if (chain->edges) {
        rf_stretch ends = {chain->link, chain->link + chain->edges};
        *capsule = all->vectors ? around_edges(all, ends, 3) : around_edges(all, ends, 2);
        return ends;
    }
    int axes = all->vectors ? 3 : 2;
    rf_stretch before = fit(all, index + 1);
    rf_stretch after = fit(all, chain->link);
    const rf_capsule *halves[] = {capsule + 1, &all->chains[chain->link]};
    if (!rf_are_joined(before, after)) {
        *capsule = around_both(halves, axes);
        return (rf_stretch){0, 0};
    }
    rf_stretch ends = {before.first, after.last};
    *capsule = spine_of(all, ends, axes);
    cover(capsule, rf_vertex_in_space(all, before.last, axes),
          rf_greater(halves[0]->width, halves[1]->width), axes);
    return ends;
}

void rf_capsules_free(rf_heap *heap, rf_capsules *all)
{
    if (!all)
        return;
    rf_heap_release(heap, all->chains);
    rf_heap_release(heap, all->boxes);
    rf_heap_release(heap, all->vectors);
    rf_heap_release(heap, all);
}

/* NULL if memory runs out. */
static rf_capsules *make_capsules(rf_polygons *polygons, bool on_globe)
{
    rf_heap *heap = &polygons->heap;
    const rf_outlines *outlines = &polygons->outlines;
    size_t chains = outlines->roots[polygons->count];
    rf_capsules *all = rf_heap_allocate(heap, 1, sizeof *all, RF_LASTING);
    if (!all)
        return NULL;
    *all = (rf_capsules){outlines, !polygons->are_lines,
                         .chains = rf_heap_allocate(heap, chains, sizeof *all->chains, RF_LASTING)};
    if (on_globe) {
        all->boxes = rf_heap_allocate(heap, chains, sizeof *all->boxes, RF_LASTING);
        all->vectors = rf_heap_allocate(heap, polygons->vertices, sizeof *all->vectors, RF_LASTING);
    }
    if (!all->chains || (on_globe && !(all->boxes && all->vectors))) {
        rf_capsules_free(heap, all);
        return NULL;
    }
    for (size_t i = 0; on_globe && i < polygons->vertices; i++)
        unit_vector(outlines->vertices[i], all->vectors[i]);
    for (size_t row = 0; row < polygons->count; row++) {
        uint32_t root = outlines->roots[row];
        bool usable = on_globe ? rf_bound_arcs(all, root)
                               : outlines->chains[root].low[0] <= outlines->chains[root].high[0];
        if (usable)
            fit(all, root);
    }
    return all;
}

/* Threads that come at once each make their own, and all but one give theirs up. Unlike a lock,
 * that leaves nothing held in a child of fork(). */
rf_status rf_capsules_of(const rf_polygons *polygons, bool on_globe, const rf_capsules **capsules)
{
    rf_polygons *own = (rf_polygons *)polygons;
    rf_capsules *known = own->capsules[on_globe];
    if (!known) {
        rf_capsules *made = make_capsules(own, on_globe);
        if (!made)
            return rf_fail_memory(&own->heap);
        if (atomic_compare_exchange_strong(&own->capsules[on_globe], &known, made))
            known = made;
        else
            rf_capsules_free(&own->heap, made);
    }
    *capsules = known;
    return RF_OK;
}
