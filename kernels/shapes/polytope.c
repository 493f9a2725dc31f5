/* Intersections of halfspaces; a halfspace is the case of one. */
#include "kernels/geometry/polytope.h"
#include "kernels/shapes/planes.h"

struct shape {
    rf_polytope polytope;
    slack_pair slack;
    bool open;
};

struct framed {
    plane_set set;
};

RF_INLINE rf_polytope polytope_of(const rf_range *range, int dims)
{
    return (rf_polytope){range->numbers, range->length / (size_t)(dims + 1), dims};
}

RF_INLINE void shape_prepare(shape *s, const rf_tree *tree, const rf_rule *rule,
                             const rf_range *range, int dims)
{
    s->polytope = polytope_of(range, dims);
    s->open = rule->rim == RF_RIM_OPEN;
    s->slack =
        slack_of(rule, rule->relative > 0 ? rf_polytope_chord(&s->polytope, tree->box) / 2 : 0);
}

RF_INLINE bool passes(const shape *s, double value, double b)
{
    return s->open ? value < b : value <= b;
}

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
        double room = s->slack.outward > 0 ? 2 * s->slack.outward * h.steepness + 2 * h.error : 0;
        if (h.steepness > 0 && a[dims] < INFINITY && !passes(s, h.most + room, a[dims]))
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

RF_INLINE bool shape_contains(const shape *s, const double *point, size_t stride, int dims)
{
    for (size_t i = 0; i < s->polytope.planes; i++) {
        const double *a = s->polytope.rows + i * (size_t)(dims + 1);
        double value = 0;
        for (int axis = 0; axis < dims; axis++)
            value += a[axis] * point[axis * stride];
        if (!passes(s, value, a[dims]))
            return false;
    }
    return true;
}

#include "kernels/walk.h"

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

const rf_shape_kernels RF_SYMBOL(polytope) = {
    .check = check_polytope, .anchor = anchor_polytope, .count = count_range, .walk = walk_range};
