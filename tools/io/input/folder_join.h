/* Puts the rows of several tables one after the other. */
#ifndef RANGEFOLD_FOLDER_JOIN_H
#define RANGEFOLD_FOLDER_JOIN_H

#include "io/table.h"

/* Copies what `count` tables gave for one request into `memory`, text too, but not the columns'
 * names. A column is of integers if it is in all parts, of text if it is in any, and else real. */
bool join_rows(const table_data *parts, size_t count, const table_request *request,
               table_data *joined, pool *memory, failure *why);

#endif
