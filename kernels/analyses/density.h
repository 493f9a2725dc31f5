/* Sums of weights times a kernel of the distance, for the lanes of a packet. */
#ifndef RF_KERNELS_ANALYSES_DENSITY_H
#define RF_KERNELS_ANALYSES_DENSITY_H

#include "kernels/kernels.h"

/* A kernel, as a function of the squared distance s and of a lane's `scale` and `shift`. */
typedef enum rf_profile {
    RF_PROFILE_FLAT,         /* 1 */
    RF_PROFILE_EPANECHNIKOV, /* 1 - scale s */
    RF_PROFILE_QUARTIC,      /* the square of that */
    RF_PROFILE_LINEAR,       /* 1 - sqrt(scale s) */
    RF_PROFILE_GAUSSIAN,     /* exp(scale (shift - s)) */
    RF_PROFILE_INVERSE       /* (scale / s)^half_power, where shift is log(scale) */
} rf_profile;

typedef enum rf_norm { RF_NORM_EUCLIDEAN, RF_NORM_MANHATTAN, RF_NORM_CHEBYSHEV, RF_NORMS } rf_norm;

/* The least length whose square keeps its precision. */
#define RF_LEAST_LENGTH 1e-150

/* What a slot knows of its points. Each has a weight w and an offset q from the middle of the
 * slot's own box, in the slot's own unit, so neither the place nor the scale costs precision. */
typedef struct rf_cell_moments {
    double reach[RF_NORMS]; /* no point is farther from the middle; on the globe, by the first */
    double unit;
    double magnitude; /* the sum of |w| */
    double weight;    /* of w */
    double second;    /* of w |q|^2 */
    double fourth;    /* of w |q|^4 */
    double rows[];    /* a number for each axis in each rf_moment_row, and then the products */
} rf_cell_moments;

/* On the globe, moments are those of the points' places in space. */
RF_INLINE int rf_moment_axes(const rf_tree *tree)
{
    return tree->space == RF_GLOBE ? 3 : tree->dimensions;
}

/* The error of such a place, or of the difference of two, in radii of the sphere. */
#define RF_PLACE_ERROR 0x1p-48

typedef enum rf_moment_row {
    RF_MIDDLE,
    RF_HALF_SIDE,    /* on the globe, the longitude and latitude of the middle instead */
    RF_FIRST_MOMENT, /* the sum of w q */
    RF_THIRD_MOMENT, /* of w |q|^2 q */
    RF_PRODUCTS      /* of w q[a] q[b], for each a and each b up to it */
} rf_moment_row;

RF_INLINE double *rf_row_of(const rf_cell_moments *cell, rf_moment_row row, int dims)
{
    return (double *)cell->rows + (size_t)row * (size_t)dims;
}

RF_INLINE size_t rf_cell_moments_bytes(int dims)
{
    return sizeof(rf_cell_moments) +
           sizeof(double) * (size_t)(RF_PRODUCTS * dims + dims * (dims + 1) / 2);
}

typedef struct rf_moment_table {
    const double *weights; /* by position, and padded; NULL if all are 1 */
    char *cells;           /* by slot */
} rf_moment_table;

RF_INLINE rf_cell_moments *rf_moments_at(const rf_moment_table *table, uint32_t node, int slot,
                                         int dims)
{
    return (rf_cell_moments *)(table->cells + ((size_t)node * RF_WIDTH + (size_t)slot) *
                                                  rf_cell_moments_bytes(dims));
}

/* A density has the first sum, and a mean also the second, whose weights are all 1. */
enum { RF_WEIGHTED, RF_UNWEIGHTED, RF_KERNEL_SUMS };

typedef struct rf_kernel_sum {
    _Alignas(64) double in_leaves[RF_PACKET][RF_SUM_LANES];
    double in_cells[RF_PACKET];
    double least[RF_PACKET];  /* at most the sum of |w| times the kernel, over estimated cells */
    double credit[RF_PACKET]; /* the error that may still be made */
} rf_kernel_sum;

enum { RF_CENTRE_COSINE = 2, RF_CENTRE_PLACE, RF_GLOBE_CENTRE_ROWS = RF_CENTRE_PLACE + 3 };

/* A lane's error is at most its first credit, plus `tolerance` times its `least`. */
typedef struct rf_density_sink {
    rf_lane_sink sink;
    const rf_tree *tree;
    rf_profile profile;
    rf_norm norm;
    double half_power;
    double tolerance;
    double useful_reach; /* a cell that reaches farther is not worth an estimate */
    int sum_count;
    const rf_moment_table *tables[RF_KERNEL_SUMS];
    _Alignas(64) double scale[RF_PACKET];
    double shift[RF_PACKET];
    /* On the globe the latitude's cosine follows, and with a tolerance the place in space. */
    double centres[RF_AXES][RF_PACKET];
    rf_kernel_sum sums[RF_KERNEL_SUMS];
} rf_density_sink;

/* For an rf_density_sink. `wants` spends credit, and is for a Gaussian with a tolerance. */
extern const rf_lane_sink rf_densities_scalar, rf_densities_avx2, rf_densities_avx512,
    rf_densities_neon;

#endif
