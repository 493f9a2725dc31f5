#include "engine/index.h"

#include "engine/error.h"
#include "engine/host/fenv.h"
#include "engine/machine.h"
#include "engine/placement.h"
#include "engine/space.h"
#include "engine/structure.h"

#include <sys/mman.h>

_Static_assert(RF_MAX_DIMENSIONS == RF_AXES && RF_MAX_LEAF_SIZE == RF_LEAF_POINTS,
               "the public limits are the kernels' own");

size_t rf_build_bytes(size_t points, int dimensions, const rf_build_options *options)
{
    RF_USE_DEFAULT_FENV;
    rf_build_options own = rf_build_defaults();
    if (rf_read_sized(&own, sizeof own, options, "rf_build_options") != RF_OK || own.threads < 0)
        own = rf_build_defaults();
    if (points > RF_MAX_ROWS || dimensions < 1 || dimensions > RF_MAX_DIMENSIONS ||
        !rf_structure_of(own.kind) || own.kind == RF_KIND_SKETCH)
        return SIZE_MAX;
    return rf_structure_of(own.kind)->estimate(points, dimensions, &own);
}

static rf_status check_options(const rf_build_options *options)
{
    if (!rf_structure_of(options->kind))
        return rf_fail(RF_ERROR_ARGUMENT, "unknown index kind %d", (int)options->kind);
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

static rf_status check_points(const rf_array *points, const rf_build_options *options)
{
    if (options->kind == RF_KIND_SKETCH)
        return rf_fail(RF_ERROR_ARGUMENT, "a sketch is made by rf_sketch_create");
    if (points->columns < 1 || points->columns > RF_MAX_DIMENSIONS)
        return rf_fail(points->columns ? RF_ERROR_LIMIT : RF_ERROR_ARGUMENT,
                       "points have %zu dimensions, not 1 to %d", points->columns,
                       RF_MAX_DIMENSIONS);
    rf_status status = rf_check_array(points, "points");
    if (status != RF_OK || !options->max_memory)
        return status;
    size_t needed =
        rf_structure_of(options->kind)->estimate(points->rows, (int)points->columns, options);
    if (needed > options->max_memory)
        return rf_fail(RF_ERROR_MEMORY, "the build needs about %zu bytes, over the limit of %zu",
                       needed, options->max_memory);
    return RF_OK;
}

rf_status rf_new_index(const rf_build_options *options, rf_index **made)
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
    index->structure = rf_structure_of(options->kind);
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

static rf_status fill(rf_index *index, rf_array points, const rf_build_options *options)
{
    rf_tree *tree = &index->tree;
    tree->dimensions = (int)points.columns;
    tree->size = (uint32_t)points.rows;
    tree->boxes = options->boxes;
    rf_bounds bounds;
    bool stray = false;
    RF_TRY(rf_set_space(tree, options));
    RF_TRY(rf_check_setting(index));
    RF_TRY(rf_measure(&points, RF_INPUT_POINTS, index->threads, &bounds));
    if (tree->boxes)
        RF_TRY(rf_check_boxes(&points));
    RF_TRY(rf_check_places(tree, &points, &bounds, RF_INPUT_POINTS, &stray));
    double *wrapped = NULL;
    if (stray) {
        wrapped = rf_heap_allocate(index->heap, points.rows, points.columns * sizeof *wrapped,
                                   RF_LASTING);
        if (!wrapped)
            return rf_fail_memory(index->heap);
        rf_bring_home(tree, &points, wrapped, points.rows, index->threads);
        points = rf_by_columns(wrapped, points.rows, points.columns, points.rows);
        rf_measure(&points, RF_INPUT_POINTS, index->threads, &bounds);
    }
    rf_order_request request = {.points = points,
                                .bounds = &bounds,
                                .threads = index->threads,
                                .heap = index->heap,
                                .lifetime = RF_LASTING};
    rf_status status = index->structure->build(index, request, options);
    rf_heap_release(index->heap, wrapped);
    if (status == RF_OK)
        rf_finish_index(index, 0, options->numa);
    return status;
}

rf_status rf_index_build(rf_array points, const rf_build_options *options, rf_index **index)
{
    RF_USE_DEFAULT_FENV;
    if (!index)
        return rf_fail(RF_ERROR_ARGUMENT, "the place for the index is NULL");
    *index = NULL;
    rf_build_options own;
    rf_index *made = NULL;
    RF_TRY(rf_read_build_options(&own, options));
    RF_TRY(check_points(&points, &own));
    RF_TRY(rf_new_index(&own, &made));
    return rf_deliver_index(fill(made, points, &own), made, index);
}

void rf_index_free(rf_index *index)
{
    if (!index)
        return;
    rf_unplace_index(index);
    index->structure->release(index);
    if (index->mapping)
        munmap(index->mapping, index->mapped_bytes);
    rf_heap_release(index->heap, index->sections);
    rf_heap_release(index->heap, index);
}

const rf_index_info *rf_index_describe(const rf_index *index)
{
    return index ? &index->info : NULL;
}
