/* A caller's own shape, through its three tests. */
#include "kernels/doubles.h"
#include "kernels/walks/shape.h"

struct shape {
    const rf_tree *tree;
    const rf_range *range;
    const rf_callbacks *tests;
    slack_pair slack;
};

struct framed {
    const shape *custom;
};

RF_INLINE void shape_prepare(shape *s, const rf_tree *tree, const rf_rule *rule,
                             const rf_range *range, int dims)
{
    (void)dims;
    const rf_callbacks *tests = range->object;
    *s = (shape){tree, range, tests,
                 slack_of(rule, rule->relative > 0 ? tests->half_extent(range) : 0)};
}

RF_INLINE void shape_frame(framed *f, const shape *s, const rf_node *node, int dims)
{
    (void)node;
    (void)dims;
    f->custom = s;
}

/* A box that holds a child: its own if it is a node, else its floats with room for their rounding.
 */
RF_INLINE void box_of(const rf_tree *tree, const rf_node *node, int slot, double *box, int dims)
{
    if (!(node->leaves >> slot & 1)) {
        memcpy(box, rf_node_at(tree, node->child[slot], dims)->box, 2 * sizeof *box * (size_t)dims);
        return;
    }
    for (int axis = 0; axis < dims; axis++) {
        double low = (rf_child_lows(node, axis, dims)[slot] - 0x1p-22) / node->scale;
        double high = (rf_child_highs(node, axis, dims)[slot] + 0x1p-22) / node->scale;
        box[axis] = rf_greater(node->box[axis] + low, node->box[axis]);
        box[dims + axis] = rf_lesser(node->box[axis] + high, node->box[dims + axis]);
    }
}

RF_INLINE verdict shape_classify(const framed *f, const rf_node *node, int dims)
{
    const shape *s = f->custom;
    verdict v = {0, 0};
    for (unsigned rest = node->used; rest; rest &= rest - 1) {
        int slot = rf_lowest(rest);
        double box[2 * RF_AXES];
        box_of(s->tree, node, slot, box, dims);
        if (s->tests->within(s->range, box, box + dims, s->slack.outward))
            v.within |= 1U << slot;
        else if (s->tests->clear(s->range, box, box + dims, s->slack.inward))
            v.clear |= 1U << slot;
    }
    return v;
}

RF_INLINE sifted shape_sift(const framed *f, const float *points, size_t stride, uint32_t count,
                            int dims)
{
    (void)f;
    (void)points;
    (void)stride;
    (void)dims;
    return (sifted){0, rf_first_bits(count)};
}

RF_INLINE bool shape_contains(const shape *s, const double *point, size_t stride, int dims)
{
    double packed[RF_AXES];
    for (int axis = 0; axis < dims; axis++)
        packed[axis] = point[axis * stride];
    return s->tree->size > 0 && s->tests->contains(s->range, packed);
}

RF_INLINE bool shape_misses(const shape *s, const double *low, const double *high, int dims)
{
    (void)dims;
    return s->tests->clear(s->range, low, high, s->slack.inward);
}

#include "kernels/walks/walk.h"

static rf_flaw check_custom(const rf_tree *tree, const rf_rule *rule, const rf_range *range)
{
    (void)tree;
    const rf_callbacks *tests = range->object;
    double extent = rule->relative > 0 ? tests->half_extent(range) : 0;
    bool usable = extent >= 0 && extent < INFINITY;
    return (rf_flaw){usable ? NULL : "a range without a finite extent takes only absolute slack",
                     -1};
}

static void anchor_custom(const rf_tree *tree, const rf_range *range, double *anchor)
{
    for (int axis = 0; axis < tree->dimensions; axis++)
        anchor[axis] = range->length >= (size_t)tree->dimensions ? range->numbers[axis] : 0;
}

const rf_shape_kernels RF_SYMBOL(custom) = {
    .check = check_custom, .anchor = anchor_custom, RF_WALKS};
