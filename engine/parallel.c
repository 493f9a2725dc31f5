#include "engine/parallel.h"

#include "alloc/arena.h"
#include "alloc/topology.h"

#include <omp.h>
#include <pthread.h>
#include <rangefold.h>
#include <stdatomic.h>

static pthread_once_t fork_guard_once = PTHREAD_ONCE_INIT;

/* A child of fork() inherits libgomp's record of its threads but not the threads, and would wait
 * for them for ever. Dismissing them first makes parent and child each start new ones. */
static void dismiss_threads(void)
{
    omp_pause_resource_all(omp_pause_soft);
}

static void guard_fork(void)
{
#ifndef KMP_VERSION_MAJOR /* LLVM's runtime has fork handlers of its own */
    pthread_atfork(dismiss_threads, NULL, NULL);
#else
    (void)dismiss_threads;
#endif
}

int rf_default_threads(void)
{
    int threads = omp_get_max_threads();
    /* When OpenMP binds threads, it has already narrowed the process's affinity to one place. */
    int cores = omp_get_proc_bind() == omp_proc_bind_false ? rf_allowed_cores() : 0;
    if (cores > 0 && cores < threads)
        threads = cores;
    return threads < RF_MAX_THREADS ? threads : RF_MAX_THREADS;
}

int rf_threads_for(int requested, size_t work, size_t grain)
{
    size_t useful = work / grain;
    if (useful <= 1)
        return 1;
    return (int)rf_least(useful, (size_t)(requested ? requested : rf_default_threads()));
}

void rf_parallel_for(int threads, size_t count, rf_body *body, void *context)
{
    if (threads <= 1 || count <= 1) {
        for (size_t item = 0; item < count; item++)
            body(context, item, 0);
        return;
    }
    pthread_once(&fork_guard_once, guard_fork);
    atomic_size_t next = 0;
#pragma omp parallel num_threads(threads)
    {
        int worker = omp_get_thread_num();
        for (size_t item = next++; item < count; item = next++)
            body(context, item, worker);
    }
}

typedef struct spans {
    size_t count, grain;
    rf_span_body *body;
    void *context;
} spans;

static void run_span(void *context, size_t span, int worker)
{
    (void)worker;
    const spans *s = context;
    s->body(s->context, span * s->grain, rf_least((span + 1) * s->grain, s->count));
}

void rf_parallel_spans(int requested, size_t count, size_t grain, rf_span_body *body, void *context)
{
    size_t parts = (count + grain - 1) / grain;
    rf_parallel_for(rf_threads_for(requested, parts, 1), parts, run_span,
                    &(spans){count, grain, body, context});
}

static void clear_span(void *block, size_t begin, size_t end)
{
    memset((char *)block + begin, 0, end - begin);
}

void rf_parallel_clear(void *block, size_t bytes, int threads)
{
    rf_parallel_spans(threads, bytes, RF_HUGE_PAGE, clear_span, block);
}

void rf_with_team(int threads, rf_task *task, void *argument)
{
    pthread_once(&fork_guard_once, guard_fork);
#pragma omp parallel num_threads(threads)
#pragma omp single
    task(argument, omp_get_thread_num());
}

void rf_run_both(rf_task *task, void *first, void *second)
{
    /* A task group, unlike a task wait, lets the waiting thread run its grandchildren too. */
#pragma omp taskgroup
    {
        /* In a struct, because Clang 14 crashes when a task captures a bare function pointer. */
        struct {
            rf_task *run;
        } other = {task};
#pragma omp task
        other.run(first, omp_get_thread_num());
        task(second, omp_get_thread_num());
    }
}
