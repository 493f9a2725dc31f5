/* A column of values, as readers give them and writers take them. */
#ifndef RANGEFOLD_COLUMN_H
#define RANGEFOLD_COLUMN_H

#include "io/source.h"

#include <math.h>
#include <stdint.h>

typedef enum column_type { COLUMN_REAL, COLUMN_INTEGER, COLUMN_TRUTH, COLUMN_TEXT } column_type;

typedef struct text_cell {
    span text;   /* UTF-8 */
    bool quoted; /* it stood in quotes, so each quote within it is written twice */
} text_cell;

typedef struct column {
    const char *name;
    column_type type;
    const void *data; /* double, int64_t, bool or text_cell */
    size_t stride;    /* elements from one row to the next */
    const int64_t
        *witnesses;      /* if not NULL, laid out like the data: negative where it has no value */
    const int64_t *rows; /* if not NULL, the row of the data that each row shows */
    bool has_gaps;       /* `rows` may be negative, for a row without a value */
    bool has_strings;    /* the file marks some of its text as strings, whatever that spells */
} column;

static inline size_t column_index(const column *values, size_t row)
{
    return (values->rows ? (size_t)values->rows[row] : row) * values->stride;
}

static inline bool column_is_empty(const column *values, size_t row)
{
    return (values->has_gaps && values->rows[row] < 0) ||
           (values->witnesses && values->witnesses[column_index(values, row)] < 0);
}

static inline bool column_is_whole(const column *values)
{
    return values->type == COLUMN_INTEGER || values->type == COLUMN_TRUTH;
}

static inline int64_t column_integer(const column *values, size_t row)
{
    if (values->type == COLUMN_TRUTH)
        return ((const bool *)values->data)[column_index(values, row)];
    return ((const int64_t *)values->data)[column_index(values, row)];
}

/* Integers are converted, and no value is NaN. */
static inline double column_real(const column *values, size_t row)
{
    if (column_is_empty(values, row))
        return NAN;
    if (column_is_whole(values))
        return (double)column_integer(values, row);
    return ((const double *)values->data)[column_index(values, row)];
}

static inline text_cell column_text(const column *values, size_t row)
{
    return ((const text_cell *)values->data)[column_index(values, row)];
}

#endif
