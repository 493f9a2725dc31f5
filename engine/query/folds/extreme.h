#ifndef RF_ENGINE_QUERY_FOLDS_EXTREME_H
#define RF_ENGINE_QUERY_FOLDS_EXTREME_H

#include "engine/index/weights.h"
#include "engine/query/batch/lanes.h"

rf_extreme rf_extreme_of(const rf_query *query, const rf_weights *weights, rf_end end);

/* The same for each lane. Only the keys and the positions are set. */
void rf_extremes_of_lanes(const rf_packet_query *shared, const rf_weights *weights, rf_end end,
                          rf_extreme found[RF_PACKET]);

#endif
