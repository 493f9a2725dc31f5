/* How many points a range holds, and whether it holds any. */
#include "engine/folds/count.h"

#include "engine/host/fenv.h"
#include "engine/sketch/sketch.h"

static rf_status run(const rf_index *index, const rf_ranges *ranges,
                     const rf_query_options *options, rf_fold_plan plan)
{
    return rf_is_sketch(index) ? rf_run_sketch(index, NULL, ranges, options, plan, true)
                               : rf_run_batch(index, ranges, options, &plan);
}

static void answer_count(const rf_fold_plan *plan, rf_query *query)
{
    ((int64_t *)plan->results)[query->result] = rf_count_of(query);
}

static void bound_count(const rf_fold_plan *plan, const rf_query *query, rf_bound bounds[2])
{
    (void)plan;
    for (int i = 0; i < 2; i++) {
        rf_query own = rf_one_sided(query, i ? RF_SIDE_OUTER : RF_SIDE_INNER);
        bounds[i].number.integer = rf_count_of(&own);
    }
}

rf_fold_plan rf_count_plan(int64_t *counts)
{
    return (rf_fold_plan){.name = "a count",
                          .question = RF_ASK_COUNT,
                          .answer = answer_count,
                          .results = counts,
                          .result_bytes = sizeof *counts,
                          .bound = bound_count,
                          .is_total = true,
                          .tally = RF_TALLY_POINTS};
}

rf_status rf_count(const rf_index *index, const rf_ranges *ranges, const rf_query_options *options,
                   int64_t *counts)
{
    RF_USE_DEFAULT_FENV;
    return run(index, ranges, options, rf_count_plan(counts));
}

typedef struct any_sink {
    rf_sink sink;
    bool found;
} any_sink;

static unsigned any_cell(rf_sink *sink, uint32_t node, unsigned inside, unsigned crossing)
{
    (void)node;
    ((any_sink *)sink)->found = inside != 0;
    return inside ? RF_STOP : crossing;
}

static bool any_point(rf_sink *sink, uint32_t first, uint32_t count, uint64_t inside)
{
    (void)first;
    (void)count;
    ((any_sink *)sink)->found = inside != 0;
    return !inside;
}

static bool holds_any(const rf_query *query)
{
    /* The cells of a range tree may be empty, and its count is as quick as any walk. */
    if (query->index->info.kind == RF_KIND_RANGE_TREE)
        return rf_count_of(query) > 0;
    any_sink any = {{any_cell, any_point}, false};
    rf_walk(query, &any.sink);
    return any.found;
}

static void answer_any(const rf_fold_plan *plan, rf_query *query)
{
    ((bool *)plan->results)[query->result] = holds_any(query);
}

static void bound_any(const rf_fold_plan *plan, const rf_query *query, rf_bound bounds[2])
{
    (void)plan;
    for (int i = 0; i < 2; i++) {
        rf_query own = rf_one_sided(query, i ? RF_SIDE_OUTER : RF_SIDE_INNER);
        bounds[i].truth = holds_any(&own);
    }
}

rf_status rf_any(const rf_index *index, const rf_ranges *ranges, const rf_query_options *options,
                 bool *found)
{
    RF_USE_DEFAULT_FENV;
    rf_fold_plan plan = {.name = "rf_any",
                         .question = RF_ASK_ANY,
                         .answer = answer_any,
                         .results = found,
                         .result_bytes = sizeof *found,
                         .bound = bound_any};
    return run(index, ranges, options, plan);
}
