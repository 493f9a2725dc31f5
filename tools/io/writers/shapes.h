/* The geometries of the rows of an output. */
#ifndef RANGEFOLD_WRITERS_SHAPES_H
#define RANGEFOLD_WRITERS_SHAPES_H

#include "io/geometry/sink.h"

typedef enum shape_kind {
    SHAPES_NONE,
    SHAPES_POINTS,
    SHAPES_BOXES,
    SHAPES_TRIANGLES,
    SHAPES_POLYGONS /* with any lines and points among their parts */
} shape_kind;

/* The types that occur in shapes other than points. Zeros mean that there are none. */
typedef struct shape_census {
    unsigned part_kinds; /* a bit for each part_kind */
    bool has_several;    /* a row has more than one part */
} shape_census;

/* A geometry for each row of an input. Zeros mean that the rows have none. */
typedef struct row_shapes {
    shape_kind kind;
    size_t axes;           /* 2, or for points 3 */
    rf_array numbers;      /* of any kind but polygons */
    const int64_t *places; /* for each input row its row of those, or -1; NULL if they are alike */
    const polygon_set *polygons;
    bool on_globe;              /* a box may cross the antimeridian */
    bool y_first;               /* in `numbers`; a geometry gets its x first all the same */
    bool as_multi;              /* in WKB, even one polygon or line is a collection of them */
    const shape_census *census; /* of all rows, if these are only some; or NULL */
} row_shapes;

/* None, if such rows have no geometry that a GIS knows. */
row_shapes shapes_of_rows(rf_row_form form, size_t dimensions, rf_array numbers);

shape_census census_of(const row_shapes *all);
void add_census(shape_census *sum, shape_census more);

/* For shapes other than points: the type that they all have, or have as their members if some have
 * several. GEOMETRY_NULL if they are mixed. */
geometry_type common_type(const row_shapes *all);

/* One geometry: a point, parts, or neither. It may refer to itself, so it must not move. */
typedef struct row_shape {
    size_t axes; /* of a point; else 0 */
    double point[3];
    size_t part_count;
    const int64_t *parts; /* where each starts among the rings, and where the last ends */
    const int64_t *rings; /* the same among the vertices */
    const uint8_t *kinds; /* of the parts, or NULL */
    const double *vertices;
    double corners[16]; /* the vertices of a box or a triangle */
} row_shape;

void find_shape(const row_shapes *all, size_t row, row_shape *found);

/* For a shape that has parts: the type of one, and that of a collection of them all. */
geometry_type type_of_part(const row_shape *found, size_t part);
geometry_type type_of_parts(const row_shape *found);

/* Files repeat a ring's first vertex at its end, and these two do so if the input did not. */
size_t written_length(const row_shape *outline, size_t part, int64_t ring);
const double *ring_vertex(const row_shape *outline, int64_t ring, size_t number);

/* No fewer than the vertices, rings and parts that a shape has together. */
size_t shape_items(const row_shape *found);

/* As ISO WKB in the machine's byte order, which takes at most WKB_ITEM_BYTES an item. Returns where
 * it stops: at once, if there is no geometry. */
enum { WKB_ITEM_BYTES = 16 };
char *format_wkb(char *out, const row_shape *found, bool as_multi);

#endif
