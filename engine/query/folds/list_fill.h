/* Writing the ids of ranges whose numbers of points are known. */
#ifndef RF_ENGINE_QUERY_FOLDS_LIST_FILL_H
#define RF_ENGINE_QUERY_FOLDS_LIST_FILL_H

#include "engine/query/folds/list_measure.h"
#include "kernels/folds/list.h"

enum { RF_SHORT_LIST = 64 }; /* ids, on average over a packet */

typedef struct rf_filling {
    const int64_t *offsets; /* by row */
    int64_t *ids;
    rf_list_options wanted;
    rf_measures measures;
    bool far; /* there are more ids than the caches keep */
    atomic_bool inconsistent;

    /* Memory in which a packet's points are sorted together; there may be none. */
    struct rf_bench *benches;
    size_t bench_count, bench_room;
} rf_filling;

static inline bool rf_is_plain_list(const rf_list_options *wanted)
{
    return !(wanted->distances || wanted->displacements || wanted->once || wanted->unordered);
}

/* Allocates the benches for a batch that is walked in packets, if its lists are worth it and the
 * heap's limit allows. The caller releases `benches`. */
rf_status rf_make_benches(rf_filling *filling, const rf_batch *batch, size_t longest,
                          rf_heap *heap);

void rf_fill_range(rf_filling *filling, const rf_query *query);

/* The start of a sink that collects for the `wanted` lanes. */
rf_collector rf_collector_for(const rf_packet_query *shared, rf_lane_sink sink, uint32_t wanted);

/* Looks up where the ids of the `wanted` lanes go. Returns how many they are. */
size_t rf_find_hands(const rf_filling *filling, const rf_packet_query *shared, uint32_t wanted,
                     rf_hands *hands);

/* Fills the `wanted` lanes with what they find when the whole packet is walked. If `without_rows`,
 * each leaves out the point whose id is its row. */
void rf_fill_lanes(rf_filling *filling, rf_packet_query *shared, uint32_t wanted,
                   bool without_rows);

#endif
