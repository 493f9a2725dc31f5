/* What the walk asks of a shape.
 *
 * A shape's file defines the two structs and the six functions below and then includes walk.h,
 * which compiles the walk around them. `dims` is a literal for 2 and 3 dimensions.
 *
 * Floats only filter. A float test must leave undecided whatever rounding could turn, and what
 * stays undecided at a leaf goes to shape_contains, which alone defines the shape. */
#ifndef RF_KERNELS_WALKS_SHAPE_H
#define RF_KERNELS_WALKS_SHAPE_H

#include "kernels/doubles.h"
#include "kernels/slack.h"
#include "kernels/vector/isa.h"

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

/* Masks over a leaf's points. Those in neither are outside. */
typedef struct sifted {
    uint64_t inside;
    uint64_t doubtful;
} sifted;

RF_INLINE void shape_prepare(shape *s, const rf_tree *tree, const rf_rule *rule,
                             const rf_range *range, int dims);
RF_INLINE void shape_frame(framed *f, const shape *s, const rf_node *node, int dims);
RF_INLINE verdict shape_classify(const framed *f, const rf_node *node, int dims);

/* Tests a leaf's points, as floats in the frame with axes `stride` apart. The bits from `count` on
 * may be anything. */
RF_INLINE sifted shape_sift(const framed *f, const float *points, size_t stride, uint32_t count,
                            int dims);

RF_INLINE bool shape_contains(const shape *s, const double *point, size_t stride, int dims);

/* Whether a closed box surely lies clear of the inner range. It may say false when unsure. */
RF_INLINE bool shape_misses(const shape *s, const double *low, const double *high, int dims);

/* Whether one point of a node stands for all of them. A shape may know of more such nodes. */
#define RF_IS_ONE_PLACE(node) ((node)->coincident)

/* For a shape that is drawn in degrees. No degree is longer than one of latitude. */
RF_INLINE rf_rule rule_in_coordinates(const rf_tree *tree, const rf_rule *rule)
{
    rf_rule own = *rule;
    if (tree->sphere > 0)
        own.absolute = rule->absolute / tree->sphere * (180 / M_PI) * (1 - 0x1p-40);
    return own;
}

/* A bound on the float error of a distance or dot product over `dims` axes, as a fraction of the
 * frame's size plus the result's: each axis adds a rounding, and a few more go to the operands. */
RF_INLINE double float_error(int dims)
{
    return (dims + 8) * 0x1p-24;
}

/* Those of the `doubtful` points of a leaf that are inside. */
static __attribute__((noinline, unused)) uint64_t refine(const rf_tree *tree, const shape *s,
                                                         size_t first, uint64_t doubtful)
{
    uint64_t inside = 0;
    for (; doubtful; doubtful &= doubtful - 1) {
        int i = rf_lowest(doubtful);
        const double *point = tree->points.axes + first + i;
        inside |= (uint64_t)shape_contains(s, point, tree->points.stride, tree->dimensions) << i;
    }
    return inside;
}

/* Whether the range meets a node's box only inside the hole. The rest of the box is a slab beyond
 * each side of the hole. Floats would not do: the hole may be any number of times smaller. */
static __attribute__((noinline, unused)) bool
stays_in_hole(const rf_tree *tree, const shape *s, const rf_node *node, const rf_hole *hole)
{
    int dims = rf_dimensions_of(tree);
    double slab[2 * RF_AXES];
    memcpy(slab, node->box, 2 * sizeof *slab * (size_t)dims);
    for (int axis = 0; hole && axis < dims; axis++) {
        double low = node->box[axis];
        double high = node->box[dims + axis];
        slab[dims + axis] = rf_lesser(hole->box[axis], high);
        if (low < hole->box[axis] && !shape_misses(s, slab, slab + dims, dims))
            return false;
        slab[axis] = rf_greater(hole->box[dims + axis], low);
        slab[dims + axis] = high;
        if (high > hole->box[dims + axis] && !shape_misses(s, slab, slab + dims, dims))
            return false;
        slab[axis] = low;
    }
    return hole != NULL;
}

/* Those of the children `slots` whose cells the range may meet. */
RF_INLINE unsigned outside_holes(const rf_tree *tree, const shape *s, const rf_node *node,
                                 uint32_t index, unsigned slots)
{
    for (unsigned rest = slots & node->holed; __builtin_expect(rest != 0, 0); rest &= rest - 1)
        if (stays_in_hole(tree, s, node, rf_hole_of(tree, index, rf_lowest(rest))))
            slots &= ~(1U << rf_lowest(rest));
    return slots;
}

#endif
