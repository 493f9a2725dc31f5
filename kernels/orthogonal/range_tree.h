/* A range tree of 16 children a node, in one or two dimensions.
 *
 * A point's place is its rank by x. Each level cuts the places into nodes a sixteenth the size of
 * the level above, and holds each node's points in the order of y. Only the root is searched by y.
 * In place of cascading pointers an entry has a digit, the child that it goes to, and an interval
 * of a node maps into a child by counting that digit. The leaves are the level below the last, with
 * 64 places each. In one dimension there are no levels, and the leaves are in the order of x. */
#ifndef RF_KERNELS_ORTHOGONAL_RANGE_TREE_H
#define RF_KERNELS_ORTHOGONAL_RANGE_TREE_H

#include "kernels/orthogonal/query.h"

enum { RF_DIGIT_BITS = 4, RF_LEAF_BITS = 6, RF_MOST_KEY_LEVELS = 8 };

/* 64 entries of a level. */
typedef struct rf_rank_block {
    uint32_t up_to[RF_WIDTH]; /* the node's earlier entries whose digit is at most each value */
    uint64_t planes[RF_DIGIT_BITS]; /* the digits, a word for each bit */
} rf_rank_block;

/* An entry's position is level * stride + its offset in the level. To a sink, each level has a
 * binary tree over its blocks, with a slot for each digit: node i of 2 * blocks has the children 2i
 * and 2i + 1, and the second half are the blocks. One dimension has one such tree, and digit 0. */
typedef struct rf_range_tree {
    int dimensions, levels, key_levels;
    uint32_t size;
    uint32_t blocks; /* in a level */
    uint32_t stride;
    /* Each axis sorted, and then every 16th of the level before; padded with infinity. */
    double *keys[2][RF_MOST_KEY_LEVELS];
    rf_rank_block *ranks;
    uint32_t *ids;    /* by position */
    uint8_t *offsets; /* for each entry of the leaves, its place within its leaf */
} rf_range_tree;

/* A child of a node of this level has 1 << shift places. */
RF_INLINE int rf_child_shift(const rf_range_tree *tree, int level)
{
    return RF_LEAF_BITS + RF_DIGIT_BITS * (tree->levels - 1 - level);
}

RF_INLINE unsigned rf_digit_at(const rf_rank_block *block, unsigned entry)
{
    unsigned digit = 0;
    for (int bit = 0; bit < RF_DIGIT_BITS; bit++)
        digit |= (unsigned)(block->planes[bit] >> entry & 1) << bit;
    return digit;
}

#endif
