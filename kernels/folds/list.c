#include "kernels/folds/compress.h"
#include "kernels/folds/list_ranks.h"
#include "kernels/folds/list_runs.h"

#include <string.h>

void RF_SYMBOL(sort_few)(const uint32_t *ids, uint32_t count, int64_t *sorted)
{
    uint32_t ranks[RF_FEW];
    rank_ids(ids, count, ranks);
    /* The output is seldom in the cache, and a few wide stores wait for it better than many. */
    uint32_t in_order[RF_FEW];
    for (uint32_t i = 0; i < count; i++)
        in_order[ranks[i]] = ids[i];
    widen(sorted, in_order, count);
}

/* ---- A list for each range ---- */

RF_INLINE void append_run(rf_id_list *list, const uint32_t *run, uint32_t mask)
{
    size_t before = list->count;
    list->count += (size_t)__builtin_popcount(mask);
    if (before <= list->room)
        compress_run(list->ids + before, run, mask);
}

RF_INLINE void append_cell(rf_id_list *list, const rf_tree *tree, const rf_node *node, int slot)
{
    size_t before = list->count;
    size_t count = node->count[slot];
    const uint32_t *ids = tree->points.ids + node->first[slot];
    list->count += count;
    if (list->count > list->room)
        return;
    if (count <= RF_RUN)
        memcpy(list->ids + before, ids, RF_RUN * sizeof *ids);
    else
        memcpy(list->ids + before, ids, count * sizeof *ids);
}

static unsigned take_cells(rf_sink *sink, uint32_t index, unsigned inside, unsigned crossing)
{
    rf_list_sink *own = (rf_list_sink *)sink;
    for (; inside; inside &= inside - 1)
        append_cell(&own->list, own->tree, rf_node_at(own->tree, index, own->tree->dimensions),
                    rf_lowest(inside));
    return crossing;
}

static bool take_points(rf_sink *sink, uint32_t first, uint32_t count, uint64_t inside)
{
    rf_list_sink *own = (rf_list_sink *)sink;
    rf_id_list *list = &own->list;
    const uint32_t *ids = own->tree->points.ids + first;
    /* Only the kinds with nodes pad their ids, so that a whole run can always be read. */
    if (!own->tree->nodes && count % RF_RUN) {
        for (; inside; inside &= inside - 1, list->count++)
            if (list->count < list->room)
                list->ids[list->count] = ids[rf_lowest(inside)];
    }
    for (size_t run = 0; inside; inside >>= RF_RUN, run += RF_RUN)
        append_run(list, ids + run, (uint32_t)inside);
    return true;
}

static void take_cells_apart(rf_lane_sink *sink, const rf_whole_cells *cells)
{
    rf_lane_lists *own = (rf_lane_lists *)sink;
    for (unsigned rest = cells->common | cells->mixed; rest; rest &= rest - 1) {
        int slot = rf_lowest(rest);
        for (uint32_t lanes = rf_takers_of(&own->collector, cells, slot); lanes; lanes &= lanes - 1)
            append_cell(&own->lists[rf_lowest(lanes)], own->collector.tree, cells->node, slot);
    }
}

static void take_points_apart(rf_lane_sink *sink, const rf_hit *hits, size_t count)
{
    rf_lane_lists *own = (rf_lane_lists *)sink;
    const uint32_t *ids = own->collector.tree->points.ids;
    for (const rf_hit *hit = hits; hit < hits + count; hit++)
        append_run(&own->lists[hit->lane], ids + hit->first, hit->mask);
}

/* ---- One list for a packet ---- */

RF_INLINE bool has_room(rf_union *all, size_t more)
{
    if (all->count + more > all->room)
        all->collector.sink.done = UINT32_MAX;
    return !all->collector.sink.done;
}

static void unite_whole(rf_union *all, uint32_t first, uint32_t count, uint32_t takers)
{
    if (!has_room(all, count))
        return;
    const uint32_t *from = all->collector.tree->points.ids + first;
    bool by_position = all->by_position;
    rf_short_id *ids = all->ids + all->count;
    rf_short_id *lanes = all->lanes + all->count;
    all->count += count;
    for (size_t done = 0; done < count; done += RF_RUN) {
        if (by_position)
            compress_positions(ids + done, first + (uint32_t)done, UINT32_MAX);
        else
            memcpy(ids + done, from + done, RF_RUN * sizeof *ids);
#pragma omp simd
        for (size_t i = 0; i < RF_RUN; i++)
            lanes[done + i] = takers;
    }
}

static void close_union(rf_union *all)
{
    for (; all->occupied; all->occupied &= all->occupied - 1) {
        const struct rf_whole_run *run = &all->waiting[rf_lowest(all->occupied)];
        unite_whole(all, run->first, run->count, run->lanes);
    }
}

/* A node's leaves are tested before the next node is entered, so what still waits has no hits to
 * come. */
static void unite_cells(rf_lane_sink *sink, const rf_whole_cells *cells)
{
    rf_union *all = (rf_union *)sink;
    close_union(all);
    unsigned place = 0;
    for (unsigned rest = cells->common | cells->mixed; rest; rest &= rest - 1) {
        int slot = rf_lowest(rest);
        uint32_t first = cells->node->first[slot];
        uint32_t count = cells->node->count[slot];
        uint32_t takers = rf_takers_of(&all->collector, cells, slot);
        if (!takers)
            continue;
        if (!((cells->mixed & cells->node->leaves) >> slot & 1) || count > 2 * RF_RUN) {
            unite_whole(all, first, count, takers);
            continue;
        }
        if (count > RF_RUN) {
            all->waiting[place++] = (struct rf_whole_run){first, RF_RUN, takers};
            first += RF_RUN;
            count -= RF_RUN;
        }
        all->waiting[place++] = (struct rf_whole_run){first, count, takers};
    }
    all->occupied = place ? (uint32_t)rf_first_bits(place) : 0;
}

/* The lanes that took a run whole, which then waits no longer. There may be none. */
RF_INLINE struct rf_whole_run claim_waiting(rf_union *all, uint32_t first)
{
    for (uint32_t rest = all->occupied; rest; rest &= rest - 1) {
        int place = rf_lowest(rest);
        if (all->waiting[place].first == first) {
            all->occupied &= ~(1U << place);
            return all->waiting[place];
        }
    }
    return (struct rf_whole_run){first, 0, 0};
}

/* `masks` has each lane's points of the run, and is spoilt. `held` has those of any lane. */
static void unite_run(rf_union *all, uint32_t first, uint32_t masks[RF_PACKET], uint32_t held)
{
    struct rf_whole_run whole = claim_waiting(all, first);
    held |= whole.count ? (uint32_t)rf_first_bits(whole.count) : 0;
    if (!has_room(all, (size_t)__builtin_popcount(held)))
        return;
    transpose_bits(masks);
    if (all->by_position)
        compress_positions(all->ids + all->count, first, held);
    else
        compress_run(all->ids + all->count, all->collector.tree->points.ids + first, held);
    rf_short_id *lanes = all->lanes + all->count;
    compress_run(lanes, masks, held);
    if (whole.lanes) {
#pragma omp simd
        for (uint32_t i = 0; i < RF_RUN; i++)
            lanes[i] |= i < whole.count ? whole.lanes : 0;
    }
    all->count += (size_t)__builtin_popcount(held);
}

/* The hits on a leaf follow each other, but alternate between its two runs. The first one may be on
 * either, so the runs on both sides of it are gathered with it. */
static void unite_points(rf_lane_sink *sink, const rf_hit *hits, size_t count)
{
    for (const rf_hit *hit = hits, *end = hits + count; hit < end;) {
        uint32_t before = hit->first - RF_RUN;
        uint32_t masks[3][RF_PACKET];
        for (size_t i = 0; i < 3 * RF_PACKET; i += RF_WIDTH)
            vu_store(masks[i / RF_PACKET] + i % RF_PACKET, vu_all(0));
        for (; hit < end; hit++) {
            uint32_t distance = hit->first - before;
            if (distance > 2 * RF_RUN || distance % RF_RUN)
                break;
            masks[distance / RF_RUN][hit->lane] |= hit->mask;
        }
        for (uint32_t run = 0; run < 3; run++) {
            uint32_t held = 0;
#pragma omp simd reduction(| : held)
            for (size_t lane = 0; lane < RF_PACKET; lane++)
                held |= masks[run][lane];
            if (held)
                unite_run((rf_union *)sink, before + run * RF_RUN, masks[run], held);
        }
    }
}

static bool deal(const uint32_t *ids, uint32_t *lanes, size_t count, rf_short_id *spare,
                 const rf_hands *hands)
{
    uint32_t unfetched = rf_prefetch_areas(hands, hands->lanes, RF_AREAS_AHEAD);
    memset(lanes + count, 0, RF_RUN * sizeof *lanes);
    for (size_t run = 0; run < count; run += RF_RUN)
        transpose_bits(lanes + run);
    bool as_counted = true;
    bool streamed = false;
    for (uint32_t rest = hands->lanes; rest; rest &= rest - 1) {
        int lane = rf_lowest(rest);
        unfetched = rf_prefetch_areas(hands, unfetched, 1);
        size_t found = 0;
        for (size_t run = 0; run < count; run += RF_RUN) {
            uint32_t mask = lanes[run + (size_t)lane];
            compress_run(spare + found, ids + run, mask);
            found += (size_t)__builtin_popcount(mask);
        }
        if (found != hands->counts[lane]) {
            as_counted = false;
        } else if (hands->far && found > RF_FEW) {
            widen_past_caches(hands->ids[lane], spare, found);
            streamed = true;
        } else {
            widen(hands->ids[lane], spare, found);
        }
    }
    if (streamed)
        finish_streaming();
    return as_counted;
}

extern const rf_run_kernels RF_SYMBOL(runs);

const rf_list_kernels RF_SYMBOL(lists) = {
    .single = {take_cells, take_points},
    .apart = {.cells = take_cells_apart, .points = take_points_apart},
    .together = {.cells = unite_cells, .points = unite_points},
    .close_union = close_union,
    .deal = deal,
    .runs = &RF_SYMBOL(runs),
};
