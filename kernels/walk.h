/* The range walk of Arya and Mount, 16 cells a step. Included by each shape's file, after its
 * tests; defines count_range and walk_range for its rf_shape_kernels. */
#ifndef RF_KERNELS_WALK_H
#define RF_KERNELS_WALK_H

#include "kernels/shape.h"

/* Entering a node replaces it by at most 16 others, once for each level. */
enum { STACK_DEPTH = RF_MAX_LEVELS * (RF_WIDTH - 1) + 1 };

/* The count is fused into the walk. Every other fold is a sink. */
typedef struct tally {
    vu in_cells;
    uint32_t in_leaves;
} tally;

/* Tests a leaf again, in double where the floats were too close to call. */
static __attribute__((noinline)) uint64_t settle_leaf(const rf_tree *tree, const shape *s,
                                                      const rf_node *node, int slot)
{
    int dims = tree->dimensions;
    size_t stride = tree->points.stride;
    size_t first = node->first[slot];
    framed f;
    shape_frame(&f, s, node, dims);

    uint64_t inside = 0;
    uint64_t decided = 0;
    for (uint32_t i = 0; i < node->count[slot]; i += RF_WIDTH) {
        vf excess = shape_excess(&f, tree->filter + first + i, stride, dims);
        inside |= (uint64_t)vf_negative(excess) << i;
        decided |= (uint64_t)vf_less(vf_all(shape_tolerance(&f)), vf_abs(excess)) << i;
    }
    inside &= decided;
    for (uint64_t rest = ~decided & rf_first_bits(node->count[slot]); rest; rest &= rest - 1) {
        int i = rf_lowest(rest);
        inside |= (uint64_t)shape_contains(s, tree->points.axes + first + i, stride, dims) << i;
    }
    return inside;
}

/* The mask of a leaf's points that are in the range. */
RF_INLINE uint64_t test_leaf(const rf_tree *tree, const shape *s, const framed *f,
                             const rf_node *node, int slot, int dims)
{
    const float *points = tree->filter + node->first[slot];
    uint32_t count = node->count[slot];
    uint64_t inside = 0;
    vf closest = vf_all(INFINITY);
    for (uint32_t i = 0; i < count; i += RF_WIDTH) {
        vf excess = shape_excess(f, points + i, tree->points.stride, dims);
        inside |= (uint64_t)vf_negative(excess) << i;
        closest = vf_min(closest, vf_abs(excess));
    }
    if (__builtin_expect(vf_less(vf_all(shape_tolerance(f)), closest) != 0xFFFF, 0))
        inside = settle_leaf(tree, s, node, slot);
    return inside & rf_first_bits(count);
}

RF_INLINE verdict test_node(const shape *s, const framed *f, const rf_node *node, int dims)
{
    if (__builtin_expect(node->coincident, 0))
        return (verdict){shape_contains(s, node->box, 1, dims) ? 0xFFFF : 0, 0xFFFF};
    return shape_classify(f, node, dims);
}

/* Feeds `sink`, or, where that is a literal NULL, returns the count. */
RF_INLINE int64_t walk(const rf_tree *tree, const rf_rule *rule, const rf_range *range,
                       rf_sink *sink, int dims)
{
    shape s;
    shape_prepare(&s, rule, range, dims);
    tally found = {vu_zero(), 0};
    uint32_t stack[STACK_DEPTH];
    size_t waiting = 0;
    stack[waiting++] = 0;
    while (waiting) {
        uint32_t index = stack[--waiting];
        const rf_node *node = rf_node_at(tree, index, dims);
        framed f;
        shape_frame(&f, &s, node, dims);
        verdict v = test_node(&s, &f, node, dims);
        unsigned inside = node->used & v.within;
        unsigned enter = node->used & ~(v.within | v.clear);
        if (sink)
            enter = sink->cells(sink, index, inside, enter);
        else
            found.in_cells = vu_add_where(found.in_cells, inside, node->count);

        for (unsigned rest = enter & ~node->leaves; rest; rest &= rest - 1)
            stack[waiting++] = node->child[rf_lowest(rest)];
        for (unsigned rest = enter & node->leaves; rest; rest &= rest - 1) {
            int slot = rf_lowest(rest);
            uint64_t hits = test_leaf(tree, &s, &f, node, slot, dims);
            if (sink)
                sink->points(sink, node->first[slot], node->count[slot], hits);
            else
                found.in_leaves += (uint32_t)__builtin_popcountll(hits);
        }
    }
    return (int64_t)vu_total(found.in_cells) + found.in_leaves;
}

RF_INLINE int64_t walk_any_dimension(const rf_tree *tree, const rf_rule *rule,
                                     const rf_range *range, rf_sink *sink)
{
    if (tree->dimensions == 2)
        return walk(tree, rule, range, sink, 2);
    if (tree->dimensions == 3)
        return walk(tree, rule, range, sink, 3);
    if (tree->dimensions < 1)
        __builtin_unreachable();
    return walk(tree, rule, range, sink, tree->dimensions);
}

static int64_t count_range(const rf_tree *tree, const rf_rule *rule, const rf_range *range)
{
    return walk_any_dimension(tree, rule, range, NULL);
}

static __attribute__((nonnull)) void walk_range(const rf_tree *tree, const rf_rule *rule,
                                                const rf_range *range, rf_sink *sink)
{
    walk_any_dimension(tree, rule, range, sink);
}

#endif
