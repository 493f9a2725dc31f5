/* The state of a clustering, and its two passes over the points that are not core. */
#ifndef RANGEFOLD_SPACE_CLUSTER_CORE_H
#define RANGEFOLD_SPACE_CLUSTER_CORE_H

#include "mpi/space/cluster_forest.h"

/* The label of a point without a cluster until the end, which never wins a minimum. */
#define UNLABELLED INT64_MAX

typedef struct clustering {
    space *all;
    rf_ranges around; /* with a plain radius */
    rf_query_options options, later;
    size_t min_points;

    /* For each owned point. A label is first its count, then its piece, and last its cluster. */
    bool *core;
    int64_t *labels;
    piece_forest forest;
} clustering;

static inline void copy_point(const space *all, double *to, size_t place, size_t point)
{
    memcpy(to + place * all->dimensions, all->points + point * all->dimensions,
           all->dimensions * sizeof *to);
}

/* Collective. Sets the core flags by the points of all regions, and overwrites the labels. */
rf_status find_core(const clustering *own);

/* Collective. Gives each point that is not core the lowest label in its ball. */
rf_status label_borders(const clustering *own);

#endif
