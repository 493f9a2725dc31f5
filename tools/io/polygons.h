/* The polygons of a file, a row each, as rf_polygons_build_parts takes them. */
#ifndef RANGEFOLD_POLYGONS_H
#define RANGEFOLD_POLYGONS_H

#include "io/pool.h"

#include <rangefold.h>

/* Item i of `count` is what lies from offsets[i] up to offsets[i + 1] in the level below. */
typedef struct polygon_level {
    const int64_t *offsets;
    size_t count;
} polygon_level;

/* A row is the union of its parts, and a part is a ring with its holes. */
typedef struct polygon_set {
    struct {
        const double *data; /* x and y in turn */
        size_t count;
    } vertices;
    polygon_level ring_ends, part_ends, row_ends;
    pool *memory; /* that they are in */
} polygon_set;

/* The prepared polygons count against the pool's limit, so free them before it is released. */
rf_status polygons_prepare(const polygon_set *set, rf_polygons **prepared);

#endif
