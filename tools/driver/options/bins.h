/* The radii of pair counts: a list of any length, or a short form such as log:0.1:25:20. */
#ifndef RANGEFOLD_BINS_H
#define RANGEFOLD_BINS_H

#include "driver/options/lengths.h"
#include "io/pool.h"

enum { MAX_BINS = 65536 };

/* As a length_list, but in a pool. */
typedef struct bin_edges {
    size_t count;
    double *values;
    span *labels;
} bin_edges;

/* `typical` gets one of the edges, which tells a job's reader what units all have. */
bool parse_bins(const char *text, bin_edges *edges, length_list *typical, pool *memory,
                failure *why);

/* Call it once the values are in one unit. */
bool check_ascending(const bin_edges *edges, failure *why);

#endif
