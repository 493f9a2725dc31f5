/* Grids across the meridian where longitudes start again: 180 degrees, or right ascension 0. */
#ifndef RANGEFOLD_READ_ANTIMERIDIAN_H
#define RANGEFOLD_READ_ANTIMERIDIAN_H

#include "driver/job/read/raster.h"

/* For a raster over the points' bounding box. If a much narrower one across that meridian would
 * hold them, `advice` gets a sentence with its --domain; else it stays as it is. Collective. */
bool advise_crossing(const job_inputs *inputs, const raster *r, failure *advice, failure *why);

#endif
