/* Polygons as trees over runs of their edges, so that a test looks only at the edges near it. */
#ifndef RF_KERNELS_GEOMETRY_OUTLINE_H
#define RF_KERNELS_GEOMETRY_OUTLINE_H

#include "kernels/kernels.h"

/* Halving the parts, then one part's rings and then one ring's edges, each under 2^31, needs no
 * deeper a stack. */
enum { RF_CHAIN_DEPTH = 96 };

/* How much of its polygon a chain is. A walk from the top finishes one part before it comes to the
 * next chain that is not RF_WITHIN_PART. */
enum { RF_WITHIN_PART, RF_ONE_PART, RF_SEVERAL_PARTS };

/* Consecutive edges of one ring, some whole rings of one part, or some whole parts. A ray along the
 * first axis that starts to the left of its box, or of its strip, crosses it an odd number of times
 * if it passes between first_y and last_y. */
typedef struct rf_chain {
    double low[2], high[2];
    double first_y, last_y;
    uint32_t link;  /* the vertex at which its edges start, or its second half */
    uint16_t edges; /* 0 if it has two halves: the next chain, and chain `link` */
    uint8_t scope;
    bool has_strip;
} rf_chain;

/* Two parallel lines that enclose a chain. The box of a long slanted edge is mostly empty, so where
 * many such edges lie side by side every box holds every point, and only strips tell them apart.
 *
 * On the chain, normal . (p - chain.low) is within `reach` of `middle`, with room to spare for its
 * rounding anywhere in the chain's box. */
typedef struct rf_strip {
    double normal[2]; /* points to the left; the magnitudes add up to 1 */
    double middle, reach;
} rf_strip;

/* A polygon without rings has one chain, whose box is empty. */
typedef struct rf_outlines {
    double (*vertices)[2]; /* each ring ends with its first */
    rf_chain *chains;      /* each is followed by all those under it */
    rf_strip *strips;      /* at the places of the chains that have one; NULL if none has */
    uint32_t *roots;       /* a chain for each polygon, and then the number of chains */
} rf_outlines;

/* One polygon as a range. On the globe it holds a point if it holds the point's longitude plus any
 * number of turns of 360 degrees, from first_turn to last_turn. In the plane both are 0. */
typedef struct rf_outline {
    const rf_outlines *all;
    uint32_t root;
    int first_turn, last_turn;
    bool on_globe;
} rf_outline;

RF_INLINE rf_outline rf_outline_of(const rf_outlines *all, uint32_t row, bool on_globe)
{
    rf_outline outline = {all, all->roots[row], 0, 0, on_globe};
    if (on_globe) {
        const rf_chain *whole = &all->chains[outline.root];
        outline.first_turn = -(whole->low[0] <= -180) - (whole->low[0] <= -540);
        outline.last_turn = (whole->high[0] >= 180) + (whole->high[0] >= 540);
    }
    return outline;
}

/* Exact. */
bool rf_outline_contains(const rf_outline *outline, double x, double y, rf_boundary_rule boundary);

#endif
