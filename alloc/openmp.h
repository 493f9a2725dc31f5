/* What the host has asked of OpenMP. The library has threads of its own, and obeys these settings
 * because they are how programs and job schedulers share out cores. They come from the host's
 * OpenMP runtime if it links one, and otherwise from the environment. */
#ifndef RF_ALLOC_OPENMP_H
#define RF_ALLOC_OPENMP_H

#include <sched.h>
#include <stdbool.h>
#include <stddef.h>

/* OMP_NUM_THREADS, or what omp_set_num_threads made of it; INT_MAX if there is no setting. */
int rf_openmp_threads(void);

/* The most threads that a team may have here: 1 inside a parallel region that allows no nested one,
 * and otherwise OMP_THREAD_LIMIT or INT_MAX. */
int rf_openmp_team_limit(void);

/* OMP_WAIT_POLICY=passive. */
bool rf_openmp_is_passive(void);

/* OMP_STACKSIZE in bytes; 0 if it is not set. */
size_t rf_openmp_stack_bytes(void);

/* A runtime that binds threads has narrowed the affinity of each to one place. This gives the cores
 * of all places, or NULL if threads are not bound. */
const cpu_set_t *rf_openmp_cores(void);

#endif
