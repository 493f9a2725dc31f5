#include "io/polygons.h"

#include <stdlib.h>

bool polygons_make_room(geometry_sink *sink, size_t vertices, pool *memory, failure *why)
{
    *sink = (geometry_sink){.room = vertices};
    sink->vertices = pool_allocate(memory, vertices, sizeof *sink->vertices, why);
    sink->marks = sink->vertices ? pool_allocate(memory, vertices, 1, why) : NULL;
    return sink->marks != NULL;
}

bool polygons_from_sink(polygon_set *set, const geometry_sink *sink, int64_t *row_offsets,
                        size_t rows, pool *memory, failure *why)
{
    if (sink->count > RF_MAX_VERTICES)
        return FAIL(why, "the polygons have more vertices than the limit of %d", RF_MAX_VERTICES);
    size_t most_rings = 0;
    for (size_t i = 0; i < sink->count; i++)
        most_rings += sink->marks[i] != MARK_NOTHING;
    int64_t *ring_offsets = pool_allocate(memory, most_rings + 1, 2 * sizeof *ring_offsets, why);
    if (!ring_offsets)
        return false;
    int64_t *part_offsets = ring_offsets + most_rings + 1;
    int64_t rings = 0;
    int64_t parts = 0;
    int64_t vertex = 0;
    for (size_t row = 1; row <= rows; row++) {
        for (; vertex < row_offsets[row]; vertex++) {
            if (sink->marks[vertex] != MARK_NOTHING)
                ring_offsets[++rings] = vertex + 1;
            if (sink->marks[vertex] == MARK_PART)
                part_offsets[++parts] = rings;
        }
        row_offsets[row] = parts;
    }
    pool_free(memory, sink->marks);
    *set = (polygon_set){{(const double *)sink->vertices, sink->count},
                         {ring_offsets, (size_t)rings},
                         {part_offsets, (size_t)parts},
                         {row_offsets, rows},
                         memory};
    return true;
}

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

rf_status polygons_prepare(const polygon_set *set, rf_polygons **prepared)
{
    pool *memory = set->memory;
    rf_build_options options = rf_build_defaults();
    if (memory->limit) {
        options.max_memory = memory->limit > memory->used ? memory->limit - memory->used : 1;
        options.allocator = (rf_allocator){allocate_counted, release_counted, memory};
    }
    return rf_polygons_build_parts(rf_doubles(set->vertices.data, set->vertices.count, 2),
                                   offsets_of(set->ring_ends), offsets_of(set->part_ends),
                                   offsets_of(set->row_ends), &options, prepared);
}
