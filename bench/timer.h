/* Google Benchmark behind a C interface. */
#ifndef BENCH_TIMER_H
#define BENCH_TIMER_H

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct timed_task {
    void (*prepare)(void *context); /* before each run, off the clock; may be NULL */
    bool (*run)(void *context);     /* false on failure */
    void *context;
} timed_task;

/* The wall seconds of one run. A task shorter than 10 ms is repeated until that much time
 * has passed, and averaged. False if the task failed. */
bool timer_measure(const timed_task *task, double *seconds);

#ifdef __cplusplus
}
#endif

#endif
