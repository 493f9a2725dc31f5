/* The shared walk's tests for balls in any norm of norm.h. The including file sets WRAPS to whether
 * axes may be periodic.
 *
 * In most nodes of a periodic box only one image of the packet matters, and the lanes are plain
 * balls around that. A node that is too wide for this has two images of each centre. */
#ifndef RF_KERNELS_SHAPES_BALL_LANES_H
#define RF_KERNELS_SHAPES_BALL_LANES_H

#include "kernels/shapes/norm.h"
#include "kernels/walks/lane_bounds.h"

typedef struct lanes_common {
    const rf_packet *packet;
    const double *periods;
    double error;                       /* of the defining formula */
    double low[RF_AXES], high[RF_AXES]; /* of the centres */
    double least, most;                 /* of the radii */
    double take_factor, take_term;      /* `take` and `reach`, as lines in the radius */
    double reach_factor, reach_term;
    bool open;
} lanes_common;

/* The members of `framed`, lane by lane. The squares are negated. */
typedef struct framed_lanes {
    _Alignas(64) float take2[RF_PACKET];
    float reach2[RF_PACKET], sure2[RF_PACKET], band[RF_PACKET];
    float centre[RF_AXES][RF_PACKET], image[WRAPS ? RF_AXES : 1][RF_PACKET];
    double shift[RF_AXES];
    float widest_band;
    bool wide;
} framed_lanes;

RF_INLINE uint32_t prepare_lanes(lanes_common *w, const rf_tree *tree, const rf_rule *given,
                                 const rf_packet *p, int dims)
{
    w->packet = p;
    w->open = given->boundary == RF_BOUNDARY_OPEN;
    w->periods = tree->periods;
    w->error = UNDERFLOW_DISTANCE;
    for (int axis = 0; WRAPS && axis < dims; axis++)
        w->error += tree->periods[axis] * 0x1p-50;
    for (int axis = 0; axis < dims; axis++)
        bounds_of(p->numbers + axis * p->stride, p->size, &w->low[axis], &w->high[axis]);
    bounds_of(p->radii, p->size, &w->least, &w->most);
    /* No more than the radius, which keeps a radius of 0 exact and the inner one from below 0. */
    rf_rule rule = *given;
    rule.absolute = rf_lesser(rule.absolute, w->least);
    slack_pair term = slack_of(&rule, 0);
    rule.absolute = 0;
    slack_pair factor = slack_of(&rule, 1);
    double rounding = float_error(rounded_axes(dims));
    w->take_factor = (1 + factor.outward) * (1 - rounding);
    w->take_term = term.outward * (1 - rounding) - w->error;
    w->reach_factor = (1 - factor.inward) * (1 + rounding);
    w->reach_term = w->error - term.inward * (1 - rounding);
    return UINT32_MAX;
}

/* One image serves if no point is nearer the other way round, or none is within reach that way. */
RF_INLINE bool frame_packet(framed_lanes *f, const lanes_common *w, const rf_node *node, int dims)
{
    f->wide = false;
    for (int axis = 0; WRAPS && axis < dims; axis++) {
        double period = w->periods[axis];
        double above = node->box[dims + axis] - w->low[axis];
        double below = w->high[axis] - node->box[axis];
        f->shift[axis] = fabs(above - below) > period ? copysign(period, above - below) : 0;
        double farthest = rf_greater(above - f->shift[axis], below + f->shift[axis]);
        f->wide |= period > 0 && farthest > rf_greater(period / 2, period - w->most) -
                                                period * 0x1p-40 - w->error;
    }
    for (int axis = 0; f->wide && axis < dims; axis++)
        f->shift[axis] = 0;
    return (w->most + w->error) * node->scale < MOST_FRAMED_RADIUS;
}

RF_INLINE float shifted(const framed_lanes *f, const rf_node *node, int axis, double coordinate)
{
    return rf_to_frame(node, axis, WRAPS ? coordinate + f->shift[axis] : coordinate);
}

RF_INLINE verdict classify_for_all(const framed_lanes *f, const lanes_common *w,
                                   const rf_node *node, int dims)
{
    if (WRAPS && f->wide)
        return (verdict){0, 0};
    vf nearest = vf_all(0);
    vf farthest = vf_all(0);
    for (int axis = 0; axis < dims; axis++) {
        vf low = vf_all(shifted(f, node, axis, w->low[axis]));
        vf high = vf_all(shifted(f, node, axis, w->high[axis]));
        vf lows = vf_load(rf_child_lows(node, axis, dims));
        vf highs = vf_load(rf_child_highs(node, axis, dims));
        vf gap = vf_max(vf_max(vf_sub(lows, high), vf_sub(low, highs)), vf_all(0));
        vf span = vf_max(vf_sub(high, lows), vf_sub(highs, low));
        nearest = norm_add(nearest, gap);
        farthest = norm_add(farthest, span);
    }
    float error = (float)float_error(rounded_axes(dims));
    float take = (float)((w->least * w->take_factor + w->take_term) * node->scale) - error;
    float reach = (float)((w->most * w->reach_factor + w->reach_term) * node->scale) + error;
    return (verdict){vf_less(norm_square(farthest, vf_all(0)), vf_all(take * fabsf(take))),
                     vf_less(vf_all(reach * reach), norm_square(nearest, vf_all(0)))};
}

/* With one radius for all, `lanes` is 1. */
RF_INLINE void frame_lane_radii(framed_lanes *restrict f, const lanes_common *w,
                                const rf_node *node, int lanes, int dims)
{
    const rf_packet *p = w->packet;
    /* Taking the lines in float adds roundings of the radius's own size. */
    float error = (float)float_error(rounded_axes(dims));
    float_doubt doubt = doubt_in(node, w->error, rounded_axes(dims));
    float take_factor = (float)(w->take_factor - 0x1p-21);
    float take_term = (float)(w->take_term * node->scale) - error;
    float reach_factor = (float)(w->reach_factor + 0x1p-21);
    float reach_term = (float)(w->reach_term * node->scale) + error;
    for (int lane = 0; lane < lanes; lane++) {
        float radius = (float)(p->radii[lane] * node->scale);
        float take = radius * take_factor + take_term;
        float reach = radius * reach_factor + reach_term;
        float tolerance = tolerance_at(radius, doubt);
        f->band[lane] = 2 * tolerance;
        f->take2[lane] = -take * fabsf(take);
        f->reach2[lane] = -reach * reach;
        f->sure2[lane] = tolerance - radius * radius;
    }
    f->widest_band = 2 * tolerance_at((float)(w->most * node->scale), doubt);
}

RF_INLINE void spread_first(float *lanes)
{
    vf first = vf_all(lanes[0]);
    vf_store(lanes, first);
    vf_store(lanes + RF_WIDTH, first);
}

RF_INLINE void frame_lanes(framed_lanes *restrict f, const lanes_common *w, const rf_node *node,
                           int dims)
{
    for (int axis = 0; axis < dims; axis++) {
        const double *centres = w->packet->numbers + axis * w->packet->stride;
        for (int lane = 0; lane < RF_PACKET; lane++)
            f->centre[axis][lane] = shifted(f, node, axis, centres[lane]);
        for (int lane = 0; WRAPS && f->wide && lane < RF_PACKET; lane++)
            f->image[axis][lane] =
                rf_to_frame(node, axis,
                            centres[lane] + copysign(w->periods[axis], node->box[axis] +
                                                                           node->box[dims + axis] -
                                                                           2 * centres[lane]));
    }
    if (w->least != w->most) {
        frame_lane_radii(f, w, node, RF_PACKET, dims);
        return;
    }
    frame_lane_radii(f, w, node, 1, dims);
    spread_first(f->take2);
    spread_first(f->reach2);
    spread_first(f->sure2);
    spread_first(f->band);
}

RF_INLINE unsigned small_children(const lanes_common *w, const rf_node *node, int dims)
{
    vf diagonal = vf_all(0);
    for (int axis = 0; axis < dims; axis++) {
        vf length = vf_sub(vf_load(rf_child_highs(node, axis, dims)),
                           vf_load(rf_child_lows(node, axis, dims)));
        diagonal = norm_add(diagonal, length);
    }
    float diameter = (float)(2 * (w->most * w->take_factor + w->take_term) * node->scale);
    return vf_less(norm_square(diagonal, vf_all(0)), vf_all(diameter * diameter));
}

RF_INLINE extent extent_in_lanes(const framed_lanes *f, const rf_node *node, int slot, int first,
                                 int dims)
{
    extent bias = {vf_load(f->reach2 + first), vf_load(f->take2 + first)};
    extent sum = extent_start(bias);
    for (int axis = 0; axis < dims; axis++) {
        vf low = vf_all(rf_child_lows(node, axis, dims)[slot]);
        vf high = vf_all(rf_child_highs(node, axis, dims)[slot]);
        spread own = spread_of(vf_load(f->centre[axis] + first), low, high);
        if (WRAPS && f->wide)
            own = nearer_spread(own, spread_of(vf_load(f->image[axis] + first), low, high));
        sum = extent_add(sum, own);
    }
    return extent_square(sum, bias);
}

RF_INLINE verdict classify_lanes(const framed_lanes *f, const rf_node *node, int slot, int dims)
{
    extent first = extent_in_lanes(f, node, slot, 0, dims);
    extent second = extent_in_lanes(f, node, slot, RF_WIDTH, dims);
    return (verdict){vf_signs(first.farthest, second.farthest),
                     ~vf_signs(first.nearest, second.nearest)};
}

RF_INLINE vf excess_in_lane(const framed_lanes *f, size_t lane, const float *points, size_t stride,
                            int dims)
{
    vf bias = vf_all(f->sure2[lane]);
    vf excess = norm_start(bias);
    for (int axis = 0; WRAPS && f->wide && axis < dims; axis++) {
        vf direct = vf_sub(vf_all(f->centre[axis][lane]), vf_load(points + axis * stride));
        vf around = vf_sub(vf_all(f->image[axis][lane]), vf_load(points + axis * stride));
        excess = norm_add_shorter(excess, direct, around);
    }
    for (int axis = 0; !(WRAPS && f->wide) && axis < dims; axis++) {
        vf offset = vf_sub(vf_all(f->centre[axis][lane]), vf_load(points + axis * stride));
        excess = norm_add(excess, offset);
    }
    return norm_square(excess, bias);
}

#include "kernels/walks/plain_space.h"

#endif
