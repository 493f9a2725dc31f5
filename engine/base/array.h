/* Reading and checking a caller's arrays. */
#ifndef RF_ENGINE_BASE_ARRAY_H
#define RF_ENGINE_BASE_ARRAY_H

#include <rangefold.h>

/* Rows are read in blocks of this many, a column at a time. Short blocks let the fetching of one
 * overlap the work on the one before. */
enum { RF_BLOCK = 64 };

typedef struct rf_bounds {
    double low[RF_MAX_DIMENSIONS];
    double high[RF_MAX_DIMENSIONS];
} rf_bounds;

static inline const char *rf_element(const rf_array *array, size_t row, size_t column)
{
    return (const char *)array->data + (ptrdiff_t)row * array->row_stride +
           (ptrdiff_t)column * array->column_stride;
}

static inline double rf_decode(const char *element, rf_type type)
{
    if (type == RF_FLOAT64) {
        double value = 0;
        memcpy(&value, element, sizeof value);
        return value;
    }
    if (type == RF_FLOAT32) {
        float value = 0;
        memcpy(&value, element, sizeof value);
        return value;
    }
    int64_t value = 0;
    memcpy(&value, element, sizeof value);
    return (double)value;
}

static inline double rf_array_at(const rf_array *array, size_t row, size_t column)
{
    return rf_decode(rf_element(array, row, column), array->type);
}

/* A view of columns that start `stride` doubles apart. */
static inline rf_array rf_by_columns(const double *data, size_t rows, size_t columns, size_t stride)
{
    return (rf_array){data,    RF_FLOAT64,   rows,
                      columns, sizeof *data, (ptrdiff_t)(stride * sizeof *data)};
}

/* Up to RF_BLOCK values of a column: in place if they are packed doubles, else in `buffer`. */
const double *rf_array_block(const rf_array *array, size_t row, size_t count, size_t column,
                             double *buffer);

/* Checks the view, not its values. */
rf_status rf_check_array(const rf_array *array, const char *name);

/* Widens `bounds` to hold rows `begin` to `end`; false if one holds an invalid coordinate. */
bool rf_widen_bounds(const rf_array *array, size_t begin, size_t end, rf_bounds *bounds);

void rf_empty_bounds(rf_bounds *bounds, size_t columns);

/* Checks that every value is a valid coordinate, and finds their bounding box. */
rf_status rf_measure(const rf_array *array, rf_input input, int threads, rf_bounds *bounds);

/* Checks that each row is the lows and then the highs of a box. */
rf_status rf_check_boxes(const rf_array *boxes);

#endif
