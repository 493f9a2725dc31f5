/* Formats that are recognised but not read. */
#ifndef RANGEFOLD_FOREIGN_H
#define RANGEFOLD_FOREIGN_H

#include "io/source.h"

typedef struct foreign_format {
    const char *name;   /* as in "it is a Shapefile" */
    const char *advice; /* how to make a file of it that can be read */
    /* It is known by these bytes at this offset, by any further bytes that must come within the
     * first few thousand, and by any test of its own. */
    const char *signature;
    size_t signature_bytes, offset;
    const char *marker;
    bool (*confirms)(span start);
} foreign_format;

/* The format of the file that starts with these bytes, or NULL if it is none of them. */
const foreign_format *identify_foreign(span start);

/* Fails, with the format's name and what to do, if the file is one of them. */
bool refuse_foreign(const source *file, failure *why);

#endif
