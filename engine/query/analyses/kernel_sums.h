/* The walks that give the sums of a kernel, for a packet of balls or for one. */
#ifndef RF_ENGINE_QUERY_ANALYSES_KERNEL_SUMS_H
#define RF_ENGINE_QUERY_ANALYSES_KERNEL_SUMS_H

#include "engine/query/batch/lanes.h"
#include "kernels/analyses/density.h"

typedef struct rf_kernel_job {
    rf_profile profile;
    rf_norm norm;
    double bandwidth; /* 0: a share of each radius */
    double power;
    double tolerance; /* for each sum, as a share of the same sum of the weights' magnitudes */
    int sum_count;
    const rf_moment_table *tables[RF_KERNEL_SUMS];
} rf_kernel_job;

/* What the kernel is scaled by: the radius, or a Gaussian's bandwidth. */
static inline double rf_kernel_length(const rf_kernel_job *job, double radius)
{
    if (job->profile != RF_PROFILE_GAUSSIAN)
        return radius;
    return job->bandwidth > 0 ? job->bandwidth : radius / RF_GAUSSIAN_REACH;
}

/* Both write a part for each ball. With one sum, only `weighted` is set, and the exponent is 0. */
void rf_sum_kernel(const rf_kernel_job *job, const rf_query *query, rf_kernel_part *part);
void rf_sum_kernel_in_lanes(const rf_kernel_job *job, const rf_packet_query *shared,
                            rf_kernel_part parts[RF_PACKET]);

#endif
