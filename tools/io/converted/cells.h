/* Gathers a column from the converter's batches, in the form that a request asks for. */
#ifndef RANGEFOLD_CONVERTED_CELLS_H
#define RANGEFOLD_CONVERTED_CELLS_H

#include "io/converter/process.h"
#include "io/table.h"

/* How a column's cells come. The numbers are those of rangefold_files/columns.py. */
typedef enum cell_form {
    FORM_REAL,
    FORM_INTEGER,
    FORM_UNSIGNED,
    FORM_DECIMAL, /* as text, so that a copy keeps every digit */
    FORM_DIGITS,  /* text whose first cells are mostly numbers */
    FORM_TEXT,
    CELL_FORMS
} cell_form;

typedef enum cell_use { USE_COORDINATE, USE_VALUE, USE_COPY } cell_use;

typedef union number_slot {
    double real;
    int64_t integer;
} number_slot;

typedef struct gathering {
    const table *input;
    size_t position;
    cell_form form;
    cell_use use;
    bool lenient;
    size_t room, rows;
    column_type type;     /* so far: integers become reals at the first cell that is none */
    number_slot *numbers; /* for a coordinate, the caller's */
    size_t stride;
    text_cell *texts;
    int64_t *witnesses; /* NULL until a cell lacks a value */
} gathering;

/* For one whose members up to `room` are set, and for a coordinate `numbers` and `stride`. */
bool gathering_start(gathering *cells, failure *why);
bool gathering_receive(gathering *cells, converter *process, size_t rows, failure *why);
/* Not for a coordinate. */
bool gathering_finish(gathering *cells, column *result, failure *why);

#endif
