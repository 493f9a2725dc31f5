/* Short lists cost about as much to find as to count. The pass that counts them keeps their ids, so
 * that they need no second walk. */
#ifndef RF_ENGINE_QUERY_FOLDS_LIST_STASH_H
#define RF_ENGINE_QUERY_FOLDS_LIST_STASH_H

#include "engine/query/folds/list_fill.h"

typedef struct rf_stash {
    uint32_t *starts; /* in `ids`, by packet; NULL if there is no stash */
    uint32_t *ids;    /* a packet's lists follow each other, unsorted; with options, as runs */
    size_t room;
    const uint32_t *rows; /* in the order of work */
    _Alignas(RF_CACHE_LINE) atomic_size_t used;
} rf_stash;

/* Leaves a zeroed stash as it is if the batch does not suit one, or if memory is the caller's,
 * limited or short. The caller releases `starts`. */
void rf_open_stash(rf_stash *stash, const rf_batch *batch, rf_heap *heap);

/* Counts a packet's lists, and keeps them if they are short. False if it has not counted them. */
bool rf_stash_lanes(rf_stash *stash, const rf_list_options *wanted, const rf_packet_query *shared,
                    int64_t counts[RF_PACKET]);

/* Writes a packet's lists. False if they were not kept. */
bool rf_fill_from_stash(const rf_stash *stash, rf_filling *filling, const rf_packet_query *shared);

#endif
