/* Where every parser of geometries puts what it reads.
 *
 * A sink allocates nothing, so each thread can have one. Its owner gives it room for the vertices,
 * of which each syntax has a cheap bound. Without room it only counts them. */
#ifndef RANGEFOLD_GEOMETRY_SINK_H
#define RANGEFOLD_GEOMETRY_SINK_H

#include "io/polygons.h"
#include "io/source.h"

#include <stdint.h>

/* The numbers are those of WKB. */
typedef enum geometry_type {
    GEOMETRY_NULL,
    GEOMETRY_POINT,
    GEOMETRY_LINE_STRING,
    GEOMETRY_POLYGON,
    GEOMETRY_MULTI_POINT,
    GEOMETRY_MULTI_LINE_STRING,
    GEOMETRY_MULTI_POLYGON,
    GEOMETRY_COLLECTION,
    GEOMETRY_CIRCULAR_STRING,
    GEOMETRY_COMPOUND_CURVE,
    GEOMETRY_CURVE_POLYGON,
    GEOMETRY_MULTI_CURVE,
    GEOMETRY_MULTI_SURFACE,
    GEOMETRY_POLYHEDRAL_SURFACE = 15,
    GEOMETRY_TIN,
    GEOMETRY_TRIANGLE,
    GEOMETRY_TYPES
} geometry_type;

typedef enum geometry_family {
    FAMILY_NONE, /* null, or a collection of anything */
    FAMILY_POINTS,
    FAMILY_LINES,
    FAMILY_POLYGONS
} geometry_family;

typedef struct geometry_traits {
    const char *name; /* NULL for a number that is no type */
    geometry_family family;
    geometry_type member; /* of a type whose members are all alike */
    bool curved;
} geometry_traits;

extern const geometry_traits geometry_types[GEOMETRY_TYPES];

/* In any case. GEOMETRY_NULL if there is no such type. */
geometry_type geometry_type_named(span name);

/* Of collections in WKT and WKB. */
enum { MAX_NESTING = 32 };

/* What ends with a vertex. The end of a part is that of its last ring too, and its mark is
 * MARK_PART plus the part's kind. */
typedef enum vertex_mark { MARK_NOTHING, MARK_RING, MARK_PART } vertex_mark;

/* What one row's geometry holds. */
typedef struct geometry_summary {
    geometry_type type;             /* the outermost */
    size_t points, lines, polygons; /* that are not empty */
    double point[3];                /* the last one; z is NaN if it has none */
    int32_t srid;                   /* 0 if it declares none */
    bool completed;                 /* it was cut short within its closing vertex */
} geometry_summary;

/* Zeros make one without room. */
typedef struct geometry_sink {
    double (*vertices)[2];
    uint8_t *marks; /* a vertex_mark for each */
    size_t count, room;
    size_t part_start;
    bool all_parts; /* lines and points are kept, and not only counted */
    geometry_summary found;
    char cause[200]; /* why a parser returned false */
} geometry_sink;

static inline void sink_start_row(geometry_sink *sink)
{
    sink->found = (geometry_summary){0};
}

/* Announces a geometry or a member. Fails for a curve, which no vertices describe. */
bool sink_start(geometry_sink *sink, geometry_type type);

/* A point whose x and y are both NaN is empty, as in WKB. */
void sink_point(geometry_sink *sink, double x, double y, double z);

static inline void sink_vertex(geometry_sink *sink, double x, double y)
{
    if (sink->count < sink->room) {
        sink->vertices[sink->count][0] = x;
        sink->vertices[sink->count][1] = y;
        sink->marks[sink->count] = MARK_NOTHING;
    }
    sink->count++;
}

/* Each ends what the vertices since the last such call make. What is empty leaves no trace. */
void sink_end_line(geometry_sink *sink);
void sink_end_ring(geometry_sink *sink);
void sink_end_polygon(geometry_sink *sink);

/* Sets the cause, and returns false. */
PRINTF_LIKE(2, 3) bool sink_refuse(geometry_sink *sink, const char *format, ...);

/* Makes an empty sink with room for that many vertices. */
bool polygons_make_room(geometry_sink *sink, size_t vertices, pool *memory, failure *why);

/* Takes over the arrays of such a sink, and `row_offsets`, which counts its vertices. */
bool polygons_from_sink(polygon_set *set, const geometry_sink *sink, int64_t *row_offsets,
                        size_t rows, pool *memory, failure *why);

#endif
