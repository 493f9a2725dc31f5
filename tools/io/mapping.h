/* Mapped input files, which another program may truncate or rewrite while they are being read.
 *
 * Reading a page that is gone raises SIGBUS, but the rest of the last page reads as zeros and
 * rewritten bytes show through, so the files are also checked before any result leaves. A change
 * ends the program with a message and status 1. A file may be renamed, replaced, removed or
 * appended to. One thread at a time opens and closes mappings. */
#ifndef RANGEFOLD_MAPPING_H
#define RANGEFOLD_MAPPING_H

#include <stddef.h>

typedef struct mapping mapping;

/* Maps the whole of a regular file that is not empty and not yet read from; otherwise NULL. `path`
 * is NULL for standard input. The descriptor may be closed afterwards. */
mapping *mapping_open(int descriptor, const char *path, const char **bytes, size_t *size);

/* Checks the file a last time. NULL is allowed. */
void mapping_close(mapping *file);

/* Returns only if no mapped file has changed. Keeps errno. */
void mappings_check(void);

/* The results are complete, so later changes to the files that are mapped now do not matter. */
void mappings_stop_checking(void);

#endif
