#include "engine/weights.h"

#include "engine/array.h"
#include "engine/error.h"
#include "engine/parallel.h"
#include "engine/placement.h"
#include "engine/tree/flatten.h"

#include <float.h>
#include <math.h>
#include <pthread.h>

enum { ROWS_PER_PART = 1 << 15, PREFETCH_DISTANCE = 16 };

typedef struct totals {
    rf_signed_sums sums;
    bool overflow;
} totals;

typedef struct gathering {
    rf_weights *weights;
    rf_array values;
    pthread_mutex_t lock;
    totals totals;
} gathering;

static void add_to(totals *t, rf_signed_sums more, bool integers)
{
    rf_signed_sums *own = &t->sums;
    if (integers) {
        t->overflow |= __builtin_add_overflow(own->positive.integer, more.positive.integer,
                                              &own->positive.integer);
        t->overflow |= __builtin_add_overflow(own->negative.integer, more.negative.integer,
                                              &own->negative.integer);
    } else {
        *own = rf_add_by_sign(*own, more, false);
    }
}

static rf_number read_value(const rf_array *values, size_t row, totals *t)
{
    rf_number value;
    if (values->type == RF_INT64)
        memcpy(&value, rf_element(values, row, 0), sizeof value);
    else
        value.real = rf_array_at(values, row, 0);
    add_to(t, rf_split_by_sign(value), values->type == RF_INT64);
    return value;
}

static void gather_part(void *context, size_t part, int worker)
{
    (void)worker;
    gathering *g = context;
    const uint32_t *ids = g->weights->index->tree.points.ids;
    size_t end = rf_least((part + 1) * ROWS_PER_PART, g->values.rows);
    totals own = {0};
    for (size_t position = part * ROWS_PER_PART; position < end; position++) {
        __builtin_prefetch(rf_element(&g->values, ids[position + PREFETCH_DISTANCE], 0));
        g->weights->sums.points[position] = read_value(&g->values, ids[position], &own);
    }
    pthread_mutex_lock(&g->lock);
    add_to(&g->totals, own.sums, g->weights->integers);
    g->totals.overflow |= own.overflow;
    pthread_mutex_unlock(&g->lock);
}

/* Copies the values into tree order, and checks them. */
static rf_status gather(rf_weights *weights, rf_array values)
{
    gathering g = {.weights = weights, .values = values, .lock = PTHREAD_MUTEX_INITIALIZER};
    rf_parallel_for(rf_threads_for(weights->index->threads, values.rows, ROWS_PER_PART),
                    (values.rows + ROWS_PER_PART - 1) / ROWS_PER_PART, gather_part, &g);
    memset(weights->sums.points + values.rows, 0, RF_PADDING * sizeof(rf_number));
    weights->sums_overflow = g.totals.overflow;
    /* The margin covers the rounding of a sum in any other order. */
    double limit = DBL_MAX * (1 - 0x1p-19);
    if (weights->integers ||
        (g.totals.sums.positive.real < limit && g.totals.sums.negative.real > -limit))
        return RF_OK;

    weights->sums_overflow = true;
    for (size_t row = 0; row < values.rows; row++) {
        double value = rf_array_at(&values, row, 0);
        if (!isfinite(value))
            return rf_fail_at(RF_INPUT_WEIGHTS, row, 0,
                              isnan(value) ? "the weight is NaN" : "the weight is infinite");
    }
    return RF_OK;
}

static void merge(const rf_weights *weights, rf_summary *whole, rf_summary part)
{
    for (rf_end end = RF_LEAST; end <= RF_MOST; end++)
        if (rf_beats(part.ends[end], whole->ends[end]))
            whole->ends[end] = part.ends[end];
    if (!weights->sums_overflow)
        whole->by_sign = rf_add_by_sign(whole->by_sign, part.by_sign, weights->integers);
}

static void summarise_children(void *context, uint32_t index)
{
    const rf_weights *weights = context;
    const rf_tree *tree = &weights->index->tree;
    const rf_node *node = rf_node_at(tree, index, tree->dimensions);
    for (int slot = 0; slot < RF_WIDTH; slot++) {
        bool inner = (node->used & ~node->leaves) >> slot & 1;
        size_t first = inner ? (size_t)node->child[slot] * RF_WIDTH : node->first[slot];
        uint32_t count = inner ? RF_WIDTH : node->count[slot];
        const rf_number *parts = (inner ? weights->sums.cells : weights->sums.points) + first;
        rf_summary whole = {.ends = {RF_NO_EXTREME, RF_NO_EXTREME}};
        for (uint32_t i = 0; inner && i < count; i++)
            merge(weights, &whole, weights->summaries[first + i]);
        for (uint32_t i = 0; !inner && i < count; i++)
            merge(weights, &whole,
                  (rf_summary){{rf_extreme_at(weights, (uint32_t)first + i, RF_LEAST),
                                rf_extreme_at(weights, (uint32_t)first + i, RF_MOST)},
                               rf_split_by_sign(parts[i])});
        size_t own = (size_t)index * RF_WIDTH + (size_t)slot;
        weights->summaries[own] = whole;
        weights->sums.cells[own] =
            rf_sum_of(parts, weights->sums_overflow ? 0 : count, weights->integers);
    }
}

static rf_status fill(rf_weights *weights, rf_array values)
{
    const rf_index *index = weights->index;
    RF_TRY(rf_check_array(&values, "weights"));
    if (values.rows != index->tree.size || values.columns != 1)
        return rf_fail(RF_ERROR_ARGUMENT, "weights have %zu rows and %zu columns, not %u and 1",
                       values.rows, values.columns, index->tree.size);
    weights->integers = values.type == RF_INT64;
    size_t slots = (size_t)rf_node_count(&index->tree) * RF_WIDTH;
    weights->sums.cells = rf_heap_allocate(index->heap, slots + values.rows + RF_PADDING,
                                           sizeof(rf_number), RF_LASTING);
    weights->summaries = rf_heap_allocate(index->heap, slots, sizeof(rf_summary), RF_LASTING);
    if (!weights->sums.cells || !weights->summaries)
        return rf_fail_memory(index->heap);
    weights->sums.points = weights->sums.cells + slots;
    RF_TRY(gather(weights, values));
    rf_visit_upward(&index->tree, index->threads, summarise_children, weights);
    return RF_OK;
}

rf_status rf_new_weights(const rf_index *index, rf_weights **place, rf_weights **made)
{
    if (place)
        *place = NULL;
    if (!index || !place)
        return rf_fail(RF_ERROR_ARGUMENT, "the index or the place for the weights is NULL");
    *made = rf_heap_allocate(index->heap, 1, sizeof **made, RF_LASTING);
    if (!*made)
        return rf_fail_memory(index->heap);
    **made = (rf_weights){.index = index};
    return RF_OK;
}

static void share(const rf_weights *weights, bool lift)
{
    const rf_index *index = weights->index;
    size_t slots = (size_t)rf_node_count(&index->tree) * RF_WIDTH;
    rf_share_block(index, weights->sums.cells, (slots + index->tree.size) * sizeof(rf_number),
                   lift);
    rf_share_block(index, weights->summaries, slots * sizeof(rf_summary), lift);
    rf_share_block(index, weights->elements,
                   (slots + index->tree.size) * weights->semigroup.element_size, lift);
}

rf_status rf_deliver_weights(rf_status status, rf_weights *made, rf_weights **place)
{
    share(made, false);
    if (status == RF_OK)
        *place = made;
    else
        rf_weights_free(made);
    return status;
}

rf_status rf_weights_attach(const rf_index *index, rf_array values, rf_weights **weights)
{
    rf_weights *made = NULL;
    RF_TRY(rf_new_weights(index, weights, &made));
    return rf_deliver_weights(fill(made, values), made, weights);
}

void rf_weights_free(rf_weights *weights)
{
    if (!weights)
        return;
    share(weights, true);
    rf_heap *heap = weights->index->heap;
    rf_heap_release(heap, weights->sums.cells);
    rf_heap_release(heap, weights->summaries);
    rf_heap_release(heap, weights->elements);
    rf_heap_release(heap, weights);
}

rf_status rf_check_weights(const rf_index *index, const rf_weights *weights, bool custom)
{
    if (!index || !weights)
        return rf_fail(RF_ERROR_ARGUMENT, "the index or the weights are NULL");
    if (weights->index != index)
        return rf_fail(RF_ERROR_ARGUMENT, "the weights are attached to another index");
    if (custom != (weights->elements != NULL))
        return rf_fail(RF_ERROR_ARGUMENT, "rf_fold takes custom weights, and no other call does");
    return RF_OK;
}

rf_status rf_check_weight_type(const rf_weights *weights, bool integers, const char *call)
{
    if (weights->integers == integers)
        return RF_OK;
    return rf_fail(RF_ERROR_ARGUMENT, "%s weights go to %s%s",
                   integers ? "floating-point" : "integer", call, integers ? "" : "_int64");
}
