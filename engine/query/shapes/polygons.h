#ifndef RF_ENGINE_QUERY_SHAPES_POLYGONS_H
#define RF_ENGINE_QUERY_SHAPES_POLYGONS_H

#include "alloc/heap.h"
#include "kernels/geometry/outline.h"

#include <rangefold.h>

struct rf_polygons {
    size_t count;
    rf_outlines outlines;
    rf_heap heap;
};

/* Gives strips to the chains whose boxes do not keep their edges apart. */
rf_status rf_add_strips(rf_polygons *polygons);

#endif
