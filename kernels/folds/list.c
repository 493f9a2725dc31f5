#include "kernels/folds/compress.h"
#include "kernels/vector/ranks.h"

#include <string.h>

void RF_SYMBOL(sort_few)(const uint32_t *ids, uint32_t count, int64_t *sorted)
{
    uint32_t ranks[RF_FEW];
    rank_keys(ids, count, ranks);
    for (uint32_t i = 0; i < count; i++)
        sorted[ranks[i]] = ids[i];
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

RF_INLINE uint32_t takers_of(const rf_collector *own, const rf_whole_cells *cells, int slot)
{
    return own->wanted & (cells->mixed >> slot & 1 ? cells->takers[slot] : cells->lanes);
}

static void take_cells_apart(rf_lane_sink *sink, const rf_whole_cells *cells)
{
    rf_lane_lists *own = (rf_lane_lists *)sink;
    for (unsigned rest = cells->common | cells->mixed; rest; rest &= rest - 1) {
        int slot = rf_lowest(rest);
        for (uint32_t lanes = takers_of(&own->collector, cells, slot); lanes; lanes &= lanes - 1)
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

static void unite_whole(rf_union *all, struct rf_whole_run run)
{
    if (!has_room(all, run.count))
        return;
    uint32_t *positions = all->positions + all->count;
    uint32_t *lanes = all->lanes + all->count;
    all->count += run.count;
    for (size_t done = 0; done < run.count; done += RF_RUN) {
#pragma omp simd
        for (uint32_t i = 0; i < RF_RUN; i++) {
            positions[done + i] = run.first + (uint32_t)done + i;
            lanes[done + i] = run.lanes;
        }
    }
}

RF_INLINE unsigned waiting_place(uint32_t first)
{
    return first * 0x9E3779B1U / (UINT32_MAX / RF_WAITING_RUNS + 1);
}

RF_INLINE void put_aside(rf_union *all, struct rf_whole_run run)
{
    unsigned place = waiting_place(run.first);
    if (all->occupied >> place & 1)
        unite_whole(all, all->waiting[place]);
    all->occupied |= (uint64_t)1 << place;
    all->waiting[place] = run;
}

static void unite_cells(rf_lane_sink *sink, const rf_whole_cells *cells)
{
    rf_union *all = (rf_union *)sink;
    for (unsigned rest = cells->common | cells->mixed; rest; rest &= rest - 1) {
        int slot = rf_lowest(rest);
        struct rf_whole_run run = {cells->node->first[slot], cells->node->count[slot],
                                   takers_of(&all->collector, cells, slot)};
        if (!run.lanes)
            continue;
        if (!((cells->mixed & cells->node->leaves) >> slot & 1)) {
            unite_whole(all, run);
            continue;
        }
        if (run.count > RF_RUN) {
            put_aside(all, (struct rf_whole_run){run.first, RF_RUN, run.lanes});
            run.first += RF_RUN;
            run.count -= RF_RUN;
        }
        put_aside(all, run);
    }
}

/* The hits on one run mostly follow each other. */
static void unite_points(rf_lane_sink *sink, const rf_hit *hits, size_t count)
{
    rf_union *all = (rf_union *)sink;
    for (const rf_hit *hit = hits, *end = hits + count; hit < end;) {
        uint32_t first = hit->first;
        uint32_t held = 0;
        uint32_t whole = 0;
        unsigned place = waiting_place(first);
        if (all->occupied >> place & 1 && all->waiting[place].first == first) {
            all->occupied &= ~((uint64_t)1 << place);
            held = (uint32_t)rf_first_bits(all->waiting[place].count);
            whole = all->waiting[place].lanes;
        }
        vu low = vu_add_where(vu_all(0), held, vu_all(whole));
        vu high = vu_add_where(vu_all(0), held >> RF_WIDTH, vu_all(whole));
        for (; hit < end && hit->first == first; hit++) {
            held |= hit->mask;
            low = vu_add_where(low, hit->mask, vu_all(1U << hit->lane));
            high = vu_add_where(high, hit->mask >> RF_WIDTH, vu_all(1U << hit->lane));
        }
        if (!has_room(all, (size_t)__builtin_popcount(held)))
            return;
        uint32_t lanes[RF_RUN];
        uint32_t positions[RF_RUN];
        vu_store(lanes, low);
        vu_store(lanes + RF_WIDTH, high);
#pragma omp simd
        for (uint32_t i = 0; i < RF_RUN; i++)
            positions[i] = first + i;
        compress_run(all->lanes + all->count, lanes, held);
        compress_run(all->positions + all->count, positions, held);
        all->count += (size_t)__builtin_popcount(held);
    }
}

static void close_union(rf_union *all)
{
    for (; all->occupied; all->occupied &= all->occupied - 1)
        unite_whole(all, all->waiting[rf_lowest(all->occupied)]);
}

static bool deal(const uint32_t *ids, uint32_t *lanes, size_t count, rf_short_id *spare,
                 const rf_hands *hands)
{
    memset(lanes + count, 0, RF_RUN * sizeof *lanes);
    for (size_t run = 0; run < count; run += RF_RUN)
        transpose_bits(lanes + run);
    bool as_counted = true;
    bool streamed = false;
    for (uint32_t rest = hands->lanes; rest; rest &= rest - 1) {
        int lane = rf_lowest(rest);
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

const rf_list_kernels RF_SYMBOL(lists) = {
    .single = {take_cells, take_points},
    .apart = {.cells = take_cells_apart, .points = take_points_apart},
    .together = {.cells = unite_cells, .points = unite_points},
    .close_union = close_union,
    .deal = deal,
};
