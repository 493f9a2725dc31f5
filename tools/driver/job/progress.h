/* A progress bar on standard error. It shows only on a terminal, and only once work takes long. */
#ifndef RANGEFOLD_PROGRESS_H
#define RANGEFOLD_PROGRESS_H

#include <stdbool.h>
#include <stddef.h>

typedef struct progress_bar {
    const char *label;
    double start, next_draw;
    bool enabled, drawn;
} progress_bar;

/* Seconds on a monotonic clock. */
double seconds_now(void);
/* The processor time of all the threads of this process. */
double processor_seconds(void);

progress_bar progress_start(const char *label);
/* An rf_progress whose context is the bar. It never cancels. */
bool progress_update(void *context, size_t done, size_t total);
/* Erases the bar. */
void progress_finish(progress_bar *bar);

#endif
