#ifndef RF_ENGINE_FOLDS_EXTREME_H
#define RF_ENGINE_FOLDS_EXTREME_H

#include "engine/batch/query.h"
#include "engine/weights.h"

rf_extreme rf_extreme_of(const rf_query *query, const rf_weights *weights, rf_end end);

#endif
