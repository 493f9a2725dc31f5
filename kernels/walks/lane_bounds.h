/* The least and the greatest of a packet's numbers. */
#ifndef RF_KERNELS_WALKS_LANE_BOUNDS_H
#define RF_KERNELS_WALKS_LANE_BOUNDS_H

#include "kernels/doubles.h"

/* None of the values is NaN. */
RF_INLINE void bounds_of(const double *values, int count, double *low, double *high)
{
    double least = values[0];
    double most = values[0];
#pragma omp simd reduction(min : least) reduction(max : most)
    for (int lane = 0; lane < count; lane++) {
        least = rf_lesser(least, values[lane]);
        most = rf_greater(most, values[lane]);
    }
    *low = least;
    *high = most;
}

#endif
