/* The k nearest points. Neighbouring queries find them at about the same distance, so a search
 * first tries a ball that should hold a few more than k. That spares it sorting the points of its
 * first leaves, most of which are too far. A wrong guess costs time and never changes an exact
 * answer. */
#include "engine/query/neighbours/nearest.h"

#include "engine/base/error.h"
#include "engine/base/fenv.h"
#include "kernels/doubles.h"

/* Beyond this a search in a smaller ball costs about as much as the whole one. */
enum { MOST_GUESSING_DIMENSIONS = 4 };

double rf_farthest_allowed(const rf_query *query)
{
    return rf_at_rank(rf_rank_of(query->range.radius) - (query->rule.boundary == RF_BOUNDARY_OPEN));
}

/* The growth in radius that takes an expected count of k three deviations up. */
static double headroom(size_t k, int dims)
{
    double volume = 1 + (2.6 * sqrt((double)k) + 1) / (double)k;
    if (dims == 3)
        return (sqrt(volume) + 2 * sqrt(sqrt(volume))) / 3;
    return dims == 1 ? volume : dims == 2 ? sqrt(volume) : sqrt(sqrt(volume));
}

/* 0 if there is nothing to go by. */
static double guess_radius(const rf_query *query, size_t k)
{
    int dims = query->index->tree.dimensions;
    return dims <= MOST_GUESSING_DIMENSIONS ? query->carried * headroom(k, dims) : 0;
}

typedef struct candidate_sink {
    rf_lane_sink sink;
    rf_candidates lanes[RF_PACKET];
} candidate_sink;

static void note_run(rf_candidates *seen, uint32_t first, uint64_t mask)
{
    uint32_t at = seen->runs < RF_MOST_RUNS ? seen->runs : RF_MOST_RUNS;
    seen->first[at] = first;
    seen->masks[at] = mask;
    seen->runs = at + 1;
}

static void note_cells(rf_lane_sink *sink, const rf_whole_cells *cells)
{
    for (unsigned rest = cells->common | cells->mixed; rest; rest &= rest - 1) {
        int slot = rf_lowest(rest);
        uint32_t count = cells->node->count[slot];
        uint32_t lanes = cells->mixed >> slot & 1 ? cells->takers[slot] : cells->lanes;
        sink->done |= count > RF_LEAF_POINTS ? lanes : 0;
        for (; count <= RF_LEAF_POINTS && lanes; lanes &= lanes - 1)
            note_run(&((candidate_sink *)sink)->lanes[rf_lowest(lanes)], cells->node->first[slot],
                     rf_first_bits(count));
    }
}

static void note_points(rf_lane_sink *sink, const rf_hit *hits, size_t count)
{
    for (const rf_hit *hit = hits; hit < hits + count; hit++) {
        rf_candidates *seen = &((candidate_sink *)sink)->lanes[hit->lane];
        note_run(seen, hit->first, hit->mask);
        sink->done |= (uint32_t)(seen->runs > RF_MOST_RUNS) << hit->lane;
    }
}

static void search_lane(const rf_fold_plan *plan, rf_packet_query *shared, int lane,
                        const rf_candidates *candidates)
{
    double numbers[RF_AXES];
    rf_query query = rf_query_in_lane(shared, lane, numbers);
    rf_table_use use = {false, false};
    query.tables = shared->uses_tables ? &use : NULL;
    query.candidates = candidates;
    plan->answer(plan, &query);
    shared->common.carried = query.carried;
    shared->tabled |= (uint32_t)(use.hit && !use.missed) << lane;
}

/* A shared walk finds the points within the guessed radius. The first query of a chunk goes alone,
 * to give the guess something to go by. */
static void search_lanes(const rf_fold_plan *plan, rf_packet_query *shared)
{
    size_t k = ((const rf_neighbour_plan *)plan)->k;
    int lane = 0;
    if (shared->common.carried == 0)
        search_lane(plan, shared, lane++, NULL);
    double radius = shared->common.candidate_radius =
        k <= RF_SMALL_K ? guess_radius(&shared->common, k) : 0;
    candidate_sink found;
    found.sink = (rf_lane_sink){note_cells, note_points, NULL, radius > 0 ? 0 : UINT32_MAX};
    if (radius > 0) {
        rf_packet balls = shared->packet;
        balls.self = RF_NO_POSITION;
        for (int i = 0; i < RF_PACKET; i++) {
            balls.radii[i] = radius;
            found.lanes[i].runs = 0;
        }
        shared->common.shape->packet(&shared->common.index->tree, &(rf_rule){0}, &balls,
                                     &found.sink, NULL);
    }
    for (; lane < shared->packet.size; lane++)
        search_lane(plan, shared, lane,
                    found.sink.done >> lane & 1 || found.lanes[lane].runs > RF_MOST_RUNS
                        ? NULL
                        : &found.lanes[lane]);
}

void rf_find_nearest(rf_query *query, size_t k, double *distances, int64_t *ids)
{
    const rf_tree *tree = &query->index->tree;
    double limit = rf_farthest_allowed(query);
    rf_range ball = query->range;
    ball.radius = query->candidates ? query->candidate_radius : guess_radius(query, k);
    bool guess = ball.radius > 0 && ball.radius < limit;
    rf_search search = {k, query->self, true, distances, ids, query->candidates};
    size_t found = guess ? query->shape->nearest(tree, &query->rule, &ball, &search) : 0;
    if (found < k && limit >= 0) {
        ball.radius = limit;
        search.tight = false;
        search.candidates = NULL;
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
    own.plan.answer_lanes = search_lanes;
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
