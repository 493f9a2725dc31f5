/* The files that a folder or a pattern stands for. */
#ifndef RANGEFOLD_FOLDER_LISTING_H
#define RANGEFOLD_FOLDER_LISTING_H

#include "io/table.h"

/* Zeros make an empty list. */
typedef struct file_list {
    const char **paths;
    size_t count, room;
} file_list;

/* Whether the path is a folder, or else has *, ? or [ and is the name of nothing. */
bool names_many_files(const char *path);

/* Appends those files in the order of the bytes of their paths, and fails if there are none. Any
 * other path is appended as it is. */
bool list_files(const char *path, file_list *files, pool *memory, failure *why);

/* Fails if `output`, which may be NULL, is one of the files that such a path stands for. */
bool check_not_among(const char *path, const char *output, failure *why);

/* Whether a part of a list of files has some of this one, and which share of it. The parts take the
 * files in their order. */
bool share_of_file(table_share whole, size_t file, size_t files, table_share *share);

#endif
