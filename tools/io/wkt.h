/* Well-known text, through GEOS: as a file of its own, or as a column of a table. */
#ifndef RANGEFOLD_WKT_H
#define RANGEFOLD_WKT_H

#include "io/table.h"

/* Whether `text` starts with a geometry that can hold polygons. */
bool starts_with_wkt(span text);

/* Adds a polygon for each cell; one that is empty has no rings. `position` is for messages. */
bool parse_wkt_cells(const table *input, const text_cell *cells, size_t position, table_data *data,
                     failure *why);

#endif
