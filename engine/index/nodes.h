/* Passes over the nodes of a flattened tree. */
#ifndef RF_ENGINE_INDEX_NODES_H
#define RF_ENGINE_INDEX_NODES_H

#include "kernels/tree.h"

typedef void rf_node_visitor(void *context, uint32_t index);

/* Visits the nodes from `begin` up to `end`, in parallel. */
void rf_visit_nodes(uint32_t begin, uint32_t end, int threads, rf_node_visitor *visit,
                    void *context);

/* Visits every node after its children, in parallel. */
void rf_visit_upward(const rf_tree *tree, int threads, rf_node_visitor *visit, void *context);

#endif
