/* Tells the rows of a text table from its other lines, and decides what the quotes in a record
 * mean. Each decision rests on the record alone, so it is the same wherever the text is cut into
 * parts. */
#ifndef RANGEFOLD_TEXT_RECORDS_H
#define RANGEFOLD_TEXT_RECORDS_H

#include "io/fields.h"
#include "io/table.h"

/* Many programs separate by tabs and never quote, so that a field may start with a stray quote. */
typedef enum quoting {
    QUOTES_STRICT,  /* a quote that starts a field opens a quoted one */
    QUOTES_CHECKED, /* the same, but a field that seems to swallow rows is doubtful */
    QUOTES_LIKELY,  /* the same, but quotes are text if only that makes the line a row */
    QUOTES_STRAY,   /* the same, and they are text in a doubtful record too */
    QUOTES_LITERAL  /* all quotes are text */
} quoting;

/* What the rows of one table are like. */
typedef struct row_form {
    size_t columns;
    const column_info *info; /* NULL until it is known which columns are numeric */
    size_t geometry_column;
    quoting quotes;
    bool has_comments;
    bool has_counts; /* a line with one integer counts the rows below it */
    bool keeps_empty_rows;
    const char *tail; /* no cell from here on has anything in it */
} row_form;

typedef struct record {
    scanner text;    /* at its first field */
    const char *end; /* of its first line, if its quotes are bad */
    size_t fields;   /* 0 if its quotes are bad */
    size_t filled;   /* fields up to the last that is not empty */
    bool literal;    /* its quotes are text */
    bool has_quoted; /* a field is in quotes */
    bool unclosed;   /* the text ends before a quote that may open a field is closed */
    bool doubtful;   /* it reads both as one row with a quoted field and as several rows */
} record;

record split_record(const row_form *form, scanner text);

/* Gives the next field of a record, and moves the record's scanner past it. */
text_cell take_cell(record *row);
text_cell cell_of(record row, size_t position);

/* Empty fields after the last column are what a trailing delimiter leaves. */
static inline bool fits(record row, size_t columns)
{
    return row.fields >= columns && row.filled <= columns;
}

/* What a record that fits has in the numeric columns. */
typedef struct tally {
    size_t cells, words, numbers, integers;
    size_t gaps; /* empty cells after the first, where a data frame has its unnamed index */
} tally;

tally tally_record(const row_form *form, record row);

/* The bytes in all of a record's cells that are numbers. */
size_t numeric_bytes(record row);

typedef enum line_kind {
    LINE_ROW,
    LINE_BLANK,     /* also an empty row below the last that has anything in it */
    LINE_EMPTY_ROW, /* amid the data, and not kept */
    LINE_COMMENT,
    LINE_COUNT
} line_kind;

/* Steps over the next line, unless it starts a row. */
line_kind pass_line(const row_form *form, scanner *text);

/* Gives the next row and steps over it. False if there is none. */
bool next_row(const row_form *form, scanner *text, record *row);

bool starts_with_hash(scanner text);
/* The first line alone, as a record. */
record split_line(const row_form *form, scanner text);
/* Whether a comment has all that a row has, had its first cell no # in front. */
bool comment_resembles_row(const row_form *form, scanner text);
/* The count that the next line holds, or -1. */
int64_t count_on_line(scanner text);

/* Where the blanks, delimiters, quotes and line ends start that the text ends with. */
const char *find_tail(scanner text);

#endif
