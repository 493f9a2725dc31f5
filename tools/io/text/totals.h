/* A spreadsheet's row of totals would pass for one more point. */
#ifndef RANGEFOLD_TEXT_TOTALS_H
#define RANGEFOLD_TEXT_TOTALS_H

#include "io/fields.h"

#include <rangefold.h>

/* Of the coordinates in the earlier pieces of a stream. */
typedef struct running_totals {
    size_t rows;
    double sums[RF_MAX_SKETCH_DIMENSIONS];
} running_totals;

/* `coordinates` are packed doubles, here and below. */
void add_to_totals(running_totals *totals, rf_array coordinates);

/* Whether the last line of `body` has a label such as "Total". */
bool may_end_in_totals(scanner body);

/* Whether it has, and the last row of `coordinates` has the sum of a column above it. */
bool ends_in_totals(scanner body, rf_array coordinates, const running_totals *before);

#endif
