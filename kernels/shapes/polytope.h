/* Intersections of halfspaces: the tests that those of few and of many planes have in common. */
#ifndef RF_KERNELS_SHAPES_POLYTOPE_H
#define RF_KERNELS_SHAPES_POLYTOPE_H

#include "kernels/geometry/polytope.h"
#include "kernels/shapes/planes.h"

struct shape {
    const rf_tree *tree;
    rf_polytope polytope;
    slack_pair slack;
    bool open;
};

RF_INLINE rf_polytope polytope_of(const rf_range *range, int dims)
{
    return (rf_polytope){range->numbers, range->length / (size_t)(dims + 1), dims};
}

RF_INLINE void shape_prepare(shape *s, const rf_tree *tree, const rf_rule *rule,
                             const rf_range *range, int dims)
{
    s->tree = tree;
    s->polytope = polytope_of(range, dims);
    s->open = rule->boundary == RF_BOUNDARY_OPEN;
    s->slack =
        slack_of(rule, rule->relative > 0 ? rf_polytope_chord(&s->polytope, tree->box) / 2 : 0);
}

RF_INLINE bool passes(const shape *s, double value, double b)
{
    return s->open ? value < b : value <= b;
}

/* Whether the plane of the row `a`, over which a node has the heights `h`, can decide anything
 * there.
 */
RF_INLINE bool plane_matters(const shape *s, const double *a, heights h, int dims)
{
    double room = s->slack.outward > 0 ? 2 * s->slack.outward * h.steepness + 2 * h.error : 0;
    return h.steepness > 0 && a[dims] < INFINITY && !passes(s, h.most + room, a[dims]);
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

/* Rounding is monotone, so a plane's sum is least at a corner. */
RF_INLINE bool shape_misses(const shape *s, const double *low, const double *high, int dims)
{
    for (size_t i = 0; i < s->polytope.planes; i++) {
        const double *a = s->polytope.rows + i * (size_t)(dims + 1);
        double least = 0;
        for (int axis = 0; axis < dims; axis++)
            least += a[axis] * (a[axis] > 0 ? low[axis] : high[axis]);
        if (!passes(s, least, a[dims]))
            return true;
    }
    return false;
}

#endif
