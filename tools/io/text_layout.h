/* Works out how a text table is laid out: its delimiter, header, columns and decimal mark. */
#ifndef RANGEFOLD_TEXT_LAYOUT_H
#define RANGEFOLD_TEXT_LAYOUT_H

#include "io/table.h"
#include "io/text_cells.h"
#include "io/text_fields.h"

typedef struct text_layout {
    scanner body; /* what follows the header */
} text_layout;

/* Sets the body, and the table's columns, from the first records of input->text. */
bool detect_layout(table *input, text_layout *layout, failure *why);

/* The decimal mark of the requested numbers. Where their cells do not tell, the others may. */
decimal_mark detect_decimal_mark(const table *input, const text_layout *layout,
                                 const table_request *request);

/* Steps over the next record if it is no row: an empty one, or a comment. */
bool skip_non_row(const table *input, scanner *text);

/* Steps over the next record, or over its first line if its quotes are bad. */
void skip_record(scanner *text);

#endif
