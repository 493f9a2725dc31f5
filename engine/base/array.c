#include "engine/base/array.h"

#include "engine/base/error.h"
#include "engine/base/pair.h"
#include "engine/base/parallel.h"

#include <math.h>
#include <pthread.h>

enum {
    ROWS_PER_PART = 1 << 15,
    BYTES_AHEAD = 2048,
    LANES = 12 /* a whole number of rows, in all the usual dimensions */
};

RF_INLINE void decode_block(const char *source, ptrdiff_t stride, rf_type type, size_t count,
                            double *buffer)
{
    for (size_t i = 0; i < count; i++)
        buffer[i] = rf_decode(source + (ptrdiff_t)i * stride, type);
}

const double *rf_array_block(const rf_array *array, size_t row, size_t count, size_t column,
                             double *buffer)
{
    const char *source = rf_element(array, row, column);
    ptrdiff_t stride = array->row_stride;
    if (array->type == RF_FLOAT64 && stride == sizeof(double) &&
        (uintptr_t)source % _Alignof(double) == 0)
        return (const double *)source;
    if (array->type == RF_FLOAT64)
        decode_block(source, stride, RF_FLOAT64, count, buffer);
    else if (array->type == RF_FLOAT32)
        decode_block(source, stride, RF_FLOAT32, count, buffer);
    else
        decode_block(source, stride, RF_INT64, count, buffer);
    return buffer;
}

rf_status rf_check_array(const rf_array *array, const char *name)
{
    if (array->type != RF_FLOAT64 && array->type != RF_FLOAT32 && array->type != RF_INT64)
        return rf_fail(RF_ERROR_ARGUMENT, "%s: unknown element type %d", name, (int)array->type);
    if (array->rows > RF_MAX_ROWS)
        return rf_fail(RF_ERROR_LIMIT, "%s: %zu rows are more than the limit of %u", name,
                       array->rows, RF_MAX_ROWS);
    if (array->rows && array->columns && !array->data)
        return rf_fail(RF_ERROR_ARGUMENT, "%s: the data is NULL", name);
    return RF_OK;
}

void rf_empty_bounds(rf_bounds *bounds, size_t columns)
{
    for (size_t axis = 0; axis < columns; axis++) {
        bounds->low[axis] = INFINITY;
        bounds->high[axis] = -INFINITY;
    }
}

/* Minima and maxima pass over NaN, but a sum does not. */
static bool widen_interval(const double *values, size_t count, double *low, double *high)
{
    double least = *low;
    double most = *high;
    double sum = 0;
#pragma omp simd reduction(min : least) reduction(max : most) reduction(+ : sum) simdlen(8)
    for (size_t i = 0; i < count; i++) {
        least = values[i] < least ? values[i] : least;
        most = values[i] > most ? values[i] : most;
        sum += values[i];
    }
    *low = least;
    *high = most;
    return !isnan(sum) && least >= -RF_MAX_COORDINATE && most <= RF_MAX_COORDINATE;
}

/* Reads `rounds` times LANES packed doubles, which belong to `axes` axes in turn. */
static bool widen_by_lanes(const char *values, size_t rounds, size_t axes, double *low,
                           double *high)
{
    rf_pair least[LANES / 2];
    rf_pair most[LANES / 2];
    rf_pair sum = {0, 0};
    for (size_t i = 0; i < LANES / 2; i++)
        least[i] = most[i] = rf_pair_at(values + i * sizeof sum);
    for (size_t round = 0; round < rounds; round++, values += sizeof least) {
        __builtin_prefetch(values + BYTES_AHEAD);
        __builtin_prefetch(values + BYTES_AHEAD + sizeof least / 2);
        rf_pair own = {-0.0, -0.0};
#pragma GCC unroll 6
        for (size_t i = 0; i < LANES / 2; i++) {
            rf_pair next = rf_pair_at(values + i * sizeof next);
            least[i] = rf_pair_lesser(least[i], next);
            most[i] = rf_pair_greater(most[i], next);
            own += next;
        }
        sum += own;
    }
    bool valid = !isnan(sum[0] + sum[1]);
    for (size_t lane = 0, axis = 0; lane < LANES; lane++, axis = axis + 1 < axes ? axis + 1 : 0) {
        low[axis] = rf_lesser(least[lane / 2][lane % 2], low[axis]);
        high[axis] = rf_greater(most[lane / 2][lane % 2], high[axis]);
        valid &= low[axis] >= -RF_MAX_COORDINATE && high[axis] <= RF_MAX_COORDINATE;
    }
    return valid;
}

/* Doubles that are packed by rows or by columns are read where they lie. Moves `begin` past the
 * rows that it took, which may be none. */
static bool widen_in_place(const rf_array *array, size_t *begin, size_t end, rf_bounds *bounds)
{
    size_t rounds = (end - *begin) / LANES;
    size_t columns = array->columns;
    if (array->type != RF_FLOAT64 || rounds == 0 || columns == 0)
        return true;
    bool valid = true;
    if (array->row_stride == sizeof(double)) {
        for (size_t axis = 0; axis < columns; axis++)
            valid &= widen_by_lanes(rf_element(array, *begin, axis), rounds, 1, &bounds->low[axis],
                                    &bounds->high[axis]);
    } else if (array->column_stride == sizeof(double) && LANES % columns == 0 &&
               array->row_stride == (ptrdiff_t)(columns * sizeof(double))) {
        valid = widen_by_lanes(rf_element(array, *begin, 0), rounds * columns, columns, bounds->low,
                               bounds->high);
    } else {
        return true;
    }
    *begin += rounds * LANES;
    return valid;
}

bool rf_widen_bounds(const rf_array *array, size_t begin, size_t end, rf_bounds *bounds)
{
    if (!widen_in_place(array, &begin, end, bounds))
        return false;
    double buffer[RF_BLOCK];
    for (size_t row = begin; row < end; row += RF_BLOCK) {
        size_t count = rf_least(RF_BLOCK, end - row);
        for (size_t axis = 0; axis < array->columns; axis++)
            if (!widen_interval(rf_array_block(array, row, count, axis, buffer), count,
                                &bounds->low[axis], &bounds->high[axis]))
                return false;
    }
    return true;
}

typedef struct measurement {
    const rf_array *array;
    size_t parts;
    pthread_mutex_t lock;
    rf_bounds *bounds;
    size_t first_suspect; /* the start of the first part with a bad value */
} measurement;

static void measure_part(void *context, size_t part, int worker)
{
    (void)worker;
    measurement *m = context;
    size_t begin = rf_part_start(m->array->rows, m->parts, part);
    size_t end = rf_part_start(m->array->rows, m->parts, part + 1);
    rf_bounds own;
    rf_empty_bounds(&own, m->array->columns);
    bool valid = rf_widen_bounds(m->array, begin, end, &own);

    pthread_mutex_lock(&m->lock);
    if (!valid)
        m->first_suspect = rf_least(m->first_suspect, begin);
    for (size_t axis = 0; axis < m->array->columns; axis++) {
        m->bounds->low[axis] = rf_lesser(own.low[axis], m->bounds->low[axis]);
        m->bounds->high[axis] = rf_greater(own.high[axis], m->bounds->high[axis]);
    }
    pthread_mutex_unlock(&m->lock);
}

rf_status rf_measure(const rf_array *array, rf_input input, int threads, rf_bounds *bounds)
{
    measurement m = {array, array->rows / ROWS_PER_PART + 1, PTHREAD_MUTEX_INITIALIZER, bounds,
                     array->rows};
    rf_empty_bounds(bounds, array->columns);
    rf_parallel_for(rf_threads_for(threads, array->rows, ROWS_PER_PART), m.parts, measure_part, &m);
    for (size_t row = m.first_suspect; row < array->rows; row++)
        for (size_t axis = 0; axis < array->columns; axis++) {
            const char *flaw = rf_coordinate_flaw(rf_array_at(array, row, axis));
            if (flaw)
                return rf_fail_at(input, row, (int)axis, flaw);
        }
    return RF_OK;
}

rf_status rf_check_boxes(const rf_array *boxes)
{
    size_t axes = boxes->columns / 2;
    for (size_t row = 0; row < boxes->rows; row++)
        for (size_t axis = 0; axis < axes; axis++)
            if (rf_array_at(boxes, row, axis) > rf_array_at(boxes, row, axes + axis))
                return rf_fail_at(RF_INPUT_POINTS, row, (int)axis, RF_BAD_BOX);
    return RF_OK;
}
