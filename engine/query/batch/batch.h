/* The batch scheduler. It checks a call, orders its ranges, hands them to threads in chunks, and
 * asks a fold for the answer to each. */
#ifndef RF_ENGINE_QUERY_BATCH_BATCH_H
#define RF_ENGINE_QUERY_BATCH_BATCH_H

#include "engine/query/batch/lanes.h"
#include "engine/query/batch/ranges.h"

#include <pthread.h>

typedef union rf_bound {
    rf_number number;
    bool truth;
} rf_bound;

/* What a call does with each range. A fold embeds one as its first member. The functions run on
 * many threads. */
typedef struct rf_fold_plan rf_fold_plan;
struct rf_fold_plan {
    const char *name;
    rf_question question;
    void (*answer)(const rf_fold_plan *plan, rf_query *query);
    void *results;
    size_t result_bytes; /* of one element */
    size_t width;        /* elements in an answer; 0 is 1 */
    bool one_radius;
    const rf_weights *attached; /* NULL without weights, or if they are the kind's own */
    bool integers;              /* the weights are */
    int64_t *ids;               /* laid out like the results; may be NULL */

    /* The lower and upper bound of a query that has been answered; NULL if the fold has none.
     * Without slack the answer is both its bounds, unless the fold `rounds`. */
    void (*bound)(const rf_fold_plan *plan, const rf_query *query, rf_bound bounds[2]);
    bool rounds;

    /* The same two for the lanes of a packet, in shared walks. Either may be NULL, and the second
     * is called only with slack. */
    void (*answer_lanes)(const rf_fold_plan *plan, rf_packet_query *shared);
    void (*bound_lanes)(const rf_fold_plan *plan, const rf_packet_query *shared,
                        rf_bound bounds[RF_PACKET][2]);
    bool from_shells; /* a count, sum or mean, which one walk can give for several radii */
};

typedef struct rf_batch {
    rf_range_source source;
    rf_query_options options;
    rf_rule rule;
    int threads;
    bool uses_tables;
    size_t passes; /* over every range, for the progress; 1 unless the fold changes it */

    _Alignas(RF_CACHE_LINE) atomic_size_t done;
    atomic_size_t tabled; /* results that tables gave */
    atomic_bool cancelled;
    pthread_mutex_t lock;
    rf_counters counters;
} rf_batch;

/* Opens a batch, lets the kind prepare it, runs it and closes it. */
rf_status rf_run_batch(const rf_index *index, const rf_ranges *ranges,
                       const rf_query_options *options, rf_fold_plan *plan);

/* Checks that the call suits `plan`, and orders the ranges. On success the caller closes it. */
rf_status rf_batch_open(rf_batch *batch, const rf_index *index, const rf_ranges *ranges,
                        const rf_query_options *options, const rf_fold_plan *plan);

/* Answers the ranges at `count` places in the order of work, or all of them if `places` is NULL. */
void rf_batch_run(rf_batch *batch, const rf_fold_plan *plan, const uint32_t *places, size_t count);

/* Returns `status` if that is a failure. */
rf_status rf_batch_close(rf_batch *batch, rf_status status);

#endif
