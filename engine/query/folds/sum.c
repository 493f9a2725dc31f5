/* Sums and means. */
#include "engine/query/folds/sum.h"
#include "engine/base/error.h"

rf_number rf_sum_in_range(const rf_query *query, const rf_weights *weights, int64_t *count)
{
    rf_number tabled;
    if (query->self == RF_NO_POSITION &&
        rf_look_up(query, weights->integers ? RF_TALLY_INTEGERS : RF_TALLY_REALS, weights->sums,
                   &tabled)) {
        if (count)
            *count = rf_count_of(query);
        return tabled;
    }
    const rf_kernels *kernels = query->index->kernels;
    rf_sum_sink sum = {.sink = weights->integers ? *kernels->integer_sum : *kernels->real_sum,
                       .sums = weights->sums};
    if (count)
        *count = rf_walk_and_count(query, &sum.sink);
    else
        rf_walk(query, &sum.sink);
    return rf_sum_of(sum.lanes, RF_SUM_LANES, weights->integers);
}

static void answer_sum(const rf_fold_plan *plan, rf_query *query)
{
    rf_number total = rf_sum_in_range(query, plan->attached, NULL);
    memcpy((rf_number *)plan->results + query->result, &total, sizeof total);
}

static void answer_mean(const rf_fold_plan *plan, rf_query *query)
{
    int64_t count = 0;
    double total = rf_as_real(rf_sum_in_range(query, plan->attached, &count), plan->attached);
    ((double *)plan->results)[query->result] = count ? total / (double)count : NAN;
}

void rf_sum_lanes(rf_packet_query *shared, const rf_weights *weights, rf_number totals[RF_PACKET],
                  int64_t *counts)
{
    bool integers = weights->integers;
    uint32_t tabled = shared->packet.self != RF_NO_POSITION
                          ? 0
                          : rf_look_up_lanes(shared, integers ? RF_TALLY_INTEGERS : RF_TALLY_REALS,
                                             weights->sums, totals);
    rf_number tabled_counts[RF_PACKET];
    if (tabled && counts)
        tabled &= rf_look_up_lanes(shared, RF_TALLY_POINTS, (rf_column){0}, tabled_counts);
    const rf_kernels *kernels = shared->common.index->kernels;
    rf_lane_sums own = {integers ? *kernels->integer_sums : *kernels->real_sums,
                        .sums = weights->sums, .skips_counts = !counts};
    own.sink.done = tabled;
    if (shared->packet.lanes & ~tabled)
        rf_walk_lanes(shared, &own.sink);
    for (int lane = 0; lane < shared->packet.size; lane++) {
        bool walked = !(tabled >> lane & 1);
        if (walked)
            totals[lane] = rf_add(own.in_cells[lane],
                                  integers ? rf_sum_of(own.in_leaves[lane], RF_SUM_LANES, true)
                                           : rf_sum_of(own.in_leaves[lane], RF_SUM_LANES, false),
                                  integers);
        if (counts)
            counts[lane] = walked ? own.counts[lane] : tabled_counts[lane].integer;
    }
}

static void sum_lanes(const rf_fold_plan *plan, rf_packet_query *shared)
{
    rf_number totals[RF_PACKET];
    rf_sum_lanes(shared, plan->attached, totals, NULL);
    for (int lane = 0; lane < shared->packet.size; lane++)
        memcpy((rf_number *)plan->results + shared->results[lane], &totals[lane], sizeof *totals);
}

static void mean_lanes(const rf_fold_plan *plan, rf_packet_query *shared)
{
    rf_number totals[RF_PACKET];
    int64_t counts[RF_PACKET];
    rf_sum_lanes(shared, plan->attached, totals, counts);
    for (int lane = 0; lane < shared->packet.size; lane++)
        ((double *)plan->results)[shared->results[lane]] =
            counts[lane] ? rf_as_real(totals[lane], plan->attached) / (double)counts[lane] : NAN;
}

/* ---- The calls ---- */

static rf_status start_sums(rf_fold_plan *plan)
{
    const rf_weights *weights = plan->attached;
    RF_TRY(rf_check_sums(weights));
    plan->rounds |= !weights->integers;
    return RF_OK;
}

static rf_bound no_mean(rf_result_type type)
{
    (void)type;
    return (rf_bound){{NAN}};
}

const rf_fold_row rf_sum_fold = {
    {"sum", "the sum of the weights", .needs_weights = true, .merges = true, .keep = RF_KEEP_SUM},
    {RF_RESULT_FLOAT64, RF_RESULT_INT64},
    {"a sum", RF_ASK_SUM, answer_sum, .bound = rf_bound_sum, .answer_lanes = sum_lanes,
     .bound_lanes = rf_bound_sums, .from_shells = true},
    start_sums,
    rf_zero,
    rf_merge_totals,
};

/* Two means do not tell their union's. Merge sums and counts instead. */
const rf_fold_row rf_mean_fold = {
    {"mean", "the mean of the weights", .needs_weights = true, .keep = RF_KEEP_SUM},
    {RF_RESULT_FLOAT64, RF_RESULT_FLOAT64},
    {"a mean", RF_ASK_MEAN, answer_mean, .bound = rf_bound_mean, .rounds = true,
     .answer_lanes = mean_lanes, .bound_lanes = rf_bound_means, .from_shells = true},
    start_sums,
    no_mean,
    NULL,
};

rf_status rf_sum(const rf_index *index, const rf_weights *weights, const rf_ranges *ranges,
                 const rf_query_options *options, double *sums)
{
    return rf_ask_row(index, &rf_sum_fold, weights, ranges, options,
                      rf_results_of(RF_RESULT_FLOAT64, sums));
}

rf_status rf_sum_int64(const rf_index *index, const rf_weights *weights, const rf_ranges *ranges,
                       const rf_query_options *options, int64_t *sums)
{
    return rf_ask_row(index, &rf_sum_fold, weights, ranges, options,
                      rf_results_of(RF_RESULT_INT64, sums));
}

rf_status rf_mean(const rf_index *index, const rf_weights *weights, const rf_ranges *ranges,
                  const rf_query_options *options, double *means)
{
    return rf_ask_row(index, &rf_mean_fold, weights, ranges, options,
                      rf_results_of(RF_RESULT_FLOAT64, means));
}
