/* Finds the names of a text table's columns, and where its rows start. */
#ifndef RANGEFOLD_TEXT_HEADER_H
#define RANGEFOLD_TEXT_HEADER_H

#include "io/text/layout.h"
#include "io/text/sample.h"

/* Names the columns, and moves the layout's body below the header. The layout's form must be set.
 */
bool read_header(table *input, text_layout *layout, const sample *head, failure *why);

/* Gives `count` columns, from the `first` on, the names in a record. */
bool read_names(table *input, record names, size_t first, size_t count, failure *why);

/* Gives the layout a remark if the names above the numeric columns mostly resemble numbers. */
void check_numeric_names(text_layout *layout, const sample *head, record names);

#endif
