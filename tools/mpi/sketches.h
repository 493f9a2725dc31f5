/* The sketch verb, with each rank on its share of the files. */
#ifndef RANGEFOLD_MPI_SKETCHES_H
#define RANGEFOLD_MPI_SKETCHES_H

#include "driver/options/options.h"

/* Collective. */
bool sketch_together(const peers *ranks, const settings *given, failure *why);

#endif
