/* What round shapes share: their thresholds, in doubles and as squares of floats. */
#ifndef RF_KERNELS_WALKS_RADII_H
#define RF_KERNELS_WALKS_RADII_H

#include "kernels/doubles.h"
#include "kernels/walks/excess.h"

/* Squares of differences below this are subnormal or zero in the defining formula, which so may
 * place a point this much nearer or farther than it is. */
#define UNDERFLOW_DISTANCE 0x1p-530
/* Beyond this, in a frame, the square of a radius may overflow a float. */
#define MOST_FRAMED_RADIUS 1e18F

typedef struct radii {
    double exact;
    double take;  /* cells nearer than this are within the outer range */
    double reach; /* cells farther than this are clear of the inner range */
} radii;

typedef struct framed_radii {
    float take2, reach2; /* squares */
    float sure2, band;   /* squared distances from sure2 to sure2 + band are doubtful */
} framed_radii;

/* A float distance is wrong by at most `relative` times itself, plus `absolute`. */
typedef struct float_doubt {
    float relative, absolute;
} float_doubt;

RF_INLINE radii radii_of(const rf_rule *rule, double radius)
{
    slack_pair slack =
        radius > 0 && radius < INFINITY ? slack_of(rule, radius) : (slack_pair){0, 0};
    return (radii){radius, radius + slack.outward,
                   rf_greater(radius - slack.inward * (1 - 0x1p-40), 0)};
}

/* In a frame, where the defining formula itself may be wrong by `error`. */
RF_INLINE float_doubt doubt_in(const rf_node *node, double error, int dims)
{
    return (float_doubt){(float)float_error(dims),
                         (float)(float_error(dims) + error * node->scale)};
}

/* The error of a squared distance near the square of `radius`. */
RF_INLINE float tolerance_at(float radius, float_doubt doubt)
{
    float margin = doubt.relative * radius + doubt.absolute;
    return margin * (2 * radius + margin);
}

/* A square that overflows a float is infinite, and the strict comparisons then decide only against
 * a finite one, rightly. */
RF_INLINE framed_radii frame_radii(radii own, double scale, float_doubt doubt)
{
    float take = (float)(own.take * (1 - doubt.relative) * scale) - doubt.absolute;
    float reach = (float)(own.reach * (1 + doubt.relative) * scale) + doubt.absolute;
    float radius = (float)(own.exact * scale);
    float tolerance = tolerance_at(radius, doubt);
    bool usable = radius + doubt.absolute < MOST_FRAMED_RADIUS;
    return (framed_radii){take * fabsf(take), reach * reach,
                          usable ? radius * radius - tolerance : 0,
                          usable ? 2 * tolerance : INFINITY};
}

/* The least and the greatest distance along one axis from a centre to an interval. */
typedef struct spread {
    vf gap;
    vf span; /* negated */
} spread;

RF_INLINE spread spread_of(vf centre, vf low, vf high)
{
    vf below = vf_sub(low, centre);
    vf above = vf_sub(centre, high);
    return (spread){vf_max(vf_max(below, above), vf_all(0)), vf_min(below, above)};
}

/* For the nearer of two images of the centre. */
RF_INLINE spread nearer_spread(spread a, spread b)
{
    return (spread){vf_min(a.gap, b.gap), vf_max(a.span, b.span)};
}

/* Squared distances. */
typedef struct extent {
    vf nearest, farthest;
} extent;

RF_INLINE extent add_spread(extent sum, spread axis)
{
    return (extent){vf_fma(axis.gap, axis.gap, sum.nearest),
                    vf_fma(axis.span, axis.span, sum.farthest)};
}

#endif
