/* Minima and maxima. The walk enters only the children that could improve on the best so far. */
#include "engine/folds/extreme.h"

#include "engine/batch/batch.h"
#include "engine/error.h"
#include "engine/host/fenv.h"
#include "engine/sketch/exact.h"
#include "engine/sketch/sketch.h"

typedef struct extreme_sink {
    rf_sink sink;
    const rf_weights *weights;
    rf_end end;
    rf_extreme best;
} extreme_sink;

typedef struct extreme_plan {
    rf_fold_plan plan;
    const rf_weights *weights;
    rf_end end;
    int64_t *ids;
} extreme_plan;

static unsigned take_cells(rf_sink *sink, uint32_t node, unsigned inside, unsigned crossing)
{
    extreme_sink *own = (extreme_sink *)sink;
    const rf_summary *slots = own->weights->summaries + (size_t)node * RF_WIDTH;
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
    bool covered = rf_start_from_cover(query, weights, end, &search.best, &slab, row);
    rf_walk(covered ? &slab : query, &search.sink);
    return search.best;
}

/* `missing` stands for no real value. */
static rf_number value_of(const extreme_plan *own, rf_extreme found, double missing)
{
    if (found.position != RF_NO_POSITION)
        return own->weights->sums.points[found.position];
    if (own->weights->integers)
        return (rf_number){.integer = own->end == RF_LEAST ? INT64_MAX : INT64_MIN};
    return (rf_number){missing};
}

static void answer_extreme(const rf_fold_plan *plan, rf_query *query)
{
    const extreme_plan *own = (const extreme_plan *)plan;
    rf_extreme found = rf_extreme_of(query, own->weights, own->end);
    rf_number value = value_of(own, found, NAN);
    memcpy((rf_number *)plan->results + query->result, &value, sizeof value);
    if (own->ids)
        own->ids[query->result] = found.position == RF_NO_POSITION ? -1 : (int64_t)found.id;
}

static void bound_extreme(const rf_fold_plan *plan, const rf_query *query, rf_bound bounds[2])
{
    const extreme_plan *own = (const extreme_plan *)plan;
    rf_query outer = rf_one_sided(query, RF_SIDE_OUTER);
    rf_query inner = rf_one_sided(query, RF_SIDE_INNER);
    rf_extreme possible = rf_extreme_of(&outer, own->weights, own->end);
    double unbounded = own->end == RF_LEAST ? INFINITY : -INFINITY;
    bounds[own->end].number = value_of(own, possible, NAN);
    bounds[!own->end].number = value_of(own, rf_extreme_of(&inner, own->weights, own->end),
                                        possible.position == RF_NO_POSITION ? NAN : unbounded);
}

static rf_status run(const rf_index *index, const rf_ranges *ranges,
                     const rf_query_options *options, extreme_plan own, bool integers)
{
    own.plan.name = own.end == RF_LEAST ? "rf_min" : "rf_max";
    own.plan.question = own.end == RF_LEAST ? RF_ASK_MIN : RF_ASK_MAX;
    own.plan.answer = answer_extreme;
    own.plan.result_bytes = sizeof(rf_number);
    own.plan.bound = bound_extreme;
    if (rf_is_sketch(index))
        return own.ids ? rf_fail(RF_ERROR_UNSUPPORTED, "a sketch keeps no ids")
                       : rf_run_sketch(index, own.weights, ranges, options, own.plan, integers);
    RF_TRY(rf_check_weights(index, own.weights, false));
    RF_TRY(rf_check_weight_type(own.weights->integers, integers, own.plan.name));
    return rf_run_batch(index, ranges, options, &own.plan);
}

rf_status rf_min(const rf_index *index, const rf_weights *weights, const rf_ranges *ranges,
                 const rf_query_options *options, double *values, int64_t *ids)
{
    RF_USE_DEFAULT_FENV;
    return run(index, ranges, options, (extreme_plan){{.results = values}, weights, RF_LEAST, ids},
               false);
}

rf_status rf_max(const rf_index *index, const rf_weights *weights, const rf_ranges *ranges,
                 const rf_query_options *options, double *values, int64_t *ids)
{
    RF_USE_DEFAULT_FENV;
    return run(index, ranges, options, (extreme_plan){{.results = values}, weights, RF_MOST, ids},
               false);
}

rf_status rf_min_int64(const rf_index *index, const rf_weights *weights, const rf_ranges *ranges,
                       const rf_query_options *options, int64_t *values, int64_t *ids)
{
    RF_USE_DEFAULT_FENV;
    return run(index, ranges, options, (extreme_plan){{.results = values}, weights, RF_LEAST, ids},
               true);
}

rf_status rf_max_int64(const rf_index *index, const rf_weights *weights, const rf_ranges *ranges,
                       const rf_query_options *options, int64_t *values, int64_t *ids)
{
    RF_USE_DEFAULT_FENV;
    return run(index, ranges, options, (extreme_plan){{.results = values}, weights, RF_MOST, ids},
               true);
}
