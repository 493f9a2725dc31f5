#include "engine/query/folds/list_stash.h"

#include "engine/base/parallel.h"
#include "engine/query/folds/list_matches.h"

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
    size_t packets = (source->count / RF_PACKET + 2) / 2 * 2; /* even, which aligns runs */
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

static bool are_short(const int64_t *counts, int size)
{
    int64_t total = 0;
    int64_t longest = 0;
    for (int lane = 0; lane < size; lane++) {
        total += counts[lane];
        longest = counts[lane] > longest ? counts[lane] : longest;
    }
    return longest <= RF_FEW && total <= (int64_t)RF_SHORT_LIST * size;
}

/* A packet's share has RF_RUN places to spare, since lists are copied and read in whole runs. */
static uint32_t reserve(rf_stash *stash, size_t places)
{
    size_t start = places ? atomic_fetch_add(&stash->used, places + RF_RUN) : 0;
    return start + places + RF_RUN > stash->room ? NOT_KEPT : (uint32_t)start;
}

/* ---- Plain lists ---- */

static uint32_t keep(rf_stash *stash, const rf_id_list *lists, int size, size_t total)
{
    uint32_t start = reserve(stash, total);
    if (start == NOT_KEPT)
        return NOT_KEPT;
    uint32_t *to = stash->ids + start;
    for (const rf_id_list *list = lists; list < lists + size; to += list++->count)
        for (size_t done = 0; done < list->count; done += RF_RUN)
            memcpy(to + done, list->ids + done, RF_RUN * sizeof *to);
    return start;
}

/* False if the lists are too long to keep. */
static bool stash_ids(rf_stash *stash, const rf_packet_query *shared, int64_t counts[RF_PACKET])
{
    const rf_index *index = shared->common.index;
    uint32_t few[RF_PACKET][RF_FEW + RF_RUN];
    rf_lane_lists found;
    found.collector = (rf_collector){index->kernels->lists->apart, &index->tree, UINT32_MAX};
    for (int lane = 0; lane < RF_PACKET; lane++)
        found.lists[lane] = (rf_id_list){few[lane], 0, RF_FEW};
    rf_walk_lanes(shared, &found.collector.sink);
    int size = shared->packet.size;
    size_t total = 0;
    for (int lane = 0; lane < size; lane++) {
        counts[lane] = (int64_t)found.lists[lane].count;
        total += found.lists[lane].count;
    }
    if (!are_short(counts, size))
        return false;
    *start_of(stash, shared) = keep(stash, found.lists, size, total);
    return true;
}

static void fill_from_ids(const uint32_t *ids, const rf_packet_query *shared, const rf_hands *hands)
{
    uint32_t unfetched = rf_prefetch_areas(hands, hands->lanes, RF_AREAS_AHEAD);
    for (uint32_t rest = hands->lanes; rest; rest &= rest - 1) {
        int lane = rf_lowest(rest);
        unfetched = rf_prefetch_areas(hands, unfetched, 1);
        shared->common.index->kernels->sort_few(ids, (uint32_t)hands->counts[lane],
                                                hands->ids[lane]);
        ids += hands->counts[lane];
    }
}

/* ---- Lists with options ---- */

enum { RUNS_AT_ONCE = 8 }; /* that are copied */

typedef struct kept_runs {
    uint8_t counts[RF_PACKET];
    rf_run runs[];
} kept_runs;

static bool stash_runs(rf_stash *stash, const rf_list_options *wanted,
                       const rf_packet_query *shared, int64_t counts[RF_PACKET])
{
    rf_run few[RF_PACKET][RF_FEW + RUNS_AT_ONCE];
    rf_lane_runs found;
    rf_open_lane_runs(&found, shared, shared->packet.lanes, rf_omission_of(wanted, false));
    for (int lane = 0; lane < RF_PACKET; lane++) {
        found.lists[lane].runs = few[lane];
        found.lists[lane].room = RF_FEW;
    }
    rf_walk_lanes(shared, &found.collector.sink);
    size_t bytes = sizeof(kept_runs);
    for (int lane = 0; lane < RF_PACKET; lane++) {
        counts[lane] = (int64_t)found.lists[lane].points;
        bytes += found.lists[lane].count * sizeof(rf_run);
    }
    if (!are_short(counts, shared->packet.size))
        return false;
    uint32_t start = *start_of(stash, shared) = reserve(stash, bytes / sizeof *stash->ids);
    if (start == NOT_KEPT)
        return true;
    kept_runs *kept = (kept_runs *)(stash->ids + start);
    rf_run *to = kept->runs;
    for (int lane = 0; lane < RF_PACKET; to += kept->counts[lane++]) {
        kept->counts[lane] = (uint8_t)found.lists[lane].count;
        for (size_t done = 0; done < found.lists[lane].count; done += RUNS_AT_ONCE)
            memcpy(to + done, few[lane] + done, RUNS_AT_ONCE * sizeof *to);
    }
    return true;
}

static void fill_from_runs(kept_runs *kept, rf_filling *filling, const rf_packet_query *shared,
                           const rf_hands *hands)
{
    rf_run_list lists[RF_PACKET];
    rf_run *runs = kept->runs;
    for (int lane = 0; lane < RF_PACKET; runs += kept->counts[lane++])
        lists[lane] = (rf_run_list){runs, kept->counts[lane], .points = hands->counts[lane]};
    rf_write_lane_runs(filling, shared, hands, lists);
}

/* ---- Either ---- */

bool rf_stash_lanes(rf_stash *stash, const rf_list_options *wanted, const rf_packet_query *shared,
                    int64_t counts[RF_PACKET])
{
    static _Thread_local int pause;
    if (!stash->starts)
        return false;
    *start_of(stash, shared) = NOT_KEPT;
    if (pause || stash->used >= stash->room) {
        pause -= pause > 0;
        return false;
    }
    if (!(rf_is_plain_list(wanted) ? stash_ids(stash, shared, counts)
                                   : stash_runs(stash, wanted, shared, counts)))
        pause = PAUSE;
    return true;
}

bool rf_fill_from_stash(const rf_stash *stash, rf_filling *filling, const rf_packet_query *shared)
{
    if (!stash->starts || *start_of(stash, shared) == NOT_KEPT)
        return false;
    rf_hands hands;
    rf_find_hands(filling, shared, shared->packet.lanes, &hands);
    uint32_t *kept = stash->ids + *start_of(stash, shared);
    if (rf_is_plain_list(&filling->wanted))
        fill_from_ids(kept, shared, &hands);
    else
        fill_from_runs((kept_runs *)kept, filling, shared, &hands);
    return true;
}
