/* How the offsets along the axes make a distance. A file sets NORM before it includes this header,
 * or else gets the Euclidean norm.
 *
 * In floats every norm ends as its square plus a bias, so that all share the thresholds of radii.h:
 * norm_start, then norm_add for each axis, then norm_square with the same bias. */
#ifndef RF_KERNELS_SHAPES_NORM_H
#define RF_KERNELS_SHAPES_NORM_H

#include "kernels/walks/radii.h"

enum { EUCLIDEAN, MANHATTAN, CHEBYSHEV };

#ifndef NORM
#define NORM EUCLIDEAN
#endif

static const int norm = NORM;

/* What float_error takes for the dimensions. A sum of magnitudes keeps the whole rounding of both
 * the point and the centre on every axis. */
RF_INLINE int rounded_axes(int dims)
{
    return norm == MANHATTAN ? 2 * dims : dims;
}

/* ---- In floats ---- */

RF_INLINE vf norm_term(vf offset)
{
    return norm == EUCLIDEAN ? vf_mul(offset, offset) : vf_max(offset, vf_sub(vf_all(0), offset));
}

RF_INLINE vf norm_join(vf total, vf term)
{
    return norm == CHEBYSHEV ? vf_max(total, term) : vf_add(total, term);
}

RF_INLINE vf norm_start(vf bias)
{
    return norm == EUCLIDEAN ? bias : vf_all(0);
}

RF_INLINE vf norm_add(vf total, vf offset)
{
    return norm == EUCLIDEAN ? vf_fma(offset, offset, total) : norm_join(total, norm_term(offset));
}

/* Adds the shorter of the offsets from two images of a centre. */
RF_INLINE vf norm_add_shorter(vf total, vf direct, vf around)
{
    return norm_join(total, vf_min(norm_term(direct), norm_term(around)));
}

RF_INLINE vf norm_square(vf total, vf bias)
{
    return norm == EUCLIDEAN ? total : vf_fma(total, total, bias);
}

/* The same three steps for the least and the greatest distance to a box. */
RF_INLINE extent extent_start(extent bias)
{
    return (extent){norm_start(bias.nearest), norm_start(bias.farthest)};
}

RF_INLINE extent extent_add(extent total, spread axis)
{
    return (extent){norm_add(total.nearest, axis.gap), norm_add(total.farthest, axis.span)};
}

RF_INLINE extent extent_square(extent total, extent bias)
{
    return (extent){norm_square(total.nearest, bias.nearest),
                    norm_square(total.farthest, bias.farthest)};
}

/* ---- The defining formula, which starts from 0 ---- */

RF_INLINE double distance_add(double total, double magnitude)
{
    if (norm == CHEBYSHEV)
        return rf_greater(total, magnitude);
    return total + (norm == EUCLIDEAN ? magnitude * magnitude : magnitude);
}

RF_INLINE double distance_finish(double total)
{
    return norm == EUCLIDEAN ? sqrt(total) : total;
}

#endif
