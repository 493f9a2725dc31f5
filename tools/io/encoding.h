/* Text files to UTF-8. */
#ifndef RANGEFOLD_ENCODING_H
#define RANGEFOLD_ENCODING_H

#include "io/source.h"

/* Gives the file's text without a byte-order mark, and the name of the encoding it was in. UTF-16
 * and UTF-32 are known by their mark or their zero bytes; other text that is not valid UTF-8 is
 * taken as Windows-1252. UTF-8 is not copied. Fails on a binary file. */
bool decode_text(const source *file, int threads, pool *memory, span *text, const char **encoding,
                 failure *why);

#endif
