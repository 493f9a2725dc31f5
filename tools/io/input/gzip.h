/* gzip files. One may hold several members, as bgzip and `cat` write them, and end in zeros, as on
 * a tape. Anything else after a member is damage. */
#ifndef RANGEFOLD_GZIP_H
#define RANGEFOLD_GZIP_H

#include "io/source.h"

static inline bool is_gzip(span bytes)
{
    return span_starts_with(bytes, "\x1f\x8b");
}

/* Replaces the bytes of a gzip file by its content. Any other file is left as it is. */
bool gunzip(source *file, pool *memory, failure *why);

/* Unpacks a file whose bytes come in parts. */
typedef struct inflater inflater;

inflater *inflater_open(const char *name, failure *why);
/* Goes on until `packed` is used up or `out` is full, and moves their starts past what it has read
 * and written. */
bool inflater_run(inflater *state, span *packed, char **out, const char *out_end, failure *why);
/* After the file's last byte, once the inflater has nothing more to write: fails within a member.
 */
bool inflater_finish(const inflater *state, failure *why);
/* NULL is allowed. */
void inflater_close(inflater *state);

#endif
