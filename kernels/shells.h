/* A shared walk for several radii at once. Shell k holds the points that are within radius k and
 * within no smaller one. */
#ifndef RF_KERNELS_SHELLS_H
#define RF_KERNELS_SHELLS_H

#include "kernels/kernels.h"

enum { RF_MOST_SHELLS = 64 };

typedef struct rf_shells {
    const double *radii; /* finite and ascending */
    int count;
    const rf_column *weights; /* NULL for counts alone, which leave out no point */
    bool integers;

    /* The answers, by lane and radius. The walk uses one more place for what lies beyond. */
    uint32_t counts[RF_PACKET][RF_MOST_SHELLS + 1];
    rf_number sums[RF_PACKET][RF_MOST_SHELLS + 1];
} rf_shells;

#endif
