#ifndef RF_ENGINE_BASE_MACHINE_H
#define RF_ENGINE_BASE_MACHINE_H

#include "kernels/kernels.h"

#include <rangefold.h>

/* NULL if the instruction set is not available. */
const rf_kernels *rf_kernels_for(rf_isa isa);

rf_status rf_check_threads(int threads);

#endif
