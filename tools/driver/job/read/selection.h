/* The rows that --skip-invalid leaves. The library sees only those, and results are mapped back. */
#ifndef RANGEFOLD_SELECTION_H
#define RANGEFOLD_SELECTION_H

#include "io/table.h"

typedef struct selection {
    size_t count;
    const int64_t *rows;   /* the input row of each; NULL if none was skipped */
    const int64_t *places; /* for each input row its place among them, or -1; NULL likewise */
} selection;

static inline size_t selected_row(const selection *kept, size_t place)
{
    return kept->rows ? (size_t)kept->rows[place] : place;
}

/* Turns places, such as the library's ids, into input rows. Negative ones stay. */
void places_to_rows(const selection *kept, int64_t *places, size_t count);

double array_at(rf_array numbers, size_t row, size_t position);

typedef struct validity {
    bool may_be_infinite;
    bool on_globe; /* the first two numbers are a longitude and a latitude, within their ranges */
} validity;

/* Keeps the rows whose weights are all finite, and whose numbers pass the rule. */
bool select_valid(rf_array numbers, const column *weights, size_t weight_count, validity rule,
                  selection *kept, pool *memory, failure *why);

/* Completes a selection that has its rows, out of `total`. */
bool find_places(selection *kept, size_t total, pool *memory, failure *why);

/* Each replaces its argument by a packed copy of the kept rows, unless those are all. */
bool gather_array(const selection *kept, rf_array *numbers, pool *memory, failure *why);
bool gather_column(const selection *kept, column *values, pool *memory, failure *why);

#endif
