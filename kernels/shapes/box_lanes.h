/* The shared walk for boxes and cubes, after sides.h and shape_prepare. A lane shares it if on each
 * axis only one of its intervals can hold points. */
#ifndef RF_KERNELS_SHAPES_BOX_LANES_H
#define RF_KERNELS_SHAPES_BOX_LANES_H

#include "kernels/lanes.h"
#include "kernels/walks/lane_bounds.h"

enum { LANE_AXES = 8, EXACT = 0, OUTER, INNER, GRADES };

/* Bounds the rounding of a point's offset from the middle of a side, and of its square. */
#define SIDE_ERROR 0x1p-20F

typedef struct lanes_common {
    _Alignas(64) double low[GRADES][LANE_AXES][RF_PACKET];
    double high[GRADES][LANE_AXES][RF_PACKET];
    interval all[LANE_AXES], any[LANE_AXES]; /* within every outer side; around every inner one */
    int dims;
    bool has_slack;
} lanes_common;

typedef struct framed_lanes {
    _Alignas(64) float low[GRADES][LANE_AXES][RF_PACKET];
    float high[GRADES][LANE_AXES][RF_PACKET];
    float middle[LANE_AXES][RF_PACKET], sure2[LANE_AXES][RF_PACKET]; /* the square is negated */
    float band[RF_PACKET], widest_band;
    int outer, inner; /* the grades that serve as those */
} framed_lanes;

/* The interval that can hold points, or any if none can; -1 if several can. */
RF_INLINE int only_piece(const side *own, double low, double high)
{
    int found = 0;
    for (int i = 1, count = own->exact[0].low <= high && own->exact[0].high >= low; i < PIECES; i++)
        if (own->exact[i].low <= high && own->exact[i].high >= low)
            found = count++ ? -1 : i;
    return found;
}

RF_INLINE bool keep_lane(lanes_common *w, const rf_tree *tree, const shape *s, int lane, int dims)
{
    bool simple = true;
    for (int axis = 0; axis < dims; axis++) {
        const side *own = &s->sides[axis];
        int piece = only_piece(own, tree->box[axis], tree->box[dims + axis]);
        int i = piece < 0 ? 0 : piece;
        w->low[EXACT][axis][lane] = own->exact[i].low;
        w->high[EXACT][axis][lane] = own->exact[i].high;
        for (int grade = OUTER; w->has_slack && grade <= INNER; grade++) {
            interval ends = (!s->has_slack    ? own->exact
                             : grade == OUTER ? own->outer
                                              : own->inner)[i];
            w->low[grade][axis][lane] = ends.low;
            w->high[grade][axis][lane] = ends.high;
        }
        simple &= piece >= 0;
    }
    return simple;
}

RF_INLINE uint32_t keep_lanes(lanes_common *w, const rf_tree *tree, const rf_rule *rule,
                              const rf_packet *packet, int dims)
{
    uint32_t sharing = 0;
    shape s;
    for (int lane = 0; lane < RF_PACKET; lane++) {
        if (lane < packet->size) {
            double numbers[RF_AXES];
            rf_range range = rf_range_in_lane(packet, lane, numbers);
            shape_prepare(&s, tree, rule, &range, dims);
        }
        sharing |= (uint32_t)keep_lane(w, tree, &s, lane, dims) << lane;
    }
    return sharing;
}

/* The usual case, an axis at a time: exact ranges in the plane, among points. */
RF_INLINE uint32_t keep_plain_lanes(lanes_common *w, const rf_rule *rule, const rf_packet *packet,
                                    int dims)
{
    for (int axis = 0; axis < dims; axis++) {
        const double *lows = packet->numbers + axis * packet->stride;
        const double *highs = packet->length == (size_t)dims ? NULL : lows + dims * packet->stride;
        for (int lane = 0; lane < RF_PACKET; lane++) {
            int i = lane < packet->size ? lane : 0;
            interval ends = highs ? closed_form((interval){lows[i], highs[i]}, rule->boundary)
                                  : around(lows[i], packet->radii[i], rule->boundary);
            w->low[EXACT][axis][lane] = ends.low;
            w->high[EXACT][axis][lane] = ends.high;
        }
    }
    return UINT32_MAX;
}

RF_INLINE uint32_t prepare_lanes(lanes_common *w, const rf_tree *tree, const rf_rule *rule,
                                 const rf_packet *packet, int dims)
{
    if (dims > LANE_AXES)
        return 0;
    w->dims = dims;
    w->has_slack = rf_has_slack(rule);
    bool plain = PIECES == 1 && !w->has_slack && !tree->boxes;
    uint32_t sharing =
        plain ? keep_plain_lanes(w, rule, packet, dims) : keep_lanes(w, tree, rule, packet, dims);
    int outer = w->has_slack ? OUTER : EXACT;
    int inner = w->has_slack ? INNER : EXACT;
    for (int axis = 0; axis < dims; axis++) {
        double unused = 0;
        bounds_of(w->low[outer][axis], RF_PACKET, &unused, &w->all[axis].low);
        bounds_of(w->high[outer][axis], RF_PACKET, &w->all[axis].high, &unused);
        bounds_of(w->low[inner][axis], RF_PACKET, &w->any[axis].low, &unused);
        bounds_of(w->high[inner][axis], RF_PACKET, &unused, &w->any[axis].high);
    }
    return sharing;
}

RF_INLINE bool frame_packet(framed_lanes *f, const lanes_common *w, const rf_node *node, int dims)
{
    (void)node;
    f->outer = w->has_slack ? OUTER : EXACT;
    f->inner = w->has_slack ? INNER : EXACT;
    return dims <= LANE_AXES;
}

/* As in frame_side, an end that the whole node satisfies moves well clear of it. */
RF_INLINE float framed_low(const rf_node *node, int axis, double low)
{
    double framed_end = (low - node->box[axis]) * node->scale;
    return (float)rf_lesser(low <= node->box[axis] ? -1 : framed_end, 2);
}

RF_INLINE float framed_high(const rf_node *node, int axis, double high, int dims)
{
    double framed_end = (high - node->box[axis]) * node->scale;
    return (float)rf_greater(high >= node->box[dims + axis] ? 2 : framed_end, -1);
}

/* Negative where `from` is above the low end and `to` below the high one. */
RF_INLINE vf overhang_of(vf low, vf high, vf from, vf to)
{
    return vf_max(vf_sub(low, from), vf_sub(to, high));
}

RF_INLINE verdict classify_for_all(const framed_lanes *f, const lanes_common *w,
                                   const rf_node *node, int dims)
{
    (void)f;
    vf overhang = vf_all(-INFINITY);
    vf gap = vf_all(-INFINITY);
    for (int axis = 0; axis < dims; axis++) {
        vf lows = vf_load(rf_child_lows(node, axis, dims));
        vf highs = vf_load(rf_child_highs(node, axis, dims));
        overhang =
            vf_max(overhang, overhang_of(vf_all(framed_low(node, axis, w->all[axis].low)),
                                         vf_all(framed_high(node, axis, w->all[axis].high, dims)),
                                         lows, highs));
        gap = vf_max(gap, overhang_of(vf_all(framed_low(node, axis, w->any[axis].low)),
                                      vf_all(framed_high(node, axis, w->any[axis].high, dims)),
                                      highs, lows));
    }
    return (verdict){vf_less(overhang, vf_all(0)), vf_less(vf_all(0), gap)};
}

/* A point is tested by the square of its offset from the middle of each side. */
RF_INLINE void frame_lanes(framed_lanes *restrict f, const lanes_common *w, const rf_node *node,
                           int dims)
{
    for (int grade = 0; grade < (w->has_slack ? GRADES : 1); grade++)
        for (int axis = 0; axis < dims; axis++)
            for (int lane = 0; lane < RF_PACKET; lane++) {
                f->low[grade][axis][lane] = framed_low(node, axis, w->low[grade][axis][lane]);
                f->high[grade][axis][lane] =
                    framed_high(node, axis, w->high[grade][axis][lane], dims);
            }
    if (!node->leaves)
        return;
    memset(f->band, 0, sizeof f->band);
    for (int axis = 0; axis < dims; axis++)
        for (int lane = 0; lane < RF_PACKET; lane++) {
            float half = (f->high[EXACT][axis][lane] - f->low[EXACT][axis][lane]) / 2;
            float band = (5 * fabsf(half) + 4 * SIDE_ERROR) * SIDE_ERROR;
            f->middle[axis][lane] = f->low[EXACT][axis][lane] + half;
            f->sure2[axis][lane] = (SIDE_ERROR - half) * fabsf(SIDE_ERROR - half);
            f->band[lane] = band > f->band[lane] ? band : f->band[lane];
        }
    f->widest_band = 8 * SIDE_ERROR;
}

RF_INLINE unsigned small_children(const lanes_common *w, const rf_node *node, int dims)
{
    (void)w;
    (void)dims;
    return node->used;
}

RF_INLINE verdict classify_lanes(const framed_lanes *f, const rf_node *node, int slot, int dims)
{
    vf overhang[2];
    vf overlap[2];
    for (int half = 0, first = 0; half < 2; half++, first += RF_WIDTH)
        for (int axis = 0; axis < dims; axis++) {
            vf low = vf_all(rf_child_lows(node, axis, dims)[slot]);
            vf high = vf_all(rf_child_highs(node, axis, dims)[slot]);
            vf over = overhang_of(vf_load(f->low[f->outer][axis] + first),
                                  vf_load(f->high[f->outer][axis] + first), low, high);
            vf lap = vf_min(vf_sub(high, vf_load(f->low[f->inner][axis] + first)),
                            vf_sub(vf_load(f->high[f->inner][axis] + first), low));
            overhang[half] = axis ? vf_max(overhang[half], over) : over;
            overlap[half] = axis ? vf_min(overlap[half], lap) : lap;
        }
    return (verdict){vf_signs(overhang[0], overhang[1]), vf_signs(overlap[0], overlap[1])};
}

RF_INLINE vf excess_in_lane(const framed_lanes *f, size_t lane, const float *points, size_t stride,
                            int dims)
{
    vf excess = vf_all(0);
    for (int axis = 0; axis < dims; axis++) {
        vf offset = vf_sub(vf_all(f->middle[axis][lane]), vf_load(points + axis * stride));
        vf own = vf_fma(offset, offset, vf_all(f->sure2[axis][lane]));
        excess = axis ? vf_max(excess, own) : own;
    }
    return excess;
}

#define LANES_KEEP_RANGES
RF_INLINE bool lane_contains(const lanes_common *w, int lane, const double *point, size_t stride)
{
    bool inside = true;
    for (int axis = 0; axis < w->dims; axis++)
        inside &= point[axis * stride] >= w->low[EXACT][axis][lane] &&
                  point[axis * stride] <= w->high[EXACT][axis][lane];
    return inside;
}

#include "kernels/walks/plain_space.h"

#include "kernels/walks/packet.h"

static void share_boxes(const rf_tree *tree, const rf_rule *rule, const rf_packet *packet,
                        rf_lane_sink *sink, uint32_t *counts)
{
    share_walk(tree, rule, packet, sink, counts);
}

#endif
