/* The point of a given rank among those of several regions, found without listing them. */
#ifndef RANGEFOLD_SPACE_NEAREST_RANK_H
#define RANGEFOLD_SPACE_NEAREST_RANK_H

#include "mpi/space/search_parts.h"

/* A missing one has the distance NaN and the id -1. */
typedef struct neighbour {
    double distance;
    int64_t id;
} neighbour;

static inline bool is_nearer(neighbour a, neighbour b)
{
    return a.id >= 0 &&
           (b.id < 0 || a.distance < b.distance || (a.distance == b.distance && a.id < b.id));
}

/* Collective. Writes the exact k-th nearest point in each ball. If `selves` is not NULL, each ball
 * is centred on that point of this rank's region, and leaves it out. */
rf_status select_kth(space *all, const space_ranges *balls, const int64_t *selves, size_t k,
                     const rf_query_options *options, neighbour *found);

#endif
