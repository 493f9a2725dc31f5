/* The JSON file of --stats. */
#ifndef RANGEFOLD_STATS_H
#define RANGEFOLD_STATS_H

#include "io/output.h"

#include <rangefold.h>

typedef struct timings {
    double read, build, query, write;
} timings;

/* Of a run on several ranks, which hold the points; else zeros. */
typedef struct rank_stats {
    size_t count, points, index_bytes;
    size_t peak_bytes; /* the resident memory of the rank with the most */
    double sent_share; /* of the pairs of a query and a rank's index */
} rank_stats;

typedef struct run_stats {
    timings seconds;
    const rf_index *index;
    size_t queries;
    int threads;
    double tabled; /* the share of the results */
    rank_stats ranks;
} run_stats;

/* Writes the statistics, unless `path` is NULL, and commits the results. Neither file is put in
 * place until both are written. */
bool commit_with_stats(output *results, const char *path, const run_stats *run, failure *why);

#endif
