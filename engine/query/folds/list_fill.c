/* Neighbouring ranges hold much the same points, so a packet sorts their union by id once and deals
 * it out. Ranges that have little in common are each collected and sorted on their own. */
#include "engine/query/folds/list_fill.h"

#include "engine/base/error.h"
#include "engine/base/parallel.h"
#include "engine/base/sort_ids.h"
#include "engine/query/folds/list_matches.h"

enum {
    LEAST_SHARING = 2,     /* lanes to a point, below which a union does not pay */
    SHORT_SHARING = 4,     /* the same for short lists, which are quick to sort apart */
    UNORDERED_SHARING = 8, /* the same for lists that need no sort apart */
    LEAST_UNITED = 256,    /* ids in a packet */
    MOST_UNITED = 1 << 17, /* points, so that a bench stays in cache */
    PAUSE = 15             /* packets that do not try a union after one has failed */
};

typedef struct rf_bench {
    _Alignas(RF_CACHE_LINE) atomic_bool taken;
    int pause;
    uint64_t *keys, *spare;
    uint64_t *entries; /* only for lists with options */
} rf_bench;

rf_status rf_make_benches(rf_filling *filling, const rf_batch *batch, size_t longest, rf_heap *heap)
{
    if (longest * RF_PACKET < LEAST_UNITED)
        return RF_OK;
    size_t count = (size_t)rf_threads_for(batch->threads, batch->source.count, RF_PACKET);
    size_t room = rf_least(longest * RF_PACKET / LEAST_SHARING, MOST_UNITED);
    size_t places = room + RF_RUN;
    size_t arrays = rf_is_plain_list(&filling->wanted) ? 2 : 3;
    size_t bytes = sizeof(rf_bench) + arrays * places * sizeof(uint64_t);
    if (heap->limit && count * bytes > rf_heap_beside(heap).limit / 2)
        return RF_OK;
    filling->benches = rf_heap_allocate(heap, count, bytes, RF_PASSING);
    if (!filling->benches)
        return rf_fail_memory(heap);
    filling->bench_count = count;
    filling->bench_room = room;
    uint64_t *words = (uint64_t *)(filling->benches + count);
    for (size_t i = 0; i < count; i++, words += arrays * places)
        filling->benches[i] = (rf_bench){false, 0, words, words + places, words + 2 * places};
    return RF_OK;
}

/* A thread comes back to the bench that is in its cache. NULL if none is free. */
static rf_bench *take_bench(const rf_filling *filling)
{
    static _Thread_local size_t last;
    for (size_t tries = 0; tries < filling->bench_count; tries++, last++) {
        last = last < filling->bench_count ? last : 0;
        if (!atomic_exchange_explicit(&filling->benches[last].taken, true, memory_order_acquire))
            return &filling->benches[last];
    }
    return NULL;
}

/* ---- Each range on its own ---- */

typedef uint32_t few_ids[RF_FEW + 1 + RF_RUN];

/* A long list is collected where it is to end up. The room for one more is for a range's own id. */
static rf_id_list empty_list(int64_t *area, size_t count, few_ids few)
{
    return (rf_id_list){count <= RF_FEW ? few : (rf_short_id *)area, 0, count + 1};
}

static void leave_out(rf_id_list *list, uint32_t id)
{
    for (size_t i = 0; list->count <= list->room && i < list->count; i++)
        if (list->ids[i] == id) {
            list->ids[i] = list->ids[--list->count];
            return;
        }
}

/* A walk finds what it counted, unless a custom shape changes its mind. */
static void sort_list(rf_filling *filling, const rf_index *index, const rf_id_list *list,
                      int64_t *area, size_t count)
{
    if (list->count != count)
        filling->inconsistent = true;
    else if (count <= RF_FEW)
        index->kernels->sort_few(list->ids, (uint32_t)count, area);
    else
        rf_sort_and_widen(area, count, (uint32_t)index->info.next_id);
}

void rf_fill_range(rf_filling *filling, const rf_query *query)
{
    const int64_t *offsets = filling->offsets + query->range.row;
    size_t count = (size_t)(offsets[1] - offsets[0]);
    if (count == 0)
        return;
    int64_t *area = filling->ids + offsets[0];
    rf_prefetch_area(area, count);
    few_ids few;
    const rf_index *index = query->index;
    rf_list_sink found = {index->kernels->lists->single, &index->tree,
                          empty_list(area, count, few)};
    if (!index->tree.nodes)
        found.sink.cells = NULL;
    rf_walk(query, &found.sink);
    sort_list(filling, index, &found.list, area, count);
}

/* ---- Packets ---- */

/* How a lane uses its slack depends on the lanes that enter a node with it, so they all stay
 * wherever a wanted one goes. The points of a leaf are tested exactly, whoever else is there. */
static uint32_t escort(rf_lane_sink *sink, uint32_t node, int slot, uint32_t lanes)
{
    const rf_collector *own = (rf_collector *)sink;
    bool is_leaf = rf_node_at(own->tree, node, own->tree->dimensions)->leaves >> slot & 1;
    return is_leaf || !(lanes & own->wanted) ? lanes & own->wanted : lanes;
}

rf_collector rf_collector_for(const rf_packet_query *shared, rf_lane_sink sink, uint32_t wanted)
{
    sink.wants = wanted == shared->packet.lanes ? NULL : escort;
    return (rf_collector){sink, &shared->common.index->tree, wanted};
}

static void fill_apart(rf_filling *filling, const rf_packet_query *shared, const rf_hands *hands,
                       bool without_rows)
{
    const rf_index *index = shared->common.index;
    few_ids few[RF_PACKET];
    rf_lane_lists found;
    found.collector = rf_collector_for(shared, index->kernels->lists->apart, hands->lanes);
    for (int lane = 0; lane < RF_PACKET; lane++)
        found.lists[lane] = empty_list(hands->ids[lane], hands->counts[lane], few[lane]);
    uint32_t unfetched = rf_prefetch_areas(hands, hands->lanes, RF_AREAS_AHEAD);
    rf_walk_lanes(shared, &found.collector.sink);
    for (uint32_t rest = hands->lanes; rest; rest &= rest - 1) {
        int lane = rf_lowest(rest);
        unfetched = rf_prefetch_areas(hands, unfetched, 1);
        if (without_rows)
            leave_out(&found.lists[lane], shared->rows[lane]);
        sort_list(filling, index, &found.lists[lane], hands->ids[lane], hands->counts[lane]);
    }
}

/* Takes each lane off the entries of its own id, among `count` ascending ones. */
static void disown(const rf_packet_query *shared, const uint32_t *ids, uint32_t *lanes,
                   size_t count)
{
    for (int lane = 0; lane < shared->packet.size; lane++) {
        uint32_t id = shared->rows[lane];
        size_t at = 0;
        for (size_t span = count; span > 1; span -= span / 2)
            at += ids[at + span / 2] < id ? span / 2 : 0;
        for (; at < count && ids[at] <= id; at++)
            lanes[at] &= ~((uint32_t)(ids[at] == id) << lane);
    }
}

/* The lanes of an entry go through the sort as the tag of its id. */
static bool deal_union(const rf_packet_query *shared, const rf_union *all, rf_bench *bench,
                       const rf_hands *hands, bool without_rows)
{
    const rf_index *index = shared->common.index;
    size_t count = all->count;
    uint64_t *keys = bench->keys;
    const rf_short_id *found = all->ids;
    const rf_short_id *takers = all->lanes;
#pragma omp simd
    for (size_t i = 0; i < count; i++)
        keys[i] = (uint64_t)takers[i] << 32 | found[i];
    uint64_t *sorted =
        rf_sort_tagged_ids(bench->keys, bench->spare, count, (uint32_t)index->info.next_id);
    rf_short_id *ids = (rf_short_id *)(sorted == bench->keys ? bench->spare : bench->keys);
    rf_short_id *lanes = ids + count + RF_RUN;
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        uint64_t key = sorted[i];
        ids[i] = (uint32_t)key;
        lanes[i] = (uint32_t)(key >> 32);
    }
    if (without_rows)
        disown(shared, ids, lanes, count);
    return index->kernels->lists->deal(ids, lanes, count, (rf_short_id *)sorted, hands);
}

/* For a union of positions, which lies in the bench's entries. They are sorted by id, or for
 * unordered lists by position, and the tag of either is its entry. */
static bool deal_matches(const rf_filling *filling, const rf_packet_query *shared,
                         const rf_union *all, rf_bench *bench, const rf_hands *hands,
                         bool without_rows)
{
    const rf_index *index = shared->common.index;
    size_t count = all->count;
    const uint32_t *ids = index->tree.points.ids;
    bool unordered = filling->wanted.unordered;
    for (size_t i = 0; i < count; i++)
        bench->keys[i] = (uint64_t)i << 32 | (unordered ? all->ids[i] : ids[all->ids[i]]);
    uint64_t *sorted =
        rf_sort_tagged_ids(bench->keys, bench->spare, count, (uint32_t)index->info.next_id);
    rf_short_id *free_half = (rf_short_id *)(sorted == bench->keys ? bench->spare : bench->keys);
    /* The ids take the place of keys that have been read. */
    rf_sorted_union in_order = {count, (rf_short_id *)sorted, free_half, free_half + count + RF_RUN,
                                all->ids};
    for (size_t i = 0; i < count; i++) {
        uint64_t key = sorted[i];
        in_order.ids[i] = unordered ? ids[(uint32_t)key] : (uint32_t)key;
        in_order.positions[i] = all->ids[key >> 32];
        in_order.lanes[i] = all->lanes[key >> 32];
    }
    if (without_rows)
        disown(shared, in_order.ids, in_order.lanes, count);
    return rf_deal_matches(filling, shared, hands, &in_order);
}

/* False, with nothing written, if the ranges have too little in common. */
static bool fill_together(rf_filling *filling, const rf_packet_query *shared, const rf_hands *hands,
                          size_t total, bool without_rows)
{
    rf_bench *bench = take_bench(filling);
    if (!bench)
        return false;
    bool united = false;
    if (bench->pause) {
        bench->pause--;
    } else {
        const rf_list_kernels *kernels = shared->common.index->kernels->lists;
        rf_union all;
        all.collector = rf_collector_for(shared, kernels->together, hands->lanes);
        all.by_position = !rf_is_plain_list(&filling->wanted);
        all.ids = (rf_short_id *)(all.by_position ? bench->entries : bench->spare);
        all.lanes = all.ids + filling->bench_room + RF_RUN;
        all.count = all.occupied = 0;
        bool are_short = total <= RF_SHORT_LIST * (size_t)__builtin_popcount(hands->lanes);
        size_t sharing = are_short ? SHORT_SHARING : LEAST_SHARING;
        all.room = rf_least(total / (filling->wanted.unordered ? UNORDERED_SHARING : sharing),
                            filling->bench_room);
        rf_walk_lanes(shared, &all.collector.sink);
        kernels->close_union(&all);
        united = !all.collector.sink.done;
        bench->pause = united ? 0 : PAUSE;
        if (united &&
            !(all.by_position ? deal_matches(filling, shared, &all, bench, hands, without_rows)
                              : deal_union(shared, &all, bench, hands, without_rows)))
            filling->inconsistent = true;
    }
    atomic_store_explicit(&bench->taken, false, memory_order_release);
    return united;
}

size_t rf_find_hands(const rf_filling *filling, const rf_packet_query *shared, uint32_t wanted,
                     rf_hands *hands)
{
    *hands = (rf_hands){.far = filling->far};
    size_t total = 0;
    for (; wanted; wanted &= wanted - 1) {
        int lane = rf_lowest(wanted);
        const int64_t *offsets = filling->offsets + shared->rows[lane];
        hands->ids[lane] = filling->ids + offsets[0];
        total += hands->counts[lane] = (size_t)(offsets[1] - offsets[0]);
        hands->lanes |= (uint32_t)(offsets[1] > offsets[0]) << lane;
    }
    return total;
}

void rf_fill_lanes(rf_filling *filling, rf_packet_query *shared, uint32_t wanted, bool without_rows)
{
    rf_hands hands;
    size_t total = rf_find_hands(filling, shared, wanted, &hands);
    if (total == 0)
        return;
    if (!rf_has_slack(&shared->common.rule))
        shared->packet.lanes = hands.lanes;
    /* A lane finds the ids to leave out of a union by their order. */
    bool may_unite = !(filling->wanted.unordered && (filling->wanted.once || without_rows));
    if (may_unite && total >= LEAST_UNITED &&
        fill_together(filling, shared, &hands, total, without_rows))
        return;
    if (rf_is_plain_list(&filling->wanted))
        fill_apart(filling, shared, &hands, without_rows);
    else
        rf_fill_matches_apart(filling, shared, &hands, without_rows);
}
