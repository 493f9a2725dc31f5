/* A box or a cube as one closed interval on each axis of an index. */
#ifndef RF_KERNELS_GEOMETRY_BOX_H
#define RF_KERNELS_GEOMETRY_BOX_H

enum { PIECES = 1 };

#include "kernels/geometry/intervals.h"

/* A stored box is the point of its lows and highs. It meets a range if its low is at most the
 * range's high end, and its high at least the low end. */
RF_INLINE void side_for_boxes(side *lows, side *highs)
{
    *highs = *lows;
    lows->exact->low = lows->outer->low = lows->inner->low = -INFINITY;
    highs->exact->high = highs->outer->high = highs->inner->high = INFINITY;
}

/* Returns whether there is slack. Without, the outer and inner intervals are the exact ones. */
RF_INLINE bool prepare_box(side *sides, const rf_tree *tree, const rf_rule *rule,
                           const rf_range *range, int dims)
{
    const double *row = range->numbers;
    int axes = tree->boxes ? dims / 2 : dims;
    bool cube = range->length == (size_t)axes;
    bool has_slack = rf_has_slack(rule) && !(cube && range->radius == 0);
    for (int axis = 0; axis < axes; axis++) {
        interval exact = cube
                             ? around(row[axis], range->radius, rule->boundary)
                             : closed_form((interval){row[axis], row[axes + axis]}, rule->boundary);
        sides[axis] = (side){{exact}, {exact}, {exact}};
        if (has_slack)
            add_slack(&sides[axis], rule, exact.high / 2 - exact.low / 2, cube ? row[axis] : NAN, 0,
                      axes);
        if (tree->boxes)
            side_for_boxes(&sides[axis], &sides[axes + axis]);
    }
    return has_slack;
}

#endif
