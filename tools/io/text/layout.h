/* Works out how a text table is laid out: its delimiter, header, columns and decimal mark. */
#ifndef RANGEFOLD_TEXT_LAYOUT_H
#define RANGEFOLD_TEXT_LAYOUT_H

#include "io/text/cells.h"
#include "io/text/notes.h"
#include "io/text/totals.h"

enum { MARK_SAMPLE_RECORDS = 1000 };

/* The state of a text table. */
typedef struct text_layout {
    scanner body; /* what follows the header; in a stream, the piece that is read next */
    row_form form;
    bool continues;   /* another piece follows the body */
    char remark[200]; /* a guess about the header that the user has yet to be told, or "" */
    text_ledger ledger;
    running_totals totals;

    span own;         /* the records of the body that are read: all, or those of a share */
    bool is_numbered; /* the table's rows_before counts the rows above those */
    bool has_agreed_mark;
    decimal_mark agreed_mark; /* that of all numeric columns */
} text_layout;

/* For another format whose rows are text: it sets a layout as its state, and becomes this one. */
extern const table_format text_format;

/* Sets the body, and the table's columns, from the first records of input->text. */
bool detect_layout(table *input, text_layout *layout, failure *why);

/* The decimal mark of the requested numbers. Where their cells do not tell, the others may. */
decimal_mark detect_decimal_mark(const table *input, const text_layout *layout,
                                 const table_request *request);

/* Collective. Spares that function its search through the other shares. */
bool agree_on_mark(const table *input, text_layout *layout, failure *why);

/* Fails if a line is longer than the limit. */
bool check_line_lengths(const char *name, span text, failure *why);

#endif
