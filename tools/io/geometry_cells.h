/* Tells the cells of a text table that hold a geometry. */
#ifndef RANGEFOLD_GEOMETRY_CELLS_H
#define RANGEFOLD_GEOMETRY_CELLS_H

#include "io/source.h"

/* Whether a cell, or the part of it before a delimiter, begins as a geometry does. */
bool starts_with_geometry(span text);

/* Whether it also ends as one. */
bool is_whole_geometry(span text);

#endif
