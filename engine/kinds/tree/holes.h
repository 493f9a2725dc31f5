/* The inner boxes of cells. A child's tight box may wrap around one, and without it a small range
 * in there would enter every such child, however many are nested. */
#ifndef RF_ENGINE_KINDS_TREE_HOLES_H
#define RF_ENGINE_KINDS_TREE_HOLES_H

#include "engine/kinds/tree/binary.h"
#include "kernels/tree.h"

/* Copies of one point have a box that says all there is to say. */
static inline bool rf_needs_hole(const rf_binary_node *cell)
{
    return cell->hole_count > 0 && (cell->kind != RF_LEAF || cell->count <= RF_LEAF_POINTS);
}

/* Sets the box of a hole. The tree's points are still in the order that the cell refers to. */
void rf_measure_hole(const rf_tree *tree, const rf_binary_node *cell, rf_hole *hole);

#endif
