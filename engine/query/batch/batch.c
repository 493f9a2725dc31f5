#include "engine/query/batch/batch.h"

#include "engine/base/error.h"
#include "engine/base/fenv.h"
#include "engine/base/machine.h"
#include "engine/base/parallel.h"
#include "engine/index/placement.h"
#include "engine/query/batch/shells.h"

#include <math.h>
#include <time.h>

enum {
    MOST_PER_CHUNK = 512,
    LEAST_CHUNKS = 256,      /* so that threads finish together, whatever the ranges cost */
    SOLO_NANOSECONDS = 20000 /* about what it costs to wake a team */
};

/* Chunks depend on the ranges alone, so answers do not depend on the threads. */
typedef struct pass {
    rf_batch *batch;
    const rf_index *index; /* the copy that this worker reads */
    const rf_fold_plan *plan;
    const uint32_t *places;
    size_t count;
    size_t stride;
    bool in_packets;
    rf_shell_plan shells;
    size_t chunk_size;
} pass;

typedef struct team {
    const pass *pass;
    int size;
    size_t chunks;
    _Alignas(RF_CACHE_LINE) atomic_size_t next;
} team;

static bool wants_bounds(const rf_batch *b)
{
    return b->options.lower || b->options.upper;
}

static size_t results_per_range(const rf_batch *b, const rf_fold_plan *plan)
{
    return b->source.radii * rf_most(plan->width, 1);
}

/* Without `bounds`, the answer is both. */
static void write_bounds(const pass *p, size_t result, const rf_bound *bounds)
{
    size_t bytes = p->plan->result_bytes;
    char *targets[] = {p->batch->options.lower, p->batch->options.upper};
    const void *answer = (const char *)p->plan->results + result * bytes;
    for (int i = 0; i < 2; i++)
        if (targets[i])
            memcpy(targets[i] + result * bytes, bounds ? &bounds[i] : answer, bytes);
}

static void bound_singly(const pass *p, const rf_query *query)
{
    bool exact = !rf_has_slack(&query->rule) && !p->plan->rounds;
    rf_bound bounds[2];
    if (!exact)
        p->plan->bound(p->plan, query, bounds);
    write_bounds(p, query->result, exact ? NULL : bounds);
}

static rf_query blank_query(const pass *p)
{
    const rf_batch *b = p->batch;
    return (rf_query){.index = p->index,
                      .given = b->source.given.shape,
                      .shape = b->source.shape,
                      .rule = b->rule};
}

static void add_counters(rf_batch *b, const rf_counters *part)
{
    pthread_mutex_lock(&b->lock);
    b->counters.nodes_visited += part->nodes_visited;
    b->counters.cells_visited += part->cells_visited;
    b->counters.leaves_visited += part->leaves_visited;
    b->counters.points_tested += part->points_tested;
    pthread_mutex_unlock(&b->lock);
}

static void answer_singly(const pass *p, size_t begin, size_t end)
{
    rf_batch *b = p->batch;
    rf_counters counters = {0};
    double numbers[RF_MAX_ROW];
    rf_query query = blank_query(p);
    query.counters = b->options.counters ? &counters : NULL;
    rf_table_use use;
    size_t tabled = 0;
    query.tables = b->uses_tables ? &use : NULL;
    for (size_t i = begin; i < end; i++) {
        size_t place = p->places ? p->places[i] : i;
        rf_source_read(&b->source, place, numbers, &query.range);
        uint32_t self = b->source.borrowed ? (uint32_t)place : query.range.row;
        query.self = b->options.exclude_self ? self : RF_NO_POSITION;
        for (size_t column = 0; column < b->source.radii; column++) {
            query.range.radius = rf_source_radius(&b->source, query.range.row, column);
            query.result = query.range.row * p->stride + column;
            use = (rf_table_use){false, false};
            p->plan->answer(p->plan, &query);
            tabled += use.hit && !use.missed;
            if (wants_bounds(b))
                bound_singly(p, &query);
        }
    }
    if (tabled)
        b->tabled += tabled;
    if (query.counters)
        add_counters(b, &counters);
}

static void bound_packet(const pass *p, const rf_packet_query *shared)
{
    bool together = p->plan->bound_lanes && rf_has_slack(&shared->common.rule);
    rf_bound bounds[RF_PACKET][2];
    if (together)
        p->plan->bound_lanes(p->plan, shared, bounds);
    for (int lane = 0; together && lane < shared->packet.size; lane++)
        write_bounds(p, shared->results[lane], bounds[lane]);
    for (int lane = 0; !together && lane < shared->packet.size; lane++) {
        double numbers[RF_AXES];
        rf_query query = rf_query_in_lane(shared, lane, numbers);
        bound_singly(p, &query);
    }
}

/* The results lie all over the caller's arrays, so they are fetched while the packet is walked. */
static void place_results(const pass *p, rf_packet_query *shared, size_t column)
{
    const rf_query_options *options = &p->batch->options;
    size_t bytes = p->plan->result_bytes;
    for (int lane = 0; lane < shared->packet.size; lane++) {
        size_t result = shared->results[lane] = shared->rows[lane] * p->stride + column;
        __builtin_prefetch((char *)p->plan->results + result * bytes, 1);
        if (p->plan->ids)
            __builtin_prefetch(p->plan->ids + result, 1);
        if (options->lower && options->upper) {
            __builtin_prefetch((char *)options->lower + result * bytes, 1);
            __builtin_prefetch((char *)options->upper + result * bytes, 1);
        }
    }
}

static void answer_in_packets(const pass *p, size_t begin, size_t end)
{
    rf_batch *b = p->batch;
    rf_packet_query shared = {.common = blank_query(p), .uses_tables = b->uses_tables};
    double storage[RF_AXES][RF_PACKET];
    size_t tabled = 0;
    for (size_t place = begin; place < end; place += RF_PACKET) {
        rf_source_read_packet(&b->source, place, (int)rf_least(end - place, RF_PACKET), storage,
                              &shared.packet);
        shared.packet.self = b->options.exclude_self ? (uint32_t)place : RF_NO_POSITION;
        shared.rows = b->source.order.ids + place;
        if (p->shells.radius_count)
            rf_answer_shells(&p->shells, p->plan, &shared, p->stride);
        for (size_t column = 0; column < b->source.radii; column++) {
            if (p->shells.radius_count &&
                rf_shells_cover(&p->shells, rf_source_radius(&b->source, 0, column)))
                continue;
            rf_source_read_radii(&b->source, place, column, &shared.packet);
            place_results(p, &shared, column);
            shared.tabled = 0;
            p->plan->answer_lanes(p->plan, &shared);
            tabled += shared.tabled ? (size_t)__builtin_popcount(shared.tabled) : 0;
            if (wants_bounds(b))
                bound_packet(p, &shared);
        }
    }
    if (tabled)
        b->tabled += tabled;
}

/* Whether a stored box meets itself is not known without a test. */
static bool suits_packets(const rf_batch *b, const rf_fold_plan *plan)
{
    const rf_range_source *source = &b->source;
    return plan->answer_lanes && source->shape->packet && source->order.ids &&
           source->given.rows.columns <= RF_AXES && !source->index->structure->walk &&
           !b->options.counters && !(b->options.exclude_self && source->index->tree.boxes);
}

static void report(rf_batch *b, size_t done)
{
    rf_enter_callback();
    bool goes_on = b->options.progress(b->options.progress_context, done, b->source.count);
    rf_leave_callback();
    if (!goes_on)
        b->cancelled = true;
}

static void run_chunk(const pass *p, size_t chunk, int worker)
{
    rf_batch *b = p->batch;
    if (b->options.progress && b->cancelled)
        return;
    size_t begin = chunk * p->chunk_size;
    size_t end = rf_least(begin + p->chunk_size, p->count);
    (p->in_packets ? answer_in_packets : answer_singly)(p, begin, end);
    if (b->options.progress) {
        size_t done = (atomic_fetch_add(&b->done, end - begin) + end - begin) / b->passes;
        if (worker == 0 && done < b->source.count)
            report(b, done);
    }
}

static void work_in_team(void *context, size_t member, int worker)
{
    team *t = context;
    if (t->next >= t->chunks)
        return;
    rf_binding binding = rf_bind_worker(t->pass->index, (int)member, t->size);
    pass own = *t->pass;
    own.index = binding.copy;
    for (size_t chunk = t->next++; chunk < t->chunks; chunk = t->next++)
        run_chunk(&own, chunk, worker);
    rf_unbind_worker(binding);
}

static int64_t nanoseconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

/* The size of a batch says little about its cost, so the caller's thread starts alone and calls the
 * others only if the work lasts. */
void rf_batch_run(rf_batch *batch, const rf_fold_plan *plan, const uint32_t *places, size_t count)
{
    pass p = {.batch = batch,
              .index = batch->source.index,
              .plan = plan,
              .places = places,
              .count = count,
              .stride = rf_most(batch->options.result_stride, results_per_range(batch, plan)),
              .in_packets = !places && suits_packets(batch, plan)};
    if (p.in_packets)
        p.shells = rf_plan_shells(batch, plan);
    size_t unit = p.in_packets ? RF_PACKET : 1;
    p.chunk_size = rf_least((count / LEAST_CHUNKS / unit + 1) * unit, MOST_PER_CHUNK);
    size_t chunks = (count + p.chunk_size - 1) / p.chunk_size;
    int64_t deadline = chunks > 1 ? nanoseconds() + SOLO_NANOSECONDS : 0;
    size_t done = 0;
    while (done < chunks && (done == 0 || nanoseconds() < deadline))
        run_chunk(&p, done++, 0);
    team t = {&p, rf_threads_for(batch->threads, chunks - done, 1), chunks, done};
    rf_parallel_for(t.size, (size_t)t.size, work_in_team, &t);
    rf_free_shell_plan(&p.shells);
}

static rf_status check_options(const rf_query_options *options)
{
    if (!(options->eps >= 0 && options->eps <= 1))
        return rf_fail(RF_ERROR_ARGUMENT, "eps must be from 0 to 1");
    if (!(options->abs_eps >= 0 && options->abs_eps < INFINITY))
        return rf_fail(RF_ERROR_ARGUMENT, "abs_eps must be finite and at least 0");
    if (options->eps > 0 && options->abs_eps > 0)
        return rf_fail(RF_ERROR_ARGUMENT, "eps and abs_eps are both set");
    if ((unsigned)options->side > RF_SIDE_OUTER || (unsigned)options->boundary > RF_HALF_OPEN)
        return rf_fail(RF_ERROR_ARGUMENT, "unknown side or boundary");
    if (options->counters && options->counters->size < sizeof(size_t))
        return rf_fail(RF_ERROR_ARGUMENT, "the counters' size is not set; use rf_no_counters");
    return rf_check_threads(options->threads);
}

static rf_status check_plan(const rf_batch *b, const rf_fold_plan *plan)
{
    if (!plan->results && b->source.count)
        return rf_fail(RF_ERROR_ARGUMENT, "the place for the results is NULL");
    if (wants_bounds(b) && !plan->bound)
        return rf_fail(RF_ERROR_ARGUMENT, "%s has no bounds", plan->name);
    if (plan->one_radius && b->source.radii > 1)
        return rf_fail(RF_ERROR_ARGUMENT, "%s takes one radius for each range", plan->name);
    if (b->options.exclude_self && !b->source.given.around_points)
        return rf_fail(RF_ERROR_ARGUMENT, "exclude_self needs ranges around the points");
    if (b->options.result_stride && b->options.result_stride < results_per_range(b, plan))
        return rf_fail(RF_ERROR_ARGUMENT, "result_stride is less than the %zu results of a range",
                       results_per_range(b, plan));
    return RF_OK;
}

static rf_rule rule_of(const rf_query_options *options)
{
    static const rf_boundary_rule boundaries[] = {[RF_CLOSED] = RF_BOUNDARY_CLOSED,
                                                  [RF_OPEN] = RF_BOUNDARY_OPEN,
                                                  [RF_HALF_OPEN] = RF_BOUNDARY_HALF_OPEN};
    return (rf_rule){.relative = options->eps,
                     .absolute = options->abs_eps,
                     .outward = options->side != RF_SIDE_INNER,
                     .inward = options->side != RF_SIDE_OUTER,
                     .boundary = boundaries[options->boundary]};
}

rf_status rf_batch_open(rf_batch *batch, const rf_index *index, const rf_ranges *ranges,
                        const rf_query_options *options, const rf_fold_plan *plan)
{
    *batch = (rf_batch){.passes = 1, .lock = PTHREAD_MUTEX_INITIALIZER};
    if (!index)
        return rf_fail(RF_ERROR_ARGUMENT, "the index is NULL");
    RF_TRY(rf_read_sized(&batch->options, sizeof batch->options, options, "rf_query_options"));
    RF_TRY(check_options(&batch->options));
    RF_TRY(rf_check_question(index, plan->question));
    batch->rule = rule_of(&batch->options);
    batch->threads = rf_threads_of(index, batch->options.threads);
    rf_status status = rf_source_open(&batch->source, index, ranges, &batch->rule, batch->threads);
    if (status == RF_OK)
        status = check_plan(batch, plan);
    /* Tables hold Euclidean balls, and the balls of other metrics have other kernels. */
    batch->uses_tables = index->structure->tabled_questions >> plan->question & 1 &&
                         batch->source.shape == rf_kernels_of(index, RF_SHAPE_BALL) &&
                         rf_has_slack(&batch->rule);
    if (index->structure->is_exact)
        batch->rule.relative = batch->rule.absolute = 0;
    return status == RF_OK ? RF_OK : rf_batch_close(batch, status);
}

rf_status rf_batch_close(rf_batch *batch, rf_status status)
{
    rf_source_close(&batch->source);
    if (status != RF_OK)
        return status;
    if (batch->options.tabled)
        *batch->options.tabled = batch->tabled;
    rf_counters *wanted = batch->options.counters;
    if (wanted) {
        batch->counters.size = wanted->size;
        memcpy(wanted, &batch->counters, rf_least(wanted->size, sizeof batch->counters));
    }
    if (batch->options.progress && !batch->cancelled)
        report(batch, batch->source.count);
    return batch->cancelled ? rf_fail(RF_ERROR_CANCELLED, "cancelled by a callback") : RF_OK;
}

rf_status rf_run_batch(const rf_index *index, const rf_ranges *ranges,
                       const rf_query_options *options, rf_fold_plan *plan)
{
    rf_batch batch;
    RF_TRY(rf_batch_open(&batch, index, ranges, options, plan));
    rf_status status = index->structure->prepare ? index->structure->prepare(&batch, plan) : RF_OK;
    if (status == RF_OK)
        rf_batch_run(&batch, plan, NULL, batch.source.count);
    return rf_batch_close(&batch, status);
}
