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

static void count_lanes(const rf_fold_plan *plan, rf_packet_query *shared)
{
    int64_t counts[RF_PACKET];
    rf_count_lanes(shared, counts);
    for (int lane = 0; lane < shared->packet.size; lane++)
        ((int64_t *)plan->results)[shared->results[lane]] = counts[lane];
}

static void bound_counts(const rf_fold_plan *plan, const rf_packet_query *shared,
                         rf_bound bounds[RF_PACKET][2])
{
    (void)plan;
    for (int i = 0; i < 2; i++) {
        rf_packet_query own = rf_one_sided_lanes(shared, i ? RF_SIDE_OUTER : RF_SIDE_INNER);
        int64_t counts[RF_PACKET];
        rf_count_lanes(&own, counts);
        for (int lane = 0; lane < RF_PACKET; lane++)
            bounds[lane][i].number.integer = counts[lane];
    }
}

const rf_fold_row rf_count_fold = {
    {"count", "the number of points", .merges = true, .keep = RF_KEEP_COUNT},
    {RF_RESULT_INT64, RF_RESULT_INT64},
    {"a count", RF_ASK_COUNT, answer_count, .bound = bound_count, .answer_lanes = count_lanes,
     .bound_lanes = bound_counts, .from_shells = true},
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

static void any_cells(rf_lane_sink *sink, const rf_whole_cells *cells)
{
    sink->done |= cells->common ? cells->lanes : 0;
    for (unsigned rest = cells->mixed; rest; rest &= rest - 1)
        sink->done |= cells->takers[rf_lowest(rest)];
}

static void any_points(rf_lane_sink *sink, const rf_hit *hits, size_t count)
{
    uint32_t done = sink->done;
    for (size_t i = 0; i < count; i++)
        done |= 1U << hits[i].lane;
    sink->done = done;
}

static uint32_t still_empty(rf_lane_sink *sink, uint32_t node, int slot, uint32_t lanes)
{
    (void)node;
    (void)slot;
    return lanes & ~sink->done;
}

static uint32_t lanes_with_any(const rf_packet_query *shared)
{
    rf_lane_sink sink = {any_cells, any_points, still_empty, 0};
    rf_walk_lanes(shared, &sink);
    return sink.done;
}

static void any_in_lanes(const rf_fold_plan *plan, rf_packet_query *shared)
{
    uint32_t found = lanes_with_any(shared);
    for (int lane = 0; lane < shared->packet.size; lane++)
        ((bool *)plan->results)[shared->results[lane]] = found >> lane & 1;
}

static void bound_any_lanes(const rf_fold_plan *plan, const rf_packet_query *shared,
                            rf_bound bounds[RF_PACKET][2])
{
    (void)plan;
    for (int i = 0; i < 2; i++) {
        rf_packet_query own = rf_one_sided_lanes(shared, i ? RF_SIDE_OUTER : RF_SIDE_INNER);
        uint32_t found = lanes_with_any(&own);
        for (int lane = 0; lane < RF_PACKET; lane++)
            bounds[lane][i].truth = found >> lane & 1;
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
    {"rf_any", RF_ASK_ANY, answer_any, .bound = bound_any, .answer_lanes = any_in_lanes,
     .bound_lanes = bound_any_lanes},
    .identity = rf_zero,
    .merge = merge_any,
};

rf_status rf_any(const rf_index *index, const rf_ranges *ranges, const rf_query_options *options,
                 bool *found)
{
    return rf_ask_row(index, &rf_any_fold, NULL, ranges, options,
                      rf_results_of(RF_RESULT_BOOL, found));
}
