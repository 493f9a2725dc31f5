/* The size of an intersection of halfspaces, which relative slack needs. */
#ifndef RF_KERNELS_GEOMETRY_POLYTOPE_H
#define RF_KERNELS_GEOMETRY_POLYTOPE_H

#include "kernels/tree.h"

typedef struct rf_polytope {
    const double *rows; /* for each halfspace a . x <= b: a, then b */
    size_t planes;
    int dims;
} rf_polytope;

/* Whether no halfspace closes some direction, to within an angle of about 1e-12. */
bool rf_polytope_is_unbounded(const rf_polytope *p);

/* The length of a chord across the part that is near `box` (lows, then highs): never more than the
 * diameter, and 0 if none is found. */
double rf_polytope_chord(const rf_polytope *p, const double *box);

#endif
