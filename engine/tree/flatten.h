/* From a binary tree to the wide nodes that the kernels walk. */
#ifndef RF_ENGINE_TREE_FLATTEN_H
#define RF_ENGINE_TREE_FLATTEN_H

#include "alloc/heap.h"
#include "engine/tree/binary.h"
#include "kernels/tree.h"

/* `tree` comes with its dimensions, size and sorted points. It gets nodes without geometry, and its
 * points are moved into tree order. `binary` is used up. False if memory runs out. */
bool rf_flatten(rf_binary_tree *binary, rf_tree *tree, rf_heap *heap, int threads);

/* Gives a flattened tree its boxes, frames and float filter. False if memory runs out. */
bool rf_frame_tree(rf_tree *tree, rf_heap *heap, int threads);

/* Releases whatever the tree holds, complete or not. */
void rf_tree_release(rf_tree *tree, rf_heap *heap);

typedef void rf_node_visitor(void *context, uint32_t index);

/* Visits the nodes from `begin` up to `end`, in parallel. */
void rf_visit_nodes(uint32_t begin, uint32_t end, int threads, rf_node_visitor *visit,
                    void *context);

/* Visits every node after its children, in parallel. */
void rf_visit_upward(const rf_tree *tree, int threads, rf_node_visitor *visit, void *context);

#endif
