/* The work between the walks of a clustering: describing cells, and naming and numbering sets. */
#ifndef RF_ENGINE_QUERY_ANALYSES_CLUSTER_NUMBERS_H
#define RF_ENGINE_QUERY_ANALYSES_CLUSTER_NUMBERS_H

#include "alloc/heap.h"
#include "kernels/analyses/cluster.h"

/* Of a run of RF_RUN ids: those that name a cluster, and how many lower ids do. */
typedef struct rf_name_run {
    rf_shared names;
    uint32_t before;
} rf_name_run;

typedef struct rf_cluster_sets {
    rf_clustering all;
    const rf_tree *tree;
    int threads;
    rf_name_run *runs;
} rf_cluster_sets;

/* Each point starts as a set of its own, and none is core. The sets are closed even if this fails.
 */
bool rf_open_sets(rf_cluster_sets *sets, const rf_tree *tree, rf_heap *heap, int threads);
void rf_close_sets(rf_cluster_sets *sets, rf_heap *heap);

/* Once the core points are known. */
void rf_find_leaders(rf_cluster_sets *sets);

/* Once they are linked. This also gives the cells their least names. */
void rf_name_sets(rf_cluster_sets *sets);

/* The number of the cluster of that name, or -1 for noise. */
static inline int64_t rf_cluster_number(const rf_cluster_sets *sets, uint32_t name)
{
    if (name == RF_NOISE)
        return -1;
    const rf_name_run *run = &sets->runs[name / RF_RUN];
    uint32_t lower = rf_peek(&run->names) & ((1U << name % RF_RUN) - 1);
    return (int64_t)run->before + __builtin_popcount(lower);
}

#endif
