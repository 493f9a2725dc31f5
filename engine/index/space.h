/* The spaces that points may lie in: where coordinates belong there, and how far a distance
 * reaches. The tables of shapes and of metrics say which kernels serve in each. */
#ifndef RF_ENGINE_INDEX_SPACE_H
#define RF_ENGINE_INDEX_SPACE_H

#include "engine/base/array.h"
#include "kernels/kernels.h"

/* The coordinates on one axis that are taken as they are. Those at its ends, or beyond, also stand
 * for others. */
typedef struct rf_home {
    double low, high;
} rf_home;

typedef struct rf_space {
    const char *where; /* in words, such as "on the globe" */
    rf_home (*home)(const rf_tree *tree, int axis);
    /* Brings a coordinate home. */
    double (*wrap)(const rf_tree *tree, int axis, double coordinate);
    /* Sets *stray if points with these bounds need wrapping. Fails if one is not in the space. */
    rf_status (*check)(const rf_tree *tree, const rf_array *points, const rf_bounds *bounds,
                       rf_input input, bool *stray);
    /* The most by which a coordinate changes within a distance of places whose second coordinates
     * lie from `low` to `high`. */
    double (*reach)(const rf_tree *tree, int axis, double distance, double low, double high);
} rf_space;

const rf_space *rf_space_of(const rf_tree *tree);

/* Checks the options' space, and gives it to a tree that has its dimensions. */
rf_status rf_set_space(rf_tree *tree, const rf_build_options *options);

/* Wraps all the points into `target`, which has a stride for each axis and may be their own. */
void rf_bring_home(const rf_tree *tree, const rf_array *points, double *target, size_t stride,
                   int threads);

#endif
