#ifndef RF_ENGINE_POLYGONS_H
#define RF_ENGINE_POLYGONS_H

#include "alloc/heap.h"
#include "kernels/geometry/outline.h"

struct rf_polygons {
    size_t count;
    rf_outlines outlines;
    rf_heap heap;
};

#endif
