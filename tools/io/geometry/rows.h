/* Turns the geometries of a table's rows, in any syntax, into points or polygons, in parallel. */
#ifndef RANGEFOLD_GEOMETRY_ROWS_H
#define RANGEFOLD_GEOMETRY_ROWS_H

#include "io/geometry/sink.h"

struct table;

/* Threads call the functions at once, for different rows. */
typedef struct geometry_rows {
    const void *data;
    size_t count;
    size_t position; /* of their column, for messages; or NO_COLUMN */
    bool (*parse)(const void *data, size_t row, geometry_sink *sink);
    /* At least as many as parsing gives the sink. */
    size_t (*most_vertices)(const void *data, size_t row);
    /* A shortcut past parsing, or NULL. Copies x and y from up to `most` rows, as long as each is a
     * finite point with nothing else to it, and returns how many it took. */
    size_t (*copy_points)(const void *data, size_t row, size_t most, double *points);
} geometry_rows;

typedef struct point_request {
    size_t axes;  /* 2 or 3 */
    bool needs_z; /* a point without one lacks a value; otherwise its z is NaN */
    bool lenient; /* a missing value is NaN, and is no error */
} point_request;

/* Both check each row's SRID against the table's CRS, and set that if there is none. */
bool read_point_rows(struct table *input, geometry_rows rows, point_request request,
                     double **points, failure *why);
bool read_polygon_rows(struct table *input, geometry_rows rows, bool all_parts, polygon_set *set,
                       failure *why);

#endif
