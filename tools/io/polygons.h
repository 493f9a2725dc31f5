/* The polygons of a file, a row each, as rf_polygons_build takes them. */
#ifndef RANGEFOLD_POLYGONS_H
#define RANGEFOLD_POLYGONS_H

#include "io/pool.h"

#include <rangefold.h>

enum { MAX_NESTING = 32 };

typedef struct growing_array {
    void *data;
    size_t count, room;
} growing_array;

/* Zeros make an empty one. */
typedef struct polygon_set {
    growing_array vertices, ring_ends, polygon_ends;
} polygon_set;

bool polygons_add_vertex(polygon_set *set, double x, double y, pool *memory, failure *why);
bool polygons_end_ring(polygon_set *set, pool *memory, failure *why);
bool polygons_end_polygon(polygon_set *set, pool *memory, failure *why);

/* The arrays that rf_polygons_build takes. */
typedef struct polygon_arrays {
    rf_array vertices, rings, polygons;
} polygon_arrays;

polygon_arrays polygons_view(const polygon_set *set);
rf_status polygons_prepare(const polygon_set *set, rf_polygons **prepared);

/* Parts that overlap would cancel, and a collection's are allowed to. */
#define COLLECTION_ADVICE "is a collection of several geometries; merge them into a MultiPolygon"

#endif
