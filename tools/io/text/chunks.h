/* Parses one chunk of a text table into the arrays of a reading. */
#ifndef RANGEFOLD_TEXT_CHUNKS_H
#define RANGEFOLD_TEXT_CHUNKS_H

#include "io/text/layout.h"

/* What the cells of a value column have been, other than integers: for each, the first row of the
 * chunk that had one, counting from 1, or 0. */
typedef struct non_integers {
    size_t fraction, gap;
} non_integers;

/* Where the cells of a column go. A column that is requested twice has two. */
typedef struct target {
    struct target *next;
    double *reals;
    size_t stride;
    int64_t *integers; /* beside the reals, for a value column */
    size_t value;      /* which value column */
    text_cell *cells;  /* instead of the numbers, for a copy */
} target;

typedef enum fault_kind { FAULT_NONE, FAULT_QUOTE, FAULT_FIELDS, FAULT_NUMBER } fault_kind;

typedef struct chunk {
    span text;        /* its rows are those that start in here */
    const char *stop; /* the end of its last record */
    size_t slot;      /* of its first row in the arrays */
    size_t rows;
    non_integers *seen; /* for each value column */
    fault_kind fault;   /* in the row after its last */
    size_t fault_column;
    span fault_cell;
    doubts doubtful[DOUBT_KINDS];
    bool has_counts;
} chunk;

typedef struct column_plan {
    target *targets;
    bool plain; /* wanted once, as a coordinate, with a decimal point */
} column_plan;

typedef struct reading {
    table *input;
    const table_request *request;
    scanner body;
    span own; /* the records of that which are read */
    row_form form;
    bool hash_may_be_data; /* the first column is not wanted as numbers */
    decimal_mark mark;
    column_plan *plans; /* for each column of the file */
    double *coordinates;
    target *values;
    target *copies;
    size_t copy_count;
    chunk *chunks;
    size_t chunk_count;
    size_t slots;
} reading;

/* Stops at the first fault. Chunks may be parsed side by side, and again. */
void parse_chunk(const reading *job, chunk *shared);

#endif
