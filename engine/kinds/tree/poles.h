/* On the globe, the points at a pole are one place to a ball, and many to a box or a polygon. They
 * keep their longitudes, and get subtrees of their own that one test of a ball decides. */
#ifndef RF_ENGINE_KINDS_TREE_POLES_H
#define RF_ENGINE_KINDS_TREE_POLES_H

#include "engine/base/order.h"

/* If many of the request's points are at a pole, makes it ask for a copy in which those lie far
 * beyond all others, with `bounds` as its bounds. The caller releases *copy, which is otherwise
 * NULL. False if memory runs out. */
bool rf_set_poles_apart(rf_order_request *request, rf_bounds *bounds, double **copy);

/* Puts such points back, in a tree that has no geometry yet. */
void rf_restore_poles(rf_tree *tree);

/* Gives a finished tree on the globe its polar runs, by which neighbours break ties. False if
 * memory runs out. */
bool rf_list_polar_runs(rf_tree *tree, rf_heap *heap);

#endif
