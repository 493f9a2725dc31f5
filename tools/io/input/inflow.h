/* The bytes of a file from its start to its end, unpacked if it is gzip. */
#ifndef RANGEFOLD_INFLOW_H
#define RANGEFOLD_INFLOW_H

#include "io/input/gzip.h"

typedef struct inflow {
    const char *name;
    bool is_open;
    int descriptor;
    inflater *unpacker; /* NULL unless the file is gzip */
    char *buffer;
    span unused;    /* in the buffer */
    bool exhausted; /* the descriptor has given its last byte */
} inflow;

/* "-" is standard input. Close it even if this fails. */
bool inflow_open(inflow *input, const char *path, const char *name, failure *why);

/* Gives fewer bytes than `wanted` only at the end of the file, which is then known to be sound. */
bool inflow_read(inflow *input, char *out, size_t wanted, size_t *got, failure *why);

/* A zeroed inflow may be closed too. */
void inflow_close(inflow *input);

#endif
