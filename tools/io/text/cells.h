/* What a cell of a text table holds. */
#ifndef RANGEFOLD_TEXT_CELLS_H
#define RANGEFOLD_TEXT_CELLS_H

#include "io/source.h"

#include <stdint.h>

typedef enum decimal_mark {
    MARK_POINT,        /* and commas may group digits */
    MARK_COMMA,        /* and points may group digits */
    MARK_LIKELY_POINT, /* nothing in the file tells, and a comma is refused */
    MARK_UNKNOWN       /* nothing in the file tells, and both are refused */
} decimal_mark;

typedef struct number {
    double real;
    int64_t integer; /* if is_integer */
    bool is_integer; /* written as one, and in range */
} number;

/* False unless the whole cell is one number. */
bool cell_number(span cell, decimal_mark mark, number *value);

typedef enum cell_kind {
    CELL_EMPTY,
    CELL_MISSING, /* NA, null, #N/A and the like */
    CELL_WORD,
    CELL_INTEGER,
    CELL_EITHER, /* a number under both marks, such as 1.234 or 1e5 */
    CELL_POINT,  /* a number only with a decimal point */
    CELL_COMMA   /* a number only with a decimal comma */
} cell_kind;

cell_kind classify_cell(span cell);

static inline bool is_number(cell_kind kind)
{
    return kind >= CELL_INTEGER;
}

/* For a word: whether it is likely a number in a spelling that is not read, such as one with a
 * dash for its sign, a unit, a compass point or Fortran's exponent. */
bool resembles_number(span cell);

/* Says why cell_number refused the cell. */
void explain_cell(span cell, decimal_mark mark, char *cause, size_t size);

#endif
