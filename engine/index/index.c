#include "engine/index/index.h"

#include "engine/base/error.h"
#include "engine/base/machine.h"
#include "engine/index/placement.h"
#include "engine/index/structure.h"

#include <sys/mman.h>

_Static_assert(RF_MAX_DIMENSIONS == RF_AXES && RF_MAX_LEAF_SIZE == RF_LEAF_POINTS,
               "the public limits are the kernels' own");

static rf_status check_options(const rf_build_options *options)
{
    if ((unsigned)options->numa > RF_NUMA_OFF)
        return rf_fail(RF_ERROR_ARGUMENT, "unknown NUMA placement %d", (int)options->numa);
    if (!rf_isa_name(options->isa))
        return rf_fail(RF_ERROR_ARGUMENT, "unknown instruction set %d", (int)options->isa);
    if (!rf_isa_available(options->isa))
        return rf_fail(RF_ERROR_UNSUPPORTED, "the %s kernels cannot run on this processor",
                       rf_isa_name(options->isa));
    if (options->leaf_size < 0 || options->leaf_size > RF_MAX_LEAF_SIZE)
        return rf_fail(RF_ERROR_ARGUMENT, "leaf_size is %d, not 0 to %d", options->leaf_size,
                       RF_MAX_LEAF_SIZE);
    if (!options->allocator.allocate != !options->allocator.release)
        return rf_fail(RF_ERROR_ARGUMENT, "an allocator needs both of its functions");
    return rf_check_threads(options->threads);
}

rf_status rf_read_build_options(rf_build_options *own, const rf_build_options *given)
{
    *own = rf_build_defaults();
    RF_TRY(rf_read_sized(own, sizeof *own, given, "rf_build_options"));
    return check_options(own);
}

rf_status rf_new_index(const rf_build_options *options, const rf_structure *structure,
                       rf_index **made)
{
    rf_heap heap = rf_heap_for(options);
    rf_index *index = *made = rf_heap_allocate(&heap, 1, sizeof *index, RF_LASTING);
    if (!index)
        return rf_fail_memory(&heap);
    memset(index, 0, sizeof *index);
    memcpy(&index->own_heap, &heap, sizeof heap);
    index->heap = &index->own_heap;
    index->refusals = &index->own_refusals;
    index->threads = options->threads;
    index->info.kind = options->kind;
    index->structure = structure;
    index->info.isa = options->isa == RF_ISA_AUTO ? rf_isa_best() : options->isa;
    index->kernels = rf_kernels_for(index->info.isa);
    return RF_OK;
}

rf_status rf_deliver_index(rf_status status, rf_index *made, rf_index **place)
{
    if (status == RF_OK)
        *place = made;
    else
        rf_index_free(made);
    return status;
}

void rf_describe_points(rf_index *index)
{
    const rf_tree *tree = &index->tree;
    rf_index_info *info = &index->info;
    info->dimensions = tree->dimensions;
    info->points = info->sketch ? info->points : tree->size;
    info->boxes = tree->boxes;
    info->sphere_radius = tree->sphere;
    for (int axis = 0; axis < tree->dimensions; axis++) {
        info->periods[axis] = tree->periods[axis];
        info->low[axis] = tree->box[axis];
        info->high[axis] = tree->box[tree->dimensions + axis];
    }
}

void rf_finish_index(rf_index *index, size_t mapped_bytes, rf_numa numa)
{
    rf_describe_points(index);
    index->info.bytes = index->heap->held + mapped_bytes;
    index->info.build_bytes = index->heap->peak;
    rf_place_index(index, numa);
}

void rf_index_free(rf_index *index)
{
    if (!index)
        return;
    rf_unplace_index(index);
    if (index->structure)
        index->structure->release(index);
    if (index->mapping)
        munmap(index->mapping, index->mapped_bytes);
    rf_heap_release(index->heap, index->sections);
    rf_heap_release(index->heap, index->moments);
    rf_heap_release(index->heap, index);
}

const rf_index_info *rf_index_describe(const rf_index *index)
{
    return index ? &index->info : NULL;
}
