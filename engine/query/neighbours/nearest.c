/* The k nearest points. Neighbouring queries find them at about the same distance, so a search
 * first tries a ball that should hold a few more than k. That spares it sorting the points of its
 * first leaves, most of which are too far. A wrong guess costs time and never changes an exact
 * answer. */
#include "engine/query/neighbours/nearest.h"

#include "engine/base/error.h"
#include "engine/base/fenv.h"
#include "kernels/neighbours.h"

double rf_count_to_expect(size_t k)
{
    return (double)k + 2.5 * sqrt((double)k) + 0.7;
}

double rf_growth_for(double volume, int dims)
{
    if (dims == 3)
        return (sqrt(volume) + 2 * sqrt(sqrt(volume))) / 3;
    return dims == 1 ? volume : dims == 2 ? sqrt(volume) : sqrt(sqrt(volume));
}

/* 0 if there is nothing to go by. */
static double guess_radius(const rf_query *query, size_t k)
{
    int dims = query->index->tree.dimensions;
    if (dims > RF_MOST_GUESSING_AXES)
        return 0;
    return query->carried * rf_growth_for(rf_count_to_expect(k) / (double)k, dims);
}

void rf_find_nearest(rf_query *query, size_t k, double *distances, int64_t *ids)
{
    const rf_tree *tree = &query->index->tree;
    double limit = rf_farthest_within(&query->rule, query->range.radius);
    rf_range ball = query->range;
    ball.radius = guess_radius(query, k);
    bool guess = ball.radius > 0 && ball.radius < limit;
    rf_search search = {
        .k = k, .self = query->self, .tight = true, .distances = distances, .ids = ids};
    size_t found = guess ? query->shape->nearest(tree, &query->rule, &ball, &search) : 0;
    if (found < k && limit >= 0) {
        ball.radius = limit;
        search.tight = false;
        found = query->shape->nearest(tree, &query->rule, &ball, &search);
    }
    double latest = found == k ? distances[k - 1] : 0;
    bool similar = latest > query->carried / 3 && latest < query->carried * 3;
    query->carried = similar ? 0.875 * query->carried + 0.125 * latest : latest;
    for (; found < k; found++) {
        distances[found] = NAN;
        ids[found] = -1;
    }
}

static rf_status check_search(const rf_batch *batch, const rf_neighbour_plan *own)
{
    if (!batch->source.shape->nearest)
        return rf_fail(RF_ERROR_ARGUMENT, "%s searches balls, and no other shape", own->plan.name);
    if (batch->options.side != RF_SIDE_BOTH || batch->options.counters)
        return rf_fail(RF_ERROR_ARGUMENT, "%s takes neither a side nor counters", own->plan.name);
    return RF_OK;
}

rf_status rf_run_neighbours(const rf_index *index, const rf_ranges *balls,
                            const rf_query_options *options, rf_neighbour_plan own)
{
    if (own.k == 0)
        return rf_fail(RF_ERROR_ARGUMENT, "k must be at least 1");
    own.plan.one_radius = true;
    own.plan.answer_lanes = rf_search_lanes;
    own.plan.result_bytes = sizeof(double);
    rf_batch batch;
    RF_TRY(rf_batch_open(&batch, index, balls, options, &own.plan));
    rf_status status = check_search(&batch, &own);
    if (status == RF_OK)
        rf_batch_run(&batch, &own.plan, NULL, batch.source.count);
    return rf_batch_close(&batch, status);
}

static void answer_nearest(const rf_fold_plan *plan, rf_query *query)
{
    const rf_neighbour_plan *own = (const rf_neighbour_plan *)plan;
    double *distances = (double *)plan->results + query->result;
    int64_t *ids = plan->ids + query->result;
    for (size_t i = 0; i < own->k + 7 && i < RF_SMALL_K; i += 8) {
        __builtin_prefetch(distances + i, 1);
        __builtin_prefetch(ids + i, 1);
    }
    rf_find_nearest(query, own->k, distances, ids);
}

rf_status rf_nearest(const rf_index *index, const rf_ranges *balls, size_t k,
                     const rf_query_options *options, double *distances, int64_t *ids)
{
    RF_USE_DEFAULT_FENV;
    rf_fold_plan plan = {.name = "rf_nearest",
                         .question = RF_ASK_NEAREST,
                         .answer = answer_nearest,
                         .ids = ids,
                         .results = ids ? distances : NULL,
                         .width = k};
    return rf_run_neighbours(index, balls, options, (rf_neighbour_plan){plan, k});
}
