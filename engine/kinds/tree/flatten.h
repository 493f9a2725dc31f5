/* From a binary tree to the wide nodes that the kernels walk. */
#ifndef RF_ENGINE_KINDS_TREE_FLATTEN_H
#define RF_ENGINE_KINDS_TREE_FLATTEN_H

#include "alloc/heap.h"
#include "engine/index/nodes.h"
#include "engine/kinds/tree/binary.h"

/* `tree` comes with its dimensions, size and sorted points. It gets nodes without geometry, and its
 * points are moved into tree order. `binary` is used up. False if memory runs out. */
bool rf_flatten(rf_binary_tree *binary, rf_tree *tree, rf_heap *heap, int threads);

/* Gives a flattened tree its boxes, frames and float filter. False if memory runs out. */
bool rf_frame_tree(rf_tree *tree, rf_heap *heap, int threads);

/* Releases whatever the tree holds, complete or not. */
void rf_tree_release(rf_tree *tree, rf_heap *heap);

#endif
