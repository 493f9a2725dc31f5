/* Text files to UTF-8. */
#ifndef RANGEFOLD_ENCODING_H
#define RANGEFOLD_ENCODING_H

#include "io/peers.h"
#include "io/source.h"

#include <stdint.h>

extern const char legacy_encoding[];

/* Gives the file's text without a byte-order mark, and the name of the encoding it was in. UTF-16
 * and UTF-32 are known by their mark or their zero bytes; other text that is not valid UTF-8 is
 * taken as Windows-1252. UTF-8 is not copied. Fails on a binary file. With `sharers`, which may be
 * NULL, it is collective, and each of them checks a slice. */
bool decode_text(const source *file, int threads, const peers *sharers, pool *memory, span *text,
                 const char **encoding, failure *why);

/* A short text as it is if that is UTF-8, and else from Windows-1252. */
bool as_utf8(span bytes, pool *memory, span *text, failure *why);

/* Writes up to four bytes, and returns where they stop. What is no character becomes U+FFFD. */
char *put_utf8(char *out, uint32_t code);

#endif
