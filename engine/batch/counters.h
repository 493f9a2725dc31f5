/* Counting a walk's work, as a sink in front of the fold's own. The walks know nothing of it. */
#ifndef RF_ENGINE_BATCH_COUNTERS_H
#define RF_ENGINE_BATCH_COUNTERS_H

#include "kernels/kernels.h"

#include <rangefold.h>

typedef struct rf_counting_sink {
    rf_sink sink;
    const rf_tree *tree;
    rf_sink *next;
    rf_counters *counters;
} rf_counting_sink;

rf_counting_sink rf_count_work(const rf_tree *tree, rf_sink *next, rf_counters *counters);

void rf_add_counters(rf_counters *total, const rf_counters *part);

#endif
