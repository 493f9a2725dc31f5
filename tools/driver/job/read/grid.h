/* What outputs need to know of a job whose queries are a grid. */
#ifndef RANGEFOLD_READ_GRID_H
#define RANGEFOLD_READ_GRID_H

#include "driver/job/read/inputs.h"

raster_frame frame_of_grid(const job_inputs *inputs);

/* A row for each pixel of this rank, which starts with its centre. */
rf_array centres_of_grid(const job_inputs *inputs);

#endif
