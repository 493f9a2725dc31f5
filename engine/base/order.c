/* A radix sort from the most significant digit that moves the points themselves, so that nothing
 * has to be gathered from all over the input afterwards. All threads share a pass over a large run;
 * a small run is finished by one thread, in cache. */
#include "engine/base/order.h"

#include "engine/base/parallel.h"
#include "engine/base/sorter.h"

/* A large pass scatters into 64 to 256 groups. More would outgrow the caches and the TLB while they
 * are filled, and fewer would leave threads idle while they are finished. */
enum {
    SHORTEST_SMALL_RUN = 1 << 15,
    CACHED_SMALL_RUN = 1 << 17,
    MOST_LARGE_RUNS = 64, /* the size of a small run grows to keep this true */
    POINTS_PER_THREAD = 1 << 14,
    SHORT_DIGIT_BITS = 10, /* its counters stay in the first cache */
    SAMPLES = 1024
};

/* The offset of an array that is added to a block of `*used` bytes. */
static size_t append(size_t *used, size_t count, size_t size)
{
    size_t at = *used;
    *used += (count * size + RF_CACHE_LINE - 1) / RF_CACHE_LINE * RF_CACHE_LINE;
    return at;
}

static workspace_layout lay_out(const sorter *s)
{
    workspace_layout at = {0};
    size_t points = rf_least(s->small_run, s->request->points.rows);
    at.counts = append(&at.end, (size_t)1 << s->most_bits, sizeof(uint32_t));
    at.tables = append(&at.end, (size_t)1 << s->most_bits, sizeof(uint16_t));
    at.digits = append(&at.end, points, sizeof(uint16_t));
    at.sources = append(&at.end, points, sizeof(uint32_t));
    at.column = append(&at.end, points, sizeof(double));
    at.pending = append(&at.end, points / s->request->bucket_size + 1, sizeof(run));
    return at;
}

typedef struct large_pass {
    const sorter *sorter;
    rf_array source;
    const uint32_t *source_ids; /* NULL: the rows' own numbers */
    rf_digit digit;
    size_t parts;
    uint16_t *digits;
    uint32_t *ends;
    uint16_t *group_of;
    run *groups;
    size_t group_count;
    run waiting[MOST_LARGE_RUNS + 1];
    size_t waiting_count;
} large_pass;

static void count_part(void *context, size_t part, int worker)
{
    (void)worker;
    const large_pass *p = context;
    uint32_t *counts = workspace_of(p->sorter, part).counts;
    memset(counts, 0, sizeof *counts << p->digit.bits);
    size_t begin = rf_part_start(p->source.rows, p->parts, part);
    size_t end = rf_part_start(p->source.rows, p->parts, part + 1);
    rf_find_cells(&p->digit, &p->source, begin, end, p->digits + begin, counts);
}

static void count_groups(void *context, size_t part, int worker)
{
    (void)worker;
    const large_pass *p = context;
    workspace w = workspace_of(p->sorter, part);
    memset(w.sources, 0, p->group_count * sizeof *w.sources);
    for (size_t cell = 0; cell < (size_t)1 << p->digit.bits; cell++)
        if (w.counts[cell])
            w.sources[p->group_of[cell]] += w.counts[cell];
}

/* Scattering to a few dozen groups of cells, not to every cell, keeps the writes in cache. */
static void plan_scatter(large_pass *p, uint32_t begin)
{
    const sorter *s = p->sorter;
    size_t values = (size_t)1 << p->digit.bits;
    memset(p->ends, 0, values * sizeof *p->ends);
    for (size_t part = 0; part < p->parts; part++) {
        const uint32_t *counts = workspace_of(s, part).counts;
        for (size_t cell = 0; cell < values; cell++)
            p->ends[cell] += counts[cell];
    }
    uint32_t end = begin;
    for (size_t value = 0; value < values; value++) {
        end += p->ends[p->digit.cells[value]];
        p->ends[p->digit.cells[value]] = end;
    }

    divider d = {s, &p->digit, p->ends, s->small_run / 2, p->groups, p->group_of, 0};
    rf_divide_run(&d, (run){begin, end - begin}, 0, 0);
    p->group_count = d.count;
    rf_parallel_for(s->threads, p->parts, count_groups, p);

    for (size_t group = 0; group < p->group_count; group++) {
        uint32_t next = p->groups[group].begin;
        for (size_t part = 0; part < p->parts; part++) {
            uint32_t *cursor = &workspace_of(s, part).sources[group];
            uint32_t count = *cursor;
            *cursor = next;
            next += count;
        }
    }
}

/* The groups are too many for the processor's prefetcher, so each write asks for its next line. */
RF_INLINE void scatter_column(const char *source, ptrdiff_t stride, rf_type type,
                              const uint32_t *targets, size_t count, double *column)
{
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++) {
        __builtin_prefetch((char *)&column[targets[i]] + RF_CACHE_LINE, 1);
        column[targets[i]] = rf_decode(source + (ptrdiff_t)i * stride, type);
    }
}

/* One column at a time, so that the lines being filled fit in the first cache. */
static void scatter_rows(const large_pass *p, size_t first, size_t count, const uint32_t *targets)
{
    const rf_points sorted = *p->sorter->sorted;
    const rf_array source = p->source;
    const uint32_t *ids = p->source_ids;
    for (size_t i = 0; i < count; i++) {
        __builtin_prefetch(rf_element(&source, first + i + ROWS_PER_STEP, 0));
        __builtin_prefetch((char *)&sorted.ids[targets[i]] + RF_CACHE_LINE, 1);
        sorted.ids[targets[i]] = ids ? ids[first + i] : (uint32_t)(first + i);
    }
    for (size_t axis = 0; axis < source.columns; axis++) {
        const char *values = rf_element(&source, first, axis);
        double *column = sorted.axes + axis * sorted.stride;
        if (source.type == RF_FLOAT64)
            scatter_column(values, source.row_stride, RF_FLOAT64, targets, count, column);
        else
            scatter_column(values, source.row_stride, source.type, targets, count, column);
    }
}

static void scatter_part(void *context, size_t part, int worker)
{
    (void)worker;
    const large_pass *p = context;
    uint32_t *cursors = workspace_of(p->sorter, part).sources;
    uint32_t targets[ROWS_PER_STEP];
    size_t end = rf_part_start(p->source.rows, p->parts, part + 1);
    for (size_t row = rf_part_start(p->source.rows, p->parts, part); row < end;
         row += ROWS_PER_STEP) {
        size_t count = rf_least(ROWS_PER_STEP, end - row);
        for (size_t i = 0; i < count; i++)
            targets[i] = p->group_of[p->digits[row + i]];
#pragma GCC unroll 4
        for (size_t i = 0; i < count; i++)
            targets[i] = cursors[targets[i]]++;
        scatter_rows(p, row, count, targets);
    }
}

static void finish_group(void *context, size_t group, int worker)
{
    const large_pass *p = context;
    if (p->groups[group].count <= p->sorter->small_run)
        rf_sort_small_run(p->sorter, p->groups[group], worker);
}

/* Whether a sample of the points suggests that no value of the digit fills a small run. */
static bool spreads_well(const large_pass *p, const rf_array *points)
{
    rf_array sample = *points;
    sample.row_stride *= (ptrdiff_t)(points->rows / SAMPLES);
    uint16_t digits[SAMPLES];
    uint32_t counts[1 << SHORT_DIGIT_BITS] = {0};
    rf_find_cells(&p->digit, &sample, 0, SAMPLES, digits, counts);
    size_t most = 0;
    for (size_t value = 0; value < 1 << SHORT_DIGIT_BITS; value++)
        most = rf_most(most, counts[value]);
    return most * (points->rows / SAMPLES) <= p->sorter->small_run * (size_t)3 / 4;
}

/* A short digit is quicker to count, and a long one saves clustered points another pass. */
static void choose_large_digit(large_pass *p, const rf_array *points, const rf_bounds *bounds)
{
    const sorter *s = p->sorter;
    uint16_t *tables = workspace_of(s, 0).tables;
    int bits = bits_for(s, (uint32_t)points->rows);
    if (bits > SHORT_DIGIT_BITS) {
        rf_choose_digit(&p->digit, bounds, s->dimensions, SHORT_DIGIT_BITS, tables);
        if (spreads_well(p, points))
            return;
    }
    rf_choose_digit(&p->digit, bounds, s->dimensions, bits, tables);
}

/* Moves p->source to the positions from `begin` on, and finishes all but its large groups. */
static void run_large_pass(large_pass *p, uint32_t begin)
{
    const sorter *s = p->sorter;
    p->parts = (size_t)rf_threads_for(s->threads, p->source.rows, POINTS_PER_THREAD);
    rf_parallel_for(s->threads, p->parts, count_part, p);
    plan_scatter(p, begin);
    rf_parallel_for(s->threads, p->parts, scatter_part, p);
    rf_parallel_for(s->threads, p->group_count, finish_group, p);
    for (size_t group = 0; group < p->group_count; group++)
        if (p->groups[group].count > s->small_run && p->digit.bits > 0)
            p->waiting[p->waiting_count++] = p->groups[group];
}

typedef struct copy_job {
    const sorter *sorter;
    rf_points *spare;
    run from;
} copy_job;

static void copy_part(void *context, size_t part, int worker)
{
    (void)worker;
    const copy_job *job = context;
    const rf_points *sorted = job->sorter->sorted;
    size_t begin = part * POINTS_PER_THREAD;
    size_t count = rf_least(POINTS_PER_THREAD, job->from.count - begin);
    for (int axis = 0; axis < job->sorter->dimensions; axis++)
        memcpy(job->spare->axes + axis * job->spare->stride + begin,
               sorted->axes + axis * sorted->stride + job->from.begin + begin,
               count * sizeof(double));
    memcpy(job->spare->ids + begin, sorted->ids + job->from.begin + begin,
           count * sizeof(uint32_t));
}

/* A run that is still large is copied to `spare` and scattered back. */
static void sort_large_again(large_pass *p, rf_points *spare, run r)
{
    const sorter *s = p->sorter;
    rf_array points = view_of(s->sorted, r, s->dimensions);
    rf_bounds bounds;
    rf_measure(&points, RF_INPUT_NONE, s->threads, &bounds);
    choose_large_digit(p, &points, &bounds);
    if (p->digit.bits == 0)
        return;
    copy_job job = {s, spare, r};
    rf_parallel_for(s->threads, (r.count + POINTS_PER_THREAD - 1) / POINTS_PER_THREAD, copy_part,
                    &job);
    p->source = view_of(spare, (run){0, r.count}, s->dimensions);
    p->source_ids = spare->ids;
    run_large_pass(p, r.begin);
}

static bool sort_waiting_runs(large_pass *p)
{
    const rf_order_request *request = p->sorter->request;
    size_t longest = 0;
    for (size_t i = 0; i < p->waiting_count; i++)
        longest = rf_most(longest, p->waiting[i].count);
    rf_points spare;
    if (!rf_points_allocate(&spare, longest, p->sorter->dimensions, request->heap,
                            request->lifetime))
        return false;
    while (p->waiting_count)
        sort_large_again(p, &spare, p->waiting[--p->waiting_count]);
    rf_points_release(&spare, request->heap);
    return true;
}

static bool sort_large(const sorter *s)
{
    const rf_order_request *request = s->request;
    size_t values = (size_t)1 << s->most_bits;
    size_t bytes = 0;
    size_t digits = append(&bytes, request->points.rows, sizeof(uint16_t));
    size_t ends = append(&bytes, values, sizeof(uint32_t));
    size_t group_of = append(&bytes, values, sizeof(uint16_t));
    size_t groups = append(&bytes, values, sizeof(run));
    char *block = rf_heap_allocate(request->heap, bytes, 1, request->lifetime);
    if (!block)
        return false;
    large_pass p = {.sorter = s,
                    .source = request->points,
                    .digits = (uint16_t *)(block + digits),
                    .ends = (uint32_t *)(block + ends),
                    .group_of = (uint16_t *)(block + group_of),
                    .groups = (run *)(block + groups)};
    choose_large_digit(&p, &request->points, request->bounds);
    run_large_pass(&p, 0);
    bool done = p.waiting_count == 0 || sort_waiting_runs(&p);
    rf_heap_release(request->heap, block);
    return done;
}

size_t rf_order_bytes(size_t count, int threads)
{
    size_t own = (1 << 20) + rf_most(rf_least(count / 2, 1 << 21), count / 4);
    return 4 * count +
           (size_t)rf_threads_for(threads, count, POINTS_PER_THREAD) * rf_least(16 * count, own);
}

static uint32_t longest_small_run(uint32_t count)
{
    size_t cached = rf_most(rf_least(count / 32, CACHED_SMALL_RUN), SHORTEST_SMALL_RUN);
    return (uint32_t)rf_most(cached, count / MOST_LARGE_RUNS + 1);
}

static bool order(const rf_order_request *request, bool compact, rf_points *sorted)
{
    uint32_t count = (uint32_t)request->points.rows;
    sorter s = {
        .request = request,
        .sorted = sorted,
        .dimensions = (int)request->points.columns,
        .small_run = longest_small_run(count),
        .most_bits = RF_MAX_DIGIT_BITS,
        .compact = compact,
    };
    s.most_bits = (int)rf_most((size_t)bits_for(&s, count), (size_t)small_bits_for(&s, count));
    bool large = count > s.small_run;
    s.threads = large ? rf_threads_for(request->threads, count, POINTS_PER_THREAD) : 1;
    s.layout = lay_out(&s);
    s.workspaces =
        rf_heap_allocate(request->heap, (size_t)s.threads, s.layout.end, request->lifetime);
    if (!s.workspaces)
        return false;

    bool done = true;
    if (large) {
        done = sort_large(&s);
    } else {
        rf_copy_points(&request->points, sorted);
        rf_sort_small_run(&s, (run){0, count}, 0);
    }
    rf_heap_release(request->heap, s.workspaces);
    return done;
}

bool rf_order_points(const rf_order_request *request, rf_points *sorted)
{
    return order(request, false, sorted);
}

bool rf_order_compactly(const rf_order_request *request, rf_points *sorted)
{
    return order(request, true, sorted);
}
