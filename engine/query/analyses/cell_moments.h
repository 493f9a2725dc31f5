/* The moments of a tree's cells, which are made when a kernel first needs them. */
#ifndef RF_ENGINE_QUERY_ANALYSES_CELL_MOMENTS_H
#define RF_ENGINE_QUERY_ANALYSES_CELL_MOMENTS_H

#include "engine/index/weights.h"
#include "kernels/analyses/density.h"

/* The table stays with the weights, or with the index if they are NULL and so count as 1. */
rf_status rf_moment_table_of(const rf_index *index, const rf_weights *weights, int threads,
                             const rf_moment_table **table);

#endif
