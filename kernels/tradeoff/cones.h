/* The tables of the space-time tradeoff index. A cell's table has a row for each radial shell
 * around its middle and an entry for each cone: the weight of all that the cone holds up to that
 * shell. */
#ifndef RF_KERNELS_TRADEOFF_CONES_H
#define RF_KERNELS_TRADEOFF_CONES_H

#include "kernels/kernels.h"

enum {
    RF_CONE_AXES = 3,
    RF_CONE_GROUP = 8, /* the cones are a multiple of this */
    RF_CELL_LANES = 16 /* neighbouring cells whose tables are filled together */
};

/* Lengths here are in shells. Entries are uint32_t for RF_TALLY_POINTS, and otherwise rf_number. */
typedef struct rf_cones {
    uint32_t count, shells;
    float first_shell;
    float *axes; /* coordinate a of cone c's axis is axes[a * count + c]; zeros beyond the
                    dimensions */
} rf_cones;

/* A ball, from the middle of the cell that holds its centre. */
typedef struct rf_cone_query {
    const void *table;
    float centre[RF_CONE_AXES], radius;
} rf_cone_query;

/* The boxes of a fine lattice around a cell, as offsets in a grid, by cone and then by shell. The
 * grid has the same box of the next cell at the next offset. */
typedef struct rf_stencil {
    uint32_t *offsets;
    uint32_t *starts; /* of each fragment, and then the end */
} rf_stencil;

typedef struct rf_cone_kernels {
    /* Answers up to RF_PACKET balls. */
    void (*read)(const rf_cones *cones, const rf_cone_query *queries, int count, rf_tally tally,
                 rf_number *totals);
    /* Fills one cone of the tables of `cells` cells, up to RF_CELL_LANES, that follow each other.
     */
    void (*fill)(const rf_cones *cones, const rf_stencil *stencil, uint32_t cone, const void *grid,
                 rf_tally tally, int cells, void *tables);
} rf_cone_kernels;

RF_INLINE size_t rf_entry_bytes(rf_tally tally)
{
    return tally == RF_TALLY_POINTS ? sizeof(uint32_t) : sizeof(rf_number);
}

#endif
