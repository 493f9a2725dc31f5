/* The doubles as an ordered set of integers, for finding exactly where a rounded test turns. */
#ifndef RF_KERNELS_DOUBLES_H
#define RF_KERNELS_DOUBLES_H

#include "kernels/tree.h"

#include <string.h>

/* Neighbouring doubles have neighbouring ranks, and both zeros have rank 0. */
RF_INLINE int64_t rf_rank_of(double x)
{
    int64_t bits = 0;
    memcpy(&bits, &x, sizeof bits);
    return bits < 0 ? -(bits & INT64_MAX) : bits;
}

RF_INLINE double rf_at_rank(int64_t rank)
{
    int64_t bits = rank < 0 ? -rank | INT64_MIN : rank;
    double x = 0;
    memcpy(&x, &bits, sizeof x);
    return x;
}

/* Unlike fmin and fmax these are one instruction. They return `b` if either is NaN. */
RF_INLINE double rf_min(double a, double b)
{
    return a < b ? a : b;
}

RF_INLINE double rf_max(double a, double b)
{
    return a > b ? a : b;
}

#endif
