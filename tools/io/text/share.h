/* Finds the records of a text table that belong to one share of it.
 *
 * The text is cut into even slices at line starts, and a share has the records that start in its
 * slice. A table with lines that count its rows is all the first share's, as is one that may end in
 * totals if there are no peers to add them up. */
#ifndef RANGEFOLD_TEXT_SHARE_H
#define RANGEFOLD_TEXT_SHARE_H

#include "io/text/layout.h"

/* Each of these that can fail is collective, if the share has peers. */

/* Sets layout->own, for which the form must be complete. */
bool find_own_records(const table *input, text_layout *layout, failure *why);

/* Given the number of the share's lines, makes it the table's text. */
bool number_lines(table *input, text_layout *layout, size_t lines, failure *why);

/* Once its rows are read: numbers them, and fails if the last row of all holds totals. */
bool number_rows(table *input, text_layout *layout, rf_array coordinates, failure *why);

/* A table_format's `rows_above`. */
size_t count_rows_above(const table *input);

/* Gives back the memory of the other shares' text. Only the first records stay readable. */
void release_other_shares(const table *input, const text_layout *layout);

#endif
