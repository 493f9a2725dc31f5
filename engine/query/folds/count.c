/* How many points a range holds, and whether it holds any. */
#include "engine/query/folds/folds.h"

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

const rf_fold_row rf_count_fold = {
    {"count", "the number of points", .merges = true, .keep = RF_KEEP_COUNT},
    {RF_RESULT_INT64, RF_RESULT_INT64},
    {"a count", RF_ASK_COUNT, answer_count, .bound = bound_count, .is_total = true,
     .tally = RF_TALLY_POINTS},
    .identity = rf_zero,
    .merge = rf_merge_totals,
};

rf_status rf_count(const rf_index *index, const rf_ranges *ranges, const rf_query_options *options,
                   int64_t *counts)
{
    return rf_ask_row(index, &rf_count_fold, NULL, ranges, options,
                      rf_results_of(RF_RESULT_INT64, counts));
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
    if (query->index->structure->has_empty_cells)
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

static bool merge_any(rf_outcome *whole, const rf_outcome *part, rf_result_type type)
{
    (void)type;
    whole->value.truth |= part->value.truth;
    for (int i = 0; i < 2; i++)
        whole->bounds[i].truth |= part->bounds[i].truth;
    return true;
}

const rf_fold_row rf_any_fold = {
    {"any", "whether there is a point", .merges = true, .keep = RF_KEEP_ANY},
    {RF_RESULT_BOOL, RF_RESULT_BOOL},
    {"rf_any", RF_ASK_ANY, answer_any, .bound = bound_any},
    .identity = rf_zero,
    .merge = merge_any,
};

rf_status rf_any(const rf_index *index, const rf_ranges *ranges, const rf_query_options *options,
                 bool *found)
{
    return rf_ask_row(index, &rf_any_fold, NULL, ranges, options,
                      rf_results_of(RF_RESULT_BOOL, found));
}
