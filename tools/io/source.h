/* The bytes of an input file: mapped if it is a regular file, else read to its end. */
#ifndef RANGEFOLD_SOURCE_H
#define RANGEFOLD_SOURCE_H

#include "io/mapping.h"
#include "io/pool.h"

#include <string.h>
#include <sys/types.h>

typedef struct span {
    const char *begin;
    const char *end;
} span;

static inline size_t span_length(span bytes)
{
    return (size_t)(bytes.end - bytes.begin);
}

static inline span span_of(const char *text)
{
    return (span){text, text + strlen(text)};
}

static inline bool span_starts_with(span bytes, const char *prefix)
{
    size_t length = strlen(prefix);
    return span_length(bytes) >= length && memcmp(bytes.begin, prefix, length) == 0;
}

typedef struct source {
    const char *name; /* for messages */
    span bytes;
    struct mapping *mapping;
} source;

/* "-" is standard input. */
bool source_open(source *file, const char *path, pool *memory, failure *why);
/* A zeroed source, and one that failed to open, may be closed too. */
void source_close(source *file);

/* As read(), but it goes on after a signal, and waits if the descriptor is non-blocking. */
ssize_t source_read(int descriptor, void *buffer, size_t size);

#endif
