#include "engine/batch/batch.h"
#include "engine/error.h"
#include "engine/weights.h"

typedef struct sum_fold {
    const rf_weights *weights;
    double *reals;
    int64_t *integers;
} sum_fold;

static rf_number sum_of(const rf_query *query, const rf_weights *weights)
{
    const rf_kernels *kernels = query->index->kernels;
    rf_sum_sink sum = {.sink = weights->integers ? *kernels->integer_sum : *kernels->real_sum,
                       .sums = weights->sums};
    rf_walk(query, &sum.sink);
    return rf_sum_of(sum.lanes, RF_SUM_LANES, weights->integers);
}

static void answer_sum(const void *context, const rf_query *query)
{
    const sum_fold *fold = context;
    rf_number sum = sum_of(query, fold->weights);
    if (fold->integers)
        fold->integers[query->result] = sum.integer;
    else
        fold->reals[query->result] = sum.real;
}

static rf_status check_sums(const rf_index *index, const rf_weights *weights, bool integers)
{
    RF_TRY(rf_check_weights(index, weights));
    if (weights->integers != integers)
        return rf_fail(RF_ERROR_ARGUMENT, integers ? "floating-point weights are summed by rf_sum"
                                                   : "integer weights are summed by rf_sum_int64");
    if (weights->sums_overflow)
        return rf_fail(RF_ERROR_LIMIT, "a sum of these weights could pass the limit of %s",
                       integers ? "a 64-bit integer, 9.2e18" : "a double, 1.8e308");
    return RF_OK;
}

rf_status rf_sum(const rf_index *index, const rf_weights *weights, const rf_ranges *ranges,
                 const rf_query_options *options, double *sums)
{
    RF_TRY(check_sums(index, weights, false));
    sum_fold fold = {.weights = weights, .reals = sums};
    return rf_run_batch(index, ranges, options, answer_sum, &fold, sums);
}

rf_status rf_sum_int64(const rf_index *index, const rf_weights *weights, const rf_ranges *ranges,
                       const rf_query_options *options, int64_t *sums)
{
    RF_TRY(check_sums(index, weights, true));
    sum_fold fold = {.weights = weights, .integers = sums};
    return rf_run_batch(index, ranges, options, answer_sum, &fold, sums);
}
