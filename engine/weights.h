#ifndef RF_ENGINE_WEIGHTS_H
#define RF_ENGINE_WEIGHTS_H

#include "engine/index.h"

struct rf_weights {
    const rf_index *index;
    bool integers;
    bool sums_overflow; /* some subset's would; the cells of `sums` are then not set */
    rf_column sums;
};

rf_status rf_check_weights(const rf_index *index, const rf_weights *weights);

#endif
