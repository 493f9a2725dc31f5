/* Lifts a node of longitudes and latitudes into space, where capsules on the globe lie. Its discs
 * become offsets from its centre, so that floats are as fine there as they are in its frame. */
#ifndef RF_KERNELS_SHAPES_LIFTING_H
#define RF_KERNELS_SHAPES_LIFTING_H

#include "kernels/geometry/sphere.h"
#include "kernels/shapes/capsule_lanes.h"

/* A node's centre on the globe. */
typedef struct bearings {
    float middle[2]; /* in the frame */
    float unit;      /* the frame's side in radians */
    float sine[2], cosine[2];
    float widest; /* the greatest cosine of the node's latitudes */
} bearings;

/* Turns a site in degrees, whose box has the half sides `half`, into one in space. */
static void lift_site(site *at, bearings *globe, const rf_node *node, const double *half)
{
    site flat = *at;
    double widest = widest_cosine(node->box[1], node->box[3]);
    *globe = (bearings){.unit = (float)(RADIANS / flat.scale), .widest = (float)widest};
    for (int axis = 0; axis < 2; axis++) {
        globe->middle[axis] = flat.middle[axis];
        globe->sine[axis] = (float)sin(flat.centre[axis] * RADIANS);
        globe->cosine[axis] = (float)cos(flat.centre[axis] * RADIANS);
    }
    double width = half[0] * widest;
    *at = (site){.radius = sqrt(width * width + half[1] * half[1]) * RADIANS * (1 + 0x1p-40),
                 .scale = flat.scale / RADIANS};
    unit_vector(flat.centre, at->centre);
}

typedef struct rotation {
    vf sine, versine;
} rotation;

/* The terms of the series of sin(x) / x, or of cos(x), from the one that has `first` factorial.
 * Seven leave out less than 1e-8 for an x up to pi / 2. */
RF_INLINE vf series(vf squared, int first)
{
    vf sum = vf_all(1);
    for (int n = first + 12; n > first; n -= 2)
        sum = vf_fma(vf_mul(squared, vf_all(-1.0F / (float)(n * (n - 1)))), sum, vf_all(1));
    return sum;
}

/* For angles from the centre of up to half a turn. They and the results are in the frame's unit. */
RF_INLINE rotation rotation_to(const bearings *globe, const float *coordinates, int axis)
{
    vf angle = vf_sub(vf_load(coordinates), vf_all(globe->middle[axis]));
    vf half = vf_mul(angle, vf_all(globe->unit / 2));
    vf chord = vf_mul(angle, series(vf_mul(half, half), 1));
    return (rotation){vf_mul(chord, series(vf_mul(half, half), 0)),
                      vf_mul(vf_mul(chord, vf_all(globe->unit / 2)), chord)};
}

RF_INLINE vf mix(vf a, float a_share, vf b, float b_share)
{
    return vf_fma(a, vf_all(a_share), vf_mul(b, vf_all(b_share)));
}

/* Replaces the discs' centres by their offsets in space from the node's. */
static void lift_discs(discs *d, const bearings *globe, float offsets[3][RF_LEAF_POINTS])
{
    for (int i = 0; i < RF_LEAF_POINTS && d->live >> i; i += RF_WIDTH) {
        rotation lon = rotation_to(globe, d->centres[0] + i, 0);
        rotation lat = rotation_to(globe, d->centres[1] + i, 1);
        vf widening = mix(lat.versine, -globe->cosine[1], lat.sine, -globe->sine[1]);
        vf cosine = vf_fma(widening, vf_all(globe->unit), vf_all(globe->cosine[1]));
        vf outward = vf_sub(widening, vf_mul(cosine, lon.versine));
        vf east = vf_mul(cosine, lon.sine);
        vf_store(offsets[0] + i, mix(outward, globe->cosine[0], east, -globe->sine[0]));
        vf_store(offsets[1] + i, mix(outward, globe->sine[0], east, globe->cosine[0]));
        vf_store(offsets[2] + i, mix(lat.sine, globe->cosine[1], lat.versine, -globe->sine[1]));
    }
    for (int axis = 0; axis < 3; axis++)
        d->centres[axis] = offsets[axis];
}

#endif
