/* Morton order on one axis is the positive coordinates and then the negative ones, each by
 * magnitude. What is left is to finish its buckets and to turn the negative part round. */
#include "engine/base/axis.h"

#include "engine/base/parallel.h"

#include <math.h>

enum { BUCKET = 16, POSITIONS_PER_PART = 1 << 15 };

typedef struct finishing {
    rf_points sorted;
    const uint16_t *partings;
    size_t count, positives;
    double *keys;
    uint32_t *ids;
} finishing;

static uint64_t morton_key(double x)
{
    uint64_t bits = 0;
    memcpy(&bits, &x, sizeof bits);
    return x == 0 ? 0 : bits;
}

/* A bucket is small, or else all copies and in order. Ranks are counted, which takes no branches.
 */
static void sort_bucket(double *values, uint32_t *ids, size_t count)
{
    uint64_t keys[BUCKET];
    uint32_t old[BUCKET];
    for (size_t i = 0; i < count; i++) {
        keys[i] = morton_key(values[i]);
        old[i] = ids[i];
    }
    for (size_t i = 0; i < count; i++) {
        size_t rank = 0;
        for (size_t j = 0; j < count; j++)
            rank += keys[j] < keys[i] + (j < i);
        memcpy(&values[rank], &keys[i], sizeof *values);
        ids[rank] = old[i];
    }
}

/* A part takes the buckets that start in it. */
static void finish_buckets(void *context, size_t begin, size_t stop)
{
    const finishing *f = context;
    while (begin > 0 && begin < stop && f->partings[begin] == RF_SAME_BUCKET)
        begin++;
    while (begin < stop) {
        size_t end = begin + 1;
        while (end < f->count && f->partings[end] == RF_SAME_BUCKET)
            end++;
        if (end - begin <= BUCKET)
            sort_bucket(f->sorted.axes + begin, f->sorted.ids + begin, end - begin);
        begin = end;
    }
}

/* A run of equal negative coordinates moves as one, with the part in which it starts. */
static void copy_out(void *context, size_t begin, size_t stop)
{
    const finishing *f = context;
    const double *values = f->sorted.axes;
    while (begin > f->positives && begin < stop && values[begin] == values[begin - 1])
        begin++;
    while (begin < stop) {
        size_t end = begin < f->positives ? rf_least(stop, f->positives) : begin + 1;
        while (begin >= f->positives && end < f->count && values[end] == values[begin])
            end++;
        size_t target = begin < f->positives ? f->count - f->positives + begin : f->count - end;
        for (; begin < end; begin++, target++) {
            f->keys[target] = values[begin];
            f->ids[target] = f->sorted.ids[begin];
        }
    }
}

static void finish(finishing *f, int threads)
{
    rf_parallel_spans(threads, f->count, POSITIONS_PER_PART, finish_buckets, f);
    for (size_t end = f->count; f->positives < end;) {
        size_t middle = f->positives + (end - f->positives) / 2;
        if (f->sorted.axes[middle] < 0)
            end = middle;
        else
            f->positives = middle + 1;
    }
    rf_parallel_spans(threads, f->count, POSITIONS_PER_PART, copy_out, f);
}

bool rf_sort_axis(const rf_order_request *request, int axis, double *keys, uint32_t *ids)
{
    size_t count = request->points.rows;
    if (count == 0)
        return true;
    rf_bounds bounds = {{request->bounds->low[axis]}, {request->bounds->high[axis]}};
    rf_order_request own = *request;
    own.points.data = rf_element(&request->points, 0, (size_t)axis);
    own.points.columns = 1;
    own.bounds = &bounds;
    own.bucket_size = BUCKET;
    own.partings = rf_heap_allocate(own.heap, count, sizeof *own.partings, own.lifetime);
    finishing f = {.partings = own.partings, .count = count, .keys = keys, .ids = ids};
    bool done = own.partings && rf_points_allocate(&f.sorted, count, 1, own.heap, own.lifetime);
    if (done)
        memset(own.partings, 0xFF, count * sizeof *own.partings);
    done = done && rf_order_points(&own, &f.sorted);
    if (done)
        finish(&f, own.threads);
    rf_points_release(&f.sorted, own.heap);
    rf_heap_release(own.heap, own.partings);
    return done;
}
