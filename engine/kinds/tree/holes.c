#include "engine/kinds/tree/holes.h"

#include "engine/base/digit.h"
#include "kernels/doubles.h"

typedef struct side {
    double low, high;
} side;

/* The doubles on one axis of the midpoint box, at `level`, around a position. */
static side midpoint_side(const rf_tree *tree, uint32_t position, int level, int axis)
{
    int cuts = level / tree->dimensions + (axis < level % tree->dimensions);
    if (cuts == 0)
        return (side){-INFINITY, INFINITY};
    double x = tree->points.axes[axis * tree->points.stride + position];
    double length = ldexp(1, RF_ROOT_EXPONENT + 1 - cuts);
    double near = fabs(x) - fmod(fabs(x), length);
    double far = rf_greater(rf_at_rank(rf_rank_of(near + length) - 1), near);
    /* Zero belongs to the positive side. */
    return x < 0 ? (side){-far, -rf_greater(near, rf_at_rank(1))} : (side){near, far};
}

void rf_measure_hole(const rf_tree *tree, const rf_binary_node *cell, rf_hole *hole)
{
    for (int axis = 0; axis < tree->dimensions; axis++) {
        side outer = midpoint_side(tree, cell->hole_begin, cell->level, axis);
        side inner = midpoint_side(tree, cell->hole_begin, cell->hole_level, axis);
        hole->box[axis] = inner.low > outer.low ? inner.low : -INFINITY;
        hole->box[tree->dimensions + axis] = inner.high < outer.high ? inner.high : INFINITY;
    }
}
