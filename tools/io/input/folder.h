/* The files of a folder or a pattern as one table. It has the columns of the first, and only one of
 * them is open at a time. */
#ifndef RANGEFOLD_FOLDER_FOLDER_H
#define RANGEFOLD_FOLDER_FOLDER_H

#include "io/table.h"

/* For a table that has its options and its pool. One file alone is opened as itself. A share has
 * whole files, or a part of one if there are more shares than files. */
bool folder_open(table *input, const char *const *paths, size_t count, failure *why);

/* The name of the file that a row of any table was read from. `row` becomes its row there. */
const char *file_of_row(const table *input, size_t *row);

#endif
