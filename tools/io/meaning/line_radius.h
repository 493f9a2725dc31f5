/* The one number that a table of lines may have for each query. */
#ifndef RANGEFOLD_LINE_RADIUS_H
#define RANGEFOLD_LINE_RADIUS_H

#include "io/meaning/meaning.h"

/* Lists the column that is plainly named as a radius. False if there is none. */
bool choose_radius_column(const table_heading *queries, const adviser *advice, column_list *list);

/* Notes a column of radii whose unit is not that of the points, and is not converted. */
void note_radius_column(const table_heading *queries, const axis_names *space,
                        const adviser *advice, size_t position);

#endif
