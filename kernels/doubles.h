/* Doubles: which are coordinates, their order as integers, and lengths at any scale. */
#ifndef RF_KERNELS_DOUBLES_H
#define RF_KERNELS_DOUBLES_H

#include "kernels/tree.h"

#include <math.h>
#include <string.h>

#define RF_LARGEST 1e150

/* Why `x` is no coordinate; NULL if it is one. */
RF_INLINE const char *rf_coordinate_flaw(double x)
{
    if (fabs(x) <= RF_LARGEST)
        return NULL;
    if (isnan(x))
        return "the coordinate is NaN";
    return isinf(x) ? "the coordinate is infinite"
                    : "the coordinate's magnitude is over the limit of 1e150";
}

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
RF_INLINE double rf_lesser(double a, double b)
{
    return a < b ? a : b;
}

RF_INLINE double rf_greater(double a, double b)
{
    return a > b ? a : b;
}

/* The Euclidean distance, rounded down, even where its square would underflow. */
RF_INLINE double rf_distance_below(const double *a, const double *b, int dims)
{
    double longest = 0;
    for (int axis = 0; axis < dims; axis++)
        longest = rf_greater(longest, fabs(a[axis] - b[axis]));
    if (longest < 0x1p-1000)
        return longest;
    double squared = 0;
    for (int axis = 0; axis < dims; axis++)
        squared += (a[axis] - b[axis]) / longest * ((a[axis] - b[axis]) / longest);
    return longest * sqrt(squared) * (1 - 0x1p-40);
}

/* Into the range from 0 up to the period. */
RF_INLINE double rf_wrap(double x, double period)
{
    if (x >= 0 && x < period)
        return x;
    double rest = fmod(x, period);
    rest += rest < 0 ? period : 0;
    return rest < period ? rest : 0;
}

#define RF_BAD_BOX "the low side of the box is above its high side"
#define RF_BAD_LONGITUDE "the longitude is not from -360 to 360"

/* Into the range from -180 to 180, without rounding. */
RF_INLINE double rf_wrap_longitude(double x)
{
    return fabs(x) > 180 ? x - copysign(360, x) : x;
}

#endif
