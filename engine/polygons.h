#ifndef RF_ENGINE_POLYGONS_H
#define RF_ENGINE_POLYGONS_H

#include "alloc/heap.h"
#include "kernels/geometry/outline.h"

#include <rangefold.h>

struct rf_polygons {
    size_t count;
    uint32_t vertex_count;
    rf_outlines outlines; /* with one more root, which ends the last polygon's chains */
    rf_heap heap;
};

/* Fills the zeroed `wrapped` if the polygons need another form on the globe. The caller releases it
 * even if this fails. */
rf_status rf_wrap_polygons(const rf_polygons *polygons, rf_heap *heap, rf_outlines *wrapped);

/* Releases all but the sides. */
void rf_outlines_release(const rf_outlines *outlines, rf_heap *heap);

#endif
