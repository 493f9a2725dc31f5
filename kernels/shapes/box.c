/* Axis-parallel boxes, given by their corners or, as cubes, by a centre and a radius. */
enum { PIECES = 1 };

#include "kernels/shapes/sides.h"

RF_INLINE void shape_prepare(shape *s, const rf_tree *tree, const rf_rule *rule,
                             const rf_range *range, int dims)
{
    (void)tree;
    const double *row = range->numbers;
    bool cube = range->length == (size_t)dims;
    s->has_slack = rf_has_slack(rule) && !(cube && range->radius == 0);
    for (int axis = 0; axis < dims; axis++) {
        interval exact = cube ? around(row[axis], range->radius, rule->rim)
                              : closed_form((interval){row[axis], row[dims + axis]}, rule->rim);
        s->sides[axis].exact[0] = exact;
        if (s->has_slack)
            add_slack(&s->sides[axis], rule, exact.high / 2 - exact.low / 2, cube ? row[axis] : NAN,
                      0, dims);
    }
}

#include "kernels/walk.h"

const rf_shape_kernels RF_SYMBOL(box) = {
    .check = check_box, .anchor = anchor_box, .count = count_range, .walk = walk_range};
const rf_shape_kernels RF_SYMBOL(cube) = {.count = count_range, .walk = walk_range};
