/* Opens and reads a table of any format. For a share that has peers both steps are collective, and
 * the table is read only once. */
#ifndef RANGEFOLD_INPUT_OPEN_H
#define RANGEFOLD_INPUT_OPEN_H

#include "io/table.h"

/* The format is told from the content. Close the table even if this fails. */
bool table_open(table *input, const char *path, const table_options *options, pool *memory,
                failure *why);
/* The same for the files of several paths, one after the other. */
bool table_open_all(table *input, const char *const *paths, size_t count,
                    const table_options *options, pool *memory, failure *why);
/* The second half of opening, for a table that has its options, its pool and its bytes. */
bool table_recognise(table *input, failure *why);
bool table_read(table *input, const table_request *request, table_data *data, failure *why);
void table_close(table *input);

/* If one of the listed columns of a text table holds geometries, the first such becomes the table's
 * only one. That may change its CRS and the points' columns. */
bool table_choose_geometry(table *input, column_list listed, failure *why);

/* Unless the table has polygons or lines already, takes for them a column of lines that was left as
 * text, or else its points, which may have other geometries among them. */
void table_take_outlines(table *input);

#endif
