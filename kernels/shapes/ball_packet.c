/* The shared walk for Euclidean balls. */
#include "kernels/shapes/ball.h"

extern const rf_shape_kernels RF_SYMBOL(ball);
#define SINGLE_KERNELS RF_SYMBOL(ball)

typedef struct lanes_common {
    const rf_packet *packet;
    double low[RF_AXES], high[RF_AXES]; /* of the centres */
    double least, most;                 /* of the radii */
    double take_factor, take_term;      /* `take` and `reach`, as lines in the radius */
    double reach_factor, reach_term;
} lanes_common;

/* The members of `framed`, lane by lane. The squares are negated. */
typedef struct framed_lanes {
    _Alignas(64) float take2[RF_PACKET];
    float reach2[RF_PACKET], sure2[RF_PACKET], band[RF_PACKET];
    float centre[RF_AXES][RF_PACKET];
} framed_lanes;

RF_INLINE void bounds_of(const double *values, int count, double *low, double *high)
{
    double least = values[0];
    double most = values[0];
    for (int lane = 0; lane < count; lane++) {
        least = rf_lesser(least, values[lane]);
        most = rf_greater(most, values[lane]);
    }
    *low = least;
    *high = most;
}

RF_INLINE void prepare_lanes(lanes_common *w, const rf_tree *tree, const rf_rule *given,
                             const rf_packet *p, int dims)
{
    (void)tree;
    w->packet = p;
    for (int axis = 0; axis < dims; axis++)
        bounds_of(p->centres + axis * p->stride, p->size, &w->low[axis], &w->high[axis]);
    bounds_of(p->radii, p->size, &w->least, &w->most);
    /* No more than the radius, which keeps a radius of 0 exact and the inner one from below 0. */
    rf_rule rule = *given;
    rule.absolute = rf_lesser(rule.absolute, w->least);
    slack_pair term = slack_of(&rule, 0);
    rule.absolute = 0;
    slack_pair factor = slack_of(&rule, 1);
    w->take_factor = (1 + factor.outward) * (1 - float_error(dims));
    w->take_term = term.outward * (1 - float_error(dims)) - UNDERFLOW_DISTANCE;
    w->reach_factor = (1 - factor.inward) * (1 + float_error(dims));
    w->reach_term = UNDERFLOW_DISTANCE - term.inward * (1 - float_error(dims));
}

RF_INLINE bool can_frame(const lanes_common *w, const rf_node *node)
{
    return (w->most + UNDERFLOW_DISTANCE) * node->scale < MOST_FRAMED_RADIUS;
}

RF_INLINE verdict classify_for_all(const lanes_common *w, const rf_node *node, int dims)
{
    vf nearest = vf_all(0);
    vf farthest = vf_all(0);
    for (int axis = 0; axis < dims; axis++) {
        vf low = vf_all(rf_to_frame(node, axis, w->low[axis]));
        vf high = vf_all(rf_to_frame(node, axis, w->high[axis]));
        vf lows = vf_load(rf_child_lows(node, axis, dims));
        vf highs = vf_load(rf_child_highs(node, axis, dims));
        vf gap = vf_max(vf_max(vf_sub(lows, high), vf_sub(low, highs)), vf_all(0));
        vf span = vf_max(vf_sub(high, lows), vf_sub(highs, low));
        nearest = vf_fma(gap, gap, nearest);
        farthest = vf_fma(span, span, farthest);
    }
    float error = (float)float_error(dims);
    float take = (float)((w->least * w->take_factor + w->take_term) * node->scale) - error;
    float reach = (float)((w->most * w->reach_factor + w->reach_term) * node->scale) + error;
    return (verdict){vf_less(farthest, vf_all(take * fabsf(take))),
                     vf_less(vf_all(reach * reach), nearest)};
}

RF_INLINE void frame_lanes(framed_lanes *restrict f, const lanes_common *w, const rf_node *node,
                           int dims)
{
    const rf_packet *p = w->packet;
    for (int axis = 0; axis < dims; axis++)
        for (int lane = 0; lane < RF_PACKET; lane++)
            f->centre[axis][lane] = rf_to_frame(node, axis, p->centres[axis * p->stride + lane]);

    /* Taking the lines in float adds roundings of the radius's own size. */
    float error = (float)float_error(dims);
    float_doubt doubt = doubt_in(node, UNDERFLOW_DISTANCE, dims);
    float take_factor = (float)(w->take_factor - 0x1p-21);
    float take_term = (float)(w->take_term * node->scale) - error;
    float reach_factor = (float)(w->reach_factor + 0x1p-21);
    float reach_term = (float)(w->reach_term * node->scale) + error;
    for (int lane = 0; lane < RF_PACKET; lane++) {
        float radius = (float)(p->radii[lane] * node->scale);
        float take = radius * take_factor + take_term;
        float reach = radius * reach_factor + reach_term;
        float tolerance = tolerance_at(radius, doubt);
        f->band[lane] = 2 * tolerance;
        f->take2[lane] = -take * fabsf(take);
        f->reach2[lane] = -reach * reach;
        f->sure2[lane] = tolerance - radius * radius;
    }
}

RF_INLINE verdict classify_lanes(const framed_lanes *f, const rf_node *node, int slot, int dims)
{
    extent sums[2];
    for (size_t half = 0; half < 2; half++) {
        sums[half] =
            (extent){vf_load(f->reach2 + half * RF_WIDTH), vf_load(f->take2 + half * RF_WIDTH)};
        for (int axis = 0; axis < dims; axis++)
            sums[half] =
                add_spread(sums[half], spread_of(vf_load(f->centre[axis] + half * RF_WIDTH),
                                                 vf_all(rf_child_lows(node, axis, dims)[slot]),
                                                 vf_all(rf_child_highs(node, axis, dims)[slot])));
    }
    return (verdict){vf_signs(sums[0].farthest, sums[1].farthest),
                     ~vf_signs(sums[0].nearest, sums[1].nearest)};
}

RF_INLINE int space_dimensions(int dims)
{
    return dims;
}

RF_INLINE void load_block(const framed_lanes *f, const float *points, size_t stride, vf *axes,
                          int dims)
{
    (void)f;
    for (int axis = 0; axis < dims; axis++)
        axes[axis] = vf_load(points + axis * stride);
}

#include "kernels/walks/packet.h"

bool RF_SYMBOL(ball_packet)(const rf_tree *tree, const rf_rule *rule, const rf_packet *packet,
                            rf_tally tally, rf_column weights, rf_number *totals)
{
    return share_walk(tree, rule, packet, tally, weights, totals);
}
