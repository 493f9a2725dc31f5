/* Making and checking the levels of a range tree whose arrays are laid out. */
#ifndef RF_ENGINE_KINDS_RANGE_TREE_LEVELS_H
#define RF_ENGINE_KINDS_RANGE_TREE_LEVELS_H

#include "engine/base/order.h"
#include "kernels/orthogonal/range_tree.h"

/* Sets the sorted keys, the ranks, the ids and the offsets, which start as zeros. False if memory
 * runs out. */
bool rf_fill_range_levels(const rf_range_tree *tree, const rf_order_request *request);

/* Whether no walk of the tree can leave its arrays or find an id twice. */
bool rf_range_levels_are_sound(const rf_range_tree *tree, int threads);

#endif
