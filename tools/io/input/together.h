/* The steps in which processes that share a table depend on each other. All are collective. */
#ifndef RANGEFOLD_INPUT_TOGETHER_H
#define RANGEFOLD_INPUT_TOGETHER_H

#include "io/input/folder_listing.h"

/* As source_open. The file is the one that the first process finds, which sends its bytes to any
 * that finds another or none, as all do for a pipe. */
bool source_open_together(source *file, const char *path, const peers *all, pool *memory,
                          failure *why);

/* Makes everyone's list that of the first process. */
bool spread_files(file_list *files, const peers *all, pool *memory, failure *why);

/* Gives the columns that were read the types that they have in the whole table. */
bool agree_on_types(const table *input, const table_request *request, table_data *data,
                    failure *why);

#endif
