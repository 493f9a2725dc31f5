/* The tests of a shape that is, on each axis, a union of closed intervals. The including file sets
 * PIECES to their number, and defines shape_prepare. */
#ifndef RF_KERNELS_SHAPES_SIDES_H
#define RF_KERNELS_SHAPES_SIDES_H

#include "kernels/geometry/intervals.h"
#include "kernels/walks/excess.h"

struct shape {
    bool has_slack;
    side sides[RF_AXES];
};

typedef struct framed_side {
    float low[PIECES], high[PIECES];
} framed_side;

struct framed {
    framed_side exact[RF_AXES], outer[RF_AXES], inner[RF_AXES];
};

/* An end that the whole node satisfies moves to infinity. Floats cannot decide a point that lies on
 * an end, and flat or gridded data has whole subtrees there. */
RF_INLINE framed_side frame_side(const interval *pieces, const rf_node *node, int axis, int dims)
{
    framed_side own;
    for (int i = 0; i < PIECES; i++) {
        float low = rf_to_frame(node, axis, pieces[i].low);
        float high = rf_to_frame(node, axis, pieces[i].high);
        own.low[i] = pieces[i].low <= node->box[axis] ? -INFINITY : low;
        own.high[i] = pieces[i].high >= node->box[dims + axis] ? INFINITY : high;
    }
    return own;
}

RF_INLINE void shape_frame(framed *f, const shape *s, const rf_node *node, int dims)
{
    for (int axis = 0; axis < dims; axis++) {
        const side *own = &s->sides[axis];
        framed_side exact = frame_side(own->exact, node, axis, dims);
        f->exact[axis] = exact;
        f->outer[axis] = s->has_slack ? frame_side(own->outer, node, axis, dims) : exact;
        f->inner[axis] = s->has_slack ? frame_side(own->inner, node, axis, dims) : exact;
    }
}

/* Negative where, for some piece, `from` is above its low end and `to` below its high one. */
RF_INLINE vf beyond_side(const framed_side *own, vf from, vf to)
{
    vf least = vf_max(vf_sub(vf_all(own->low[0]), from), vf_sub(to, vf_all(own->high[0])));
    for (int i = 1; i < PIECES; i++)
        least = vf_min(least,
                       vf_max(vf_sub(vf_all(own->low[i]), from), vf_sub(to, vf_all(own->high[i]))));
    return least;
}

/* The frame is monotone, so strict comparisons of floats need no margin. */
RF_INLINE verdict shape_classify(const framed *f, const rf_node *node, int dims)
{
    vf overhang = vf_all(-INFINITY);
    vf gap = vf_all(-INFINITY);
    for (int axis = 0; axis < dims; axis++) {
        vf lows = vf_load(rf_child_lows(node, axis, dims));
        vf highs = vf_load(rf_child_highs(node, axis, dims));
        overhang = vf_max(overhang, beyond_side(&f->outer[axis], lows, highs));
        gap = vf_max(gap, beyond_side(&f->inner[axis], highs, lows));
    }
    return (verdict){vf_less(overhang, vf_all(0)), vf_less(vf_all(0), gap)};
}

RF_INLINE vf shape_excess(const framed *f, const float *points, size_t stride, int dims)
{
    vf excess = vf_all(-INFINITY);
    for (int axis = 0; axis < dims; axis++) {
        vf x = vf_load(points + axis * stride);
        excess = vf_max(excess, beyond_side(&f->exact[axis], x, x));
    }
    return vf_add(excess, vf_all(0)); /* turns -0 into 0 */
}

RF_INLINE float shape_band(const framed *f)
{
    (void)f;
    return 0;
}

RF_INLINE bool shape_contains(const shape *s, const double *point, size_t stride, int dims)
{
    for (int axis = 0; axis < dims; axis++) {
        const interval *pieces = s->sides[axis].exact;
        bool inside = false;
        for (int i = 0; i < PIECES; i++)
            inside |=
                point[axis * stride] >= pieces[i].low && point[axis * stride] <= pieces[i].high;
        if (!inside)
            return false;
    }
    return true;
}

RF_INLINE bool shape_misses(const shape *s, const double *low, const double *high, int dims)
{
    for (int axis = 0; axis < dims; axis++) {
        const interval *pieces = s->sides[axis].exact;
        bool meets = false;
        for (int i = 0; i < PIECES; i++)
            meets |= high[axis] >= pieces[i].low && low[axis] <= pieces[i].high;
        if (!meets)
            return true;
    }
    return false;
}

/* On the globe the first axis may run from a higher longitude to a lower one. */
static rf_flaw check_box(const rf_tree *tree, const rf_rule *rule, const rf_range *range)
{
    int dims = (int)range->length / 2;
    const double *row = range->numbers;
    for (int column = 0; column < 2 * dims; column++) {
        if (isnan(row[column]))
            return (rf_flaw){"a side of the box is NaN", column};
        if (isinf(row[column]) && rule->relative > 0)
            return (rf_flaw){"an unbounded box takes only absolute slack", column};
        if (tree->sphere > 0 && column % 2 == 0 && isfinite(row[column]) && fabs(row[column]) > 360)
            return (rf_flaw){RF_BAD_LONGITUDE, column};
    }
    for (int axis = 0; axis < dims; axis++) {
        bool may_wrap = tree->sphere > 0 && axis == 0 && isfinite(row[0] - row[dims]);
        if (row[axis] > row[dims + axis] && !may_wrap)
            return (rf_flaw){RF_BAD_BOX, axis};
    }
    return (rf_flaw){NULL, 0};
}

/* The middle of the part that can hold points. */
static void anchor_box(const rf_tree *tree, const rf_range *range, double *anchor)
{
    int dims = tree->dimensions;
    int axes = (int)range->length / 2;
    for (int axis = 0; axis < dims; axis++) {
        const double *ends = range->numbers + (axis < axes ? axis : axis - axes);
        double low = rf_lesser(rf_greater(ends[0], tree->box[axis]), tree->box[dims + axis]);
        double high = rf_lesser(rf_greater(ends[axes], tree->box[axis]), tree->box[dims + axis]);
        anchor[axis] = (low + high) / 2;
    }
}

#endif
