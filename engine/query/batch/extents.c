/* Where ranges lie, whatever the points. */
#include "engine/base/error.h"
#include "engine/base/fenv.h"
#include "engine/index/space.h"
#include "engine/query/batch/ranges.h"
#include "kernels/doubles.h"

typedef struct inquiry {
    void (*answer)(const struct inquiry *self, const rf_range_source *source, const rf_range *range,
                   size_t place);
    void *results;
    const double *boxes;
    size_t box_count;
} inquiry;

static rf_status inquire(const rf_index *index, const rf_ranges *ranges, size_t first, size_t count,
                         inquiry own)
{
    if (!index || (count && !own.results))
        return rf_fail(RF_ERROR_ARGUMENT, "the index or the place for the results is NULL");
    rf_range_source source;
    rf_status status = rf_source_open_unchecked(&source, index, ranges);
    if (status == RF_OK && (first > source.count || count > source.count - first))
        status = rf_fail(RF_ERROR_ARGUMENT, "the batch has only %zu ranges", source.count);
    for (size_t i = 0; status == RF_OK && i < count; i++) {
        double numbers[RF_MAX_ROW];
        rf_range range;
        status = rf_source_read_checked(&source, first + i, numbers, &range);
        if (status == RF_OK)
            own.answer(&own, &source, &range, i);
    }
    rf_source_close(&source);
    return status;
}

static void bound_range(const inquiry *self, const rf_range_source *source, const rf_range *range,
                        size_t place)
{
    const rf_tree *tree = &source->index->tree;
    const rf_space *space = rf_space_of(tree);
    size_t dims = (size_t)(tree->boxes ? tree->dimensions / 2 : tree->dimensions);
    double *low = (double *)self->results + 2 * dims * place;
    double *high = low + dims;
    for (size_t axis = 0; axis < dims; axis++) {
        low[axis] = -INFINITY;
        high[axis] = INFINITY;
    }
    if (source->row->bound)
        source->row->bound(range, dims, low, high);
    if (low[0] > high[0])
        return;
    double second[] = {low[dims > 1], high[dims > 1]};
    for (size_t axis = 0; axis < dims; axis++) {
        if (source->row->info.has_radius) {
            double reach = space->reach(tree, (int)axis, range->radius, second[0], second[1]);
            low[axis] = nextafter(low[axis] - reach, -INFINITY);
            high[axis] = nextafter(high[axis] + reach, INFINITY);
        }
        rf_home home = space->home(tree, (int)axis);
        if (isfinite(home.low) && (low[axis] <= home.low || high[axis] >= home.high)) {
            low[axis] = -INFINITY;
            high[axis] = INFINITY;
        }
    }
}

rf_status rf_bound_ranges(const rf_index *index, const rf_ranges *ranges, size_t first,
                          size_t count, double *boxes)
{
    RF_USE_DEFAULT_FENV;
    return inquire(index, ranges, first, count, (inquiry){bound_range, .results = boxes});
}

static void meet_boxes(const inquiry *self, const rf_range_source *source, const rf_range *range,
                       size_t place)
{
    source->shape->meet(&source->index->tree, range, self->boxes, self->box_count,
                        (bool *)self->results + place * self->box_count);
}

rf_status rf_ranges_meet(const rf_index *index, const rf_ranges *ranges, size_t first, size_t count,
                         const double *boxes, size_t box_count, bool *meets)
{
    RF_USE_DEFAULT_FENV;
    size_t dims = index ? (size_t)index->tree.dimensions : 0;
    if (box_count && !boxes)
        return rf_fail(RF_ERROR_ARGUMENT, "the boxes are NULL");
    for (size_t i = 0; i < 2 * dims * box_count; i++) {
        const double *box = boxes + i / (2 * dims) * (2 * dims);
        if (!(box[0] > box[dims]) && rf_coordinate_flaw(boxes[i]))
            return rf_fail(RF_ERROR_ARGUMENT, "box %zu: %s", i / (2 * dims),
                           rf_coordinate_flaw(boxes[i]));
    }
    return inquire(index, ranges, first, count, (inquiry){meet_boxes, meets, boxes, box_count});
}
