/* The first move of the points, beside those that regions.h declares. */
#ifndef RANGEFOLD_SPACE_MOVES_H
#define RANGEFOLD_SPACE_MOVES_H

#include "mpi/space/regions.h"

/* Collective. Fills the space's `points` and `ids`. */
rf_status send_points(space *all, rf_status status, const space_points *points);

#endif
