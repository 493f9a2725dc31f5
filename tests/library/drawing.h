/* Polygons drawn a vertex at a time, and a check of one on every index that takes it. */
#ifndef RF_TESTS_DRAWING_H
#define RF_TESTS_DRAWING_H

#include "inputs.h"

enum { MOST_RINGS = 600 };

/* If no part is ever ended, the polygons are runs of rings. */
typedef struct drawing {
    cloud vertices;
    size_t rings, parts, polygons;
    int64_t ring_offsets[MOST_RINGS + 1], part_offsets[MOST_RINGS + 1];
    int64_t polygon_offsets[MOST_RINGS + 1];
} drawing;

drawing *new_drawing(size_t room);
void add_vertex(drawing *d, double x, double y);
void end_ring(drawing *d, bool ends_polygon);
void end_part(drawing *d);
void end_polygon(drawing *d);
rf_status prepare(const drawing *d, rf_polygons **polygons);

/* What is right for one point. */
typedef struct truth {
    bool inside[RF_HALF_OPEN + 1];
    double distance; /* from the boundary */
} truth;

/* Lists the points of the one polygon with each kind of index, instruction set and boundary, and
 * then with that much absolute slack on each side. On the globe the slack is in degrees. */
void check_everywhere(const drawing *d, const cloud *points, const truth *truths, bool on_globe,
                      double slack);

#endif
