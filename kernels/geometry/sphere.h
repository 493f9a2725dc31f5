/* Places on the unit sphere, by longitude and latitude in degrees. */
#ifndef RF_KERNELS_GEOMETRY_SPHERE_H
#define RF_KERNELS_GEOMETRY_SPHERE_H

#include "kernels/doubles.h"

#define RADIANS (M_PI / 180)

/* Exactly 0 at the poles, so that all longitudes meet there. */
RF_INLINE double cosine_of(double latitude)
{
    return sin((90 - fabs(latitude)) * RADIANS);
}

RF_INLINE double half_sine2(double degrees)
{
    double sine = sin(degrees * (RADIANS / 2));
    return sine * sine;
}

/* The great-circle distance in radians, given the product of the two latitudes' cosines. The
 * arcsine loses precision near the antipode, so the far half is measured from there. */
RF_INLINE double angle_between(const double *centre, const double *point, double cosines)
{
    double lon = fabs(point[0] - centre[0]);
    lon = rf_lesser(lon, 360 - lon);
    double near = half_sine2(point[1] - centre[1]) + cosines * half_sine2(lon);
    if (near <= 0.5)
        return 2 * asin(sqrt(near));
    double far = half_sine2(point[1] + centre[1]) + cosines * half_sine2(180 - lon);
    return M_PI - 2 * asin(sqrt(far));
}

/* The straight distance through the sphere; more than any point's for an angle over half a turn. */
RF_INLINE double chord_of(double angle)
{
    return angle > M_PI * (1 + 0x1p-40) ? 4 : 2 * sin(rf_lesser(angle, M_PI) / 2);
}

/* The greatest cosine of the latitudes from `low` to `high`. */
RF_INLINE double widest_cosine(double low, double high)
{
    return cosine_of(rf_greater(rf_greater(low, -high), 0));
}

RF_INLINE void unit_vector(const double *place, double *unit)
{
    double cosine = cosine_of(place[1]);
    unit[0] = cosine * cos(place[0] * RADIANS);
    unit[1] = cosine * sin(place[0] * RADIANS);
    unit[2] = sin(place[1] * RADIANS);
}

#endif
