/* A tree as the walk for pairs reads it: cells with boxes in double, in straight coordinates. */
#ifndef RF_ENGINE_QUERY_ANALYSES_PAIR_CELLS_H
#define RF_ENGINE_QUERY_ANALYSES_PAIR_CELLS_H

#include "alloc/heap.h"
#include "kernels/analyses/pairs.h"

/* `metric` is a name that the tree's space takes, or NULL. */
rf_pair_space rf_pair_space_of(const rf_tree *tree, const char *metric);

/* Completes a side that has its tree, which is not empty, and any weights. False if memory runs
 * out. The side is released either way, and its weights with it. */
bool rf_make_pair_cells(rf_pair_side *side, const rf_pair_space *space, rf_heap *heap, int threads);
void rf_release_pair_side(rf_pair_side *side, rf_heap *heap);

#endif
