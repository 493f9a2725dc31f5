/* Takes up to 64 discs, which stand for a node's children or a leaf's points, down a tree of
 * capsules together. Doubles find the place on a spine that is nearest to the node, and floats
 * measure from there, so they keep their precision however long the spine is or far its ends are.
 */
#ifndef RF_KERNELS_SHAPES_CAPSULE_LANES_H
#define RF_KERNELS_SHAPES_CAPSULE_LANES_H

#include "kernels/geometry/capsule.h"
#include "kernels/vector/isa.h"

/* Bounds the error of a float distance, as a fraction of that distance plus twice the frame. */
#define FLOAT_ROUNDING 0x1p-19
/* Beyond this, in a frame, the square of a distance may overflow a float. */
#define MOST_FRAMED_DISTANCE 1e15
/* An arc is halved until it rises above its chord by less than this part of the frame. */
#define FLAT_ENOUGH 0x1p-12

/* A ball around a node, as capsules measure, and the frame of its floats. */
typedef struct site {
    double centre[3];
    double radius;
    double scale;
    double error;    /* of the centre */
    float middle[3]; /* the centre in the frame */
} site;

typedef struct discs {
    const rf_capsules *all;
    site site;
    const float *centres[3];
    const float *radii; /* of 16 discs; NULL for points */
    double take, reach; /* a disc is near if all of it is within `take`, and far beyond `reach` */

    uint64_t live;      /* more edges may change what is known of them */
    uint64_t too_large; /* to be near */
    uint64_t near;
    uint64_t unsure; /* not far from some edge */
} discs;

/* A spine in the frame, from its foot. */
typedef struct framed_spine {
    float foot[3], along[3];
    float back, ahead;
} framed_spine;

RF_INLINE vf squared_distances(const discs *d, const framed_spine *spine, int first, int axes)
{
    vf offsets[3];
    vf along = vf_all(0);
    for (int axis = 0; axis < axes; axis++) {
        offsets[axis] = vf_sub(vf_load(d->centres[axis] + first), vf_all(spine->foot[axis]));
        along = vf_fma(offsets[axis], vf_all(spine->along[axis]), along);
    }
    along = vf_min(vf_max(along, vf_all(spine->back)), vf_all(spine->ahead));
    vf squared = vf_all(0);
    for (int axis = 0; axis < axes; axis++) {
        vf across = vf_fma(along, vf_all(-spine->along[axis]), offsets[axis]);
        squared = vf_fma(across, across, squared);
    }
    return squared;
}

RF_INLINE void mark_near(discs *d, uint64_t lanes)
{
    d->near |= lanes;
    d->live &= ~lanes;
}

RF_INLINE void mark_unsure(discs *d, uint64_t lanes)
{
    d->unsure |= lanes;
    d->live &= ~(lanes & d->too_large);
}

/* Marks the lanes that a capsule shows to be near, and returns those that it leaves open. */
RF_INLINE uint64_t meet_capsule(discs *d, const rf_capsule *capsule, uint64_t lanes, int axes)
{
    const site *at = &d->site;
    rf_foot foot = rf_foot_on(capsule, at->centre, axes);
    double doubt = foot.doubt + at->error;
    if (foot.distance - doubt - at->radius > d->reach)
        return 0;
    if (foot.distance + doubt + at->radius < d->take) {
        mark_near(d, lanes);
        return 0;
    }
    double size = (foot.distance + doubt) * at->scale;
    if (!(size < MOST_FRAMED_DISTANCE))
        return lanes;
    framed_spine spine = {.back = (float)(-foot.along * at->scale),
                          .ahead = (float)((capsule->length - foot.along) * at->scale)};
    for (int axis = 0; axis < axes; axis++) {
        spine.foot[axis] = (float)(foot.offset[axis] * at->scale) + at->middle[axis];
        spine.along[axis] = (float)capsule->along[axis];
    }
    double margin = FLOAT_ROUNDING * (2 + size);
    vf take = vf_all((float)rf_greater((d->take - doubt) * at->scale - margin, 0));
    vf reach = vf_all((float)((d->reach + doubt) * at->scale + margin));
    if (d->radii) {
        take = vf_max(vf_sub(take, vf_load(d->radii)), vf_all(0));
        reach = vf_add(reach, vf_load(d->radii));
    }
    uint64_t near = 0;
    uint64_t far = 0;
    for (uint64_t rest = lanes; rest;) {
        int first = rf_lowest(rest) & -RF_WIDTH;
        rest &= ~((uint64_t)0xFFFF << first);
        vf squared = squared_distances(d, &spine, first, axes);
        near |= (uint64_t)vf_less(squared, vf_mul(take, take)) << first;
        far |= (uint64_t)vf_less(vf_mul(reach, reach), squared) << first;
    }
    mark_near(d, lanes & near);
    return lanes & ~(near | far);
}

/* Returns those of the open lanes that a closer look at a capsule of this width may decide. A child
 * that is much wider is better entered. */
RF_INLINE uint64_t worth_refining(discs *d, double width, uint64_t lanes)
{
    if (!d->radii)
        return lanes;
    uint64_t wider = vf_less(vf_all((float)(4 * width * d->site.scale)), vf_load(d->radii));
    mark_unsure(d, lanes & wider);
    return lanes & ~wider;
}

/* Halving an arc quarters its sagitta, so this goes at most 24 deep. `drift` is that of the arcs
 * that it is a half of. */
static void meet_arc(discs *d, const double *from, const double *to, double drift, uint64_t lanes)
{
    double middle[3];
    double depth = rf_chord_middle(from, to, middle);
    rf_capsule arc = rf_spine_between(from, to, 3);
    double sagitta = rf_sagitta(arc.length, depth);
    drift += rf_arc_drift(depth);
    arc.width = sagitta + drift;
    lanes = worth_refining(d, sagitta, meet_capsule(d, &arc, lanes, 3));
    if (!lanes || sagitta < drift || sagitta * d->site.scale < FLAT_ENOUGH) {
        mark_unsure(d, lanes);
        return;
    }
    for (int axis = 0; axis < 3; axis++)
        middle[axis] /= depth;
    meet_arc(d, from, middle, drift, lanes);
    if (lanes & d->live)
        meet_arc(d, middle, to, drift, lanes & d->live);
}

RF_INLINE void meet_edges(discs *d, const rf_chain *chain, uint64_t lanes, int axes)
{
    for (uint32_t i = chain->link; i < chain->link + chain->edges && lanes & d->live; i++) {
        const double *from = rf_vertex_in_space(d->all, i, axes);
        const double *to = rf_vertex_in_space(d->all, i + 1, axes);
        if (axes == 3) {
            meet_arc(d, from, to, 0, lanes & d->live);
        } else {
            rf_capsule segment = rf_spine_between(from, to, 2);
            mark_unsure(d, meet_capsule(d, &segment, lanes & d->live, 2));
        }
    }
}

RF_INLINE bool is_beyond_site(const rf_capsules *all, uint32_t index, const site *at, double reach,
                              int axes)
{
    return axes == 2 &&
           rf_chain_is_beyond(all->outlines, index, at->centre, reach + at->radius + at->error);
}

/* Takes the live lanes down from one chain. */
RF_INLINE void descend(discs *d, uint32_t start, int axes)
{
    struct {
        uint32_t index;
        uint64_t lanes;
    } stack[RF_CHAIN_DEPTH];
    stack[0].index = start;
    stack[0].lanes = d->live;
    for (size_t waiting = 1; waiting;) {
        uint32_t index = stack[--waiting].index;
        uint64_t lanes = stack[waiting].lanes & d->live;
        if (!lanes || is_beyond_site(d->all, index, &d->site, d->reach, axes))
            continue;
        const rf_capsule *capsule = &d->all->chains[index];
        const rf_chain *chain = &d->all->outlines->chains[index];
        lanes = worth_refining(d, capsule->width, meet_capsule(d, capsule, lanes, axes));
        if (!lanes || chain->edges) {
            meet_edges(d, chain, lanes, axes);
            continue;
        }
        uint32_t halves[2];
        rf_order_halves(d->all, index, d->site.centre, halves, axes);
        for (int i = 1; i >= 0; i--) {
            stack[waiting].index = halves[i];
            stack[waiting++].lanes = lanes;
        }
    }
}

enum { MOST_STARTS = 48 };

/* The chains that may matter in a node, from which its children and all its leaves start. */
typedef struct starts {
    uint32_t chains[MOST_STARTS];
    size_t count;
} starts;

/* Chains that are wider than the node are replaced by their halves, while there is room. */
RF_INLINE void find_starts(starts *found, const rf_capsules *all, uint32_t root, const site *at,
                           double reach, int axes)
{
    uint32_t stack[MOST_STARTS];
    size_t waiting = 0;
    stack[waiting++] = root;
    found->count = 0;
    while (waiting) {
        uint32_t index = stack[--waiting];
        if (is_beyond_site(all, index, at, reach, axes))
            continue;
        rf_foot foot = rf_foot_on(&all->chains[index], at->centre, axes);
        double doubt = foot.doubt + at->radius + at->error;
        if (foot.distance - doubt > reach)
            continue;
        if ((foot.distance + doubt) * (1 + RF_ROUNDING) < reach) {
            /* Every disc is near this chain, so no other matters. */
            found->chains[0] = index;
            found->count = 1;
            return;
        }
        if (all->outlines->chains[index].edges || all->chains[index].width < at->radius / 2 ||
            found->count + waiting + 2 > MOST_STARTS) {
            found->chains[found->count++] = index;
            continue;
        }
        uint32_t halves[2];
        rf_order_halves(all, index, at->centre, halves, axes);
        stack[waiting++] = halves[1];
        stack[waiting++] = halves[0];
    }
}

#endif
