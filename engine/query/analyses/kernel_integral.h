/* The integral of a kernel over all space, by which a density is divided. */
#ifndef RF_ENGINE_QUERY_ANALYSES_KERNEL_INTEGRAL_H
#define RF_ENGINE_QUERY_ANALYSES_KERNEL_INTEGRAL_H

#include "kernels/analyses/density.h"

/* It is fraction * 2^exponent, since a length to the power of 32 may not fit into a double. */
typedef struct rf_integral {
    double fraction;
    int exponent;
} rf_integral;

/* For any kernel but the inverse. `length` is its radius, or a Gaussian's bandwidth. */
rf_integral rf_kernel_integral(const rf_tree *tree, rf_norm norm, rf_profile profile,
                               double length);

#endif
