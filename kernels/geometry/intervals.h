/* The sides of a box as closed intervals of doubles, with their slack. Whatever its boundary, a
 * range is taken as the closed one that holds the same doubles. The including file sets PIECES to
 * the number of intervals on an axis. */
#ifndef RF_KERNELS_GEOMETRY_INTERVALS_H
#define RF_KERNELS_GEOMETRY_INTERVALS_H

#include "kernels/doubles.h"
#include "kernels/slack.h"

typedef struct interval {
    double low, high;
} interval;

typedef struct side {
    interval exact[PIECES];
    interval outer[PIECES], inner[PIECES]; /* only with slack */
} side;

RF_INLINE bool reaches(double centre, double reach, int64_t rank)
{
    return rf_at_rank(rank) - centre <= reach;
}

/* The largest x whose rounded difference from `centre` is at most `reach`. */
RF_INLINE double last_within(double centre, double reach)
{
    if (reach > 1e200)
        return INFINITY;
    /* Differences of nearby doubles are exact, so then it is the sum, rounded down. */
    double sum = centre + reach;
    if (fabs(reach) <= fabs(centre) / 4 && centre != 0)
        return rf_at_rank(rf_rank_of(sum) - (sum - centre > reach));
    int64_t guess = rf_rank_of(sum);
    int64_t in = guess - 1;
    int64_t out = guess + 2;
    if (reaches(centre, reach, in) && !reaches(centre, reach, out))
        return rf_at_rank(in + reaches(centre, reach, guess) + reaches(centre, reach, guess + 1));

    /* Where x is much smaller than the reach, many doubles share one rounded difference. */
    double step = fabs(reach) * 0x1p-50 + 0x1p-1070;
    in = rf_rank_of(centre + reach - step) - 1;
    out = rf_rank_of(centre + reach + step) + 2;
    while (in + 1 < out) {
        int64_t middle = in + (int64_t)(((uint64_t)out - (uint64_t)in) / 2);
        *(reaches(centre, reach, middle) ? &in : &out) = middle;
    }
    return rf_at_rank(in);
}

RF_INLINE double step_by(double x, int steps)
{
    return isinf(x) ? x : rf_at_rank(rf_rank_of(x) + steps);
}

RF_INLINE interval closed_form(interval given, rf_boundary_rule boundary)
{
    return (interval){step_by(given.low, boundary == RF_BOUNDARY_OPEN),
                      step_by(given.high, -(boundary != RF_BOUNDARY_CLOSED))};
}

/* The doubles whose rounded difference from the centre is within the radius. */
RF_INLINE interval around(double centre, double radius, rf_boundary_rule boundary)
{
    interval reach = closed_form((interval){-radius, radius}, boundary);
    return (interval){-last_within(-centre, -reach.low), last_within(centre, reach.high)};
}

/* As much of `slack` as stays legal after the rounding of sums with `bound` and with `scale`. */
RF_INLINE double safe_slack(double slack, double bound, double scale)
{
    return rf_greater(slack * (1 - 0x1p-20) - (fabs(bound) + scale) * 0x1p-50 - 0x1p-1070, 0);
}

/* The outer range has round corners under absolute slack, and holds the box grown by 1/sqrt(d) of
 * it. The first piece of the inner one keeps `middle`, so that a cube always finds its own centre.
 */
RF_INLINE void add_slack(side *own, const rf_rule *rule, double half, double middle, double period,
                         int dims)
{
    half = half < INFINITY ? half : 0;
    slack_pair slack = slack_of(rule, half);
    double outward = rule->absolute > 0 ? slack.outward / sqrt(dims) : slack.outward;
    for (int i = 0; i < PIECES; i++) {
        interval exact = own->exact[i];
        own->outer[i] = (interval){exact.low - safe_slack(outward, exact.low, half + period),
                                   exact.high + safe_slack(outward, exact.high, half + period)};
        own->inner[i] =
            (interval){exact.low + safe_slack(slack.inward, exact.low, half + period),
                       exact.high - safe_slack(slack.inward, exact.high, half + period)};
    }
    own->inner[0] =
        (interval){rf_lesser(middle, own->inner[0].low), rf_greater(middle, own->inner[0].high)};
}

#endif
