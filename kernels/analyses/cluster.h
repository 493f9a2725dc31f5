/* The sinks of DBSCAN's three passes. The lanes of each are the balls around a run of positions. */
#ifndef RF_KERNELS_ANALYSES_CLUSTER_H
#define RF_KERNELS_ANALYSES_CLUSTER_H

#include "kernels/analyses/union_find.h"
#include "kernels/kernels.h"

/* The name of no cluster, which is above all the others. */
#define RF_NOISE UINT32_MAX

/* The core points under one slot of a node. */
typedef struct rf_core_cell {
    uint32_t leader; /* the position of the first of them, or RF_NO_POSITION */
    /* How many of a leaf's points, or of a node's slots, are known to have no core point outside
     * the leader's set. */
    rf_shared united;
    uint32_t least_name;
} rf_core_cell;

/* What all threads share. A cluster's name is the lowest id of its core points. */
typedef struct rf_clustering {
    rf_shared *core;     /* a bit for each position, and a spare word */
    rf_shared *parents;  /* by position */
    rf_shared *names;    /* by position; RF_NOISE for a point that is not core */
    rf_core_cell *cells; /* by node and slot */
} rf_clustering;

/* The mask of the core points among the RF_RUN positions from `first` on. */
RF_INLINE uint32_t rf_core_run(const rf_clustering *all, uint32_t first)
{
    const rf_shared *words = all->core + first / RF_RUN;
    return (uint32_t)(((uint64_t)rf_peek(words + 1) << RF_RUN | rf_peek(words)) >> first % RF_RUN);
}

RF_INLINE rf_core_cell *rf_core_cell_at(const rf_clustering *all, uint32_t node, int slot)
{
    return all->cells + (size_t)node * RF_WIDTH + (size_t)slot;
}

/* Counts from zeros. A lane is done once it has `enough` points. */
typedef struct rf_core_sink {
    rf_lane_sink sink;
    uint32_t enough;
    uint32_t counts[RF_PACKET];
} rf_core_sink;

/* Points of the run at `first` that are in the set of `root`. */
typedef struct rf_known_run {
    uint32_t first, root, mask;
} rf_known_run;

/* Unites each lane's point with the core points in its ball, or at least with those before it. */
typedef struct rf_link_sink {
    rf_lane_sink sink;
    const rf_tree *tree;
    rf_clustering all;
    uint32_t first;            /* the position of lane 0 */
    uint32_t roots[RF_PACKET]; /* of each lane's set, when it was last seen */
    rf_known_run known[2];     /* for the two runs of the latest leaf; they start as zeros */
} rf_link_sink;

/* Lowers each lane's name to the least in its ball. */
typedef struct rf_border_sink {
    rf_lane_sink sink;
    rf_clustering all;
    uint32_t names[RF_PACKET];
} rf_border_sink;

typedef struct rf_cluster_kernels {
    rf_lane_sink core, link, border;
} rf_cluster_kernels;

#endif
