#include "io/polygons.h"

#include <stdlib.h>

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
