/* The batch scheduler. It checks a call, orders its ranges, hands them to threads in chunks, and
 * asks a fold for the answer to each. */
#ifndef RF_ENGINE_BATCH_BATCH_H
#define RF_ENGINE_BATCH_BATCH_H

#include "engine/index.h"

/* One range, ready to be walked. */
typedef struct rf_query {
    const rf_index *index;
    const rf_shape_kernels *shape;
    const rf_rule *rule;
    rf_range range;
    rf_counters *counters; /* NULL unless they are wanted */
    size_t result;         /* where its answer goes in the caller's array */
} rf_query;

/* What a call does with each range. A fold embeds one as its first member. */
typedef struct rf_fold_plan rf_fold_plan;
struct rf_fold_plan {
    void (*answer)(const rf_fold_plan *plan, const rf_query *query); /* on many threads */
    void *results;

    /* Set by a fold whose answer is a plain total, which a shared walk can give as well. */
    bool is_total;
    rf_tally tally;
    rf_column weights;
};

rf_status rf_run_batch(const rf_index *index, const rf_ranges *ranges,
                       const rf_query_options *options, const rf_fold_plan *plan);

/* Walks the query's range into a fold's sink. */
void rf_walk(const rf_query *query, rf_sink *sink);

#endif
