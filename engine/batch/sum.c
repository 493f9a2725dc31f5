#include "engine/batch/batch.h"
#include "engine/error.h"
#include "engine/weights.h"

static void answer_sum(const rf_fold_plan *plan, const rf_query *query)
{
    const rf_kernels *kernels = query->index->kernels;
    bool integers = plan->tally == RF_TALLY_INTEGERS;
    rf_sum_sink sum = {.sink = integers ? *kernels->integer_sum : *kernels->real_sum,
                       .sums = plan->weights};
    rf_walk(query, &sum.sink);
    rf_number total = rf_sum_of(sum.lanes, RF_SUM_LANES, integers);
    memcpy((rf_number *)plan->results + query->result, &total, sizeof total);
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
    rf_fold_plan plan = {answer_sum, sums, true, RF_TALLY_REALS, weights->sums};
    return rf_run_batch(index, ranges, options, &plan);
}

rf_status rf_sum_int64(const rf_index *index, const rf_weights *weights, const rf_ranges *ranges,
                       const rf_query_options *options, int64_t *sums)
{
    RF_TRY(check_sums(index, weights, true));
    rf_fold_plan plan = {answer_sum, sums, true, RF_TALLY_INTEGERS, weights->sums};
    return rf_run_batch(index, ranges, options, &plan);
}
