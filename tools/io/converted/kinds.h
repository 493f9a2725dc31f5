/* Tells the converter's formats from their content. */
#ifndef RANGEFOLD_CONVERTED_KINDS_H
#define RANGEFOLD_CONVERTED_KINDS_H

#include "io/source.h"

typedef struct file_kind {
    const char *key;  /* the converter's word for it */
    const char *name; /* as in "reading a Shapefile" */
    bool (*matches)(span bytes);
} file_kind;

extern const file_kind laz_kind;

/* NULL if the file is of none of them. */
const file_kind *kind_of_file(span bytes);

#endif
