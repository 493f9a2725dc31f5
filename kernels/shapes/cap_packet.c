/* The shared walk for great-circle balls. In each node, centres, children and points become offsets
 * in space from the middle of the node, on the unit sphere. The trigonometry is then done once for
 * a point and not once for each lane, and what remains is a chord. A child is a ball around its
 * middle. */
#include "kernels/shapes/cap.h"

extern const rf_shape_kernels RF_SYMBOL(cap);
#define SINGLE_KERNELS RF_SYMBOL(cap)

/* Radii are chords here. */
typedef struct lanes_common {
    const rf_packet *packet;
    float exact[RF_PACKET], take[RF_PACKET], reach[RF_PACKET];
} lanes_common;

typedef struct framed_lanes {
    _Alignas(64) float take[RF_PACKET];
    float reach[RF_PACKET], sure2[RF_PACKET], band[RF_PACKET];
    float centre[3][RF_PACKET];
    float children[3][RF_WIDTH], child_radii[RF_WIDTH];
    float widest_band;
    float unit;         /* the frame's side, in radians */
    float lon, lat;     /* of its origin, from the middle */
    float sine, cosine; /* of the middle's latitude */
} framed_lanes;

RF_INLINE uint32_t prepare_lanes(lanes_common *w, const rf_tree *tree, const rf_rule *rule,
                                 const rf_packet *packet, int dims)
{
    w->packet = packet;
    shape s;
    for (int lane = 0; lane < RF_PACKET; lane++) {
        if (lane == 0 || packet->radii[lane] != s.radii.exact)
            shape_prepare(&s, tree, rule,
                          &(rf_range){.numbers = (double[]){0, 0}, .radius = packet->radii[lane]},
                          dims);
        w->exact[lane] = (float)(2 * s.sines.exact);
        w->take[lane] = (float)(2 * s.sines.take);
        w->reach[lane] = (float)(2 * s.sines.reach);
    }
    return UINT32_MAX;
}

RF_INLINE bool frame_packet(framed_lanes *f, const lanes_common *w, const rf_node *node, int dims)
{
    (void)f;
    (void)dims;
    (void)w;
    (void)node;
    return true;
}

/* Classifying every child lane by lane costs no more than bounding the lanes would. */
RF_INLINE verdict classify_for_all(const framed_lanes *f, const lanes_common *w,
                                   const rf_node *node, int dims)
{
    (void)f;
    (void)w;
    (void)node;
    (void)dims;
    return (verdict){0, 0};
}

/* The sine of an angle up to pi, and 1 less its cosine, from those of its half and quarter. */
RF_INLINE void turn_by(vf angle, vf *sine, vf *versine)
{
    vf squared = vf_mul(angle, angle);
    vf chord = vf_mul(angle, sine_ratio(squared, 2));
    vf quarter = sine_ratio(squared, 4);
    vf half_cosine = vf_fma(vf_mul(quarter, quarter), vf_mul(squared, vf_all(-0.125F)), vf_all(1));
    *sine = vf_mul(chord, half_cosine);
    *versine = vf_mul(vf_mul(chord, chord), vf_all(0.5F));
}

/* Every term is as small as the angles are, so rounding stays in proportion to the offset. Returns
 * the cosine of the latitude. */
RF_INLINE vf to_space(const framed_lanes *f, vf lon, vf lat, vf *axes)
{
    vf sine;
    vf versine;
    turn_by(lat, &sine, &versine);
    vf outward = vf_fma(sine, vf_all(-f->sine), vf_mul(versine, vf_all(-f->cosine)));
    vf cosine = vf_add(outward, vf_all(f->cosine));
    axes[2] = vf_fma(sine, vf_all(f->cosine), vf_mul(versine, vf_all(-f->sine)));
    turn_by(lon, &sine, &versine);
    axes[0] = vf_mul(cosine, sine);
    axes[1] = vf_sub(outward, vf_mul(cosine, versine));
    return cosine;
}

RF_INLINE void frame_children(framed_lanes *f, const rf_node *node, int dims)
{
    vf middle[2];
    float halves[2][RF_WIDTH];
    for (int axis = 0; axis < 2; axis++) {
        vf lows = vf_load(rf_child_lows(node, axis, dims));
        vf highs = vf_load(rf_child_highs(node, axis, dims));
        middle[axis] =
            vf_fma(vf_add(lows, highs), vf_all(f->unit / 2), vf_all(axis ? f->lat : f->lon));
        vf_store(halves[axis], vf_mul(vf_sub(highs, lows), vf_all(f->unit / 2)));
    }
    vf axes[3];
    float cosines[RF_WIDTH];
    vf_store(cosines, to_space(f, middle[0], middle[1], axes));
    for (int axis = 0; axis < 3; axis++)
        vf_store(f->children[axis], axes[axis]);
    for (int slot = 0; slot < RF_WIDTH; slot++) {
        float across = halves[0][slot] * (fabsf(cosines[slot]) + halves[1][slot]);
        f->child_radii[slot] = sqrtf(across * across + halves[1][slot] * halves[1][slot]);
    }
}

RF_INLINE void frame_lanes(framed_lanes *restrict f, const lanes_common *w, const rf_node *node,
                           int dims)
{
    double middle[] = {(node->box[0] + node->box[dims]) / 2,
                       (node->box[1] + node->box[dims + 1]) / 2};
    f->unit = (float)(RADIANS / node->scale);
    f->lon = (float)((node->box[0] - middle[0]) * RADIANS);
    f->lat = (float)((node->box[1] - middle[1]) * RADIANS);
    f->sine = (float)sin(middle[1] * RADIANS);
    f->cosine = (float)cosine_of(middle[1]);
    frame_children(f, node, dims);

    float lons[RF_PACKET];
    float lats[RF_PACKET];
    for (int lane = 0; lane < RF_PACKET; lane++) {
        double lon = w->packet->numbers[lane] - middle[0];
        double turns = lon / 360 + 0x1.8p52 - 0x1.8p52; /* rounded to a whole number */
        lons[lane] = (float)((lon - 360 * turns) * RADIANS);
        lats[lane] = (float)((w->packet->numbers[w->packet->stride + lane] - middle[1]) * RADIANS);
    }
    for (int i = 0; i < RF_PACKET; i += RF_WIDTH) {
        vf axes[3];
        to_space(f, vf_load(lons + i), vf_load(lats + i), axes);
        for (int axis = 0; axis < 3; axis++)
            vf_store(f->centre[axis] + i, axes[axis]);
    }
    for (int lane = 0; lane < RF_PACKET; lane++) {
        float offset = fabsf(lons[lane]) * (f->cosine + fabsf(lats[lane])) + fabsf(lats[lane]);
        float_doubt doubt = {0x1p-20F, 0x1p-19F * (offset + f->unit * (2 + f->unit)) + 2e-14F};
        float tolerance = tolerance_at(w->exact[lane], doubt);
        f->take[lane] = w->take[lane] * (1 - doubt.relative) - doubt.absolute;
        f->reach[lane] = w->reach[lane] * (1 + doubt.relative) + doubt.absolute;
        f->sure2[lane] = tolerance - w->exact[lane] * w->exact[lane];
        f->band[lane] = 2 * tolerance;
    }
    float widest = 0;
#pragma omp simd reduction(max : widest)
    for (int lane = 0; lane < RF_PACKET; lane++)
        widest = f->band[lane] > widest ? f->band[lane] : widest;
    f->widest_band = widest;
}

RF_INLINE unsigned small_children(const lanes_common *w, const rf_node *node, int dims)
{
    (void)w;
    (void)dims;
    return node->used;
}

RF_INLINE verdict classify_lanes(const framed_lanes *f, const rf_node *node, int slot, int dims)
{
    (void)node;
    (void)dims;
    vf beyond_take[2];
    vf beyond_reach[2];
    for (size_t half = 0; half < 2; half++) {
        vf squared = vf_all(0);
        for (int axis = 0; axis < 3; axis++) {
            vf offset =
                vf_sub(vf_load(f->centre[axis] + half * RF_WIDTH), vf_all(f->children[axis][slot]));
            squared = vf_fma(offset, offset, squared);
        }
        vf take = vf_max(vf_sub(vf_load(f->take + half * RF_WIDTH), vf_all(f->child_radii[slot])),
                         vf_all(0));
        vf reach = vf_add(vf_load(f->reach + half * RF_WIDTH), vf_all(f->child_radii[slot]));
        beyond_take[half] = vf_sub(squared, vf_mul(take, take));
        beyond_reach[half] = vf_sub(squared, vf_mul(reach, reach));
    }
    return (verdict){vf_signs(beyond_take[0], beyond_take[1]),
                     ~vf_signs(beyond_reach[0], beyond_reach[1])};
}

RF_INLINE int space_dimensions(int dims)
{
    (void)dims;
    return 3;
}

RF_INLINE void load_block(const framed_lanes *f, const float *points, size_t stride, vf *axes,
                          int dims)
{
    (void)dims;
    to_space(f, vf_fma(vf_load(points), vf_all(f->unit), vf_all(f->lon)),
             vf_fma(vf_load(points + stride), vf_all(f->unit), vf_all(f->lat)), axes);
}

RF_INLINE vf excess_in_lane(const framed_lanes *f, size_t lane, const float *points, size_t stride,
                            int dims)
{
    vf excess = vf_all(f->sure2[lane]);
    for (int axis = 0; axis < space_dimensions(dims); axis++) {
        vf offset = vf_sub(vf_all(f->centre[axis][lane]), vf_load(points + axis * stride));
        excess = vf_fma(offset, offset, excess);
    }
    return excess;
}

#include "kernels/walks/packet.h"

/* This builds on the shared walk. */
#include "kernels/shapes/cap_shells.h"

void RF_SYMBOL(cap_packet)(const rf_tree *tree, const rf_rule *rule, const rf_packet *packet,
                           rf_lane_sink *sink, uint32_t *counts)
{
    share_walk(tree, rule, packet, sink, counts);
}

void RF_SYMBOL(cap_shells)(const rf_tree *tree, const rf_rule *rule, const rf_packet *packet,
                           rf_shells *shells)
{
    walk_shells(tree, rule, packet, shells);
}
