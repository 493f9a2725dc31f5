/* A packet of a batch's ranges, and the ways in which a fold walks them together. */
#ifndef RF_ENGINE_QUERY_BATCH_LANES_H
#define RF_ENGINE_QUERY_BATCH_LANES_H

#include "engine/query/batch/query.h"

typedef struct rf_packet_query {
    rf_query common; /* all but the range, `self` and `result`. Its `carried` lasts for a chunk */
    rf_packet packet;
    const uint32_t *rows;      /* of the batch, by lane */
    size_t results[RF_PACKET]; /* where each lane's answer goes in the caller's array */
    bool uses_tables;
    uint32_t tabled; /* the lanes that tables have answered */
} rf_packet_query;

/* One lane as a query of its own, with `numbers` as its storage. */
rf_query rf_query_in_lane(const rf_packet_query *shared, int lane, double numbers[RF_AXES]);

static inline void rf_walk_lanes(const rf_packet_query *shared, rf_lane_sink *sink)
{
    const rf_query *common = &shared->common;
    common->shape->packet(&common->index->tree, &common->rule, &shared->packet, sink, NULL);
}

/* The same for a fold that has only the sink of a single walk, of which `sinks` has one for each
 * lane, `stride` bytes apart. None may prune or stop. Sets the numbers of points that they were
 * given. */
void rf_walk_lanes_apart(const rf_packet_query *shared, rf_sink *sinks, size_t stride,
                         int64_t counts[RF_PACKET]);

/* Returns the lanes whose totals the index's tables have. The
 * totals include a lane's own point. */
uint32_t rf_look_up_lanes(rf_packet_query *shared, rf_tally tally, rf_column weights,
                          rf_number totals[RF_PACKET]);

void rf_count_lanes(rf_packet_query *shared, int64_t counts[RF_PACKET]);

/* As rf_one_sided. */
static inline rf_packet_query rf_one_sided_lanes(const rf_packet_query *shared, rf_side side)
{
    rf_packet_query own = *shared;
    own.common = rf_one_sided(&shared->common, side);
    own.uses_tables = false;
    return own;
}

#endif
