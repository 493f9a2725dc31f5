/* A search for the k nearest points in each ball of a packet. */
#ifndef RF_KERNELS_NEIGHBOURS_H
#define RF_KERNELS_NEIGHBOURS_H

#include "kernels/kernels.h"

enum {
    RF_MOST_SHARED_K = 384,
    /* Beyond this a search in a guessed ball costs about as much as the whole one. */
    RF_MOST_GUESSING_AXES = 4
};

typedef struct rf_lane_search {
    rf_packet_walk *walk;
    size_t k;
    size_t skipped;        /* the nearest ones that are not written */
    double *distances;     /* the caller's arrays */
    int64_t *ids;          /* or NULL */
    const size_t *results; /* where each lane's row starts in those */
    uint32_t complete;     /* lanes that may have fewer than k, as no farther point is allowed */

    /* The search adds to these. A lane that is in neither mask had too few. */
    uint32_t answered;
    uint32_t crowded;           /* too many points, or too many at one distance */
    uint32_t counts[RF_PACKET]; /* of the points in each ball that was not crowded */
} rf_lane_search;

#endif
