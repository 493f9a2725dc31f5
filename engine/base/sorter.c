/* Small runs, each sorted by one thread in its cache. */
#include "engine/base/sorter.h"

#include "engine/base/parallel.h"

void rf_divide_run(divider *d, run box, uint32_t first, int bit)
{
    const uint16_t *cells = d->digit->cells;
    uint32_t values = 1U << (d->digit->bits - bit);
    if (box.count > d->target && values > 1) {
        uint32_t middle = d->ends[cells[first + values / 2 - 1]];
        uint32_t below = middle - box.begin;
        uint16_t *partings = d->sorter->request->partings;
        if (partings && below > 0 && below < box.count)
            partings[middle] = d->digit->level[bit];
        rf_divide_run(d, (run){box.begin, below}, first, bit + 1);
        rf_divide_run(d, (run){middle, box.count - below}, first + values / 2, bit + 1);
    } else if (d->runs && box.count > 0) {
        for (uint32_t i = 0; i < values; i++)
            d->group_of[cells[first + i]] = (uint16_t)d->count;
        d->runs[d->count++] = box;
    }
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
    size_t values = (size_t)1 << digit->bits;
    uint32_t *cursors = memset(w->counts, 0, values * sizeof *cursors);
    rf_array points = view_of(s->sorted, r, s->dimensions);
    rf_find_cells(digit, &points, 0, r.count, w->digits, cursors);

    const uint16_t *curve = s->compact ? rf_curve_of(digit, s->dimensions) : NULL;
    uint32_t bucket_size = s->request->bucket_size;
    uint32_t next = r.begin;
    for (size_t i = 0; i < values; i++) {
        uint32_t *cursor = &cursors[digit->cells[curve ? curve[i] : i]];
        uint32_t count = *cursor;
        if (count > bucket_size)
            w->pending[waiting++] = (run){next, count};
        *cursor = next;
        next += count;
    }
    uint32_t targets[ROWS_PER_STEP];
    for (uint32_t first = 0; first < r.count; first += ROWS_PER_STEP) {
        size_t count = rf_least(ROWS_PER_STEP, r.count - first);
        const uint16_t *digits = w->digits + first;
#pragma GCC unroll 4
        for (size_t i = 0; i < count; i++)
            targets[i] = cursors[digits[i]]++ - r.begin;
#pragma GCC unroll 4
        for (size_t i = 0; i < count; i++)
            w->sources[targets[i]] = first + (uint32_t)i;
    }
    gather(s, w, r);
    if (s->request->partings)
        rf_divide_run(&(divider){s, digit, cursors, bucket_size, NULL, NULL, 0}, r, 0, 0);
    return waiting;
}

void rf_sort_small_run(const sorter *s, run whole, int worker)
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
