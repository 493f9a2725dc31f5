/* What the radix sort's passes over large runs share with its sorting of small ones. */
#ifndef RF_ENGINE_BASE_SORTER_H
#define RF_ENGINE_BASE_SORTER_H

#include "engine/base/curve.h"
#include "engine/base/order.h"

/* Targets are found for this many rows before any moves, so that no move waits for a cursor. */
enum { ROWS_PER_STEP = 512 };

typedef struct run {
    uint32_t begin, count;
} run;

/* What one thread needs to sort a small run, or for its part of a large one. */
typedef struct workspace {
    uint32_t *counts; /* for each cell of a digit */
    uint16_t *tables;
    uint16_t *digits;
    uint32_t *sources; /* in a large pass, the cursors of the groups, which are far fewer */
    double *column;
    run *pending;
} workspace;

typedef struct workspace_layout {
    size_t counts, tables, digits, sources, column, pending, end;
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
    const uint32_t *ends; /* the position after each cell's last */
    uint32_t target;
    run *runs;          /* if given, gets the boxes */
    uint16_t *group_of; /* and this, each cell's box */
    size_t count;
} divider;

static inline int floor_log2(uint32_t x)
{
    return 31 - __builtin_clz(x | 1);
}

/* Enough bits that evenly spread points end well below the bucket size in one pass. */
static inline int bits_for(const sorter *s, uint32_t count)
{
    int bits = floor_log2(count / s->request->bucket_size) + 3 + s->compact;
    return bits < s->most_bits ? bits : s->most_bits;
}

static inline rf_array view_of(const rf_points *points, run r, int dimensions)
{
    return rf_by_columns(points->axes + r.begin, r.count, (size_t)dimensions, points->stride);
}

static inline int small_bits_for(const sorter *s, uint32_t count)
{
    int bits = bits_for(s, count);
    return s->compact ? rf_curve_bits(bits, s->dimensions) : bits;
}

static inline workspace workspace_of(const sorter *s, size_t worker)
{
    const workspace_layout *at = &s->layout;
    char *own = s->workspaces + worker * at->end;
    return (workspace){(uint32_t *)(own + at->counts), (uint16_t *)(own + at->tables),
                       (uint16_t *)(own + at->digits), (uint32_t *)(own + at->sources),
                       (double *)(own + at->column),   (run *)(own + at->pending)};
}

/* The box has the values from `first` on, which share the bits before `bit`. */
void rf_divide_run(divider *d, run box, uint32_t first, int bit);

/* Finishes a run that fits in a workspace. */
void rf_sort_small_run(const sorter *s, run whole, int worker);

#endif
