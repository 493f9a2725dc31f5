/* A simplex as the planes of its facets, with a proven bound on their error. */
#ifndef RF_KERNELS_GEOMETRY_SIMPLEX_H
#define RF_KERNELS_GEOMETRY_SIMPLEX_H

#include "kernels/tree.h"

/* With v the first vertex, facet j's plane is normals[j] . (p - v) = 1 for j = 0, and 0 for the
 * others. A point more than `fuzz` below all planes is inside, and one more than that above any is
 * outside. */
typedef struct rf_simplex {
    int dims;
    const double *vertices;
    double low[RF_AXES], high[RF_AXES];
    bool has_planes; /* false if it is too thin for that */
    int sign;        /* of its volume, if it has no planes */
    double fuzz;
    double normals[RF_AXES + 1][RF_AXES];
} rf_simplex;

void rf_simplex_prepare(rf_simplex *s, const double *vertices, int dims);
bool rf_simplex_is_flat(const rf_simplex *s);
double rf_simplex_diameter(const rf_simplex *s);

/* Exact. The point's axes lie `stride` apart. */
bool rf_simplex_contains(const rf_simplex *s, const double *point, size_t stride, bool open);

#endif
