/* The test of --only: a column of results against a number. */
#ifndef RANGEFOLD_OPTIONS_COMPARISON_H
#define RANGEFOLD_OPTIONS_COMPARISON_H

#include "io/column.h"

/* Zeros stand for no test. */
typedef struct comparison {
    span name;
    bool below, equal, above; /* which results pass */
    double real;
    int64_t integer; /* the same number without rounding, if is_integer */
    bool is_integer;
    bool has_unit; /* the number is then in metres */
} comparison;

/* False unless the text is like count>=5. */
bool read_comparison(const char *text, comparison *test);

/* A row without a value passes no test. */
bool passes(const comparison *test, const column *values, size_t row);

#endif
