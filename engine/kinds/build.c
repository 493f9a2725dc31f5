/* Building an index of any kind. */
#include "engine/base/error.h"
#include "engine/base/fenv.h"
#include "engine/index/space.h"
#include "engine/kinds/list.h"

size_t rf_build_bytes(size_t points, int dimensions, const rf_build_options *options)
{
    RF_USE_DEFAULT_FENV;
    rf_build_options own = rf_build_defaults();
    if (rf_read_sized(&own, sizeof own, options, "rf_build_options") != RF_OK || own.threads < 0)
        own = rf_build_defaults();
    if (points > RF_MAX_ROWS || dimensions < 1 || dimensions > RF_MAX_DIMENSIONS ||
        !rf_structure_of(own.kind) || !rf_structure_of(own.kind)->build)
        return SIZE_MAX;
    return rf_structure_of(own.kind)->estimate(points, dimensions, &own);
}

static rf_status check_points(const rf_array *points, const rf_build_options *options)
{
    if (!rf_structure_of(options->kind))
        return rf_fail(RF_ERROR_ARGUMENT, "unknown index kind %d", (int)options->kind);
    if (!rf_structure_of(options->kind)->build)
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
    RF_TRY(rf_space_of(tree)->check(tree, &points, &bounds, RF_INPUT_POINTS, &stray));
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
    RF_TRY(rf_new_index(&own, rf_structure_of(own.kind), &made));
    return rf_deliver_index(fill(made, points, &own), made, index);
}
