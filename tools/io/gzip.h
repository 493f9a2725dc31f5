#ifndef RANGEFOLD_GZIP_H
#define RANGEFOLD_GZIP_H

#include "io/source.h"

/* Replaces the bytes of a gzip file by its content. Any other file is left as it is. */
bool gunzip(source *file, pool *memory, failure *why);

#endif
