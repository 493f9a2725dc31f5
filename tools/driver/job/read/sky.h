/* Distances in arcminutes or arcseconds. The library measures on the Earth's sphere, in metres. */
#ifndef RANGEFOLD_READ_SKY_H
#define RANGEFOLD_READ_SKY_H

#include "driver/job/read/inputs.h"

/* The first such unit that the job's lengths have; NULL if they have none. */
const char *sky_unit_of(const job_inputs *inputs);

/* Turns the library's distances into those that the job writes, in place. NaN stays NaN. */
void convert_distances(const job_inputs *inputs, double *distances, size_t count);

#endif
