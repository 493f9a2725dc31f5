/* Minima and maxima. The walk enters only the children that could improve on the best so far. */
#include "engine/query/folds/extreme.h"

#include "engine/query/folds/folds.h"

typedef struct extreme_sink {
    rf_sink sink;
    const rf_weights *weights;
    rf_end end;
    rf_extreme best;
} extreme_sink;

static unsigned take_cells(rf_sink *sink, uint32_t node, unsigned inside, unsigned crossing)
{
    extreme_sink *own = (extreme_sink *)sink;
    const rf_cell_summary *slots = own->weights->summaries + (size_t)node * RF_WIDTH;
    for (; inside; inside &= inside - 1)
        if (rf_beats(slots[rf_lowest(inside)].ends[own->end], own->best))
            own->best = slots[rf_lowest(inside)].ends[own->end];
    unsigned promising = 0;
    for (; crossing; crossing &= crossing - 1) {
        int slot = rf_lowest(crossing);
        promising |= (unsigned)rf_beats(slots[slot].ends[own->end], own->best) << slot;
    }
    return promising;
}

static bool take_points(rf_sink *sink, uint32_t first, uint32_t count, uint64_t inside)
{
    (void)count;
    extreme_sink *own = (extreme_sink *)sink;
    for (; inside; inside &= inside - 1) {
        rf_extreme point =
            rf_extreme_at(own->weights, first + (uint32_t)rf_lowest(inside), own->end);
        if (rf_beats(point, own->best))
            own->best = point;
    }
    return true;
}

rf_extreme rf_extreme_of(const rf_query *query, const rf_weights *weights, rf_end end)
{
    extreme_sink search = {{take_cells, take_points}, weights, end, RF_NO_EXTREME};
    rf_query slab;
    double row[2 * (RF_MAX_SKETCH_DIMENSIONS + 1)];
    const rf_ranked_cover *cover = &weights->covers[end];
    bool covered = cover->start && cover->start(query, weights, end, &search.best, &slab, row);
    rf_walk(covered ? &slab : query, &search.sink);
    return search.best;
}

static rf_end end_of(const rf_fold_plan *plan)
{
    return plan->question == RF_ASK_MIN ? RF_LEAST : RF_MOST;
}

/* `missing` stands for no real value. */
static rf_number no_value(rf_end end, bool integers, double missing)
{
    return integers ? (rf_number){.integer = end == RF_LEAST ? INT64_MAX : INT64_MIN}
                    : (rf_number){missing};
}

static rf_number value_of(const rf_fold_plan *plan, rf_extreme found, double missing)
{
    return found.position == RF_NO_POSITION ? no_value(end_of(plan), plan->integers, missing)
                                            : plan->attached->sums.points[found.position];
}

static void write_extreme(const rf_fold_plan *plan, size_t result, rf_extreme found)
{
    rf_number value = value_of(plan, found, NAN);
    memcpy((rf_number *)plan->results + result, &value, sizeof value);
    const uint32_t *ids = plan->attached->index->tree.points.ids;
    if (plan->ids)
        plan->ids[result] = found.position == RF_NO_POSITION ? -1 : (int64_t)ids[found.position];
}

static void answer_extreme(const rf_fold_plan *plan, rf_query *query)
{
    write_extreme(plan, query->result, rf_extreme_of(query, plan->attached, end_of(plan)));
}

static void answer_lanes(const rf_fold_plan *plan, rf_packet_query *shared)
{
    rf_extreme found[RF_PACKET];
    rf_extremes_of_lanes(shared, plan->attached, end_of(plan), found);
    for (int lane = 0; lane < shared->packet.size; lane++)
        write_extreme(plan, shared->results[lane], found[lane]);
}

static void bound_between(const rf_fold_plan *plan, rf_extreme sure, rf_extreme possible,
                          rf_bound bounds[2])
{
    rf_end end = end_of(plan);
    double unbounded = end == RF_LEAST ? INFINITY : -INFINITY;
    bounds[end].number = value_of(plan, possible, NAN);
    bounds[!end].number =
        value_of(plan, sure, possible.position == RF_NO_POSITION ? NAN : unbounded);
}

static void bound_extreme(const rf_fold_plan *plan, const rf_query *query, rf_bound bounds[2])
{
    rf_query outer = rf_one_sided(query, RF_SIDE_OUTER);
    rf_query inner = rf_one_sided(query, RF_SIDE_INNER);
    bound_between(plan, rf_extreme_of(&inner, plan->attached, end_of(plan)),
                  rf_extreme_of(&outer, plan->attached, end_of(plan)), bounds);
}

static void bound_lanes(const rf_fold_plan *plan, const rf_packet_query *shared,
                        rf_bound bounds[RF_PACKET][2])
{
    rf_extreme found[2][RF_PACKET];
    for (int i = 0; i < 2; i++) {
        rf_packet_query own = rf_one_sided_lanes(shared, i ? RF_SIDE_OUTER : RF_SIDE_INNER);
        rf_extremes_of_lanes(&own, plan->attached, end_of(plan), found[i]);
    }
    for (int lane = 0; lane < shared->packet.size; lane++)
        bound_between(plan, found[0][lane], found[1][lane], bounds[lane]);
}

/* ---- Merging ---- */

/* NaN is no value. */
static bool is_better(rf_number a, rf_number b, rf_result_type type, rf_end end)
{
    if (type == RF_RESULT_INT64)
        return end == RF_MOST ? a.integer > b.integer : a.integer < b.integer;
    return isnan(b.real) || (end == RF_MOST ? a.real > b.real : a.real < b.real);
}

static bool keep_best(rf_outcome *whole, const rf_outcome *part, rf_result_type type, rf_end end)
{
    bool better =
        is_better(part->value.number, whole->value.number, type, end) ||
        (!is_better(whole->value.number, part->value.number, type, end) && part->id < whole->id);
    if (part->id >= 0 && (whole->id < 0 || better)) {
        whole->value = part->value;
        whole->id = part->id;
    }
    for (int i = 0; i < 2; i++)
        if (is_better(part->bounds[i].number, whole->bounds[i].number, type, end))
            whole->bounds[i] = part->bounds[i];
    return true;
}

static bool merge_minima(rf_outcome *whole, const rf_outcome *part, rf_result_type type)
{
    return keep_best(whole, part, type, RF_LEAST);
}

static rf_bound no_minimum(rf_result_type type)
{
    return (rf_bound){no_value(RF_LEAST, type == RF_RESULT_INT64, NAN)};
}

const rf_fold_row rf_min_fold = {
    {"min", "the least weight", .needs_weights = true, .has_ids = true, .merges = true,
     .keep = RF_KEEP_MIN},
    {RF_RESULT_FLOAT64, RF_RESULT_INT64},
    {"rf_min", RF_ASK_MIN, answer_extreme, .bound = bound_extreme, .answer_lanes = answer_lanes,
     .bound_lanes = bound_lanes},
    .identity = no_minimum,
    .merge = merge_minima,
};

static bool merge_maxima(rf_outcome *whole, const rf_outcome *part, rf_result_type type)
{
    return keep_best(whole, part, type, RF_MOST);
}

static rf_bound no_maximum(rf_result_type type)
{
    return (rf_bound){no_value(RF_MOST, type == RF_RESULT_INT64, NAN)};
}

const rf_fold_row rf_max_fold = {
    {"max", "the greatest weight", .needs_weights = true, .has_ids = true, .merges = true,
     .keep = RF_KEEP_MAX},
    {RF_RESULT_FLOAT64, RF_RESULT_INT64},
    {"rf_max", RF_ASK_MAX, answer_extreme, .bound = bound_extreme, .answer_lanes = answer_lanes,
     .bound_lanes = bound_lanes},
    .identity = no_maximum,
    .merge = merge_maxima,
};

/* ---- The calls ---- */

static rf_results with_ids(rf_result_type type, void *values, int64_t *ids)
{
    return (rf_results){sizeof(rf_results), type, values, .ids = ids};
}

rf_status rf_min(const rf_index *index, const rf_weights *weights, const rf_ranges *ranges,
                 const rf_query_options *options, double *values, int64_t *ids)
{
    return rf_ask_row(index, &rf_min_fold, weights, ranges, options,
                      with_ids(RF_RESULT_FLOAT64, values, ids));
}

rf_status rf_max(const rf_index *index, const rf_weights *weights, const rf_ranges *ranges,
                 const rf_query_options *options, double *values, int64_t *ids)
{
    return rf_ask_row(index, &rf_max_fold, weights, ranges, options,
                      with_ids(RF_RESULT_FLOAT64, values, ids));
}

rf_status rf_min_int64(const rf_index *index, const rf_weights *weights, const rf_ranges *ranges,
                       const rf_query_options *options, int64_t *values, int64_t *ids)
{
    return rf_ask_row(index, &rf_min_fold, weights, ranges, options,
                      with_ids(RF_RESULT_INT64, values, ids));
}

rf_status rf_max_int64(const rf_index *index, const rf_weights *weights, const rf_ranges *ranges,
                       const rf_query_options *options, int64_t *values, int64_t *ids)
{
    return rf_ask_row(index, &rf_max_fold, weights, ranges, options,
                      with_ids(RF_RESULT_INT64, values, ids));
}
