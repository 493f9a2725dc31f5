/* How many threads a rank runs when the command line does not say. */
#ifndef RANGEFOLD_MPI_CORES_H
#define RANGEFOLD_MPI_CORES_H

/* Collective. A core of this rank's cpuset is divided among the ranks that may run on it, and a
 * quota of processor time among those that are under it. The result is at least 1. */
int share_of_cores(void);

#endif
