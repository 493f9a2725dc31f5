/* A binary partition tree over sorted points, as a construction hands it over to be flattened. */
#ifndef RF_ENGINE_KINDS_TREE_BINARY_H
#define RF_ENGINE_KINDS_TREE_BINARY_H

#include <stdbool.h>
#include <stdint.h>

/* The child that holds no points. */
#define RF_NO_NODE UINT32_MAX

typedef enum rf_binary_kind {
    RF_LEAF,  /* of more than RF_LEAF_POINTS only if they coincide */
    RF_SPLIT, /* the children are the halves of the outer box */
    RF_SHRINK /* child 0 is inside the partitioning box, and child 1 outside */
} rf_binary_kind;

/* A cell is an outer box, less an inner box if hole_count > 0. Each is the midpoint box, at its
 * level, around a run of the sorted points; the cell's own are the outer run less the inner one. */
typedef struct rf_binary_node {
    uint32_t child[2];
    uint32_t count;
    uint32_t begin;
    uint32_t hole_begin, hole_count;
    uint16_t level, hole_level;
    uint8_t kind;

    /* Set while flattening. */
    uint8_t height; /* levels of wide nodes from here down */
    uint8_t width;  /* slots that the subtree takes in its wide node */
    bool sealed;    /* it starts a wide node of its own */
} rf_binary_node;

typedef struct rf_binary_tree {
    rf_binary_node *nodes; /* not every element is in the tree */
    uint32_t root;
    int depth;
    uint32_t shrinks; /* with points on both sides */
} rf_binary_tree;

#endif
