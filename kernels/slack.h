/* A batch's slack as distances. */
#ifndef RF_KERNELS_SLACK_H
#define RF_KERNELS_SLACK_H

#include "kernels/kernels.h"

/* The distances by which a range may be taken as larger, and as smaller. */
typedef struct slack_pair {
    double outward, inward;
} slack_pair;

RF_INLINE slack_pair slack_of(const rf_rule *rule, double half_extent)
{
    double slack = rule->relative * half_extent + rule->absolute;
    return (slack_pair){rule->outward ? slack : 0, rule->inward ? slack : 0};
}

#endif
