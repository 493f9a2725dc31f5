/* Runs of bytes, and those of an input file. */
#ifndef RANGEFOLD_SOURCE_H
#define RANGEFOLD_SOURCE_H

#include "io/mapping.h"
#include "io/pool.h"

#include <string.h>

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
    const char *path; /* NULL for standard input, and for bytes that come from no file */
    span bytes;
    struct mapping *mapping;
} source;

#endif
