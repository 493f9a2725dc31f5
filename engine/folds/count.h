#ifndef RF_ENGINE_FOLDS_COUNT_H
#define RF_ENGINE_FOLDS_COUNT_H

#include "engine/batch/batch.h"

rf_fold_plan rf_count_plan(int64_t *counts);

#endif
