#ifndef RF_ENGINE_QUERY_FOLDS_EXTREME_H
#define RF_ENGINE_QUERY_FOLDS_EXTREME_H

#include "engine/index/weights.h"
#include "engine/query/batch/query.h"

rf_extreme rf_extreme_of(const rf_query *query, const rf_weights *weights, rf_end end);

#endif
