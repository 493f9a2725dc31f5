/* Reading a caller's arrays, and where coordinates belong in a space. */
#ifndef RANGEFOLD_SPACE_COORDINATES_H
#define RANGEFOLD_SPACE_COORDINATES_H

#include <math.h>
#include <rangefold.h>

static inline const char *element_at(const rf_array *array, size_t row, size_t column)
{
    return (const char *)array->data + (ptrdiff_t)row * array->row_stride +
           (ptrdiff_t)column * array->column_stride;
}

static inline int64_t integer_at(const rf_array *array, size_t row, size_t column)
{
    int64_t integer = 0;
    memcpy(&integer, element_at(array, row, column), sizeof integer);
    return integer;
}

static inline double real_at(const rf_array *array, size_t row, size_t column)
{
    if (array->type == RF_FLOAT64) {
        double real = 0;
        memcpy(&real, element_at(array, row, column), sizeof real);
        return real;
    }
    if (array->type == RF_INT64)
        return (double)integer_at(array, row, column);
    float single = 0;
    memcpy(&single, element_at(array, row, column), sizeof single);
    return single;
}

static inline rf_array rows_of(rf_array array, size_t first, size_t count)
{
    array.data = count ? element_at(&array, first, 0) : array.data;
    array.rows = count;
    return array;
}

/* As an index wraps a coordinate. */
static inline double wrapped(const rf_build_options *where, size_t axis, double x)
{
    if (where->sphere_radius > 0)
        return axis == 0 && fabs(x) > 180 ? x - copysign(360, x) : x;
    double period = where->periods[axis];
    if (period == 0 || (x >= 0 && x < period))
        return x;
    double rest = fmod(x, period);
    rest += rest < 0 ? period : 0;
    return rest < period ? rest : 0;
}

/* Whether the library surely takes these rows as places, or if `are_boxes` as boxes of places. If
 * not, it is asked, and words the flaw. */
bool are_plainly_valid(const rf_build_options *where, const rf_array *rows, bool are_boxes);

#endif
