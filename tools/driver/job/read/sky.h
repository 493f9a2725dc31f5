/* Distances in arcminutes or arcseconds. The library measures on the Earth's sphere, in metres. */
#ifndef RANGEFOLD_READ_SKY_H
#define RANGEFOLD_READ_SKY_H

#include "driver/job/read/inputs.h"

/* The unit of the results: the first such that the radii or the bandwidth have; or NULL. */
const char *sky_unit_of(const job_inputs *inputs);

/* The same among all lengths, with those that only say how finely to work, such as --cell. */
const char *any_sky_unit(const job_inputs *inputs);

/* Turns the library's distances into those that the job writes, in place. NaN stays NaN. */
void convert_distances(const job_inputs *inputs, double *distances, size_t count);

#endif
