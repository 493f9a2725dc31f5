/* What the collective searches have in common. */
#ifndef RANGEFOLD_SPACE_SEARCH_PARTS_H
#define RANGEFOLD_SPACE_SEARCH_PARTS_H

#include "mpi/space/coordinates.h"
#include "mpi/space/ranges.h"
#include "mpi/space/router.h"

/* The caller's options, which may be NULL, without bounds, counters or a stride. */
rf_query_options search_options(const rf_query_options *given);

/* plain_options without slack. */
rf_query_options exact_options(const rf_query_options *given);

/* The last of a range's radii. */
double radius_of(const rf_ranges *ranges, size_t row);

/* Ranges of the same shape, metric and radii around centres of the caller's choice. */
space_ranges with_centres(const rf_ranges *like, const double *centres, size_t count,
                          size_t dimensions);

/* Collective. Fails on all ranks unless each has its memory, and has not failed before. */
static inline rf_status agree_on_memory(space *all, rf_status status, bool has_memory)
{
    if (!has_memory && status == RF_OK)
        status = space_out_of_memory();
    return team_agree(&all->team, status);
}

/* Fails unless the space has kept its points. All ranks get the same status. */
rf_status check_centres(const space *all);

#endif
