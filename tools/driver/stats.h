/* The JSON file of --stats. */
#ifndef RANGEFOLD_STATS_H
#define RANGEFOLD_STATS_H

#include "io/output.h"

#include <rangefold.h>

typedef struct timings {
    double read, build, query, write;
} timings;

typedef struct run_stats {
    timings seconds;
    const rf_index *index;
    size_t queries;
    int threads;
    double tabled; /* the share of the results */
} run_stats;

/* Does nothing without a path. */
bool save_stats(const char *path, const run_stats *run, failure *why);

#endif
