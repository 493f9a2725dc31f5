/* What the router and the folds need to know of a batch, beside what regions.h declares. */
#ifndef RANGEFOLD_SPACE_RANGES_H
#define RANGEFOLD_SPACE_RANGES_H

#include "mpi/space/regions.h"

bool are_outlines(const rf_ranges *ranges);

/* Collective. Whether all ranks have the same single row of radii, or only `radius`. One row alone
 * does not show that, as it may be that of a rank's only range. */
bool have_common_radii(space *all, const rf_ranges *ranges);

/* A caller's options as they hold for ranges that have rows, in one of several calls. */
rf_query_options plain_options(const rf_query_options *options);

#endif
