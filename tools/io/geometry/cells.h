/* Cells of text that hold a geometry, as WKT or as hexadecimal WKB. */
#ifndef RANGEFOLD_GEOMETRY_CELLS_H
#define RANGEFOLD_GEOMETRY_CELLS_H

#include "io/column.h"
#include "io/geometry/rows.h"

/* Whether a cell, or the part of it before a delimiter, begins as a geometry does. */
bool starts_with_geometry(span text);

/* Whether it also ends as one. */
bool is_whole_geometry(span text);

/* False if the text surely has no geometry with a vertex. Much faster than splitting it. */
bool may_hold_geometry(span text);

/* Whether it ends like SRID=4326, so that a semicolon after it belongs to a geometry. */
bool ends_with_srid(span text);

/* Whether the cell is empty, or has a word for no value such as NULL or \N. */
bool is_null_geometry(span text);

bool parse_geometry_cell(span text, geometry_sink *sink);

/* `position` is the column that the cells are from, or NO_COLUMN. */
geometry_rows rows_of_cells(const text_cell *cells, size_t count, size_t position);

#endif
