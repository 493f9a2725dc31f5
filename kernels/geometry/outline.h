/* Polygons as trees over runs of their edges, so that a test looks only at the edges near it. */
#ifndef RF_KERNELS_GEOMETRY_OUTLINE_H
#define RF_KERNELS_GEOMETRY_OUTLINE_H

#include "kernels/kernels.h"

/* Halving the rings and then one ring's edges, each under 2^32, needs no deeper a stack. */
enum { RF_CHAIN_DEPTH = 66 };

/* Consecutive edges of one ring, or some whole rings. A ray along the first axis that starts to the
 * left of its box crosses it an odd number of times if it passes between first_y and last_y. */
typedef struct rf_chain {
    double low[2], high[2];
    double first_y, last_y;
    uint32_t edges; /* 0 if it has two parts: the next chain, and chain `link` */
    uint32_t link;  /* otherwise the vertex at which its edges start */
} rf_chain;

/* A polygon without rings has one chain, whose box is empty. */
typedef struct rf_outlines {
    double (*vertices)[2]; /* each ring ends with its first */
    rf_chain *chains;
    uint32_t *roots; /* a chain for each polygon */
    double *sides;   /* the longer one of each polygon's box */
} rf_outlines;

/* Exact. */
bool rf_outline_contains(const rf_outlines *outlines, uint32_t root, double x, double y,
                         rf_rim rim);

#endif
