/* Intersections of halfspaces; a halfspace is the case of one. Those with more planes than a frame
 * holds go to the kernels of large_polytope.c. */
#include "kernels/shapes/polytope.h"

#include "kernels/walks/excess.h"

struct framed {
    plane_set set;
};

RF_INLINE void shape_frame(framed *f, const shape *s, const rf_node *node, int dims)
{
    start_planes(&f->set, node, s->slack);
    for (size_t i = 0; i < s->polytope.planes; i++) {
        const double *a = s->polytope.rows + i * (size_t)(dims + 1);
        heights h = heights_over(node, a, NULL, dims);
        if (!passes(s, h.least, a[dims])) {
            rule_out(&f->set);
            return;
        }
        if (plane_matters(s, a, h, dims))
            add_plane(&f->set, node, a, a[dims], h, dims);
    }
}

RF_INLINE verdict shape_classify(const framed *f, const rf_node *node, int dims)
{
    return classify_by_planes(&f->set, node, dims);
}

RF_INLINE vf shape_excess(const framed *f, const float *points, size_t stride, int dims)
{
    return excess_over_planes(&f->set, points, stride, dims);
}

RF_INLINE float shape_band(const framed *f)
{
    return f->set.band;
}

#include "kernels/walks/walk.h"

extern const rf_shape_kernels RF_SYMBOL(large_polytope);

static bool is_large(const rf_tree *tree, const rf_range *range)
{
    size_t dims = (size_t)tree->dimensions;
    return range->length * (dims + 2) > PLANE_FLOATS * (dims + 1);
}

static int64_t count_either(const rf_tree *tree, const rf_rule *rule, const rf_range *range)
{
    return (is_large(tree, range) ? RF_SYMBOL(large_polytope).count : count_range)(tree, rule,
                                                                                   range);
}

static void walk_either(const rf_tree *tree, const rf_rule *rule, const rf_range *range,
                        rf_sink *sink)
{
    (is_large(tree, range) ? RF_SYMBOL(large_polytope).walk : walk_range)(tree, rule, range, sink);
}

static rf_flaw check_polytope(const rf_tree *tree, const rf_rule *rule, const rf_range *range)
{
    int dims = tree->dimensions;
    for (size_t column = 0; column < range->length; column++) {
        double x = range->numbers[column];
        if (isnan(x))
            return (rf_flaw){"a number of the halfspace is NaN", (int)column};
        if (column % (size_t)(dims + 1) < (size_t)dims && fabs(x) > RF_LARGEST)
            return (rf_flaw){"the normal's magnitude is over the limit of 1e150", (int)column};
    }
    rf_polytope polytope = polytope_of(range, dims);
    if (rule->relative > 0 && rf_polytope_is_unbounded(&polytope))
        return (rf_flaw){"an unbounded range takes only absolute slack", -1};
    return (rf_flaw){NULL, 0};
}

/* Projects the middle of the data onto a single plane, or a few times onto those that it is above.
 */
static void anchor_polytope(const rf_tree *tree, const rf_range *range, double *anchor)
{
    int dims = tree->dimensions;
    const double *data = tree->box;
    size_t planes = polytope_of(range, dims).planes;
    for (int axis = 0; axis < dims; axis++)
        anchor[axis] = (data[axis] + data[dims + axis]) / 2;
    for (size_t step = 0; step < (planes == 1 ? 1 : 3 * planes); step++) {
        const double *a = range->numbers + step % planes * (size_t)(dims + 1);
        double height = -a[dims];
        double squared = 0;
        for (int axis = 0; axis < dims; axis++) {
            height += a[axis] * anchor[axis];
            squared += a[axis] * a[axis];
        }
        for (int axis = 0; axis < dims && (planes == 1 || height > 0); axis++)
            anchor[axis] -= height / squared * a[axis];
    }
}

const rf_shape_kernels RF_SYMBOL(polytope) = {.check = check_polytope,
                                              .anchor = anchor_polytope,
                                              .count = count_either,
                                              .walk = walk_either,
                                              .meet = meet_boxes};
