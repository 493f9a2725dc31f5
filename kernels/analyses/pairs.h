/* What the kernel that counts pairs is given: the cells of two trees, and the bins.
 *
 * Cells and floats measure along straight lines. On the globe those are chords between unit
 * vectors, and only the defining formula knows of longitudes and latitudes. */
#ifndef RF_KERNELS_ANALYSES_PAIRS_H
#define RF_KERNELS_ANALYSES_PAIRS_H

#include "kernels/doubles.h"
#include "kernels/kernels.h"

typedef enum rf_pair_norm { RF_PAIR_EUCLIDEAN, RF_PAIR_MANHATTAN, RF_PAIR_CHEBYSHEV } rf_pair_norm;

typedef struct rf_pair_space {
    rf_pair_norm norm;
    int dimensions;          /* 3 on the globe */
    double periods[RF_AXES]; /* infinite on a plain axis */
    double error; /* absolute, between a straight distance and that of the defining formula */
} rf_pair_space;

/* A subtree. One without children is a leaf, or any number of points in one place. */
typedef struct rf_pair_cell {
    uint32_t first, count; /* positions */
    uint32_t first_child;
    uint16_t children;
    bool one_place;
    double diameter;
    double weight;
    double own_products; /* over the pairs of its own points */
} rf_pair_cell;

/* The centres or the points. */
typedef struct rf_pair_side {
    const rf_tree *tree;
    rf_pair_cell *cells; /* the root first */
    double *boxes;       /* for each cell its lows and its highs */
    double *axes;        /* laid out like the tree's, and the same except on the globe */
    double *weights;     /* by position; NULL if nothing is weighted */
} rf_pair_side;

/* The level of a distance is the exponent and the first bits of its square as a float. Level 0 is
 * for distances that floats cannot measure, and level 1 and the last take all that is beyond the
 * others. */
enum {
    RF_LEVEL_BITS = 11,
    RF_LEVEL_SHIFT = 23 - RF_LEVEL_BITS,
    RF_DOUBTFUL = 1 << 15 /* marks a level that a radius crosses, beside its lowest bin */
};

/* The most by which a distance that has a level is wrong, relative to itself. */
#define RF_LEVEL_ERROR 0x1p-15

/* The bins 0 to `last`. Each ends at a radius, except that the last takes all the rest. */
typedef struct rf_pair_bins {
    size_t last;
    double *limits; /* the greatest result of the defining formula in each bin */
    double *exact;  /* the radii as straight distances */
    double *take;   /* straight distances up to this are within the outer ball */
    double *reach;  /* those beyond this are clear of the inner ball */
    double top;     /* pairs farther apart are in the last bin */
    bool sums_last; /* the last bin's pairs must be visited, for their weights */

    uint16_t *bin_of_level;
    int32_t levels;
    int32_t level_base; /* what a float's first bits exceed its level by */
    int exponent;       /* of the unit in which that holds */
} rf_pair_bins;

enum {
    RF_TALLIES = 4,       /* for each bin, so that successive pairs do not wait for each other */
    RF_CANDIDATES = 1024, /* that the centres of a leaf are tested against at once */
    RF_DEFERRED = 256     /* cells that a cell of centres hands to its children at once */
};

/* The lists of one level of the tree of centres. */
typedef struct rf_pair_lists {
    uint32_t open[RF_STACK_DEPTH + RF_WIDTH];
    uint32_t deferred[RF_DEFERRED];
} rf_pair_lists;

typedef struct rf_pair_job {
    rf_pair_space space;
    rf_pair_side centres, points;
    bool self; /* the two are the same, and a pair counts from its lower position */
    bool weighted;
    rf_pair_bins bins;
} rf_pair_job;

/* What one thread adds to, and works in. */
typedef struct rf_pair_worker {
    uint64_t *counts; /* RF_TALLIES for each bin; those of the last bin mean nothing */
    double *sums;     /* likewise, where the last bin's hold if it `sums_last` */
    uint64_t nodes_visited, cells_visited, leaves_visited, points_tested;
    rf_pair_lists *lists; /* one for each level of the centres' tree, and one more */
    void *scratch;        /* starts as zeros */
} rf_pair_worker;

typedef struct rf_pair_kernels {
    size_t scratch_bytes;
    /* Adds the pairs of the centres in one cell. */
    void (*add_pairs)(const rf_pair_job *job, uint32_t cell, rf_pair_worker *worker);
} rf_pair_kernels;

typedef struct rf_pair_extent {
    double nearest, farthest;
} rf_pair_extent;

RF_INLINE double rf_pair_norm_add(rf_pair_norm norm, double total, double magnitude)
{
    if (norm == RF_PAIR_EUCLIDEAN)
        return total + magnitude * magnitude;
    return norm == RF_PAIR_MANHATTAN ? total + magnitude : rf_greater(total, magnitude);
}

RF_INLINE double rf_pair_norm_finish(rf_pair_norm norm, double total)
{
    return norm == RF_PAIR_EUCLIDEAN ? sqrt(total) : total;
}

RF_INLINE double *rf_pair_box(const rf_pair_space *space, const rf_pair_side *side, size_t cell)
{
    return side->boxes + cell * 2 * (size_t)space->dimensions;
}

RF_INLINE rf_pair_extent rf_extent_in_norm(const rf_pair_space *space, const double *a,
                                           const double *b, rf_pair_norm norm, int dims)
{
    rf_pair_extent total = {0, 0};
    for (int axis = 0; axis < dims; axis++) {
        double period = space->periods[axis];
        double below = b[axis] - a[dims + axis];
        double above = a[axis] - b[dims + axis];
        double gap = rf_greater(rf_greater(below, above), 0);
        double span = -rf_lesser(below, above);
        total.nearest = rf_pair_norm_add(norm, total.nearest, rf_lesser(gap, period - span));
        total.farthest = rf_pair_norm_add(norm, total.farthest,
                                          rf_lesser(rf_lesser(span, period / 2), period - gap));
    }
    return (rf_pair_extent){rf_pair_norm_finish(norm, total.nearest),
                            rf_pair_norm_finish(norm, total.farthest)};
}

/* The least and the greatest distance between the points of two boxes. */
RF_INLINE rf_pair_extent rf_extent_between(const rf_pair_space *space, const double *a,
                                           const double *b)
{
    if (space->norm == RF_PAIR_EUCLIDEAN && space->dimensions == 3)
        return rf_extent_in_norm(space, a, b, RF_PAIR_EUCLIDEAN, 3);
    return rf_extent_in_norm(space, a, b, space->norm, space->dimensions);
}

/* The first of the ascending values from `begin` that is at least `x`, or else `end`, which can be
 * read. */
RF_INLINE size_t rf_first_at_least(const double *values, size_t begin, size_t end, double x)
{
    for (size_t length = end - begin + 1; length > 1; length -= length / 2)
        begin += values[begin + length / 2 - 1] < x ? length / 2 : 0;
    return begin;
}

/* The radii from `begin` up to `end` cross some distances. If there are none, the distances may go
 * whole into any bin from `end` to `begin`, which only slack makes more than one. */
typedef struct rf_pair_window {
    size_t begin, end;
} rf_pair_window;

/* Of the bins that a window without radii allows, the one nearest the middle of the distances. */
RF_INLINE size_t rf_likeliest_bin(const rf_pair_bins *bins, rf_pair_window window,
                                  rf_pair_extent extent)
{
    return rf_first_at_least(bins->exact, window.end, window.begin,
                             (extent.nearest + extent.farthest) / 2);
}

#endif
