/* The range walk of Arya and Mount, 16 cells a step. Included by each shape's file, after its
 * tests; defines RF_WALKS, the members of its rf_shape_kernels that every shape has. */
#ifndef RF_KERNELS_WALKS_WALK_H
#define RF_KERNELS_WALKS_WALK_H

#include "kernels/walks/shape.h"

/* The count is fused into the walk. Every other fold is a sink. */
typedef struct running_count {
    vu in_cells;
    uint32_t in_leaves;
} running_count;

/* The mask of a leaf's points that are in the range. */
RF_INLINE uint64_t test_leaf(const rf_tree *tree, const shape *s, const framed *f,
                             const rf_node *node, int slot, int dims)
{
    uint32_t first = node->first[slot];
    uint32_t count = node->count[slot];
    sifted points = shape_sift(f, tree->filter + first, tree->points.stride, count, dims);
    if (__builtin_expect(points.doubtful != 0, 0))
        points.inside |= refine(tree, s, first, points.doubtful & rf_first_bits(count));
    return points.inside & rf_first_bits(count);
}

RF_INLINE verdict test_node(const shape *s, const framed *f, const rf_node *node, int dims)
{
    if (__builtin_expect(RF_IS_ONE_PLACE(node), 0))
        return (verdict){shape_contains(s, node->box, 1, dims) ? 0xFFFF : 0, 0xFFFF};
    return shape_classify(f, node, dims);
}

/* Feeds `sink`, or, where that is a literal NULL, returns the count. */
RF_INLINE int64_t walk(const rf_tree *tree, const rf_rule *rule, const rf_range *range,
                       rf_sink *sink, int dims)
{
    shape s;
    shape_prepare(&s, tree, rule, range, dims);
    running_count found = {vu_all(0), 0};
    uint32_t stack[RF_STACK_DEPTH];
    size_t waiting = 0;
    stack[waiting++] = range->root;
    while (waiting) {
        uint32_t index = stack[--waiting];
        const rf_node *node = rf_node_at(tree, index, dims);
        framed f;
        shape_frame(&f, &s, node, dims);
        verdict v = test_node(&s, &f, node, dims);
        unsigned inside = node->used & v.within;
        unsigned enter = outside_holes(tree, &s, node, index, node->used & ~(v.within | v.clear));
        if (sink)
            enter = sink->cells(sink, index, inside, enter);
        else
            found.in_cells = vu_add_where(found.in_cells, inside, vu_load(node->count));
        if (sink && enter == RF_STOP)
            return 0;

        for (unsigned rest = enter & ~node->leaves; rest; rest &= rest - 1)
            stack[waiting++] = node->child[rf_lowest(rest)];
        for (unsigned rest = enter & node->leaves; rest; rest &= rest - 1) {
            int slot = rf_lowest(rest);
            uint64_t hits = test_leaf(tree, &s, &f, node, slot, dims);
            if (!sink)
                found.in_leaves += (uint32_t)__builtin_popcountll(hits);
            else if (!sink->points(sink, node->first[slot], node->count[slot], hits))
                return 0;
        }
    }
    return (int64_t)vu_total(found.in_cells) + found.in_leaves;
}

static int64_t count_range(const rf_tree *tree, const rf_rule *rule, const rf_range *range)
{
    return RF_BY_DIMENSION(tree, walk, tree, rule, range, NULL);
}

static __attribute__((nonnull)) void walk_range(const rf_tree *tree, const rf_rule *rule,
                                                const rf_range *range, rf_sink *sink)
{
    RF_BY_DIMENSION(tree, walk, tree, rule, range, sink);
}

static void meet_boxes(const rf_tree *tree, const rf_range *range, const double *boxes,
                       size_t count, bool *meets)
{
    int dims = rf_dimensions_of(tree);
    shape s;
    shape_prepare(&s, tree, &(rf_rule){0}, range, dims);
    for (size_t i = 0; i < count; i++, boxes += 2 * dims)
        meets[i] = boxes[0] <= boxes[dims] && !shape_misses(&s, boxes, boxes + dims, dims);
}

#define RF_WALKS .count = count_range, .walk = walk_range, .meet = meet_boxes

#endif
