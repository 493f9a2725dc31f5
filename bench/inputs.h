/* The points, centres and radii of a data set. */
#ifndef BENCH_INPUTS_H
#define BENCH_INPUTS_H

#include "options.h"

typedef struct inputs {
    point_set points, centres; /* the same array if the points query themselves */
} inputs;

/* Exits after a message if a file cannot be read. False if real data is absent. */
bool inputs_load(const options *chosen, const data_set *data, inputs *made);
void inputs_free(const inputs *made);

/* A radius for each centre if the workload mixes them, and else NULL. The caller frees them. */
double *inputs_radii(const workload *work, size_t rows);

#endif
