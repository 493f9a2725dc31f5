/* What only PROJ's database can tell of coordinate reference systems. The converter is started at
 * the first question that crs.h cannot answer, and serves all later ones. A `subject` starts the
 * message of a failure. Not thread-safe. */
#ifndef RANGEFOLD_SYSTEMS_H
#define RANGEFOLD_SYSTEMS_H

#include "io/failure.h"

#define LONLAT_CRS "OGC:CRS84"

/* The metres in a unit of a projected system's axes. */
bool find_linear_unit(const char *subject, const char *crs, double *metres, failure *why);

/* Whether two declarations, however they are spelled, give a place the same coordinates. */
bool compare_systems(const char *subject, const char *first, const char *second, bool *same,
                     failure *why);

/* Fails if two files that are read as one are in different systems. Where that cannot be told, it
 * gives a note. */
bool check_one_system(const char *first_name, const char *first, const char *second_name,
                      const char *second, failure *why);

/* Moves pairs of x and y, or of longitude and latitude, in place. One that has no image becomes
 * infinite. `accuracy` is that of the change of datum in metres, or negative if none is known. */
bool reproject(const char *subject, const char *from, const char *to, double *pairs, size_t count,
               double *accuracy, failure *why);

/* The least and the greatest ratio of a length on the map to that on the ground, in a box of two
 * lows and two highs. False if they are near 1 by the system's design, or cannot be found. */
bool find_scales(const char *crs, const double box[4], double scales[2]);

#endif
