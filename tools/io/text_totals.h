/* A spreadsheet's row of totals would pass for one more point. */
#ifndef RANGEFOLD_TEXT_TOTALS_H
#define RANGEFOLD_TEXT_TOTALS_H

#include "io/text_fields.h"

#include <rangefold.h>

/* Whether the last line of `body` has a label such as "Total", and the last row of `coordinates`,
 * which are packed doubles, has the sum of a column above it. */
bool ends_in_totals(scanner body, rf_array coordinates);

#endif
