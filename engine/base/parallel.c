#include "engine/base/parallel.h"

#include "alloc/arena.h"
#include "alloc/openmp.h"
#include "alloc/topology.h"
#include "engine/base/fenv.h"
#include "engine/base/pool.h"

#include <rangefold.h>
#include <stdatomic.h>

int rf_default_threads(void)
{
    RF_USE_DEFAULT_FENV;
    size_t threads = rf_least((size_t)rf_openmp_threads(), (size_t)rf_allowed_cores());
    return (int)rf_least(threads, RF_MAX_THREADS);
}

int rf_threads_for(int requested, size_t work, size_t grain)
{
    size_t useful = work / grain;
    if (useful <= 1)
        return 1;
    return (int)rf_least(useful, (size_t)(requested ? requested : rf_default_threads()));
}

typedef struct loop {
    size_t count;
    rf_body *body;
    void *context;
    atomic_size_t next;
} loop;

static void run_items(void *context, int worker)
{
    loop *own = context;
    for (size_t item = own->next++; item < own->count; item = own->next++)
        own->body(own->context, item, worker);
}

void rf_parallel_for(int threads, size_t count, rf_body *body, void *context)
{
    if (threads <= 1 || count <= 1) {
        for (size_t item = 0; item < count; item++)
            body(context, item, 0);
        return;
    }
    rf_run_team((int)rf_least((size_t)threads, count), run_items, &(loop){count, body, context, 0});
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
