/* The one interface to every output format. Results are columns, and may come in several pieces. */
#ifndef RANGEFOLD_WRITER_H
#define RANGEFOLD_WRITER_H

#include "io/column.h"
#include "io/output.h"

typedef struct result_table {
    size_t rows;
    size_t column_count;
    column *columns;
} result_table;

typedef enum scale_choice { SCALE_AUTO, SCALE_LINEAR, SCALE_LOG } scale_choice;

typedef struct writer_options {
    int threads;
    bool raw_text; /* no guard on text that a spreadsheet would run as a formula */

    /* For a picture. */
    size_t width, height;
    scale_choice scale;
    const char *title;
} writer_options;

typedef struct writer {
    const struct writer_format *format;
    output file;
    writer_options options;
} writer;

/* A format is one of these and a row in writer.c. */
typedef struct writer_format {
    bool holds_text;
    bool (*begin)(writer *sink, const result_table *layout, failure *why);
    bool (*append)(writer *sink, const result_table *piece, failure *why);
    bool is_picture; /* it shows one result for each cell of a grid */
} writer_format;

extern const writer_format csv_writer, npy_writer, png_writer;

/* The format that a path's extension names; CSV if it has none, or is NULL. */
const writer_format *writer_format_for(const char *path, failure *why);

/* `layout` gives the columns' names and types, and the rows of all pieces together.
 * End with output_commit and output_close on sink->file. */
bool writer_open(writer *sink, const char *path, const result_table *layout, writer_options options,
                 failure *why);
bool writer_append(writer *sink, const result_table *piece, failure *why);

#endif
