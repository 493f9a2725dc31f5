/* The types of columns that were copied from an input. `copy` is a place among its copies. */
#ifndef RANGEFOLD_JOB_KEPT_H
#define RANGEFOLD_JOB_KEPT_H

#include "driver/job/read/inputs.h"
#include "io/text/cells.h"

/* How a copy that is text would write numbers. */
typedef struct copy_spelling {
    decimal_mark mark;
    bool is_printed;     /* the file is text, so a double may have more digits than it needs */
    bool may_be_numbers; /* the file does not declare the column to be text */
} copy_spelling;

copy_spelling spelling_of(const input_file *input, size_t copy);

/* Integers, reals or truths, if all the cells are such and nothing would be lost; else text. */
column_type type_of_texts(const column *texts, size_t rows, copy_spelling spelling);

/* These two are collective for an input that is shared, and go by the cells of all shares. */

/* Turns a copy of text into that type, and marks the cells that have no value. */
bool give_type(const input_file *input, size_t copy, column *kept, pool *memory, failure *why);

/* For a format that holds no text: turns such a copy into numbers, or fails at a cell of text. */
bool give_numbers(const input_file *input, size_t copy, column *kept, pool *memory, failure *why);

#endif
