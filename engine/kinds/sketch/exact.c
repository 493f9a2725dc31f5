/* Exact extremes in halfspaces, from a cover (section 3.3 of the paper).
 *
 * The cover is a sketch whose weights are the points' ranks, so its answer names a point, with ties
 * broken as everywhere else. It never takes a point from outside, and misses only those in a slab
 * along the boundary, which the tree then searches. */
#include "engine/base/error.h"
#include "engine/base/fenv.h"
#include "engine/kinds/sketch/tables.h"

#include <stdlib.h>

enum { SLABS_ACROSS = 256 };

static int compare_extremes(const void *a, const void *b)
{
    return rf_beats(*(const rf_extreme *)b, *(const rf_extreme *)a) -
           rf_beats(*(const rf_extreme *)a, *(const rf_extreme *)b);
}

static rf_status make_sketch(const rf_index *index, double radius, rf_index **sketch)
{
    int dims = index->tree.dimensions;
    rf_sketch_options design = rf_sketch_for(RF_SHAPE_HALFSPACE, 0, dims);
    design.folds = RF_KEEP_MIN;
    design.cover_radius = radius;
    for (int axis = 0; axis < dims; axis++) {
        design.low[axis] = index->info.low[axis];
        design.high[axis] = index->info.high[axis];
        design.abs_eps =
            rf_greater(design.abs_eps, (design.high[axis] - design.low[axis]) /
                                           (dims > 2 ? SLABS_ACROSS / 8 : SLABS_ACROSS));
    }
    design.abs_eps = rf_greater(design.abs_eps, rf_finest_error(&design));
    rf_heap rest = rf_heap_beside(index->heap);
    rf_build_options options = rf_build_defaults();
    options.threads = index->threads;
    options.max_memory = rest.limit;
    options.allocator = (rf_allocator){rest.allocate, rest.release, rest.context};
    return rf_sketch_create(&design, &options, sketch);
}

static rf_status fill(const rf_weights *weights, rf_end end, rf_ranked_cover *cover,
                      rf_extreme *sorted)
{
    const rf_tree *tree = &weights->index->tree;
    int64_t *ranks = (int64_t *)(sorted + tree->size);
    for (uint32_t position = 0; position < tree->size; position++)
        sorted[position] = rf_extreme_at(weights, position, end);
    qsort(sorted, tree->size, sizeof *sorted, compare_extremes);
    for (uint32_t rank = 0; rank < tree->size; rank++) {
        cover->positions[rank] = sorted[rank].position;
        ranks[sorted[rank].position] = rank;
    }
    rf_array values = rf_integers(ranks, tree->size, 1);
    rf_array points =
        rf_by_columns(tree->points.axes, tree->size, (size_t)tree->dimensions, tree->points.stride);
    RF_TRY(rf_sketch_add(cover->sketch, points, &values));
    return rf_prepare_layer(cover->sketch, RF_MINIMA, weights->index->threads);
}

static bool start_from_cover(const rf_query *query, const rf_weights *weights, rf_end end,
                             rf_extreme *best, rf_query *slab,
                             double row[2 * (RF_MAX_SKETCH_DIMENSIONS + 1)])
{
    const rf_ranked_cover *cover = &weights->covers[end];
    int dims = query->index->tree.dimensions;
    const double *given = query->range.numbers;
    if ((query->given != RF_SHAPE_HALFSPACE && query->given != RF_SHAPE_POLYTOPE) ||
        query->range.length != (size_t)dims + 1 || rf_has_slack(&query->rule))
        return false;
    rf_reading r = rf_reading_of(cover->sketch->own, RF_MINIMA);
    double length = rf_distance_below(given, (double[RF_SKETCH_AXES]){0}, dims);
    rf_plane plane;
    /* With a shorter normal, the halfspace's own test could underflow. */
    if (length < 1e-150 || !rf_plane_of(r.plan, given, false, &plane, &(bool){false}))
        return false;
    r.outward = -r.plan->pad;
    r.inward = r.plan->options.abs_eps;
    rf_read_cover(&r, &plane);
    int64_t rank = rf_total_of(&r).integer;
    *best = rank == INT64_MAX ? RF_NO_EXTREME : rf_extreme_at(weights, cover->positions[rank], end);
    for (int i = 0; i <= dims; i++) {
        row[i] = given[i];
        row[dims + 1 + i] = -given[i];
    }
    row[2 * dims + 1] += r.inward * length;
    *slab = *query;
    slab->range.numbers = row;
    slab->range.length *= 2;
    return true;
}

rf_status rf_weights_cover(rf_weights *weights, unsigned fold, double radius)
{
    RF_USE_DEFAULT_FENV;
    RF_TRY(rf_check_weights(weights ? weights->index : NULL, weights, false));
    const rf_index *index = weights->index;
    if (fold != RF_KEEP_MIN && fold != RF_KEEP_MAX)
        return rf_fail(RF_ERROR_ARGUMENT, "a cover is for RF_KEEP_MIN or RF_KEEP_MAX");
    if (!index->tree.nodes)
        return rf_fail(RF_ERROR_UNSUPPORTED, "a %s index takes no halfspaces",
                       index->structure->name);
    rf_end end = fold == RF_KEEP_MIN ? RF_LEAST : RF_MOST;
    rf_ranked_cover cover = {.start = start_from_cover};
    RF_TRY(make_sketch(index, radius, &cover.sketch));
    cover.positions =
        rf_heap_allocate(index->heap, index->tree.size, sizeof *cover.positions, RF_LASTING);
    rf_extreme *sorted = rf_heap_allocate(index->heap, index->tree.size,
                                          sizeof *sorted + sizeof(int64_t), RF_LASTING);
    rf_status status = cover.positions && sorted ? fill(weights, end, &cover, sorted)
                                                 : rf_fail_memory(index->heap);
    rf_heap_release(index->heap, sorted);
    rf_release_cover(index->heap, status == RF_OK ? &weights->covers[end] : &cover);
    if (status == RF_OK)
        weights->covers[end] = cover;
    return status;
}
