/* Counting and writing lists with options, from the positions of their points. */
#ifndef RF_ENGINE_QUERY_FOLDS_LIST_MATCHES_H
#define RF_ENGINE_QUERY_FOLDS_LIST_MATCHES_H

#include "engine/query/folds/list_fill.h"
#include "kernels/folds/list_runs.h"

/* The ids that a range leaves out. */
typedef enum rf_omission { RF_OMIT_NONE, RF_OMIT_ROW, RF_OMIT_UP_TO_ROW } rf_omission;

static inline rf_omission rf_omission_of(const rf_list_options *wanted, bool without_rows)
{
    return wanted->once ? RF_OMIT_UP_TO_ROW : without_rows ? RF_OMIT_ROW : RF_OMIT_NONE;
}

/* A sink for the `wanted` lanes, whose lists have no room yet and so only count. */
void rf_open_lane_runs(rf_lane_runs *found, const rf_packet_query *shared, uint32_t wanted,
                       rf_omission omission);

/* The numbers of points whose ids are above the row. */
int64_t rf_count_above(const rf_query *query);
void rf_count_lanes_above(const rf_packet_query *shared, int64_t counts[RF_PACKET]);

void rf_fill_matches(rf_filling *filling, const rf_query *query);

/* Collects and writes each lane's list on its own. */
void rf_fill_matches_apart(rf_filling *filling, const rf_packet_query *shared,
                           const rf_hands *hands, bool without_rows);

/* Writes each lane's list from the runs that were found for it, and spoils those. */
void rf_write_lane_runs(rf_filling *filling, const rf_packet_query *shared, const rf_hands *hands,
                        const rf_run_list lists[RF_PACKET]);

/* The entries of a packet's union in the order of their ids. Each array has RF_RUN places beyond
 * the count. */
typedef struct rf_sorted_union {
    size_t count;
    rf_short_id *ids, *positions, *lanes, *spare;
} rf_sorted_union;

/* Writes each lane's list, and spoils the `lanes`. False if one has another number than it should.
 */
bool rf_deal_matches(const rf_filling *filling, const rf_packet_query *shared,
                     const rf_hands *hands, const rf_sorted_union *all);

#endif
