/* Fits the files of a folder, its members, to the columns and the CRS of the first. */
#ifndef RANGEFOLD_FOLDER_MEMBERS_H
#define RANGEFOLD_FOLDER_MEMBERS_H

#include "io/table.h"

/* Whether a file shows nothing of what the others hold, so that a later one should be the model. */
bool is_blank_member(const table *member);

/* Makes `model` a table with the name, the columns and the CRS of `first`, all in `memory`. It has
 * no rows, and need not be closed. */
bool copy_heading(table *model, const table *first, pool *memory, failure *why);

/* Words a request for the model's columns as one for the member's, in the member's pool. `first` is
 * the name of the file that the model was copied from. */
bool match_columns(const table *model, const char *first, table *member,
                   const table_request *request, table_request *own, failure *why);

/* Fails if the member is in another CRS. A model that has none takes the member's. */
bool match_crs(table *model, const table *member, failure *why);

#endif
