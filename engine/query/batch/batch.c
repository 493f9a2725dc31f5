#include "engine/query/batch/batch.h"

#include "engine/base/error.h"
#include "engine/base/fenv.h"
#include "engine/base/machine.h"
#include "engine/base/parallel.h"
#include "engine/index/placement.h"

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
    bool in_packets, filters;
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

static void write_bounds(const pass *p, const rf_query *query)
{
    size_t bytes = p->plan->result_bytes;
    bool exact = !rf_has_slack(&query->rule) && !p->plan->rounds;
    rf_bound bounds[2];
    if (!exact)
        p->plan->bound(p->plan, query, bounds);
    char *targets[] = {p->batch->options.lower, p->batch->options.upper};
    const void *answer = (const char *)p->plan->results + query->result * bytes;
    for (int i = 0; i < 2; i++)
        if (targets[i])
            memcpy(targets[i] + query->result * bytes, exact ? answer : &bounds[i], bytes);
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

/* Returns whether `candidates` now has the points near each of the queries from `place` on. */
static bool find_candidates(const pass *p, rf_query *query, size_t place, size_t end,
                            rf_candidates *candidates)
{
    const rf_range_source *source = &p->batch->source;
    query->candidate_radius = p->plan->candidate_radius(p->plan, query);
    if (query->candidate_radius == 0)
        return false;
    rf_packet packet = {(int)rf_least(end - place, RF_PACKET), source->order.axes + place,
                        source->order.stride, .candidates = candidates};
    for (int lane = 0; lane < RF_PACKET; lane++) {
        packet.radii[lane] = query->candidate_radius;
        candidates[lane].runs = 0;
    }
    return source->shape->packet(&p->index->tree, &(rf_rule){0}, &packet, RF_TALLY_CANDIDATES,
                                 (rf_column){0}, NULL);
}

static void answer_singly(const pass *p, size_t begin, size_t end)
{
    rf_batch *b = p->batch;
    rf_counters counters = {0};
    double numbers[RF_MAX_ROW];
    rf_query query = {.index = p->index,
                      .given = b->source.given.shape,
                      .shape = b->source.shape,
                      .rule = b->rule,
                      .counters = b->options.counters ? &counters : NULL};
    rf_table_use use;
    size_t tabled = 0;
    query.tables = b->uses_tables ? &use : NULL;
    rf_candidates candidates[RF_PACKET];
    bool filtered = false;
    for (size_t i = begin; i < end; i++) {
        /* The first query goes alone, to give the fold something to go by. */
        size_t lane = (i - begin - 1) % RF_PACKET;
        if (p->filters && lane == 0)
            filtered = find_candidates(p, &query, i, end, candidates);
        query.candidates =
            filtered && candidates[lane].runs <= RF_MOST_RUNS ? &candidates[lane] : NULL;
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
                write_bounds(p, &query);
        }
    }
    if (tabled)
        b->tabled += tabled;
    if (query.counters)
        add_counters(b, &counters);
}

/* What the tables leave goes to the tree as a smaller packet. */
static bool total_packet(const pass *p, rf_packet *packet, rf_number *totals, size_t *tabled)
{
    const rf_batch *b = p->batch;
    const rf_fold_plan *plan = p->plan;
    uint32_t found = b->uses_tables
                         ? p->index->structure->look_up(p->index, &b->rule, packet, plan->tally,
                                                        plan->weights, totals)
                         : 0;
    if (!found)
        return b->source.shape->packet(&p->index->tree, &b->rule, packet, plan->tally,
                                       plan->weights, totals);
    *tabled += (size_t)__builtin_popcount(found);
    uint32_t left = (uint32_t)rf_first_bits((uint32_t)packet->size) & ~found;
    if (!left)
        return true;
    double centres[RF_MAX_DIMENSIONS][RF_PACKET];
    rf_packet rest = {__builtin_popcount(left), centres[0], .stride = RF_PACKET};
    int lanes[RF_PACKET];
    for (int i = 0; i < RF_PACKET; i++, left &= left - 1) {
        lanes[i] = left ? rf_lowest(left) : lanes[0];
        rest.radii[i] = packet->radii[lanes[i]];
        for (int axis = 0; axis < p->index->tree.dimensions; axis++)
            centres[axis][i] = packet->centres[axis * packet->stride + lanes[i]];
    }
    rf_number walked[RF_PACKET];
    if (!b->source.shape->packet(&p->index->tree, &b->rule, &rest, plan->tally, plan->weights,
                                 walked))
        return false;
    for (int i = 0; i < rest.size; i++)
        totals[lanes[i]] = walked[i];
    return true;
}

static bool answer_packet(const pass *p, size_t place, int size, size_t column, size_t *tabled)
{
    const rf_batch *b = p->batch;
    rf_packet packet;
    rf_source_read_packet(&b->source, place, size, column, &packet);
    const uint32_t *rows = b->source.order.ids + place;
    rf_number *results = (rf_number *)p->plan->results + column;
    for (int lane = 0; lane < size; lane++)
        __builtin_prefetch(&results[rows[lane] * p->stride], 1);
    rf_number totals[RF_PACKET];
    if (!total_packet(p, &packet, totals, tabled))
        return false;
    for (int lane = 0; b->options.exclude_self && lane < size; lane++)
        totals[lane].integer -= rf_holds_centre(&b->rule, packet.radii[lane]);
    for (int lane = 0; lane < size; lane++)
        memcpy(&results[rows[lane] * p->stride], &totals[lane], sizeof *totals);
    return true;
}

static void answer_in_packets(const pass *p, size_t begin, size_t end)
{
    size_t all_tabled = 0;
    for (size_t place = begin; place < end; place += RF_PACKET) {
        size_t size = rf_least(end - place, RF_PACKET);
        size_t tabled = 0;
        bool shared = true;
        for (size_t column = 0; shared && column < p->batch->source.radii; column++)
            shared = answer_packet(p, place, (int)size, column, &tabled);
        all_tabled += shared ? tabled : 0;
        if (!shared)
            answer_singly(p, place, place + size);
    }
    if (all_tabled)
        p->batch->tabled += all_tabled;
}

static bool suits_packets(const rf_batch *b, const rf_fold_plan *plan)
{
    return plan->is_total && b->source.shape->packet && b->source.order.ids &&
           !b->options.counters && !wants_bounds(b) &&
           (!b->options.exclude_self || plan->tally == RF_TALLY_POINTS);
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
              .in_packets = !places && suits_packets(batch, plan),
              .filters = !places && plan->candidate_radius && batch->source.shape->packet &&
                         batch->source.order.ids};
    size_t unit = p.in_packets ? RF_PACKET : 1;
    p.chunk_size = rf_least((count / LEAST_CHUNKS / unit + 1) * unit, MOST_PER_CHUNK);
    size_t chunks = (count + p.chunk_size - 1) / p.chunk_size;
    int64_t deadline = chunks > 1 ? nanoseconds() + SOLO_NANOSECONDS : 0;
    size_t done = 0;
    while (done < chunks && (done == 0 || nanoseconds() < deadline))
        run_chunk(&p, done++, 0);
    team t = {&p, rf_threads_for(batch->threads, chunks - done, 1), chunks, done};
    rf_parallel_for(t.size, (size_t)t.size, work_in_team, &t);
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
    batch->uses_tables = index->structure->tabled_questions >> plan->question & 1 &&
                         batch->source.given.shape == RF_SHAPE_BALL && rf_has_slack(&batch->rule);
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
