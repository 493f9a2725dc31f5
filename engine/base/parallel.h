/* Loops and recursion on many threads. */
#ifndef RF_ENGINE_BASE_PARALLEL_H
#define RF_ENGINE_BASE_PARALLEL_H

#include <stddef.h>

/* How many of the `requested` threads (0: the default) `work` can keep busy, at `grain` each. */
int rf_threads_for(int requested, size_t work, size_t grain);

/* `worker` is below the number of threads, and 0 on the calling thread. */
typedef void rf_body(void *context, size_t item, int worker);

/* Runs body for items 0 to count - 1, handed out in order as threads come free. The team may be
 * smaller than asked. With one thread or one item it is a plain loop. */
void rf_parallel_for(int threads, size_t count, rf_body *body, void *context);

typedef void rf_span_body(void *context, size_t begin, size_t end);

/* Runs body on 0 up to `count` in spans of `grain`, the last one shorter, on as many of the
 * requested threads as there are spans. */
void rf_parallel_spans(int requested, size_t count, size_t grain, rf_span_body *body,
                       void *context);

/* Sets a large block to zeros. */
void rf_parallel_clear(void *block, size_t bytes, int threads);

typedef void rf_task(void *argument, int worker);

/* Runs a task with a team standing by for the calls to rf_run_both that it makes. */
void rf_with_team(int threads, rf_task *task, void *argument);

/* Runs the task on both arguments, side by side if a thread of the team is free. */
void rf_run_both(rf_task *task, void *first, void *second);

/* The start of part `part` when `count` items are cut into `parts` even ones. */
static inline size_t rf_part_start(size_t count, size_t parts, size_t part)
{
    return count * part / parts;
}

static inline size_t rf_least(size_t a, size_t b)
{
    return a < b ? a : b;
}

static inline size_t rf_most(size_t a, size_t b)
{
    return a > b ? a : b;
}

#endif
