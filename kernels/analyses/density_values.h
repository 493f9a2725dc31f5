/* Distances and kernels in doubles; a part of density.c. A vector holds either several points for
 * one centre, or one cell for several centres. */
#ifndef RF_KERNELS_ANALYSES_DENSITY_VALUES_H
#define RF_KERNELS_ANALYSES_DENSITY_VALUES_H

#include "kernels/analyses/density.h"
#include "kernels/geometry/sphere.h"
#include "kernels/vector/reals.h"

/* To the point's nearest image. The period is taken from the higher of the two, which is exact, so
 * a short offset across the seam keeps its precision. */
RF_INLINE vd offset_between(vd point, vd centre, double period)
{
    vd direct = point - centre;
    if (period == 0)
        return direct;
    vd around =
        vd_choose(vd_at_most(centre, point), (point - period) - centre, point - (centre - period));
    return vd_choose(vd_at_most(vd_abs(direct), vd_abs(around)), direct, around);
}

RF_INLINE vd add_offset(rf_norm norm, vd total, vd offset)
{
    if (norm == RF_NORM_EUCLIDEAN)
        return vd_fma(offset, offset, total);
    return norm == RF_NORM_MANHATTAN ? total + vd_abs(offset) : vd_max(total, vd_abs(offset));
}

RF_INLINE vd square_of_total(rf_norm norm, vd total)
{
    return norm == RF_NORM_EUCLIDEAN ? total : total * total;
}

/* ---- The globe, by the formulas of sphere.h ---- */

RF_INLINE vd cosines_of(vd latitudes)
{
    return vd_sin((90 - vd_abs(latitudes)) * RADIANS);
}

RF_INLINE vd haversines(vd lon, vd lat, vd cosines)
{
    vd across = vd_sin(lon * (RADIANS / 2));
    vd along = vd_sin(lat * (RADIANS / 2));
    return vd_fma(cosines * across, across, along * along);
}

/* Halving the angle twice brings any haversine up to a half within reach of the series. */
static __attribute__((noinline)) vd wide_angles(vd near, vd far)
{
    vd sine2 = vd_min(near, far);
    for (int i = 0; i < 2; i++)
        sine2 /= 2 + 2 * vd_sqrt(1 - sine2);
    vd angle = 8 * vd_sqrt(vd_asin2(sine2));
    return vd_choose(vd_at_most(near, far), angle, M_PI - angle);
}

/* The squared distances, for the lanes that are `wanted`. */
RF_INLINE vd squared_arcs(vd lon, vd lat, const vd centre[3], double sphere, unsigned wanted)
{
    vd apart = vd_abs(lon - centre[0]);
    apart = vd_min(apart, (180 - vd_abs(lon)) + (180 - vd_abs(centre[0])));
    vd cosines = cosines_of(lat) * centre[2];
    vd near = haversines(apart, lat - centre[1], cosines);
    if (!(wanted & VD_ALL & ~vd_mask(vd_at_most(near, vd_all(VD_SMALL_SINE2)))))
        return vd_asin2(near) * (2 * sphere) * (2 * sphere);
    vd arc = wide_angles(near, haversines(180 - apart, lat + centre[1], cosines)) * sphere;
    return arc * arc;
}

/* ---- Kernels ---- */

/* 1 - x * scale. The walk has found the point to be strictly inside, so rounding must not take all
 * its weight. */
RF_INLINE vd short_of_one(vd x, vd scale)
{
    return vd_max(vd_fma(x, -scale, vd_all(1)), vd_all(0x1p-53));
}

RF_INLINE vd inverse_at(double half_power, vd square, vd scale, vd shift)
{
    square = vd_max(square, vd_all(RF_LEAST_LENGTH * RF_LEAST_LENGTH));
    if (half_power == 1)
        return scale / square;
    return half_power == 0.5 ? vd_sqrt(scale / square)
                             : vd_exp((shift - vd_log(square)) * half_power);
}

RF_INLINE vd kernel_at(const rf_density_sink *own, rf_profile profile, vd square, vd scale,
                       vd shift)
{
    switch (profile) {
    case RF_PROFILE_FLAT:
        return vd_all(1);
    case RF_PROFILE_EPANECHNIKOV:
        return short_of_one(square, scale);
    case RF_PROFILE_QUARTIC:
        return short_of_one(square, scale) * short_of_one(square, scale);
    case RF_PROFILE_LINEAR:
        return short_of_one(vd_sqrt(square * scale), vd_all(1));
    case RF_PROFILE_GAUSSIAN:
        /* A shift is about the least square. Only its rounding can make the exponent positive. */
        return vd_exp(vd_min((shift - square) * scale, vd_all(32)));
    default:
        return inverse_at(own->half_power, square, scale, shift);
    }
}

#endif
