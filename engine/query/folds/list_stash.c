#include "engine/query/folds/list_stash.h"

#include "engine/base/parallel.h"
#include "kernels/folds/list.h"

enum {
    MOST_STASHED = 1 << 26, /* ids, which bounds the memory that a call takes beside its result */
    PAUSE = 15              /* packets that are only counted after one had long lists */
};

#define NOT_KEPT UINT32_MAX

void rf_open_stash(rf_stash *stash, const rf_batch *batch, rf_heap *heap)
{
    const rf_range_source *source = &batch->source;
    if (heap->limit || heap->allocate)
        return;
    if (!source->order.ids || batch->uses_tables || rf_has_slack(&batch->rule))
        return;
    size_t packets = source->count / RF_PACKET + 1;
    stash->room = rf_least(source->count * RF_SHORT_LIST, MOST_STASHED);
    stash->starts =
        rf_heap_allocate(heap, packets + stash->room + RF_RUN, sizeof *stash->ids, RF_PASSING);
    stash->ids = stash->starts ? stash->starts + packets : NULL;
    stash->rows = source->order.ids;
}

static uint32_t *start_of(const rf_stash *stash, const rf_packet_query *shared)
{
    return stash->starts + (shared->rows - stash->rows) / RF_PACKET;
}

/* A packet's share has RF_RUN places to spare, since lists are copied and read in whole runs. */
static uint32_t keep(rf_stash *stash, const rf_id_list *lists, int size, size_t total)
{
    size_t start = total ? atomic_fetch_add(&stash->used, total + RF_RUN) : 0;
    if (start + total + RF_RUN > stash->room)
        return NOT_KEPT;
    uint32_t *to = stash->ids + start;
    for (const rf_id_list *list = lists; list < lists + size; to += list++->count)
        for (size_t done = 0; done < list->count; done += RF_RUN)
            memcpy(to + done, list->ids + done, RF_RUN * sizeof *to);
    return (uint32_t)start;
}

bool rf_stash_lanes(rf_stash *stash, const rf_packet_query *shared, int64_t counts[RF_PACKET])
{
    static _Thread_local int pause;
    if (!stash->starts)
        return false;
    *start_of(stash, shared) = NOT_KEPT;
    if (pause || stash->used >= stash->room) {
        pause -= pause > 0;
        return false;
    }
    const rf_index *index = shared->common.index;
    uint32_t few[RF_PACKET][RF_FEW + RF_RUN];
    rf_lane_lists found;
    found.collector = (rf_collector){index->kernels->lists->apart, &index->tree, UINT32_MAX};
    for (int lane = 0; lane < RF_PACKET; lane++)
        found.lists[lane] = (rf_id_list){few[lane], 0, RF_FEW};
    rf_walk_lanes(shared, &found.collector.sink);
    int size = shared->packet.size;
    size_t total = 0;
    size_t longest = 0;
    for (int lane = 0; lane < size; lane++) {
        counts[lane] = (int64_t)found.lists[lane].count;
        total += found.lists[lane].count;
        longest = rf_most(longest, found.lists[lane].count);
    }
    if (longest > RF_FEW || total > RF_SHORT_LIST * (size_t)size)
        pause = PAUSE;
    else
        *start_of(stash, shared) = keep(stash, found.lists, size, total);
    return true;
}

bool rf_fill_from_stash(const rf_stash *stash, const rf_filling *filling,
                        const rf_packet_query *shared)
{
    if (!stash->starts || *start_of(stash, shared) == NOT_KEPT)
        return false;
    rf_hands hands;
    rf_find_hands(filling, shared, shared->packet.lanes, &hands);
    const uint32_t *ids = stash->ids + *start_of(stash, shared);
    uint32_t unfetched = rf_prefetch_areas(&hands, hands.lanes, RF_AREAS_AHEAD);
    for (uint32_t rest = hands.lanes; rest; rest &= rest - 1) {
        int lane = rf_lowest(rest);
        unfetched = rf_prefetch_areas(&hands, unfetched, 1);
        shared->common.index->kernels->sort_few(ids, (uint32_t)hands.counts[lane], hands.ids[lane]);
        ids += hands.counts[lane];
    }
    return true;
}
