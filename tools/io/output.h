/* An output file that appears whole or not at all.
 *
 * A regular file is written under a temporary name and renamed by output_commit. Open descriptors
 * under any name, devices and FIFOs cannot be replaced, so they are written directly. */
#ifndef RANGEFOLD_OUTPUT_H
#define RANGEFOLD_OUTPUT_H

#include "io/failure.h"
#include "replacement.h"

/* Zeros make one that is not open. It must not move while it is open. */
typedef struct output {
    const char *name; /* for messages */
    int descriptor;
    bool owns_descriptor;
    bool durable; /* set after opening, to have it on the disk before it takes its name */
    rf_replacement replacement; /* not open if the file is written directly */
} output;

/* Call once, first. Installs the signal handlers, and makes stdout and stderr wait for a
 * non-blocking descriptor. */
void output_prepare(void);

/* In all of these, a path that is NULL or "-" is standard output. */
bool output_is_standard(const char *path);
/* Tries whether the path can be written, leaving no trace, so that a long run can fail early. */
bool output_check(const char *path, failure *why);
bool output_open(output *file, const char *path, failure *why);

/* A file without a name, to be read back by its descriptor. If it can, it lies in the folder of
 * `beside`, which may be NULL; else in TMPDIR or /tmp; else in memory. */
bool output_open_spool(output *file, const char *beside, const char *name, failure *why);

/* Fails with what errno says; but for a closed pipe silently, as its reader has all it wants. */
bool output_failed(const char *name, failure *why);

bool output_write(output *file, const void *bytes, size_t size, failure *why);
bool output_commit(output *file, failure *why);
/* Discards what is not committed. Call it in every case. */
void output_close(output *file);

#endif
