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
