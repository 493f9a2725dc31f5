/* Signs of determinants, without rounding, for coordinates up to 1e150 in magnitude. */
#ifndef RF_KERNELS_GEOMETRY_ORIENTATION_H
#define RF_KERNELS_GEOMETRY_ORIENTATION_H

/* -1, 0 or 1: the sign of the volume of the simplex on dims + 1 vertices. In the plane it is 1 if
 * the third lies to the left of the line from the first to the second. */
int rf_orientation(const double *const *vertices, int dims);

#endif
