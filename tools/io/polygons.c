#include "io/polygons.h"

#include <stdlib.h>
#include <string.h>

static rf_array offsets_of(polygon_level level)
{
    return rf_integers(level.offsets, level.count + 1, 1);
}

static void *allocate_counted(void *memory, size_t bytes, size_t alignment)
{
    void *block = NULL;
    if (posix_memalign(&block, alignment, bytes) != 0)
        return NULL;
    ((pool *)memory)->used += bytes;
    return block;
}

static void release_counted(void *memory, void *block, size_t bytes)
{
    ((pool *)memory)->used -= bytes;
    free(block);
}

static rf_build_options options_within(pool *memory)
{
    rf_build_options options = rf_build_defaults();
    if (memory->limit) {
        options.max_memory = memory->limit > memory->used ? memory->limit - memory->used : 1;
        options.allocator = (rf_allocator){allocate_counted, release_counted, memory};
    }
    return options;
}

rf_status polygons_prepare(const polygon_set *set, rf_polygons **prepared)
{
    rf_build_options options = options_within(set->memory);
    return rf_polygons_build_parts(rf_doubles(set->vertices.data, set->vertices.count, 2),
                                   offsets_of(set->ring_ends), offsets_of(set->part_ends),
                                   offsets_of(set->row_ends), &options, prepared);
}

/* Each part has one ring, so the rows' offsets count paths as well as parts. */
rf_status lines_prepare(const polygon_set *set, rf_lines **prepared)
{
    rf_build_options options = options_within(set->memory);
    return rf_lines_build(rf_doubles(set->vertices.data, set->vertices.count, 2),
                          offsets_of(set->ring_ends), offsets_of(set->row_ends), &options,
                          prepared);
}

size_t count_parts(const polygon_set *set, part_kind kind)
{
    size_t count = 0;
    for (size_t part = 0; part < set->part_ends.count; part++)
        count += kind_of_part(set->kinds, part) == kind;
    return count;
}

static void append_items(polygon_level *to, polygon_level from, const int64_t items[2])
{
    int64_t *offsets = (int64_t *)to->offsets;
    for (int64_t i = items[0]; i < items[1]; i++, to->count++)
        offsets[to->count + 1] = offsets[to->count] + from.offsets[i + 1] - from.offsets[i];
}

void polygons_append(polygon_set *to, const polygon_set *from, size_t first, size_t end)
{
    if (first == end)
        return;
    int64_t rows[] = {(int64_t)first, (int64_t)end};
    int64_t parts[] = {from->row_ends.offsets[first], from->row_ends.offsets[end]};
    int64_t rings[] = {from->part_ends.offsets[parts[0]], from->part_ends.offsets[parts[1]]};
    int64_t start = from->ring_ends.offsets[rings[0]];
    size_t length = (size_t)(from->ring_ends.offsets[rings[1]] - start);
    if (length > 0)
        memcpy((double *)to->vertices.data + 2 * to->vertices.count,
               from->vertices.data + 2 * start, 2 * length * sizeof(double));
    to->vertices.count += length;
    if (from->kinds)
        memcpy(to->kinds + to->part_ends.count, from->kinds + parts[0],
               (size_t)(parts[1] - parts[0]));
    append_items(&to->ring_ends, from->ring_ends, rings);
    append_items(&to->part_ends, from->part_ends, parts);
    append_items(&to->row_ends, from->row_ends, rows);
}

void polygons_add_room(polygon_room *room, const polygon_set *set)
{
    room->vertices += set->vertices.count;
    room->rings += set->ring_ends.count;
    room->parts += set->part_ends.count;
    room->rows += set->row_ends.count;
    room->has_kinds |= set->kinds != NULL;
}

bool polygons_start(polygon_set *set, polygon_room room, pool *memory, failure *why)
{
    double *numbers = pool_allocate(memory, room.vertices, 2 * sizeof *numbers, why);
    int64_t *ends =
        pool_allocate(memory, room.rings + room.parts + room.rows + 3, sizeof *ends, why);
    uint8_t *kinds = room.has_kinds ? pool_allocate(memory, room.parts, 1, why) : NULL;
    if (!numbers || !ends || (room.has_kinds && !kinds))
        return false;
    *set = (polygon_set){{numbers, 0},
                         {ends, 0},
                         {ends + room.rings + 1, 0},
                         {ends + room.rings + room.parts + 2, 0},
                         memory,
                         kinds};
    return true;
}

bool retrace_lines(polygon_set *set, failure *why)
{
    if (count_parts(set, PART_LINE) == 0)
        return true;
    const int64_t *starts = set->ring_ends.offsets;
    int64_t *ends = pool_allocate(set->memory, set->ring_ends.count + 1, sizeof *ends, why);
    double(*vertices)[2] =
        ends ? pool_allocate(set->memory, 2 * set->vertices.count, sizeof *vertices, why) : NULL;
    if (!vertices)
        return false;
    size_t count = 0;
    for (size_t ring = 0, part = 0; ring < set->ring_ends.count; ring++) {
        part += (int64_t)ring == set->part_ends.offsets[part + 1]; /* no part is empty */
        size_t first = count;
        size_t length = (size_t)(starts[ring + 1] - starts[ring]);
        memcpy(vertices + first, set->vertices.data + 2 * starts[ring], length * sizeof *vertices);
        count += length;
        for (size_t i = length - 1; kind_of_part(set->kinds, part) == PART_LINE && i-- > 0;)
            memcpy(vertices[count++], vertices[first + i], sizeof *vertices);
        ends[ring + 1] = (int64_t)count;
    }
    set->vertices.data = (const double *)vertices;
    set->vertices.count = count;
    set->ring_ends.offsets = ends;
    return true;
}
