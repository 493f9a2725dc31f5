/* Simplices: the planes of the facets, and the bounding box for the cells beyond a sharp vertex. */
#include "kernels/geometry/simplex.h"
#include "kernels/shapes/planes.h"
#include "kernels/walks/excess.h"

struct shape {
    rf_simplex simplex;
    slack_pair slack;
    bool open;
};

struct framed {
    float low[RF_AXES], high[RF_AXES];
    plane_set set;
};

RF_INLINE void shape_prepare(shape *s, const rf_tree *tree, const rf_rule *rule,
                             const rf_range *range, int dims)
{
    (void)tree;
    rf_simplex_prepare(&s->simplex, range->numbers, dims);
    s->open = rule->boundary == RF_BOUNDARY_OPEN;
    s->slack = slack_of(rule, rule->relative > 0 ? rf_simplex_diameter(&s->simplex) / 2 : 0);
}

RF_INLINE void shape_frame(framed *f, const shape *s, const rf_node *node, int dims)
{
    const rf_simplex *own = &s->simplex;
    for (int axis = 0; axis < dims; axis++) {
        f->low[axis] = rf_to_frame(node, axis, own->low[axis]);
        f->high[axis] = rf_to_frame(node, axis, own->high[axis]);
    }
    start_planes(&f->set, node, s->slack);
    if (!own->has_planes)
        do_without_planes(&f->set);
    for (int facet = 0; own->has_planes && facet <= dims; facet++) {
        double b = facet == 0;
        heights h = heights_over(node, own->normals[facet], own->vertices, dims);
        h.error += own->fuzz;
        if (h.least - h.error > b) {
            rule_out(&f->set);
            return;
        }
        if (h.most + h.error + 2 * s->slack.outward * h.steepness >= b)
            add_plane(&f->set, node, own->normals[facet], b, h, dims);
    }
}

RF_INLINE verdict shape_classify(const framed *f, const rf_node *node, int dims)
{
    verdict v = classify_by_planes(&f->set, node, dims);
    vf gap = vf_all(0);
    for (int axis = 0; axis < dims; axis++) {
        gap = vf_max(gap, vf_sub(vf_all(f->low[axis]), vf_load(rf_child_highs(node, axis, dims))));
        gap = vf_max(gap, vf_sub(vf_load(rf_child_lows(node, axis, dims)), vf_all(f->high[axis])));
    }
    v.clear |= vf_less(vf_all(0), gap);
    return v;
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
    (void)dims;
    return rf_simplex_contains(&s->simplex, point, stride, s->open);
}

RF_INLINE bool shape_misses(const shape *s, const double *low, const double *high, int dims)
{
    bool apart = false;
    for (int axis = 0; axis < dims; axis++)
        apart |= low[axis] > s->simplex.high[axis] || high[axis] < s->simplex.low[axis];
    return apart;
}

#include "kernels/walks/walk.h"

static rf_flaw check_simplex(const rf_tree *tree, const rf_rule *rule, const rf_range *range)
{
    (void)rule;
    for (size_t column = 0; column < range->length; column++)
        if (rf_coordinate_flaw(range->numbers[column]))
            return (rf_flaw){rf_coordinate_flaw(range->numbers[column]), (int)column};
    rf_simplex simplex;
    rf_simplex_prepare(&simplex, range->numbers, tree->dimensions);
    return (rf_flaw){rf_simplex_is_flat(&simplex) ? "the simplex is flat: it has no volume" : NULL,
                     -1};
}

static void anchor_simplex(const rf_tree *tree, const rf_range *range, double *anchor)
{
    size_t dims = (size_t)tree->dimensions;
    for (size_t axis = 0; axis < dims; axis++) {
        anchor[axis] = 0;
        for (size_t i = axis; i < range->length; i += dims)
            anchor[axis] += range->numbers[i] / (double)(dims + 1);
    }
}

const rf_shape_kernels RF_SYMBOL(simplex) = {
    .check = check_simplex, .anchor = anchor_simplex, RF_WALKS};
