/* Puts the rows of several tables one after the other. */
#ifndef RANGEFOLD_FOLDER_JOIN_H
#define RANGEFOLD_FOLDER_JOIN_H

#include "io/table.h"

/* Copies what `count` tables gave for one request into `memory`, text too, but not the columns'
 * names. A column is of integers if it is in all parts, of text if it is in any, and else real. */
bool join_rows(const table_data *parts, size_t count, const table_request *request,
               table_data *joined, pool *memory, failure *why);

/* ---- For parts that stay apart ---- */

bool has_value(const column *values, size_t rows);
column_type wider_type(column_type a, column_type b);

/* Each replaces the data by a copy such as joining would make. */
bool convert_column(column *values, size_t rows, column_type type, bool has_gaps, pool *memory,
                    failure *why);
bool widen_coordinates(rf_array *coordinates, pool *memory, failure *why);

#endif
