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

/* A list for each lane. */
typedef struct rf_lane_lists {
    rf_collector collector;
    rf_id_list lists[RF_PACKET];
} rf_lane_lists;

enum { RF_WAITING_RUNS = 64 };

/* The points of all a packet's ranges, each with the lanes that hold it. A point may have several
 * entries, for different lanes. If they outgrow the room, the sink is `done` with every lane. */
typedef struct rf_union {
    rf_collector collector;
    uint32_t *positions, *lanes; /* with RF_RUN places beyond the room */
    size_t count, room;
    /* Leaves that some lanes took whole wait here, to share entries with the lanes that cross. */
    uint64_t occupied;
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

typedef struct rf_list_kernels {
    rf_sink single;        /* for an rf_list_sink */
    rf_lane_sink apart;    /* for rf_lane_lists */
    rf_lane_sink together; /* for an rf_union, which is then closed */
    void (*close_union)(rf_union *all);
    /* Gives each lane, in order, the ids whose `lanes` name it, and spoils those. All three arrays
     * have RF_RUN places beyond the count. False if a lane has another number than it should. */
    bool (*deal)(const uint32_t *ids, uint32_t *lanes, size_t count, rf_short_id *spare,
                 const rf_hands *hands);
} rf_list_kernels;

#endif
