/* Lengths with a unit, on points that are in a projected system. */
#ifndef RANGEFOLD_READ_UNITS_H
#define RANGEFOLD_READ_UNITS_H

#include "driver/options/lengths.h"

/* Whether the axes of this declaration, which may be NULL, are lengths. */
bool has_linear_unit(const char *crs);

/* `count` of the named unit, in a unit of that many metres. Equal units leave it exactly as it is.
 */
double in_map_units(double count, span unit, double metres);

/* The length that was typed as `label`, in such a unit. A bare number is in that unit already. */
bool convert_length(span label, double metres, double *value, failure *why);

/* Converts the lengths that have a unit to a unit of that many metres, so that all are bare. */
bool convert_lengths(length_list *list, double metres, failure *why);

/* A note if lengths on the map, between these lows and highs, are far from those on the ground. */
void note_scale(const char *name, const char *crs, const double *low, const double *high);

#endif
