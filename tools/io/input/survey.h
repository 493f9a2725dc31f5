/* Finds out what geometries a table has. */
#ifndef RANGEFOLD_INPUT_SURVEY_H
#define RANGEFOLD_INPUT_SURVEY_H

#include "io/table.h"

/* For a table that its format has opened: sets has_polygons, point_axes and the points' columns. */
bool open_geometries(table *input, failure *why);

#endif
