#include "engine/batch/batch.h"

#include "engine/batch/counters.h"
#include "engine/batch/ranges.h"
#include "engine/error.h"
#include "engine/machine.h"
#include "engine/parallel.h"

#include <math.h>
#include <pthread.h>
#include <time.h>

enum {
    MOST_PER_CHUNK = 512,
    LEAST_CHUNKS = 256,      /* so that threads finish together, whatever the ranges cost */
    SOLO_NANOSECONDS = 20000 /* about what it costs to wake a team */
};

typedef struct batch {
    rf_range_source source;
    rf_query_options options;
    rf_rule rule;
    const rf_fold_plan *plan;
    bool in_packets;

    size_t chunk_size;
    size_t first_chunk;
    _Alignas(RF_CACHE_LINE) atomic_size_t done;
    atomic_bool cancelled;
    pthread_mutex_t lock;
    rf_counters counters;
} batch;

void rf_walk(const rf_query *query, rf_sink *sink)
{
    const rf_tree *tree = &query->index->tree;
    rf_counting_sink counting;
    if (query->counters) {
        counting = rf_count_work(tree, sink, query->counters);
        sink = &counting.sink;
    }
    query->shape->walk(tree, query->rule, &query->range, sink);
}

static void report(batch *b, size_t done)
{
    if (!b->options.progress(b->options.progress_context, done, b->source.count))
        b->cancelled = true;
}

static void answer_singly(batch *b, size_t begin, size_t end)
{
    size_t stride = rf_most(b->options.result_stride, 1);
    rf_counters counters = {0};
    double numbers[RF_MAX_ROW];
    rf_query query = {.index = b->source.index,
                      .shape = b->source.shape,
                      .rule = &b->rule,
                      .counters = b->options.counters ? &counters : NULL};
    for (size_t place = begin; place < end; place++) {
        query.result = stride * rf_source_read(&b->source, place, numbers, &query.range);
        b->plan->answer(b->plan, &query);
    }
    if (query.counters) {
        pthread_mutex_lock(&b->lock);
        rf_add_counters(&b->counters, &counters);
        pthread_mutex_unlock(&b->lock);
    }
}

static void answer_in_packets(const batch *b, size_t begin, size_t end)
{
    const rf_fold_plan *plan = b->plan;
    size_t stride = rf_most(b->options.result_stride, 1);
    rf_number *results = plan->results;
    for (size_t place = begin; place < end; place += RF_PACKET) {
        rf_packet packet;
        rf_source_read_packet(&b->source, place, (int)rf_least(end - place, RF_PACKET), &packet);
        const uint32_t *rows = b->source.order.ids + place;
        for (int lane = 0; lane < packet.size; lane++)
            __builtin_prefetch(&results[rows[lane] * stride], 1);
        rf_number totals[RF_PACKET];
        b->source.shape->packet(&b->source.index->tree, &b->rule, &packet, plan->tally,
                                plan->weights, totals);
        for (int lane = 0; lane < packet.size; lane++)
            memcpy(&results[rows[lane] * stride], &totals[lane], sizeof *totals);
    }
}

static void run_chunk(void *context, size_t chunk, int worker)
{
    batch *b = context;
    if (b->options.progress && b->cancelled)
        return;
    size_t begin = (b->first_chunk + chunk) * b->chunk_size;
    size_t end = rf_least(begin + b->chunk_size, b->source.count);
    if (b->in_packets)
        answer_in_packets(b, begin, end);
    else
        answer_singly(b, begin, end);
    if (b->options.progress) {
        size_t done = atomic_fetch_add(&b->done, end - begin) + end - begin;
        if (worker == 0 && done < b->source.count)
            report(b, done);
    }
}

static int64_t nanoseconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

/* The size of a batch says little about its cost, so the caller's thread starts alone and calls the
 * others only if the work lasts. */
static void run_chunks(batch *b, int threads)
{
    size_t count = b->source.count;
    b->in_packets =
        b->plan->is_total && b->source.shape->packet && b->source.order.ids && !b->options.counters;
    size_t unit = b->in_packets ? RF_PACKET : 1;
    b->chunk_size = rf_least((count / LEAST_CHUNKS / unit + 1) * unit, MOST_PER_CHUNK);
    size_t chunks = (count + b->chunk_size - 1) / b->chunk_size;
    int64_t deadline = chunks > 1 ? nanoseconds() + SOLO_NANOSECONDS : 0;
    while (b->first_chunk < chunks && (b->first_chunk == 0 || nanoseconds() < deadline)) {
        run_chunk(b, 0, 0);
        b->first_chunk++;
    }
    size_t rest = chunks - b->first_chunk;
    rf_parallel_for(rf_threads_for(threads, rest, 1), rest, run_chunk, b);
}

static rf_status check_options(const rf_query_options *options)
{
    if (!(options->eps >= 0 && options->eps <= 1))
        return rf_fail(RF_ERROR_ARGUMENT, "eps must be from 0 to 1");
    if (!(options->abs_eps >= 0 && options->abs_eps < INFINITY))
        return rf_fail(RF_ERROR_ARGUMENT, "abs_eps must be finite and at least 0");
    if (options->eps > 0 && options->abs_eps > 0)
        return rf_fail(RF_ERROR_ARGUMENT, "eps and abs_eps are both set");
    if (options->counters && options->counters->size < sizeof(size_t))
        return rf_fail(RF_ERROR_ARGUMENT, "the counters' size is not set; use rf_no_counters");
    return rf_check_threads(options->threads);
}

static rf_status finish(batch *b)
{
    rf_counters *wanted = b->options.counters;
    if (wanted) {
        b->counters.size = wanted->size;
        memcpy(wanted, &b->counters, rf_least(wanted->size, sizeof b->counters));
    }
    if (b->options.progress && !b->cancelled)
        report(b, b->source.count);
    return b->cancelled ? rf_fail(RF_ERROR_CANCELLED, "cancelled by the progress callback") : RF_OK;
}

rf_status rf_run_batch(const rf_index *index, const rf_ranges *ranges,
                       const rf_query_options *options, const rf_fold_plan *plan)
{
    if (!index)
        return rf_fail(RF_ERROR_ARGUMENT, "the index is NULL");
    batch b = {.plan = plan, .lock = PTHREAD_MUTEX_INITIALIZER};
    RF_TRY(rf_read_sized(&b.options, sizeof b.options, options, "rf_query_options"));
    RF_TRY(check_options(&b.options));
    b.rule = (rf_rule){b.options.eps, b.options.abs_eps, b.options.open};
    int threads = rf_threads_of(index, b.options.threads);
    RF_TRY(rf_source_open(&b.source, index, ranges, &b.rule, threads));
    if (plan->results)
        run_chunks(&b, threads);
    rf_source_close(&b.source);
    if (!plan->results && b.source.count)
        return rf_fail(RF_ERROR_ARGUMENT, "the place for the results is NULL");
    return finish(&b);
}
