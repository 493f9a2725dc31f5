#ifndef RF_ENGINE_QUERY_SHAPES_POLYGONS_H
#define RF_ENGINE_QUERY_SHAPES_POLYGONS_H

#include "alloc/heap.h"
#include "kernels/geometry/capsule.h"

#include <rangefold.h>

struct rf_polygons {
    size_t count, vertices;
    bool are_lines;
    rf_outlines outlines;
    _Atomic(rf_capsules *) capsules[2]; /* for the plane and the globe; NULL until first needed */
    rf_heap heap;
};

/* A line is kept as a polygon of one part, whose rings are its paths and are not closed. */
struct rf_lines {
    rf_polygons paths;
};

enum { RF_OUTLINES_AHEAD = 4 };

/* `rows` are those that a batch comes to next. A root leads to its chains and they to their
 * vertices, so each is fetched for an earlier row than the one before. It is inlined by force, as
 * GCC drops a call that only prefetches. */
RF_INLINE void rf_prefetch_outlines(const rf_outlines *all, const uint32_t *rows)
{
    __builtin_prefetch(&all->roots[rows[RF_OUTLINES_AHEAD]]);
    const char *chains = (const char *)&all->chains[all->roots[rows[2]]];
    size_t bytes = (all->roots[rows[2] + 1] - all->roots[rows[2]]) * sizeof *all->chains;
    for (size_t offset = 0; offset < bytes + 63 && offset < 384; offset += 64)
        __builtin_prefetch(chains + (offset < bytes ? offset : bytes - 1));
    const rf_chain *last = &all->chains[all->roots[rows[1] + 1] - 1];
    uint32_t end = last->link + last->edges;
    for (uint32_t back = 0; back <= 12 && back <= end; back += 4)
        __builtin_prefetch(all->vertices[end - back]);
}

/* Gives strips to the chains whose boxes do not keep their edges apart. */
rf_status rf_add_strips(rf_polygons *polygons);

/* Finds the capsules, and makes them if this is the first call for that space. Any number of
 * threads may call at once. */
rf_status rf_capsules_of(const rf_polygons *polygons, bool on_globe, const rf_capsules **capsules);
void rf_capsules_free(rf_heap *heap, rf_capsules *all);

/* Fills the arc boxes from chain `root` down. False if it is empty or has a flaw. */
bool rf_bound_arcs(const rf_capsules *all, uint32_t root);

/* The first and the last vertex of a chain. They are equal if it is not one run of edges. */
typedef struct rf_stretch {
    uint32_t first, last;
} rf_stretch;

static inline bool rf_are_joined(rf_stretch before, rf_stretch after)
{
    return before.first < before.last && before.last == after.first && after.first < after.last;
}

#endif
