/* What the walk asks of a shape.
 *
 * A shape's file defines the two structs and the six functions below and then includes walk.h,
 * which compiles the walk around them. `dims` is a literal for 2 and 3 dimensions.
 *
 * Floats only filter. A float test must leave undecided whatever rounding could turn, and what
 * stays undecided at a leaf goes to shape_contains, which alone defines the shape. */
#ifndef RF_KERNELS_SHAPE_H
#define RF_KERNELS_SHAPE_H

#include "kernels/isa.h"

#include <math.h>

/* A range with its slack, in doubles. */
typedef struct shape shape;
/* The same in one node's frame, in floats. */
typedef struct framed framed;

/* Masks over a node's children. A child in both is taken. */
typedef struct verdict {
    unsigned within; /* lies within the outer range */
    unsigned clear;  /* lies clear of the inner range */
} verdict;

RF_INLINE void shape_prepare(shape *s, const rf_rule *rule, const rf_range *range, int dims);
RF_INLINE void shape_frame(framed *f, const shape *s, const rf_node *node, int dims);
RF_INLINE verdict shape_classify(const framed *f, const rf_node *node, int dims);

/* For 16 points in the frame, whose axes lie `stride` apart: below zero inside the range and above
 * zero outside, wherever the magnitude is greater than the tolerance. A shape whose excess can be
 * NaN has an infinite or NaN tolerance then. */
RF_INLINE vf shape_excess(const framed *f, const float *points, size_t stride, int dims);
RF_INLINE float shape_tolerance(const framed *f);

RF_INLINE bool shape_contains(const shape *s, const double *point, size_t stride, int dims);

/* A bound on the float error of a distance or dot product over `dims` axes, as a fraction of the
 * frame's size plus the result's: each axis adds a rounding, and a few more go to the operands. */
RF_INLINE double float_error(int dims)
{
    return (dims + 8) * 0x1p-24;
}

#endif
