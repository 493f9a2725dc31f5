/* Decides which binary nodes share a wide node, so that the flattened tree is as low as it can be
 * and its bottom nodes, which are most of them, are well filled. */
#ifndef RF_ENGINE_KINDS_TREE_GROUP_H
#define RF_ENGINE_KINDS_TREE_GROUP_H

#include "engine/kinds/tree/binary.h"
#include "kernels/tree.h"

/* A child of a wide node: a binary subtree, or a piece of an oversized leaf. */
typedef struct rf_slot {
    uint32_t binary;
    uint32_t first, count; /* its positions in the flattened tree */
} rf_slot;

typedef struct rf_group {
    rf_slot slots[RF_WIDTH];
    uint32_t used;
} rf_group;

/* Marks the tree, and returns the root's slot and a bound on the number of wide nodes. */
rf_slot rf_seal_groups(rf_binary_tree *tree, int dimensions, int threads, size_t *most_groups);

bool rf_slot_is_leaf(const rf_binary_tree *tree, rf_slot slot);

/* The children of the wide node for `top`. */
void rf_fill_group(const rf_binary_tree *tree, int dimensions, rf_slot top, rf_group *group);

#endif
