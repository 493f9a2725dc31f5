/* A table that is read in pieces, in memory that does not grow with it. Text in UTF-8 or a one-byte
 * encoding, and the binary records of .npy, LAS and PLY, are read so, with or without gzip.
 * What the converter reads comes in its batches. Anything else is loaded whole. */
#ifndef RANGEFOLD_STREAM_H
#define RANGEFOLD_STREAM_H

#include "io/input/inflow.h"
#include "io/table.h"

typedef struct stream {
    table contents;
    bool ended; /* no piece is left */

    inflow file;
    char *buffer;
    size_t held;
    span rest[2]; /* what the next piece starts with */
    bool at_end;  /* of the file */
    bool started;
    size_t rows_left, rows, lines; /* that the header promises; in the latest piece */
    pool piece;
} stream;

/* Learns the columns. Close the stream even if this fails. */
bool stream_open(stream *input, const char *path, const table_options *options, pool *memory,
                 failure *why);

/* The next piece, which may have no rows. It lasts until the next call. */
bool stream_read(stream *input, const table_request *request, table_data *data, failure *why);

void stream_close(stream *input);

#endif
