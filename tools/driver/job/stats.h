/* The JSON file of --stats. */
#ifndef RANGEFOLD_STATS_H
#define RANGEFOLD_STATS_H

#include "io/output.h"

#include <rangefold.h>

typedef struct timings {
    double read, build, query, write;
} timings;

typedef struct rank_report {
    size_t points;     /* that the rank owns */
    size_t peak_bytes; /* resident */
    size_t sent_bytes, received_bytes;
    double query_cpu_seconds; /* waiting aside */
    int threads;
} rank_report;

/* Of a run of rangefold-mpi; else zeros. */
typedef struct rank_stats {
    size_t count;
    const rank_report *each;
    size_t points, index_bytes; /* of all ranks */
    double visits;              /* the ranks that a query goes to, on average */
} rank_stats;

typedef struct run_stats {
    timings seconds;
    const rf_index *index;
    size_t queries;
    int threads;
    size_t answers, tabled; /* all that an index gave, and those from its tables */
    double query_cpu_seconds;
    rank_stats ranks;
} run_stats;

/* Writes the statistics, unless `path` is NULL, and commits the results. Neither file is put in
 * place until both are written. */
bool commit_with_stats(output *results, const char *path, const run_stats *run, failure *why);

#endif
