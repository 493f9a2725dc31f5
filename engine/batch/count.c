#include "engine/batch/batch.h"

/* The count as a sink, for the queries that the fused walk does not serve. */
typedef struct count_sink {
    rf_sink sink;
    const rf_tree *tree;
    int64_t count;
} count_sink;

static unsigned take_cells(rf_sink *sink, uint32_t index, unsigned inside, unsigned crossing)
{
    count_sink *own = (count_sink *)sink;
    const rf_node *node = rf_node_at(own->tree, index, own->tree->dimensions);
    for (; inside; inside &= inside - 1)
        own->count += node->count[rf_lowest(inside)];
    return crossing;
}

static void take_points(rf_sink *sink, uint32_t first, uint32_t count, uint64_t inside)
{
    (void)first;
    (void)count;
    ((count_sink *)sink)->count += __builtin_popcountll(inside);
}

static int64_t count_of(const rf_query *query)
{
    const rf_tree *tree = &query->index->tree;
    if (!query->counters)
        return query->shape->count(tree, query->rule, &query->range);
    count_sink counted = {{take_cells, take_points}, tree, 0};
    rf_walk(query, &counted.sink);
    return counted.count;
}

static void answer_count(const rf_fold_plan *plan, const rf_query *query)
{
    ((int64_t *)plan->results)[query->result] = count_of(query);
}

rf_status rf_count(const rf_index *index, const rf_ranges *ranges, const rf_query_options *options,
                   int64_t *counts)
{
    rf_fold_plan plan = {answer_count, counts, .is_total = true, .tally = RF_TALLY_POINTS};
    return rf_run_batch(index, ranges, options, &plan);
}
