/* Rows that set two ways of doing one job against each other. */
#ifndef BENCH_COMPARISON_H
#define BENCH_COMPARISON_H

#include "options.h"
#include "timer.h"

typedef struct alternative {
    const char *name;
    timed_task task;
    size_t units; /* queries, points or the like in one run */
} alternative;

/* Times both in alternate rounds, until both have spent their budgets, and prints a row with the
 * second's time for a unit over the first's. With --check each runs once, untimed. False if one
 * fails. */
bool compare(const options *chosen, const char *row, alternative first, alternative second);

void print_comparison(const char *row, const char *first, double own, const char *second,
                      double other);

/* True for RF_OK; else prints the library's message. */
bool succeeded(rf_status status);

/* Prints the row's name if `agree` is false, and returns it. */
bool agreed(const char *row, bool agree);

/* An index over the points, as the command line asks; NULL after a message. */
rf_index *index_for(const options *chosen, rf_array points, rf_kind kind);

/* A file in the folder of --data; NULL, after saying that the row is skipped, if it is absent. The
 * path lasts until the next call. */
const char *data_file(const options *chosen, const char *name);

/* The suites of comparisons. */
bool compare_folds(const options *chosen);
bool compare_orthogonal(const options *chosen);
bool compare_updates(const options *chosen);
bool compare_sketches(const options *chosen);
bool compare_tradeoff(const options *chosen);
bool compare_polygons(const options *chosen);
bool compare_scaling(const options *chosen);

#endif
