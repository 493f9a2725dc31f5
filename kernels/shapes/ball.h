/* Euclidean balls: the tests that their single and shared walks have in common. */
#ifndef RF_KERNELS_SHAPES_BALL_H
#define RF_KERNELS_SHAPES_BALL_H

#include "kernels/doubles.h"
#include "kernels/excess.h"

/* Squares of differences below this are subnormal or zero in the defining formula, which so may
 * place a point this much nearer or farther than it is. */
#define UNDERFLOW_DISTANCE 0x1p-530
/* Beyond this, in a frame, the square of a radius may overflow a float. */
#define MOST_FRAMED_RADIUS 1e18F

struct shape {
    const double *centre;
    double radius;
    bool open;
    double take;  /* cells nearer than this are within the outer range */
    double reach; /* cells farther than this are clear of the inner range */
};

struct framed {
    float centre[RF_AXES];
    float take2, reach2; /* squares */
    float sure2, band;   /* squared distances from sure2 to sure2 + band are doubtful */
};

RF_INLINE void shape_prepare(shape *s, const rf_tree *tree, const rf_rule *rule,
                             const rf_range *range, int dims)
{
    (void)tree;
    double radius = range->radius;
    slack_pair slack =
        radius > 0 && radius < INFINITY ? slack_of(rule, radius) : (slack_pair){0, 0};
    s->centre = range->numbers;
    s->radius = radius;
    s->open = rule->rim == RF_RIM_OPEN;
    s->take = (radius + slack.outward) * (1 - float_error(dims)) - UNDERFLOW_DISTANCE;
    s->reach = rf_greater(radius - slack.inward * (1 - 0x1p-40), 0) * (1 + float_error(dims)) +
               UNDERFLOW_DISTANCE;
}

/* The float error of a squared distance near the square of `radius`, both in the frame. */
RF_INLINE float ball_tolerance(float radius, const rf_node *node, int dims)
{
    float margin =
        (float)float_error(dims) * (radius + 1) + (float)(UNDERFLOW_DISTANCE * node->scale);
    return margin * (2 * radius + margin);
}

/* A square that overflows a float is infinite, and the strict comparisons then decide only against
 * a finite one, rightly. */
RF_INLINE void shape_frame(framed *f, const shape *s, const rf_node *node, int dims)
{
    for (int axis = 0; axis < dims; axis++)
        f->centre[axis] = rf_to_frame(node, axis, s->centre[axis]);
    float error = (float)float_error(dims);
    float take = (float)(s->take * node->scale) - error;
    float reach = (float)(s->reach * node->scale) + error;
    float radius = (float)(s->radius * node->scale);
    f->take2 = take * fabsf(take);
    f->reach2 = reach * reach;
    float tolerance = ball_tolerance(radius, node, dims);
    f->sure2 = radius < MOST_FRAMED_RADIUS ? radius * radius - tolerance : 0;
    f->band = radius < MOST_FRAMED_RADIUS ? 2 * tolerance : INFINITY;
}

/* Adds one axis's share of the squared distances from a centre to a box. */
RF_INLINE void add_reach(vf centre, vf low, vf high, vf *nearest, vf *farthest)
{
    vf below = vf_sub(low, centre);
    vf above = vf_sub(centre, high);
    vf gap = vf_max(vf_max(below, above), vf_all(0));
    vf span = vf_min(below, above);
    *nearest = vf_fma(gap, gap, *nearest);
    *farthest = vf_fma(span, span, *farthest);
}

RF_INLINE void reach_children(const framed *f, const rf_node *node, vf *nearest, vf *farthest,
                              int dims)
{
    *nearest = *farthest = vf_all(0);
    for (int axis = 0; axis < dims; axis++)
        add_reach(vf_all(f->centre[axis]), vf_load(rf_child_lows(node, axis, dims)),
                  vf_load(rf_child_highs(node, axis, dims)), nearest, farthest);
}

RF_INLINE verdict shape_classify(const framed *f, const rf_node *node, int dims)
{
    vf nearest;
    vf farthest;
    reach_children(f, node, &nearest, &farthest, dims);
    return (verdict){vf_less(farthest, vf_all(f->take2)), vf_less(vf_all(f->reach2), nearest)};
}

RF_INLINE vf shape_excess(const framed *f, const float *points, size_t stride, int dims)
{
    vf excess = vf_all(-f->sure2);
    for (int axis = 0; axis < dims; axis++) {
        vf offset = vf_sub(vf_all(f->centre[axis]), vf_load(points + axis * stride));
        excess = vf_fma(offset, offset, excess);
    }
    return excess;
}

RF_INLINE float shape_band(const framed *f)
{
    return f->band;
}

RF_INLINE double shape_distance(const shape *s, const double *point, size_t stride, int dims)
{
    double squared = 0;
    for (int axis = 0; axis < dims; axis++) {
        double offset = point[axis * stride] - s->centre[axis];
        squared += offset * offset;
    }
    return sqrt(squared);
}

RF_INLINE bool shape_contains(const shape *s, const double *point, size_t stride, int dims)
{
    double distance = shape_distance(s, point, stride, dims);
    return s->open ? distance < s->radius : distance <= s->radius;
}

rf_packet_walk RF_SYMBOL(ball_packet);

#endif
