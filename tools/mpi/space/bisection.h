/* Dividing space into a region for each rank. */
#ifndef RANGEFOLD_SPACE_BISECTION_H
#define RANGEFOLD_SPACE_BISECTION_H

#include "mpi/space/regions.h"

/* Collective. Sets the axes and the sides of the cuts, and the owner of each point that this rank
 * read. `total` counts the points of all ranks. */
rf_status bisect(space *all, const space_points *points, size_t total);

/* Sets the ends of the cuts from the boxes of the regions. */
void fit_cuts(space *all);

#endif
