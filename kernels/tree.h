/* The flattened tree that the kernels walk. The layout is the same on every instruction set. */
#ifndef RF_KERNELS_TREE_H
#define RF_KERNELS_TREE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Forced inlining takes the compiler minutes on plain C lanes, and under sanitizers. */
#ifdef RF_FREE_INLINING
#define RF_INLINE static inline __attribute__((unused))
#else
#define RF_INLINE static inline __attribute__((always_inline))
#endif

enum {
    RF_AXES = 32,        /* most dimensions */
    RF_WIDTH = 16,       /* children of a node, and floats in a vector */
    RF_LEAF_POINTS = 64, /* most points in a leaf: one bit each in a mask */
    RF_MAX_LEVELS = 96,  /* of nodes; the build guarantees it, and the walks' stacks rely on it */
    RF_PADDING = 64      /* readable elements after the last one of every per-point array */
};

/* Entering a node replaces it by at most 16 others, once for each level. */
enum { RF_STACK_DEPTH = RF_MAX_LEVELS * (RF_WIDTH - 1) + 1 };

/* Points in tree order, so that every subtree is one run of positions. */
typedef struct rf_points {
    double *axes; /* coordinate a of position p is axes[a * stride + p] */
    uint32_t *ids;
    size_t stride;
} rf_points;

/* A node is this header, the rest of its box, and then, from the next cache line on, its children's
 * tight boxes as floats in its frame: for each axis 16 lows and 16 highs. */
typedef struct rf_node {
    uint32_t count[RF_WIDTH]; /* points under each child; 0 in an unused slot */
    uint32_t first[RF_WIDTH]; /* the position of the first of them */
    uint32_t child[RF_WIDTH]; /* the node, for a child that is not a leaf */
    uint16_t used;            /* masks over the slots */
    uint16_t leaves;
    uint16_t coincident; /* nonzero if all its points are equal, so that one test decides them */
    uint16_t holed;      /* the slots that have an rf_hole */
    double scale;        /* of the frame, which maps the node's box into the unit cube */
    double box[];        /* tight: the lows, which are the frame's origin, then the highs */
} rf_node;

/* The inner box of a child's cell: a closed box that holds none of the child's points. A side that
 * it shares with the cell's outer box is moved to infinity. */
typedef struct rf_hole {
    uint64_t slot; /* its node times RF_WIDTH, plus its slot */
    double box[];  /* the lows, then the highs */
} rf_hole;

/* The points under a node that lies wholly at a pole, and whose parent does not. */
typedef struct rf_polar_run {
    uint32_t first;      /* position */
    const uint32_t *ids; /* ascending */
} rf_polar_run;

typedef enum rf_space_id { RF_PLANE, RF_GLOBE, RF_PERIODIC, RF_SPACES } rf_space_id;

typedef struct rf_tree {
    int dimensions;
    int levels;
    uint32_t size;                           /* points */
    uint32_t level_start[RF_MAX_LEVELS + 1]; /* nodes lie level by level, the root first */
    char *nodes;
    rf_points points;
    float *filter; /* like points.axes, each point in the frame of its leaf's parent */
    char *holes;   /* by slot */
    size_t hole_count;
    rf_polar_run *polar_runs; /* by position */
    size_t polar_run_count;
    rf_space_id space;
    double sphere; /* its radius, if the axes are longitude, from -180 to 180, and latitude; or 0 */
    double periods[RF_AXES]; /* or 0; coordinates lie from 0 up to their period */
    double box[2 * RF_AXES]; /* holds all the points: the lows, then the highs */
    bool boxes;              /* each point is the lows and the highs of a stored box */
} rf_tree;

RF_INLINE size_t rf_node_header_bytes(int dimensions)
{
    return (sizeof(rf_node) + 2 * sizeof(double) * (size_t)dimensions + 63) / 64 * 64;
}

RF_INLINE size_t rf_node_bytes(int dimensions)
{
    return rf_node_header_bytes(dimensions) + sizeof(float) * 2 * RF_WIDTH * (size_t)dimensions;
}

RF_INLINE uint32_t rf_node_count(const rf_tree *tree)
{
    return tree->level_start[tree->levels];
}

/* `dimensions` repeats the tree's, so that a kernel can pass a literal. */
RF_INLINE rf_node *rf_node_at(const rf_tree *tree, uint32_t index, int dimensions)
{
    return (rf_node *)(tree->nodes + index * rf_node_bytes(dimensions));
}

RF_INLINE float *rf_child_lows(const rf_node *node, int axis, int dimensions)
{
    return (float *)((char *)node + rf_node_header_bytes(dimensions)) + (size_t)axis * 2 * RF_WIDTH;
}

RF_INLINE float *rf_child_highs(const rf_node *node, int axis, int dimensions)
{
    return rf_child_lows(node, axis, dimensions) + RF_WIDTH;
}

RF_INLINE size_t rf_hole_bytes(int dimensions)
{
    return sizeof(rf_hole) + 2 * sizeof(double) * (size_t)dimensions;
}

RF_INLINE rf_hole *rf_hole_at(const rf_tree *tree, size_t index)
{
    return (rf_hole *)(tree->holes + index * rf_hole_bytes(tree->dimensions));
}

/* NULL if the slot has none. Few have, so a search costs less than an index in every node. */
static inline const rf_hole *rf_hole_of(const rf_tree *tree, uint32_t node, int slot)
{
    uint64_t wanted = (uint64_t)node * RF_WIDTH + (uint64_t)slot;
    for (size_t low = 0, high = tree->hole_count; low < high;) {
        size_t middle = low + (high - low) / 2;
        const rf_hole *hole = rf_hole_at(tree, middle);
        if (hole->slot == wanted)
            return hole;
        if (hole->slot < wanted)
            low = middle + 1;
        else
            high = middle;
    }
    return NULL;
}

RF_INLINE bool rf_is_in_hole(const rf_hole *hole, const double *point, size_t stride, int dims)
{
    bool inside = hole != NULL;
    for (int axis = 0; inside && axis < dims; axis++)
        inside = point[axis * stride] >= hole->box[axis] &&
                 point[axis * stride] <= hole->box[dims + axis];
    return inside;
}

/* For a tree on the globe. */
RF_INLINE bool rf_is_polar(const rf_node *node)
{
    return node->box[1] == 90 || node->box[3] == -90;
}

/* The ids, ascending, of a node whose points are all in one place and whose parent's are not. */
static inline const uint32_t *rf_ids_in_order(const rf_tree *tree, const rf_node *node)
{
    for (size_t low = 0, high = tree->polar_run_count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (tree->polar_runs[middle].first == node->first[0])
            return tree->polar_runs[middle].ids;
        if (tree->polar_runs[middle].first < node->first[0])
            low = middle + 1;
        else
            high = middle;
    }
    return tree->points.ids + node->first[0];
}

RF_INLINE uint32_t rf_points_under(const rf_node *node)
{
    uint32_t count = 0;
    for (int slot = 0; slot < RF_WIDTH; slot++)
        count += node->count[slot];
    return count;
}

/* Every float of the tree, and of a query, is made by this one function. It is monotone, so a
 * child's box holds its points in the frame too, and unequal floats order their doubles. For a
 * coordinate within the node's box its error is below 2^-24 of the frame. */
RF_INLINE float rf_to_frame(const rf_node *node, int axis, double coordinate)
{
    return (float)((coordinate - node->box[axis]) * node->scale);
}

/* The lowest set bit of a mask that is not empty. */
RF_INLINE int rf_lowest(uint64_t mask)
{
    return __builtin_ctzll(mask);
}

/* The mask of the first `count` points of a leaf, 1 to 64. */
RF_INLINE uint64_t rf_first_bits(uint32_t count)
{
    /* NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): no leaf is empty. */
    return UINT64_MAX >> (RF_LEAF_POINTS - count);
}

#endif
