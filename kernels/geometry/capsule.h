/* Capsules, by which distances from lines and from the rings of polygons are bounded. Each chain of
 * an outline has one: a segment, called its spine, and a width. Every point of the chain is within
 * the width of the spine, and every point of the spine is within the width of the chain. So a
 * point's distances from the two differ by at most the width, which can prove it near or far.
 *
 * Capsules have two axes in the plane. On the globe they have three, and measure straight through
 * the unit sphere. */
#ifndef RF_KERNELS_GEOMETRY_CAPSULE_H
#define RF_KERNELS_GEOMETRY_CAPSULE_H

#include "kernels/doubles.h"
#include "kernels/geometry/outline.h"

/* Bounds the error of a distance in double, as a fraction of the lengths that go into it. */
#define RF_ROUNDING 0x1p-47
/* Bounds what squares that underflow add to that. */
#define RF_UNDERFLOW 0x1p-490

typedef struct rf_capsule {
    double from[3];
    double along[3]; /* a unit vector, or zeros */
    double length, width;
} rf_capsule;

/* A chain's arcs on the globe, with longitudes from -180 up to 180. A ray to the south that starts
 * north of the box crosses them an odd number of times if it passes between the first and the last
 * longitude; or, if the chain `wraps`, if it does not. */
typedef struct rf_arc_box {
    double low[2], high[2];
    double first, last;
    bool wraps;       /* it crosses the antimeridian an odd number of times */
    bool holds_south; /* it is a ring, and a ray that ends at the south pole ends inside it */
    const char *flaw; /* why it has no meaning on the globe; or NULL */
} rf_arc_box;

/* Lines or polygons, made ready for distances in the plane or on the globe. */
typedef struct rf_capsules {
    const rf_outlines *outlines;
    bool has_inside;      /* they are polygons */
    rf_capsule *chains;   /* at the places of the outlines' chains */
    rf_arc_box *boxes;    /* likewise; NULL in the plane */
    double (*vectors)[3]; /* at the places of their vertices; NULL in the plane */
} rf_capsules;

RF_INLINE double rf_dot(const double *a, const double *b, int axes)
{
    double sum = a[0] * b[0] + a[1] * b[1];
    return axes == 3 ? sum + a[2] * b[2] : sum;
}

RF_INLINE const double *rf_vertex_in_space(const rf_capsules *all, uint32_t vertex, int axes)
{
    return axes == 3 ? all->vectors[vertex] : all->outlines->vertices[vertex];
}

RF_INLINE rf_capsule rf_spine_between(const double *from, const double *to, int axes)
{
    rf_capsule spine = {0};
    for (int axis = 0; axis < axes; axis++) {
        spine.from[axis] = from[axis];
        spine.along[axis] = to[axis] - from[axis];
    }
    double squared = rf_dot(spine.along, spine.along, axes);
    spine.length = squared > 0x1p-1000 ? sqrt(squared) : 0;
    double inverse = spine.length > 0 ? 1 / spine.length : 0;
    for (int axis = 0; axis < axes; axis++)
        spine.along[axis] *= inverse;
    return spine;
}

/* The place on a spine that is nearest to a point. */
typedef struct rf_foot {
    double offset[3]; /* from the point */
    double along;     /* from the spine's start */
    double distance;
    /* The most by which the point's distance from the chain, as it is defined, differs. */
    double doubt;
} rf_foot;

RF_INLINE rf_foot rf_foot_on(const rf_capsule *capsule, const double *point, int axes)
{
    rf_foot foot = {0};
    for (int axis = 0; axis < axes; axis++)
        foot.offset[axis] = capsule->from[axis] - point[axis];
    foot.along =
        rf_lesser(rf_greater(-rf_dot(foot.offset, capsule->along, axes), 0), capsule->length);
    for (int axis = 0; axis < axes; axis++)
        foot.offset[axis] += foot.along * capsule->along[axis];
    foot.distance = sqrt(rf_dot(foot.offset, foot.offset, axes));
    foot.doubt = capsule->width + (foot.distance + capsule->length + capsule->width) * RF_ROUNDING +
                 (axes == 3 ? RF_ROUNDING : RF_UNDERFLOW);
    return foot;
}

/* The middle of the chord between two unit vectors. Returns its distance from the centre. */
RF_INLINE double rf_chord_middle(const double *from, const double *to, double *middle)
{
    for (int axis = 0; axis < 3; axis++)
        middle[axis] = (from[axis] + to[axis]) / 2;
    return sqrt(rf_dot(middle, middle, 3));
}

/* How far an arc rises above its chord, whose middle is at `depth` from the centre. */
RF_INLINE double rf_sagitta(double chord, double depth)
{
    return chord * chord / (4 + 4 * depth);
}

/* How far rounding may move such an arc, which is far if its ends are almost opposite. */
RF_INLINE double rf_arc_drift(double depth)
{
    return 0x1p-49 / depth;
}

/* Whether a chain's box or strip shows it to be farther than `distance` from a point of the plane.
 * They are much tighter than a capsule around scattered paths, and around hatching. */
RF_INLINE bool rf_chain_is_beyond(const rf_outlines *all, uint32_t index, const double *point,
                                  double distance)
{
    const rf_chain *chain = &all->chains[index];
    double sides = (chain->high[0] - chain->low[0]) + (chain->high[1] - chain->low[1]);
    distance += (distance + sides) * RF_ROUNDING + RF_UNDERFLOW;
    double x = point[0] - chain->low[0];
    double y = point[1] - chain->low[1];
    if (rf_greater(rf_greater(-x, point[0] - chain->high[0]),
                   rf_greater(-y, point[1] - chain->high[1])) > distance)
        return true;
    if (!chain->has_strip)
        return false;
    const rf_strip *strip = &all->strips[index];
    return fabs(strip->normal[0] * x + strip->normal[1] * y - strip->middle) >
           strip->reach + distance;
}

/* Of a chain's two halves, the one that seems nearer to a point, and then the other. */
RF_INLINE void rf_order_halves(const rf_capsules *all, uint32_t index, const double *point,
                               uint32_t *halves, int axes)
{
    uint32_t second = all->outlines->chains[index].link;
    double squared[2] = {0, 0};
    for (int i = 0; i < 2; i++) {
        const rf_capsule *half = &all->chains[i ? second : index + 1];
        for (int axis = 0; axis < axes; axis++) {
            double offset = half->from[axis] - point[axis] + half->along[axis] * half->length / 2;
            squared[i] += offset * offset;
        }
    }
    bool swapped = squared[1] < squared[0];
    halves[swapped] = index + 1;
    halves[!swapped] = second;
}

#endif
