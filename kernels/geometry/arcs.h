/* Edges as great-circle arcs: distances from them, and the inside of their rings. */
#ifndef RF_KERNELS_GEOMETRY_ARCS_H
#define RF_KERNELS_GEOMETRY_ARCS_H

#include "kernels/geometry/capsule.h"

/* A longitude from -540 to 540, brought to from -180 up to 180 without rounding. */
RF_INLINE double rf_meridian_of(double longitude)
{
    return longitude - 360 * ((longitude >= 180) + (longitude >= 540) - (longitude < -180));
}

/* How an edge goes round the poles. */
typedef struct rf_sweep {
    double degrees; /* eastward */
    int crossings;  /* of the antimeridian, eastward */
    int pole;       /* 1 if it touches the north pole, -1 if the south pole, and otherwise 0 */
} rf_sweep;

rf_sweep rf_sweep_of(const double *from, const double *to);

/* In radians, from a point to the shorter arc between two places that are not opposite. */
double rf_angle_to_arc(const double *from, const double *to, const double *point);

/* Whether a point is within an odd number of the rings of some part of the polygon at chain `root`.
 * One that is within rounding of a ring may go either way. */
bool rf_arcs_enclose(const rf_capsules *all, uint32_t root, const double *point);

#endif
