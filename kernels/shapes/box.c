/* Axis-parallel boxes, given by their corners or, as cubes, by a centre and a radius. */
#include "kernels/geometry/box.h"
#include "kernels/shapes/sides.h"

RF_INLINE void shape_prepare(shape *s, const rf_tree *tree, const rf_rule *rule,
                             const rf_range *range, int dims)
{
    s->has_slack = prepare_box(s->sides, tree, rule, range, dims);
}

#include "kernels/walks/walk.h"

extern const rf_shape_kernels RF_SYMBOL(box);
#define SINGLE_KERNELS RF_SYMBOL(box)

#include "kernels/shapes/box_lanes.h"

const rf_shape_kernels RF_SYMBOL(box) = {
    .check = check_box, .anchor = anchor_box, RF_WALKS, .packet = share_boxes};
const rf_shape_kernels RF_SYMBOL(cube) = {RF_WALKS, .packet = share_boxes};
