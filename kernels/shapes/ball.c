/* Euclidean balls. */
#include "kernels/shape.h"

/* Squares of differences below this are subnormal or zero in the defining formula, which so may
 * place a point this much nearer or farther than it is. */
#define UNDERFLOW_DISTANCE 0x1p-530

struct shape {
    const double *centre;
    double radius;
    bool open;
    double take;  /* cells nearer than this are within the outer range */
    double reach; /* cells farther than this are clear of the inner range */
};

struct framed {
    float centre[RF_AXES];
    float take2, reach2, radius2; /* squares */
    float tolerance;
};

RF_INLINE void shape_prepare(shape *s, const rf_rule *rule, const rf_range *range, int dims)
{
    double radius = range->radius;
    double slack = radius > 0 && radius < INFINITY ? rule->relative * radius + rule->absolute : 0;
    s->centre = range->numbers;
    s->radius = radius;
    s->open = rule->open;
    s->take = (radius + slack) * (1 - float_error(dims)) - UNDERFLOW_DISTANCE;
    s->reach = (radius > slack ? radius - slack : 0) * (1 + float_error(dims)) + UNDERFLOW_DISTANCE;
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
    float margin = error * (radius + 1) + (float)(UNDERFLOW_DISTANCE * node->scale);
    f->take2 = take * fabsf(take);
    f->reach2 = reach * reach;
    f->radius2 = radius * radius;
    f->tolerance = radius < 1e18F ? margin * (2 * radius + margin) : INFINITY;
}

RF_INLINE verdict shape_classify(const framed *f, const rf_node *node, int dims)
{
    vf nearest = vf_all(0);
    vf farthest = vf_all(0);
    for (int axis = 0; axis < dims; axis++) {
        vf centre = vf_all(f->centre[axis]);
        vf below = vf_sub(vf_load(rf_child_lows(node, axis, dims)), centre);
        vf above = vf_sub(centre, vf_load(rf_child_highs(node, axis, dims)));
        vf gap = vf_max(vf_max(below, above), vf_all(0));
        vf span = vf_min(below, above);
        nearest = vf_fma(gap, gap, nearest);
        farthest = vf_fma(span, span, farthest);
    }
    return (verdict){vf_less(farthest, vf_all(f->take2)), vf_less(vf_all(f->reach2), nearest)};
}

RF_INLINE vf shape_excess(const framed *f, const float *points, size_t stride, int dims)
{
    vf excess = vf_all(-f->radius2);
    for (int axis = 0; axis < dims; axis++) {
        vf offset = vf_sub(vf_all(f->centre[axis]), vf_load(points + axis * stride));
        excess = vf_fma(offset, offset, excess);
    }
    return excess;
}

RF_INLINE float shape_tolerance(const framed *f)
{
    return f->tolerance;
}

RF_INLINE bool shape_contains(const shape *s, const double *point, size_t stride, int dims)
{
    double squared = 0;
    for (int axis = 0; axis < dims; axis++) {
        double offset = point[axis * stride] - s->centre[axis];
        squared += offset * offset;
    }
    return s->open ? sqrt(squared) < s->radius : sqrt(squared) <= s->radius;
}

#include "kernels/walk.h"

const rf_shape_kernels RF_SYMBOL(ball) = {.count = count_range, .walk = walk_range};
