/* An unordered list has its points in the tree's order, which takes only a sort of their runs. The
 * order of a walk would not do: it changes with the other ranges of the packet and with rounding.
 *
 * A long list needs no memory of its own. Its runs are collected where its ids are to end up, and
 * it is sorted between that area and the one of its measures. */
#include "engine/query/folds/list_matches.h"

#include "engine/base/parallel.h"
#include "engine/base/sort_ids.h"

#include <stdlib.h>

enum { BLOCK_RUNS = 32, BLOCK = BLOCK_RUNS * RF_RUN }; /* what is written at a time */

/* The room for one more spreads the lanes' arrays over the sets of the cache. */
typedef rf_run few_runs[RF_FEW + 1];

static const rf_run_kernels *kernels_of(const rf_query *query)
{
    return query->index->kernels->lists->runs;
}

/* ---- Collecting ---- */

static rf_run_list no_runs(uint32_t row, rf_omission omission)
{
    return (rf_run_list){.low = omission == RF_OMIT_ROW ? row : 0, .high = row};
}

static void give_room(rf_run_list *list, int64_t *area, size_t count, few_runs few)
{
    list->runs = count <= RF_FEW ? few : (rf_run *)area;
    list->room = count;
}

static rf_run_sink sink_for(const rf_query *query, rf_omission omission)
{
    const rf_tree *tree = &query->index->tree;
    rf_run_sink found = {kernels_of(query)->single, tree, omission != RF_OMIT_NONE,
                         no_runs(query->range.row, omission)};
    if (!tree->nodes)
        found.sink.cells = NULL;
    return found;
}

void rf_open_lane_runs(rf_lane_runs *found, const rf_packet_query *shared, uint32_t wanted,
                       rf_omission omission)
{
    found->collector = rf_collector_for(shared, kernels_of(&shared->common)->apart, wanted);
    found->drops = omission != RF_OMIT_NONE;
    for (int lane = 0; lane < RF_PACKET; lane++)
        found->lists[lane] = no_runs(lane < shared->packet.size ? shared->rows[lane] : 0, omission);
}

int64_t rf_count_above(const rf_query *query)
{
    rf_run_sink found = sink_for(query, RF_OMIT_UP_TO_ROW);
    rf_walk(query, &found.sink);
    return (int64_t)found.list.points;
}

void rf_count_lanes_above(const rf_packet_query *shared, int64_t counts[RF_PACKET])
{
    rf_lane_runs found;
    rf_open_lane_runs(&found, shared, shared->packet.lanes, RF_OMIT_UP_TO_ROW);
    rf_walk_lanes(shared, &found.collector.sink);
    for (int lane = 0; lane < RF_PACKET; lane++)
        counts[lane] = (int64_t)found.lists[lane].points;
}

/* ---- Writing one list ---- */

static int compare_runs(const void *first, const void *second)
{
    uint32_t a = (uint32_t)(*(const rf_run *)first);
    uint32_t b = (uint32_t)(*(const rf_run *)second);
    return (a > b) - (a < b);
}

/* Orders the runs, and joins those that a walk gave in two parts. Returns how many are left. */
static size_t order_runs(const rf_query *query, const rf_run_list *list)
{
    rf_run *runs = list->runs;
    const rf_run *sorted = runs;
    if (list->count <= RF_FEW)
        kernels_of(query)->order_few(runs, list->count);
    else if (2 * list->count <= list->room)
        sorted = rf_sort_tagged_ids(runs, runs + list->count, list->count, query->index->tree.size);
    else
        qsort(runs, list->count, sizeof *runs, compare_runs);
    size_t count = 1;
    runs[0] = sorted[0];
    for (size_t i = 1; i < list->count; i++) {
        if ((uint32_t)sorted[i] == (uint32_t)runs[count - 1])
            runs[count - 1] |= sorted[i];
        else
            runs[count++] = sorted[i];
    }
    return count;
}

/* At the end of the area, each run has been read before a point is written over it. */
static const rf_run *clear_the_way(rf_run *runs, size_t count, int64_t *area, size_t points)
{
    if (runs != (rf_run *)area)
        return runs;
    return memmove(runs + points - count, runs, count * sizeof *runs);
}

/* The kinds without nodes have only single, exact walks, whose order stands. */
static void write_unordered(const rf_filling *filling, const rf_query *query, size_t at,
                            const rf_run_list *list)
{
    const rf_tree *tree = &query->index->tree;
    const rf_run_kernels *kernels = kernels_of(query);
    bool measures = rf_measures_any(&filling->measures);
    size_t count = tree->nodes ? order_runs(query, list) : list->count;
    const rf_run *runs = clear_the_way(list->runs, count, filling->ids + at, list->points);
    for (size_t done = 0; done < count; done += BLOCK_RUNS) {
        uint32_t ids[BLOCK + RF_RUN];
        uint32_t positions[BLOCK + RF_RUN];
        size_t points = kernels->expand(tree, runs + done, rf_least(count - done, BLOCK_RUNS), ids,
                                        measures ? positions : NULL);
        kernels->widen(filling->ids + at, ids, points, filling->far);
        if (measures)
            rf_measure_points(&filling->measures, query, at, filling->ids, positions, points);
        at += points;
    }
}

/* Fills the area with ids. They are either short, or `tagged` with their positions. */
static void spread_runs(const rf_query *query, const rf_run_list *list, int64_t *area, bool tagged)
{
    const rf_run *runs = clear_the_way(list->runs, list->count, area, list->points);
    for (size_t done = 0, at = 0; done < list->count; done += BLOCK_RUNS) {
        uint32_t ids[BLOCK + RF_RUN];
        uint32_t positions[BLOCK + RF_RUN];
        size_t points =
            kernels_of(query)->expand(&query->index->tree, runs + done,
                                      rf_least(list->count - done, BLOCK_RUNS), ids, positions);
        if (!tagged)
            memcpy((rf_short_id *)area + at, ids, points * sizeof *ids);
        for (size_t i = 0; tagged && i < points; i++)
            ((uint64_t *)area)[at + i] = (uint64_t)positions[i] << 32 | ids[i];
        at += points;
    }
}

static void write_long(const rf_filling *filling, const rf_query *query, size_t at,
                       const rf_run_list *list)
{
    const rf_measures *measures = &filling->measures;
    uint32_t limit = (uint32_t)query->index->info.next_id;
    int64_t *area = filling->ids + at;
    size_t count = list->points;
    spread_runs(query, list, area, rf_measures_any(measures));
    if (!rf_measures_any(measures)) {
        rf_sort_and_widen(area, count, limit);
        return;
    }
    void *spare = measures->distances
                      ? measures->distances + at
                      : measures->displacements + at * (size_t)query->index->tree.dimensions;
    if (rf_sort_tagged_ids((uint64_t *)area, spare, count, limit) == spare)
        memcpy(area, spare, count * sizeof *area);
    for (size_t done = 0; done < count; done += BLOCK) {
        uint32_t positions[BLOCK];
        size_t points = rf_least(count - done, BLOCK);
        for (size_t i = 0; i < points; i++) {
            positions[i] = (uint32_t)((uint64_t)area[done + i] >> 32);
            area[done + i] &= UINT32_MAX;
        }
        rf_measure_points(measures, query, at + done, filling->ids, positions, points);
    }
}

/* A walk finds what it counted, unless a custom shape changes its mind. */
static void write_runs(rf_filling *filling, const rf_query *query, size_t at, size_t count,
                       const rf_run_list *list)
{
    if (list->points != count) {
        filling->inconsistent = true;
    } else if (filling->wanted.unordered) {
        write_unordered(filling, query, at, list);
    } else if (count > RF_FEW) {
        write_long(filling, query, at, list);
    } else {
        uint32_t positions[RF_FEW];
        kernels_of(query)->expand_sorted(&query->index->tree, list->runs, list->count,
                                         filling->ids + at, positions);
        rf_measure_points(&filling->measures, query, at, filling->ids, positions, count);
    }
}

void rf_fill_matches(rf_filling *filling, const rf_query *query)
{
    const int64_t *offsets = filling->offsets + query->range.row;
    size_t count = (size_t)(offsets[1] - offsets[0]);
    if (count == 0)
        return;
    few_runs few;
    rf_run_sink found = sink_for(query, rf_omission_of(&filling->wanted, false));
    give_room(&found.list, filling->ids + offsets[0], count, few);
    rf_walk(query, &found.sink);
    write_runs(filling, query, (size_t)offsets[0], count, &found.list);
    if (filling->far && count > RF_FEW)
        kernels_of(query)->finish();
}

/* ---- Packets ---- */

/* As rf_prefetch_areas, with the measures. */
RF_INLINE uint32_t prefetch_matches(const rf_filling *filling, const rf_hands *hands, size_t dims,
                                    uint32_t lanes, int most)
{
    const rf_measures *measures = &filling->measures;
    for (; lanes && most > 0; lanes &= lanes - 1, most--) {
        size_t at = (size_t)(hands->ids[rf_lowest(lanes)] - filling->ids);
        size_t count = hands->counts[rf_lowest(lanes)];
        rf_prefetch_area(filling->ids + at, count);
        if (measures->distances)
            rf_prefetch_area(measures->distances + at, count);
        if (measures->displacements)
            rf_prefetch_area(measures->displacements + at * dims, count * dims);
    }
    return lanes;
}

/* The range is set field by field, since a copy of a whole new one waits for its stores. */
static void turn_to_lane(rf_query *query, const rf_packet_query *shared, int lane,
                         double numbers[RF_AXES])
{
    const rf_packet *packet = &shared->packet;
    for (size_t i = 0; i < packet->length; i++)
        numbers[i] = packet->numbers[i * packet->stride + (size_t)lane];
    query->range.numbers = numbers;
    query->range.length = packet->length;
    query->range.radius = packet->radii[lane];
    query->range.row = shared->rows[lane];
}

void rf_write_lane_runs(rf_filling *filling, const rf_packet_query *shared, const rf_hands *hands,
                        const rf_run_list lists[RF_PACKET])
{
    rf_query query = shared->common;
    size_t dims = (size_t)query.index->tree.dimensions;
    double numbers[RF_AXES];
    uint32_t unfetched = prefetch_matches(filling, hands, dims, hands->lanes, RF_AREAS_AHEAD);
    for (uint32_t rest = hands->lanes; rest; rest &= rest - 1) {
        int lane = rf_lowest(rest);
        unfetched = prefetch_matches(filling, hands, dims, unfetched, 1);
        if (rf_measures_any(&filling->measures))
            turn_to_lane(&query, shared, lane, numbers);
        write_runs(filling, &query, (size_t)(hands->ids[lane] - filling->ids), hands->counts[lane],
                   &lists[lane]);
    }
    if (filling->far)
        kernels_of(&query)->finish();
}

void rf_fill_matches_apart(rf_filling *filling, const rf_packet_query *shared,
                           const rf_hands *hands, bool without_rows)
{
    few_runs few[RF_PACKET];
    rf_lane_runs found;
    rf_open_lane_runs(&found, shared, hands->lanes, rf_omission_of(&filling->wanted, without_rows));
    for (int lane = 0; lane < RF_PACKET; lane++)
        give_room(&found.lists[lane], hands->ids[lane], hands->counts[lane], few[lane]);
    rf_walk_lanes(shared, &found.collector.sink);
    rf_write_lane_runs(filling, shared, hands, found.lists);
}

/* The place of the first id above the row, among `count` ascending ones. */
static size_t first_above(const rf_short_id *ids, size_t count, uint32_t row)
{
    size_t at = 0;
    for (size_t span = count; span > 1; span -= span / 2)
        at += ids[at + span / 2] <= row ? span / 2 : 0;
    return at + (count && ids[at] <= row);
}

bool rf_deal_matches(const rf_filling *filling, const rf_packet_query *shared,
                     const rf_hands *hands, const rf_sorted_union *all)
{
    rf_query query = shared->common;
    const rf_run_kernels *kernels = kernels_of(&query);
    size_t dims = (size_t)query.index->tree.dimensions;
    double numbers[RF_AXES];
    uint32_t unfetched = prefetch_matches(filling, hands, dims, hands->lanes, RF_AREAS_AHEAD);
    bool measures = rf_measures_any(&filling->measures);
    const double *distances = filling->measures.distances;
    kernels->transpose(all->lanes, all->count);
    for (uint32_t rest = hands->lanes; rest; rest &= rest - 1) {
        int lane = rf_lowest(rest);
        unfetched = prefetch_matches(filling, hands, dims, unfetched, 1);
        size_t begin =
            filling->wanted.once ? first_above(all->ids, all->count, shared->rows[lane]) : 0;
        size_t at = (size_t)(hands->ids[lane] - filling->ids);
        size_t count = kernels->pick(measures ? all->positions : all->ids, all->lanes, lane, begin,
                                     all->count, all->spare, distances ? distances + at : NULL);
        if (count != hands->counts[lane])
            return false;
        if (!measures) {
            kernels->widen(hands->ids[lane], all->spare, count, hands->far);
            continue;
        }
        turn_to_lane(&query, shared, lane, numbers);
        rf_measure_points(&filling->measures, &query, at, filling->ids, all->spare, count);
        kernels->widen_at(hands->ids[lane], &query.index->tree, all->spare, count, hands->far);
    }
    kernels->finish();
    return true;
}
