/* Axis-parallel boxes, given by their corners or, as cubes, by a centre and a radius. Whatever its
 * rim, each becomes the closed box that holds the same doubles. */
#include "kernels/doubles.h"
#include "kernels/excess.h"

typedef struct interval {
    double low, high;
} interval;

struct shape {
    interval exact[RF_AXES];
    interval outer[RF_AXES]; /* these two only with slack */
    interval inner[RF_AXES];
    bool has_slack;
};

typedef struct framed_interval {
    float low, high;
} framed_interval;

struct framed {
    framed_interval exact[RF_AXES], outer[RF_AXES], inner[RF_AXES];
};

RF_INLINE bool reaches(double centre, double reach, int64_t rank)
{
    return rf_at_rank(rank) - centre <= reach;
}

/* The largest x whose rounded difference from `centre` is at most `reach`. */
RF_INLINE double last_within(double centre, double reach)
{
    if (reach > 1e200)
        return INFINITY;
    int64_t guess = rf_rank_of(centre + reach);
    int64_t in = guess - 1;
    int64_t out = guess + 2;
    if (reaches(centre, reach, in) && !reaches(centre, reach, out))
        return rf_at_rank(in + reaches(centre, reach, guess) + reaches(centre, reach, guess + 1));

    /* Where x is much smaller than the reach, many doubles share one rounded difference. */
    double step = fabs(reach) * 0x1p-50 + 0x1p-1070;
    in = rf_rank_of(centre + reach - step) - 1;
    out = rf_rank_of(centre + reach + step) + 2;
    while (in + 1 < out) {
        int64_t middle = in + (int64_t)(((uint64_t)out - (uint64_t)in) / 2);
        *(reaches(centre, reach, middle) ? &in : &out) = middle;
    }
    return rf_at_rank(in);
}

RF_INLINE double step_by(double x, int steps)
{
    return isinf(x) ? x : rf_at_rank(rf_rank_of(x) + steps);
}

/* As much of `slack` as stays legal after rounding: of its sum with `bound`, and of the difference
 * from the centre that defines a cube. */
RF_INLINE double safe_slack(double slack, double bound, double half)
{
    return rf_greater(slack * (1 - 0x1p-20) - (fabs(bound) + half) * 0x1p-51 - 0x1p-1070, 0);
}

/* The outer range has round corners under absolute slack, and holds the box grown by 1/sqrt(d) of
 * it. The inner one keeps the middle, so that a cube always finds its own centre. */
RF_INLINE void add_slack(shape *s, const rf_rule *rule, int axis, double middle, int dims)
{
    interval side = s->exact[axis];
    double half = side.high / 2 - side.low / 2;
    half = half < INFINITY ? half : 0;
    slack_pair slack = slack_of(rule, half);
    double inward = slack.inward;
    double outward = rule->absolute > 0 ? slack.outward / sqrt(dims) : slack.outward;
    s->outer[axis] = (interval){side.low - safe_slack(outward, side.low, half),
                                side.high + safe_slack(outward, side.high, half)};
    s->inner[axis] =
        (interval){rf_lesser(middle, side.low + safe_slack(inward, side.low, half)),
                   rf_greater(middle, side.high - safe_slack(inward, side.high, half))};
}

RF_INLINE void shape_prepare(shape *s, const rf_tree *tree, const rf_rule *rule,
                             const rf_range *range, int dims)
{
    (void)tree;
    const double *row = range->numbers;
    bool cube = range->length == (size_t)dims;
    bool low_open = rule->rim == RF_RIM_OPEN;
    bool high_open = rule->rim != RF_RIM_CLOSED;
    s->has_slack = rf_has_slack(rule) && !(cube && range->radius == 0);
    for (int axis = 0; axis < dims; axis++) {
        double middle = row[axis];
        if (cube) {
            s->exact[axis] = (interval){-last_within(-middle, step_by(range->radius, -low_open)),
                                        last_within(middle, step_by(range->radius, -high_open))};
        } else {
            s->exact[axis] =
                (interval){step_by(row[axis], low_open), step_by(row[dims + axis], -high_open)};
            middle = row[axis] / 2 + row[dims + axis] / 2;
        }
        if (s->has_slack)
            add_slack(s, rule, axis, middle, dims);
    }
}

/* A side that the whole node satisfies moves to infinity. Floats cannot decide a point that lies on
 * a side, and flat or gridded data has whole subtrees there. */
RF_INLINE framed_interval frame_interval(interval side, const rf_node *node, int axis, int dims)
{
    float low = rf_to_frame(node, axis, side.low);
    float high = rf_to_frame(node, axis, side.high);
    return (framed_interval){side.low <= node->box[axis] ? -INFINITY : low,
                             side.high >= node->box[dims + axis] ? INFINITY : high};
}

RF_INLINE void shape_frame(framed *f, const shape *s, const rf_node *node, int dims)
{
    for (int axis = 0; axis < dims; axis++) {
        framed_interval exact = frame_interval(s->exact[axis], node, axis, dims);
        f->exact[axis] = exact;
        f->outer[axis] = s->has_slack ? frame_interval(s->outer[axis], node, axis, dims) : exact;
        f->inner[axis] = s->has_slack ? frame_interval(s->inner[axis], node, axis, dims) : exact;
    }
}

/* The frame is monotone, so strict comparisons of floats need no margin. */
RF_INLINE verdict shape_classify(const framed *f, const rf_node *node, int dims)
{
    vf overhang = vf_all(-INFINITY);
    vf gap = vf_all(-INFINITY);
    for (int axis = 0; axis < dims; axis++) {
        vf lows = vf_load(rf_child_lows(node, axis, dims));
        vf highs = vf_load(rf_child_highs(node, axis, dims));
        overhang = vf_max(overhang, vf_max(vf_sub(vf_all(f->outer[axis].low), lows),
                                           vf_sub(highs, vf_all(f->outer[axis].high))));
        gap = vf_max(gap, vf_max(vf_sub(vf_all(f->inner[axis].low), highs),
                                 vf_sub(lows, vf_all(f->inner[axis].high))));
    }
    return (verdict){vf_less(overhang, vf_all(0)), vf_less(vf_all(0), gap)};
}

RF_INLINE vf shape_excess(const framed *f, const float *points, size_t stride, int dims)
{
    vf excess = vf_all(-INFINITY);
    for (int axis = 0; axis < dims; axis++) {
        vf x = vf_load(points + axis * stride);
        excess = vf_max(excess, vf_max(vf_sub(vf_all(f->exact[axis].low), x),
                                       vf_sub(x, vf_all(f->exact[axis].high))));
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
    for (int axis = 0; axis < dims; axis++)
        if (point[axis * stride] < s->exact[axis].low || point[axis * stride] > s->exact[axis].high)
            return false;
    return true;
}

#include "kernels/walk.h"

static rf_flaw check_box(const rf_tree *tree, const rf_rule *rule, const rf_range *range)
{
    int dims = tree->dimensions;
    const double *row = range->numbers;
    for (int column = 0; column < 2 * dims; column++) {
        if (isnan(row[column]))
            return (rf_flaw){"a side of the box is NaN", column};
        if (isinf(row[column]) && rule->relative > 0)
            return (rf_flaw){"an unbounded box takes only absolute slack", column};
    }
    for (int axis = 0; axis < dims; axis++)
        if (row[axis] > row[dims + axis])
            return (rf_flaw){"the low side of the box is above its high side", axis};
    return (rf_flaw){NULL, 0};
}

/* The middle of the part that can hold points. */
static void anchor_box(const rf_tree *tree, const rf_range *range, double *anchor)
{
    int dims = tree->dimensions;
    const double *data = rf_node_at(tree, 0, dims)->box;
    for (int axis = 0; axis < dims; axis++) {
        double low = rf_lesser(rf_greater(range->numbers[axis], data[axis]), data[dims + axis]);
        double high =
            rf_lesser(rf_greater(range->numbers[dims + axis], data[axis]), data[dims + axis]);
        anchor[axis] = (low + high) / 2;
    }
}

const rf_shape_kernels RF_SYMBOL(box) = {
    .check = check_box, .anchor = anchor_box, .count = count_range, .walk = walk_range};
const rf_shape_kernels RF_SYMBOL(cube) = {.count = count_range, .walk = walk_range};
