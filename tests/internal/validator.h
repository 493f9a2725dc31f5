/* Checks a binary tree against the definition of a BBD-tree and Lemma 1 of Arya and Mount.
 *
 * The tree is first spelled out as explicit boxes, with arithmetic that the build does not share.
 * The checks see only those boxes and the points. */
#ifndef RF_TESTS_VALIDATOR_H
#define RF_TESTS_VALIDATOR_H

#include "engine/kinds/bbd/bbd.h"

/* The magnitudes from `near` to near + length, on one side of zero. The far end of a tiny box far
 * from zero is no double. With a sign of 0 the side is centred on zero. */
typedef struct side {
    int sign;
    double near, length;
} side;

typedef struct explicit_cell {
    rf_binary_node node; /* its children number explicit cells */
    side *outer, *inner; /* a side for each axis; inner is NULL without an inner box */
} explicit_cell;

typedef struct explicit_tree {
    int dimensions;
    uint32_t points, leaf_size;
    const rf_points *sorted;
    explicit_cell *cells; /* the root first */
    uint32_t count;
    side *sides;
} explicit_tree;

typedef struct validation {
    const char *violation; /* NULL if the tree is a BBD-tree */
    int depth;
    unsigned centroid_shrinks; /* with points on both sides */
    unsigned three_stage_shrinks;
} validation;

explicit_tree spell_out(const rf_binary_tree *tree, const rf_points *sorted, int dimensions,
                        uint32_t leaf_size);
void explicit_tree_free(explicit_tree *tree);

validation validate_bbd(const explicit_tree *tree);

/* Checks the wide nodes against the input that they index. NULL if they are right. */
const char *validate_flat(const rf_tree *tree, const double *input);

#endif
