/* An output file that appears whole or not at all.
 *
 * A regular file is written under a temporary name and renamed by output_commit. Standard output,
 * devices and FIFOs cannot be replaced, so they are written directly. */
#ifndef RANGEFOLD_OUTPUT_H
#define RANGEFOLD_OUTPUT_H

#include "io/failure.h"

#include <limits.h>

/* Zeros make one that is not open. It must not move while it is open. */
typedef struct output {
    const char *name; /* for messages */
    int descriptor;
    bool owns_descriptor;
    char target[PATH_MAX];
    char temporary[PATH_MAX]; /* empty if written directly */
} output;

/* Call once. Signals that end the program then remove the temporary files, and a closed pipe or a
 * file size limit is a failed write instead of a signal. */
void output_handle_signals(void);

/* In all of these, a path that is NULL or "-" is standard output. */
bool output_is_standard(const char *path);
/* Tries whether the path can be written, leaving no trace, so that a long run can fail early. */
bool output_check(const char *path, failure *why);
bool output_open(output *file, const char *path, failure *why);

/* Fails with what errno says; but for a closed pipe silently, as its reader has all it wants. */
bool output_failed(const char *name, failure *why);

bool output_write(output *file, const void *bytes, size_t size, failure *why);
bool output_commit(output *file, failure *why);
/* Discards what is not committed. Call it in every case. */
void output_close(output *file);

#endif
