/* Which regions each range of a batch can touch. */
#ifndef RANGEFOLD_SPACE_TARGETS_H
#define RANGEFOLD_SPACE_TARGETS_H

#include "mpi/space/regions.h"

enum { BLOCK_ROWS = 512, SEVERAL_TARGETS = -1 };

typedef struct extent {
    double low[RF_MAX_DIMENSIONS], high[RF_MAX_DIMENSIONS];
    double centre[RF_MAX_DIMENSIONS], reach; /* of a ball or a cube, the globe aside */
} extent;

typedef struct targets {
    const space *all;
    const rf_ranges *ranges; /* which have been checked */
    bool descends;           /* their boxes go down the bisection tree */
    bool wraps;              /* the space does */
    bool is_round;           /* they lie within their Euclidean radius */
    double longest_period;
    double home_low[RF_MAX_DIMENSIONS], home_high[RF_MAX_DIMENSIONS];
    extent box; /* of the latest range */

    size_t first, end;      /* the rows of the current block */
    int single[BLOCK_ROWS]; /* for each, the only rank that it may touch, or SEVERAL_TARGETS */
    bool *meets;            /* for each, by rank */
    int *ranks;             /* written by list_targets */
} targets;

/* Close them even if this fails. */
rf_status open_targets(targets *t, const space *all, const rf_ranges *ranges);
void close_targets(targets *t);

/* Makes up to BLOCK_ROWS rows the current block. */
rf_status find_targets(targets *t, size_t first, size_t end);

/* For a row of the block that has SEVERAL_TARGETS, which may also be one or none. */
rf_status list_targets(targets *t, size_t row, int *count);

#endif
