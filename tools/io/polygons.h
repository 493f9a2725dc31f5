/* The polygons of a file, a row each, as rf_polygons_build_parts takes them. Where a distance is
 * measured from the rows, their lines and points are parts too. */
#ifndef RANGEFOLD_POLYGONS_H
#define RANGEFOLD_POLYGONS_H

#include "io/pool.h"

#include <rangefold.h>

/* Item i of `count` is what lies from offsets[i] up to offsets[i + 1] in the level below. */
typedef struct polygon_level {
    const int64_t *offsets;
    size_t count;
} polygon_level;

/* A line or a point is a part with one ring, which is not closed. */
typedef enum part_kind { PART_POLYGON, PART_LINE, PART_POINT } part_kind;

/* Added to the kind of a line or a point that is a member of a collection. */
enum { PART_COLLECTED = 4 };

/* `kinds` may be NULL, for polygons alone. */
static inline part_kind kind_of_part(const uint8_t *kinds, size_t part)
{
    return kinds ? (part_kind)(kinds[part] % PART_COLLECTED) : PART_POLYGON;
}

/* A row is the union of its parts, and a part is a ring with its holes. */
typedef struct polygon_set {
    struct {
        const double *data; /* x and y in turn */
        size_t count;
    } vertices;
    polygon_level ring_ends, part_ends, row_ends;
    pool *memory;   /* that they are in */
    uint8_t *kinds; /* of each part; NULL if all are polygons */
} polygon_set;

size_t count_parts(const polygon_set *set, part_kind kind);

typedef struct polygon_room {
    size_t vertices, rings, parts, rows;
    bool has_kinds;
} polygon_room;

/* To join rows of other sets: add up their room, start an empty set, and append to it the rows from
 * `first` up to `end` of each. */
void polygons_add_room(polygon_room *room, const polygon_set *set);
bool polygons_start(polygon_set *set, polygon_room room, pool *memory, failure *why);
void polygons_append(polygon_set *to, const polygon_set *from, size_t first, size_t end);

/* What these prepare counts against the pool's limit, so free it before that is released. The first
 * is for a set without lines, and the second for one without polygons. */
rf_status polygons_prepare(const polygon_set *set, rf_polygons **prepared);
rf_status lines_prepare(const polygon_set *set, rf_lines **prepared);

/* Makes each line a ring that runs there and back. It encloses nothing, so in the plane it has the
 * same points near it as the line. The arrays that are replaced stay as they are. */
bool retrace_lines(polygon_set *set, failure *why);

#endif
