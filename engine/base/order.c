/* A radix sort from the most significant digit that moves the points themselves, so that nothing
 * has to be gathered from all over the input afterwards. All threads share a pass over a large run;
 * a small run is finished by one thread, in cache. */
#include "engine/base/order.h"

#include "engine/base/curve.h"
#include "engine/base/parallel.h"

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

typedef struct run {
    uint32_t begin, count;
} run;

/* What one thread needs to sort a small run, or for its part of a large one. */
typedef struct workspace {
    uint32_t *starts; /* a counter for each value of a digit, and one more */
    uint16_t *tables;
    uint16_t *digits;
    uint32_t *sources;
    double *column;
    run *pending;
} workspace;

typedef struct workspace_layout {
    size_t starts, tables, digits, sources, column, pending, end;
} workspace_layout;

typedef struct sorter {
    const rf_order_request *request;
    rf_points *sorted;
    int dimensions;
    int threads;
    uint32_t small_run;
    int most_bits;
    bool compact;
    char *workspaces;
    workspace_layout layout;
} sorter;

/* Divides the values of a digit into the largest midpoint boxes of at most `target` points. */
typedef struct divider {
    const sorter *sorter;
    const rf_digit *digit;
    const uint32_t *starts; /* the first position of each value, and then the end */
    uint32_t target;
    run *runs;          /* if given, gets the boxes */
    uint16_t *group_of; /* and this, each value's box */
    size_t count;
} divider;

static void divide(divider *d, uint32_t first, int bit)
{
    uint32_t values = 1U << (d->digit->bits - bit);
    run box = {d->starts[first], d->starts[first + values] - d->starts[first]};
    if (box.count > d->target && values > 1) {
        uint32_t middle = d->starts[first + values / 2];
        uint16_t *partings = d->sorter->request->partings;
        if (partings && middle > box.begin && middle < box.begin + box.count)
            partings[middle] = d->digit->level[bit];
        divide(d, first, bit + 1);
        divide(d, first + values / 2, bit + 1);
    } else if (d->runs && box.count > 0) {
        for (uint32_t i = 0; i < values; i++)
            d->group_of[first + i] = (uint16_t)d->count;
        d->runs[d->count++] = box;
    }
}

static int floor_log2(uint32_t x)
{
    return 31 - __builtin_clz(x | 1);
}

/* Enough bits that evenly spread points end well below the bucket size in one pass. */
static int bits_for(const sorter *s, uint32_t count)
{
    int bits = floor_log2(count / s->request->bucket_size) + 3 + s->compact;
    return bits < s->most_bits ? bits : s->most_bits;
}

static rf_array view_of(const rf_points *points, run r, int dimensions)
{
    return rf_by_columns(points->axes + r.begin, r.count, (size_t)dimensions, points->stride);
}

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
    at.starts = append(&at.end, ((size_t)1 << s->most_bits) + 2, sizeof(uint32_t));
    at.tables = append(&at.end, rf_digit_table_size(s->most_bits), sizeof(uint16_t));
    at.digits = append(&at.end, points, sizeof(uint16_t));
    at.sources = append(&at.end, points, sizeof(uint32_t));
    at.column = append(&at.end, points, sizeof(double));
    at.pending = append(&at.end, points / s->request->bucket_size + 1, sizeof(run));
    return at;
}

static workspace workspace_of(const sorter *s, size_t worker)
{
    const workspace_layout *at = &s->layout;
    char *own = s->workspaces + worker * at->end;
    return (workspace){(uint32_t *)(own + at->starts), (uint16_t *)(own + at->tables),
                       (uint16_t *)(own + at->digits), (uint32_t *)(own + at->sources),
                       (double *)(own + at->column),   (run *)(own + at->pending)};
}

/* ---- Small runs ---- */

void rf_permute_points(const rf_points *points, int dimensions, uint32_t begin, uint32_t count,
                       const uint32_t *targets, double *spare)
{
    for (int axis = 0; axis < dimensions; axis++) {
        double *values = points->axes + axis * points->stride + begin;
        memcpy(spare, values, count * sizeof *values);
        for (uint32_t i = 0; i < count; i++)
            values[targets[i]] = spare[i];
    }
    uint32_t *ids = points->ids + begin;
    const uint32_t *copy = memcpy(spare, ids, count * sizeof *ids);
    for (uint32_t i = 0; i < count; i++)
        ids[targets[i]] = copy[i];
}

/* Fills each position of the run from the one that w->sources names. */
static void gather(const sorter *s, const workspace *w, run r)
{
    const uint32_t *sources = w->sources;
    for (int axis = 0; axis < s->dimensions; axis++) {
        double *values = s->sorted->axes + axis * s->sorted->stride + r.begin;
        const double *copy = memcpy(w->column, values, r.count * sizeof *values);
#pragma GCC unroll 4
        for (size_t i = 0; i < r.count; i++)
            values[i] = copy[sources[i]];
    }
    uint32_t *ids = s->sorted->ids + r.begin;
    const uint32_t *copy = memcpy(w->column, ids, r.count * sizeof *ids);
#pragma GCC unroll 4
    for (size_t i = 0; i < r.count; i++)
        ids[i] = copy[sources[i]];
}

/* Sorts by one digit, and returns how many runs are then pending. */
static size_t sort_by_digit(const sorter *s, const workspace *w, const rf_digit *digit, run r,
                            size_t waiting)
{
    /* Counting one place up lets the cursors end as the starts of the values after them. */
    size_t values = (size_t)1 << digit->bits;
    uint32_t *cursors = memset(w->starts + 1, 0, values * sizeof *cursors);
    rf_array points = view_of(s->sorted, r, s->dimensions);
    rf_read_digits(digit, &points, 0, r.count, w->digits, cursors);

    const uint16_t *curve = s->compact ? rf_curve_of(digit, s->dimensions) : NULL;
    uint32_t bucket_size = s->request->bucket_size;
    uint32_t next = w->starts[0] = r.begin;
    for (size_t i = 0; i < values; i++) {
        uint32_t *cursor = &cursors[curve ? curve[i] : i];
        uint32_t count = *cursor;
        if (count > bucket_size)
            w->pending[waiting++] = (run){next, count};
        *cursor = next;
        next += count;
    }
    for (uint32_t i = 0; i < r.count; i++)
        w->sources[cursors[w->digits[i]]++ - r.begin] = i;
    gather(s, w, r);
    if (s->request->partings)
        divide(&(divider){s, digit, w->starts, bucket_size, NULL, NULL, 0}, 0, 0);
    return waiting;
}

static int small_bits_for(const sorter *s, uint32_t count)
{
    int bits = bits_for(s, count);
    return s->compact ? rf_curve_bits(bits, s->dimensions) : bits;
}

static void sort_small(const sorter *s, run whole, int worker)
{
    if (whole.count <= s->request->bucket_size)
        return;
    workspace w = workspace_of(s, (size_t)worker);
    size_t waiting = 0;
    w.pending[waiting++] = whole;
    while (waiting) {
        run r = w.pending[--waiting];
        rf_array points = view_of(s->sorted, r, s->dimensions);
        rf_bounds bounds;
        rf_empty_bounds(&bounds, points.columns);
        rf_widen_bounds(&points, 0, r.count, &bounds);
        rf_digit digit;
        rf_choose_digit(&digit, &bounds, s->dimensions, small_bits_for(s, r.count), w.tables);
        if (digit.bits > 0)
            waiting = sort_by_digit(s, &w, &digit, r, waiting);
    }
}

/* ---- Large runs ---- */

typedef struct large_pass {
    const sorter *sorter;
    rf_array source;
    const uint32_t *source_ids; /* NULL: the rows' own numbers */
    rf_digit digit;
    size_t parts;
    uint16_t *digits;
    uint32_t *starts;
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
    uint32_t *counts = workspace_of(p->sorter, part).starts;
    memset(counts, 0, sizeof *counts << p->digit.bits);
    size_t begin = rf_part_start(p->source.rows, p->parts, part);
    size_t end = rf_part_start(p->source.rows, p->parts, part + 1);
    rf_read_digits(&p->digit, &p->source, begin, end, p->digits + begin, counts);
}

/* Turns a part's counts of values into counts of groups, in place: no group's number exceeds the
 * values in it. */
static void count_groups(void *context, size_t part, int worker)
{
    (void)worker;
    const large_pass *p = context;
    uint32_t *counts = workspace_of(p->sorter, part).starts;
    for (size_t value = 0; value < (size_t)1 << p->digit.bits; value++) {
        uint32_t count = counts[value];
        counts[value] = 0;
        if (count)
            counts[p->group_of[value]] += count;
    }
}

/* Scattering to a few dozen groups of values, not to every value, keeps the writes in cache. */
static void plan_scatter(large_pass *p, uint32_t begin)
{
    const sorter *s = p->sorter;
    size_t values = (size_t)1 << p->digit.bits;
    memset(p->starts, 0, (values + 1) * sizeof *p->starts);
    for (size_t part = 0; part < p->parts; part++) {
        const uint32_t *counts = workspace_of(s, part).starts;
        for (size_t value = 0; value < values; value++)
            p->starts[value + 1] += counts[value];
    }
    p->starts[0] = begin;
    for (size_t value = 0; value < values; value++)
        p->starts[value + 1] += p->starts[value];

    divider d = {s, &p->digit, p->starts, s->small_run / 2, p->groups, p->group_of, 0};
    divide(&d, 0, 0);
    p->group_count = d.count;
    rf_parallel_for(s->threads, p->parts, count_groups, p);

    for (size_t group = 0; group < p->group_count; group++)
        p->starts[group] = p->groups[group].begin;
    for (size_t part = 0; part < p->parts; part++) {
        uint32_t *cursors = workspace_of(s, part).starts;
        for (size_t group = 0; group < p->group_count; group++) {
            uint32_t count = cursors[group];
            cursors[group] = p->starts[group];
            p->starts[group] += count;
        }
    }
}

/* The groups are too many for the processor's prefetcher, so each write asks for its next line. */
RF_INLINE void scatter_rows(const large_pass *p, size_t part, rf_type type, size_t dimensions)
{
    const rf_points sorted = *p->sorter->sorted;
    const rf_array source = p->source;
    const uint16_t *group_of = p->group_of;
    const uint16_t *digits = p->digits;
    const uint32_t *ids = p->source_ids;
    uint32_t *cursors = workspace_of(p->sorter, part).starts;
    size_t end = rf_part_start(source.rows, p->parts, part + 1);
    for (size_t row = rf_part_start(source.rows, p->parts, part); row < end; row++) {
        size_t target = cursors[group_of[digits[row]]]++;
        __builtin_prefetch((char *)&sorted.ids[target] + RF_CACHE_LINE, 1);
        sorted.ids[target] = ids ? ids[row] : (uint32_t)row;
        for (size_t axis = 0; axis < dimensions; axis++) {
            double *place = &sorted.axes[axis * sorted.stride + target];
            __builtin_prefetch((char *)place + RF_CACHE_LINE, 1);
            *place = rf_decode(rf_element(&source, row, axis), type);
        }
    }
}

static void scatter_part(void *context, size_t part, int worker)
{
    (void)worker;
    const large_pass *p = context;
    bool doubles = p->source.type == RF_FLOAT64;
    if (p->source.columns == 2 && doubles)
        scatter_rows(p, part, RF_FLOAT64, 2);
    else if (p->source.columns == 3 && doubles)
        scatter_rows(p, part, RF_FLOAT64, 3);
    else if (p->source.columns == 2)
        scatter_rows(p, part, p->source.type, 2);
    else if (p->source.columns == 3)
        scatter_rows(p, part, p->source.type, 3);
    else
        scatter_rows(p, part, p->source.type, p->source.columns);
}

static void finish_group(void *context, size_t group, int worker)
{
    const large_pass *p = context;
    if (p->groups[group].count <= p->sorter->small_run)
        sort_small(p->sorter, p->groups[group], worker);
}

/* Whether a sample of the points suggests that no value of the digit fills a small run. */
static bool spreads_well(const large_pass *p, const rf_array *points)
{
    rf_array sample = *points;
    sample.row_stride *= (ptrdiff_t)(points->rows / SAMPLES);
    uint16_t digits[SAMPLES];
    uint32_t counts[1 << SHORT_DIGIT_BITS] = {0};
    rf_read_digits(&p->digit, &sample, 0, SAMPLES, digits, counts);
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
    size_t starts = append(&bytes, values + 1, sizeof(uint32_t));
    size_t group_of = append(&bytes, values, sizeof(uint16_t));
    size_t groups = append(&bytes, values, sizeof(run));
    char *block = rf_heap_allocate(request->heap, bytes, 1, request->lifetime);
    if (!block)
        return false;
    large_pass p = {.sorter = s,
                    .source = request->points,
                    .digits = (uint16_t *)(block + digits),
                    .starts = (uint32_t *)(block + starts),
                    .group_of = (uint16_t *)(block + group_of),
                    .groups = (run *)(block + groups)};
    choose_large_digit(&p, &request->points, request->bounds);
    run_large_pass(&p, 0);
    bool done = p.waiting_count == 0 || sort_waiting_runs(&p);
    rf_heap_release(request->heap, block);
    return done;
}

void rf_copy_points(const rf_array *points, const rf_points *target)
{
    for (size_t row = 0; row < points->rows; row++) {
        target->ids[row] = (uint32_t)row;
        for (size_t axis = 0; axis < points->columns; axis++)
            target->axes[axis * target->stride + row] = rf_array_at(points, row, axis);
    }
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
        sort_small(&s, (run){0, count}, 0);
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

bool rf_points_allocate(rf_points *points, size_t count, int dimensions, rf_heap *heap,
                        rf_lifetime lifetime)
{
    /* An odd number of cache lines of floats apart, so that the axes fall in different cache sets.
     */
    size_t stride = ((count + RF_PADDING + RF_WIDTH - 1) / RF_WIDTH | 1) * RF_WIDTH;
    size_t row_bytes = (size_t)dimensions * sizeof(double) + sizeof(uint32_t);
    double *axes = rf_heap_allocate(heap, stride, row_bytes, lifetime);
    *points = (rf_points){axes, axes ? (uint32_t *)(axes + dimensions * stride) : NULL, stride};
    if (!axes)
        return false;
    for (int axis = 0; axis < dimensions; axis++)
        memset(axes + axis * stride + count, 0, (stride - count) * sizeof *axes);
    memset(points->ids + count, 0, (stride - count) * sizeof *points->ids);
    return true;
}

void rf_points_release(rf_points *points, rf_heap *heap)
{
    rf_heap_release(heap, points->axes);
    *points = (rf_points){0};
}
