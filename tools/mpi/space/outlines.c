/* A packed outline is its number of parts. Each part follows as its number of rings, and each ring
 * as its number of vertices and their coordinates. An outline without parts is one part. */
#include "mpi/space/outlines.h"

#include <stdlib.h>

typedef struct interval {
    int64_t first, end;
} interval;

static interval parts_of(const space_outlines *all, size_t row)
{
    return all->parts ? (interval){all->rows[row], all->rows[row + 1]}
                      : (interval){(int64_t)row, (int64_t)row + 1};
}

static const int64_t *part_offsets(const space_outlines *all)
{
    return all->parts ? all->parts : all->rows;
}

size_t outline_words(const space_outlines *all, size_t row)
{
    interval parts = parts_of(all, row);
    interval rings = {part_offsets(all)[parts.first], part_offsets(all)[parts.end]};
    int64_t vertices = all->rings[rings.end] - all->rings[rings.first];
    return (size_t)(1 + (parts.end - parts.first) + (rings.end - rings.first) + 2 * vertices);
}

outline_word *pack_outline(const space_outlines *all, size_t row, outline_word *packed)
{
    interval parts = parts_of(all, row);
    const int64_t *offsets = part_offsets(all);
    packed++->count = parts.end - parts.first;
    for (int64_t part = parts.first; part < parts.end; part++) {
        packed++->count = offsets[part + 1] - offsets[part];
        for (int64_t ring = offsets[part]; ring < offsets[part + 1]; ring++) {
            packed++->count = all->rings[ring + 1] - all->rings[ring];
            for (int64_t i = 2 * all->rings[ring]; i < 2 * all->rings[ring + 1]; i++)
                packed++->coordinate = all->vertices[i];
        }
    }
    return packed;
}

/* Offsets that are being written. The last is the total so far. */
typedef struct level {
    int64_t *offsets;
    size_t count;
} level;

static int64_t add_to(level *own, int64_t members)
{
    own->offsets[own->count + 1] = own->offsets[own->count] + members;
    own->count++;
    return members;
}

static rf_array offsets_of(level own)
{
    return rf_integers(own.offsets, own.count + 1, 1);
}

static rf_status build(const outline_word *packed, size_t count, double *coordinates, level rings,
                       level parts, level rows, rf_ranges *ranges)
{
    double *next = coordinates;
    rings.offsets[0] = parts.offsets[0] = rows.offsets[0] = 0;
    while (rows.count < count)
        for (int64_t part = add_to(&rows, packed++->count); part > 0; part--)
            for (int64_t ring = add_to(&parts, packed++->count); ring > 0; ring--)
                for (int64_t i = 2 * add_to(&rings, packed++->count); i > 0; i--)
                    *next++ = packed++->coordinate;
    rf_array vertices = rf_doubles(coordinates, (size_t)(next - coordinates) / 2, 2);
    if (ranges->shape != RF_SHAPE_NEAR_LINE)
        return rf_polygons_build_parts(vertices, offsets_of(rings), offsets_of(parts),
                                       offsets_of(rows), NULL, (rf_polygons **)&ranges->polygons);
    for (size_t row = 0; row <= count; row++)
        rows.offsets[row] = parts.offsets[rows.offsets[row]];
    return rf_lines_build(vertices, offsets_of(rings), offsets_of(rows), NULL,
                          (rf_lines **)&ranges->lines);
}

/* Each array has room for the worst case, of which only what is written takes memory. */
rf_status unpack_outlines(const outline_word *packed, size_t words, size_t count, rf_ranges *ranges)
{
    double *coordinates = malloc((words + 1) * sizeof *coordinates);
    level rings = {.offsets = malloc((words + 1) * sizeof(int64_t))};
    level parts = {.offsets = malloc((words + 1) * sizeof(int64_t))};
    level rows = {.offsets = malloc((count + 1) * sizeof(int64_t))};
    rf_status status =
        coordinates && rings.offsets && parts.offsets && rows.offsets
            ? from_library(build(packed, count, coordinates, rings, parts, rows, ranges))
            : space_out_of_memory();
    free(coordinates);
    free(rings.offsets);
    free(parts.offsets);
    free(rows.offsets);
    return status;
}

void free_outlines(rf_ranges *ranges)
{
    rf_polygons_free((rf_polygons *)ranges->polygons);
    rf_lines_free((rf_lines *)ranges->lines);
    ranges->polygons = NULL;
    ranges->lines = NULL;
}
