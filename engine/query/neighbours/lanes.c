/* The neighbours of a packet of queries. Its lanes search together, in balls of a radius that the
 * packet before suggests. Those that find too few try once more, and the rest go alone. */
#include "engine/query/neighbours/nearest.h"

#include "kernels/doubles.h"
#include "kernels/neighbours.h"

static void search_alone(const rf_fold_plan *plan, rf_packet_query *shared, int lane, bool guess)
{
    double numbers[RF_AXES];
    rf_query query = rf_query_in_lane(shared, lane, numbers);
    rf_table_use use = {false, false};
    query.tables = shared->uses_tables ? &use : NULL;
    query.carried = guess ? query.carried : 0;
    plan->answer(plan, &query);
    shared->common.carried = query.carried;
    shared->tabled |= (uint32_t)(use.hit && !use.missed) << lane;
}

/* About the geometric mean of the k-th distances in the first lanes, which an outlier hardly moves.
 * 0 if most have none above 0. */
static double typical_distance(const rf_fold_plan *plan, const rf_packet_query *shared, int lanes)
{
    const double *last = (const double *)plan->results + (plan->width ? plan->width - 1 : 0);
    int64_t sum = 0;
    int count = 0;
    for (int lane = 0; lane < lanes; lane++) {
        double distance = last[shared->results[lane]];
        sum += distance > 0 ? rf_rank_of(distance) / RF_PACKET : 0;
        count += distance > 0;
    }
    return count && 2 * count >= lanes ? rf_at_rank(sum / count * RF_PACKET) : 0;
}

/* Lanes try again together, so for the nearest alone a smaller ball saves more than its misses
 * cost. */
static double count_to_gather(size_t k)
{
    return rf_count_to_expect(k) * (k == 1 ? 0.75 : 1);
}

/* No ball outgrows the one that its query was given. */
static void set_radius(const rf_packet_query *shared, rf_packet *balls, rf_lane_search *search,
                       int lane, double radius)
{
    double limit = rf_farthest_within(&shared->common.rule, shared->packet.radii[lane]);
    balls->radii[lane] = rf_greater(rf_lesser(radius, limit), 0);
    balls->lanes &= ~((uint32_t)(limit < 0) << lane);
    search->complete |= (uint32_t)(limit <= radius) << lane;
}

/* Keeps the lanes that had too few, with larger balls. A nearly empty ball says little about the
 * right radius, unless that radius served most of its neighbours. */
static void widen(const rf_packet_query *shared, rf_packet *balls, rf_lane_search *search)
{
    bool served = 2 * __builtin_popcount(search->answered) >= __builtin_popcount(balls->lanes);
    balls->lanes &= ~(search->answered | search->crowded);
    for (uint32_t rest = balls->lanes; rest; rest &= rest - 1) {
        int lane = rf_lowest(rest);
        size_t count = search->counts[lane];
        if (!served && (count < 2 || 8 * count < search->k)) {
            balls->lanes &= ~(1U << lane);
            continue;
        }
        double volume = count_to_gather(search->k) / rf_greater((double)count, 1);
        set_radius(shared, balls, search, lane,
                   balls->radii[lane] *
                       rf_growth_for(volume, shared->common.index->tree.dimensions));
    }
}

/* Returns the lanes that are left, and sets those of them whose balls were crowded. */
static uint32_t search_together(const rf_neighbour_plan *own, const rf_packet_query *shared,
                                uint32_t lanes, double typical, uint32_t *crowded)
{
    const rf_shape_kernels *shape = shared->common.shape;
    const rf_tree *tree = &shared->common.index->tree;
    rf_lane_search search = {.walk = shape->packet,
                             .k = own->k,
                             .skipped = own->plan.width ? 0 : own->k - 1,
                             .distances = own->plan.results,
                             .ids = own->plan.ids,
                             .results = shared->results};
    /* At the geometric mean of k-th distances, a ball holds about half a point less than k. */
    double volume = count_to_gather(own->k) / ((double)own->k - 0.45);
    double radius = typical * rf_growth_for(volume, tree->dimensions);
    rf_packet balls = shared->packet;
    balls.lanes = lanes;
    for (int lane = 0; lane < RF_PACKET; lane++)
        set_radius(shared, &balls, &search, lane, radius);
    shape->nearest_in_lanes(tree, &balls, &search);
    widen(shared, &balls, &search);
    if (balls.lanes)
        shape->nearest_in_lanes(tree, &balls, &search);
    *crowded = search.crowded;
    return lanes & ~search.answered;
}

void rf_search_lanes(const rf_fold_plan *plan, rf_packet_query *shared)
{
    const rf_neighbour_plan *own = (const rf_neighbour_plan *)plan;
    int size = shared->packet.size;
    bool shares = own->k <= (plan->width ? RF_MOST_SHARED_K : RF_SMALL_K) &&
                  shared->common.index->tree.dimensions <= RF_MOST_GUESSING_AXES &&
                  shared->common.shape->nearest_in_lanes;
    double typical = shared->common.carried;
    /* With nothing to go by, some go ahead. The distances of the very nearest vary most. */
    int ahead = !shares ? size : typical > 0 ? 0 : own->k < 4 && size >= 3 ? 3 : 1;
    for (int lane = 0; lane < ahead; lane++)
        search_alone(plan, shared, lane, true);
    if (ahead == size)
        return;
    typical = ahead ? typical_distance(plan, shared, ahead) : typical;
    uint32_t left = (uint32_t)rf_first_bits((uint32_t)size) >> ahead << ahead;
    uint32_t guessing = UINT32_MAX;
    if (typical > 0)
        left = search_together(own, shared, left, typical, &guessing);
    /* A second guess that fails costs little beside a heap. */
    for (; left; left &= left - 1)
        search_alone(plan, shared, rf_lowest(left),
                     own->k > RF_SMALL_K || guessing >> rf_lowest(left) & 1);
    double latest = typical_distance(plan, shared, size);
    bool similar = latest > typical / 1.25 && latest < typical * 1.25;
    shared->common.carried = similar ? (typical + latest) / 2 : latest;
}
