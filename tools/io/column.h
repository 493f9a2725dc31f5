/* A column of values, as readers give them and writers take them. */
#ifndef RANGEFOLD_COLUMN_H
#define RANGEFOLD_COLUMN_H

#include "io/source.h"

#include <stdint.h>

typedef enum column_type { COLUMN_REAL, COLUMN_INTEGER, COLUMN_TEXT } column_type;

typedef struct text_cell {
    span text;   /* UTF-8 */
    bool quoted; /* it stood in quotes, so each quote within it is written twice */
} text_cell;

typedef struct column {
    const char *name;
    column_type type;
    const void *data; /* double, int64_t or text_cell */
    size_t stride;    /* elements from one row to the next */
} column;

static inline int64_t column_integer(const column *values, size_t row)
{
    return ((const int64_t *)values->data)[row * values->stride];
}

/* Integers are converted. */
static inline double column_real(const column *values, size_t row)
{
    if (values->type == COLUMN_INTEGER)
        return (double)column_integer(values, row);
    return ((const double *)values->data)[row * values->stride];
}

static inline text_cell column_text(const column *values, size_t row)
{
    return ((const text_cell *)values->data)[row * values->stride];
}

#endif
