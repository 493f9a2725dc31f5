/* The folds. A fold is an rf_fold_row in a file of its own, and a line in folds.c. */
#ifndef RF_ENGINE_QUERY_FOLDS_FOLDS_H
#define RF_ENGINE_QUERY_FOLDS_FOLDS_H

#include "engine/index/weights.h"
#include "engine/query/batch/batch.h"

/* A result, apart from the arrays that it lies in. */
typedef struct rf_outcome {
    rf_bound value;
    rf_bound bounds[2];
    int64_t id; /* -1 for none; 0 where ids are not kept */
} rf_outcome;

typedef struct rf_fold_row {
    rf_fold_info info;
    rf_result_type types[2]; /* of its results, for real and for integer weights */
    rf_fold_plan plan;       /* all of it that is the same for every call */
    /* Checks attached weights, and completes the plan for them. May be NULL. */
    rf_status (*start)(rf_fold_plan *plan);
    /* The value and the bounds for an empty range. */
    rf_bound (*identity)(rf_result_type type);
    /* Returns false on overflow. NULL unless the info says that the fold merges. */
    bool (*merge)(rf_outcome *whole, const rf_outcome *part, rf_result_type type);
} rf_fold_row;

/* rf_ask, for the fold's own public calls. */
rf_status rf_ask_row(const rf_index *index, const rf_fold_row *fold, const rf_weights *weights,
                     const rf_ranges *ranges, const rf_query_options *options, rf_results results);

/* The identity of counts, sums and emptiness, and the merging of the first two. */
rf_bound rf_zero(rf_result_type type);
bool rf_merge_totals(rf_outcome *whole, const rf_outcome *part, rf_result_type type);

#endif
