/* The sinks that collect the points of ranges. */
#ifndef RF_KERNELS_FOLDS_LIST_H
#define RF_KERNELS_FOLDS_LIST_H

#include "kernels/kernels.h"

/* A 32-bit id that may lie in the memory of 64-bit ones. */
typedef uint32_t __attribute__((may_alias)) rf_short_id;

/* Ids in the order of a walk. The array has RF_RUN places beyond `room`. The count goes on when the
 * room is used up, as it is if a custom shape changes its mind. */
typedef struct rf_id_list {
    rf_short_id *ids;
    size_t count, room;
} rf_id_list;

typedef struct rf_list_sink {
    rf_sink sink;
    const rf_tree *tree;
    rf_id_list list;
} rf_list_sink;

/* The start of both sinks for packets. What other lanes than the `wanted` find is of no use. */
typedef struct rf_collector {
    rf_lane_sink sink;
    const rf_tree *tree;
    uint32_t wanted;
} rf_collector;

RF_INLINE uint32_t rf_takers_of(const rf_collector *own, const rf_whole_cells *cells, int slot)
{
    return own->wanted & (cells->mixed >> slot & 1 ? cells->takers[slot] : cells->lanes);
}

/* A list for each lane. */
typedef struct rf_lane_lists {
    rf_collector collector;
    rf_id_list lists[RF_PACKET];
} rf_lane_lists;

enum { RF_WAITING_RUNS = 2 * RF_WIDTH };

/* The points of all a packet's ranges, each with the lanes that hold it. A point may have several
 * entries, for different lanes. If they outgrow the room, the sink is `done` with every lane. */
typedef struct rf_union {
    rf_collector collector;
    rf_short_id *ids, *lanes; /* with RF_RUN places beyond the room */
    size_t count, room;
    bool by_position; /* `ids` gets the points' positions instead */
    /* Leaves that some lanes took whole wait here, to share entries with the lanes that cross. */
    uint32_t occupied;
    struct rf_whole_run {
        uint32_t first, count, lanes;
    } waiting[RF_WAITING_RUNS];
} rf_union;

/* Where the lanes' ids go. */
typedef struct rf_hands {
    uint32_t lanes;
    bool far; /* too much is written for the caches to keep it */
    int64_t *ids[RF_PACKET];
    size_t counts[RF_PACKET];
} rf_hands;

/* Short lists lie all over the output. Asking for a whole packet's areas at once would stall, so
 * each is fetched this many lists before it is written. */
enum { RF_AREAS_AHEAD = 6 };

/* For `count` numbers of 8 bytes. This has to be inlined, because GCC drops a call to a function
 * that only prefetches. */
RF_INLINE void rf_prefetch_area(const void *area, size_t count)
{
    for (size_t i = 0; count <= RF_FEW && i < count + 7; i += 8)
        __builtin_prefetch((const int64_t *)area + i, 1);
}

/* Fetches the areas of the first `most` of the lanes, and returns the other lanes. */
RF_INLINE uint32_t rf_prefetch_areas(const rf_hands *hands, uint32_t lanes, int most)
{
    for (; lanes && most > 0; lanes &= lanes - 1, most--)
        rf_prefetch_area(hands->ids[rf_lowest(lanes)], hands->counts[rf_lowest(lanes)]);
    return lanes;
}

typedef struct rf_list_kernels {
    rf_sink single;        /* for an rf_list_sink */
    rf_lane_sink apart;    /* for rf_lane_lists */
    rf_lane_sink together; /* for an rf_union, which is then closed */
    void (*close_union)(rf_union *all);
    /* Gives each lane, in order, the ids whose `lanes` name it, and spoils those. All three arrays
     * have RF_RUN places beyond the count. False if a lane has another number than it should. */
    bool (*deal)(const uint32_t *ids, uint32_t *lanes, size_t count, rf_short_id *spare,
                 const rf_hands *hands);
    const struct rf_run_kernels *runs;
} rf_list_kernels;

#endif
