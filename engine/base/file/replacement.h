/* Writing a file so that it appears whole or not at all. The library and the programs each compile
 * this, so it uses the C library alone. A function that returns false has set errno. */
#ifndef RF_ENGINE_BASE_FILE_REPLACEMENT_H
#define RF_ENGINE_BASE_FILE_REPLACEMENT_H

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>

/* Zeros make one that is not open. Names are relative to the open directory, so that neither a long
 * path nor a change of the working directory matters. */
typedef struct rf_replacement {
    bool is_open;
    int descriptor; /* takes the new contents */
    int directory;
    char name[NAME_MAX + 1];
    char temporary[48]; /* empty if the contents wait in a file without a name */
} rf_replacement;

/* Whether the path leads, through any links, to a descriptor of some process, as /dev/stdout and
 * /dev/fd/3 do. Its file was set up by another program and must not be replaced. `own` gets the
 * number if the process is this one, and otherwise -1. */
bool rf_names_descriptor(const char *path, int *own);

/* A new descriptor that writes after what the path already holds; -1 on failure. */
int rf_open_directly(const char *path);

/* A symbolic link stays, and what it points to is replaced, even if that does not exist yet. The
 * new file gets the old one's permissions. */
bool rf_replacement_open(rf_replacement *file, const char *path);

/* Puts the new contents in place. A file that is a mount point cannot be replaced, so they are
 * copied into it. A caller that has synced the descriptor sets `durable`, to sync this step too. */
bool rf_replacement_commit(rf_replacement *file, bool durable);

/* Discards what is not committed. Call it in every case. */
void rf_replacement_close(rf_replacement *file);

/* Only removes the temporary file. A signal handler may call it. */
void rf_replacement_unlink(const rf_replacement *file);

/* Goes on after signals and short writes, and waits if the descriptor is non-blocking. */
bool rf_write_all(int descriptor, const void *bytes, size_t count);

/* As fsync, but a file that cannot be synced at all, such as a pipe, is no failure. */
bool rf_sync(int descriptor);

#endif
