/* Points stored axis by axis, with their ids. */
#include "engine/base/order.h"

bool rf_points_allocate(rf_points *points, size_t count, int dimensions, rf_heap *heap,
                        rf_lifetime lifetime)
{
    /* An odd number of cache lines of floats apart, so that the axes fall in different cache sets.
     */
    size_t stride = ((count + RF_PADDING + RF_WIDTH - 1) / RF_WIDTH | 1) * RF_WIDTH;
    size_t row_bytes = (size_t)dimensions * sizeof(double) + sizeof(uint32_t);
    double *axes = rf_heap_allocate(heap, stride, row_bytes, lifetime);
    *points = (rf_points){axes, axes ? (uint32_t *)(axes + dimensions * stride) : NULL, stride};
    if (!axes)
        return false;
    for (int axis = 0; axis < dimensions; axis++)
        memset(axes + axis * stride + count, 0, (stride - count) * sizeof *axes);
    memset(points->ids + count, 0, (stride - count) * sizeof *points->ids);
    return true;
}

void rf_points_release(rf_points *points, rf_heap *heap)
{
    rf_heap_release(heap, points->axes);
    *points = (rf_points){0};
}

void rf_copy_points(const rf_array *points, const rf_points *target)
{
    for (size_t row = 0; row < points->rows; row++) {
        target->ids[row] = (uint32_t)row;
        for (size_t axis = 0; axis < points->columns; axis++)
            target->axes[axis * target->stride + row] = rf_array_at(points, row, axis);
    }
}

void rf_permute_points(const rf_points *points, int dimensions, uint32_t begin, uint32_t count,
                       const uint32_t *targets, double *spare)
{
    for (int axis = 0; axis < dimensions; axis++) {
        double *values = points->axes + axis * points->stride + begin;
        memcpy(spare, values, count * sizeof *values);
        for (uint32_t i = 0; i < count; i++)
            values[targets[i]] = spare[i];
    }
    uint32_t *ids = points->ids + begin;
    const uint32_t *copy = memcpy(spare, ids, count * sizeof *ids);
    for (uint32_t i = 0; i < count; i++)
        ids[targets[i]] = copy[i];
}
