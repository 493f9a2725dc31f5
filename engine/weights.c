#include "engine/weights.h"

#include "engine/array.h"
#include "engine/error.h"
#include "engine/parallel.h"
#include "engine/tree/flatten.h"

#include <float.h>
#include <math.h>
#include <pthread.h>

enum { ROWS_PER_PART = 1 << 15, PREFETCH_DISTANCE = 16 };

/* The sums of the positive and of the negative values, which bound the sum of every subset. */
typedef struct totals {
    rf_number positive, negative;
    bool overflow;
} totals;

typedef struct gathering {
    rf_weights *weights;
    rf_array values;
    pthread_mutex_t lock;
    totals totals;
} gathering;

static void add_to(totals *t, rf_number positive, rf_number negative, bool integers)
{
    if (integers) {
        t->overflow |=
            __builtin_add_overflow(t->positive.integer, positive.integer, &t->positive.integer);
        t->overflow |=
            __builtin_add_overflow(t->negative.integer, negative.integer, &t->negative.integer);
    } else {
        t->positive.real += positive.real;
        t->negative.real += negative.real;
    }
}

static rf_number read_value(const rf_array *values, size_t row, totals *t)
{
    rf_number value;
    if (values->type == RF_INT64) {
        memcpy(&value, rf_element(values, row, 0), sizeof value);
        int64_t positive = value.integer > 0 ? value.integer : 0;
        add_to(t, (rf_number){.integer = positive},
               (rf_number){.integer = value.integer - positive}, true);
    } else {
        value.real = rf_array_at(values, row, 0);
        double positive = value.real > 0 ? value.real : 0;
        add_to(t, (rf_number){positive}, (rf_number){value.real - positive}, false);
    }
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
    add_to(&g->totals, own.positive, own.negative, g->weights->integers);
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
    if (weights->integers || (g.totals.positive.real < limit && g.totals.negative.real > -limit))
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

static void sum_children(void *context, uint32_t index)
{
    const rf_weights *weights = context;
    const rf_tree *tree = &weights->index->tree;
    const rf_node *node = rf_node_at(tree, index, tree->dimensions);
    rf_number *cells = weights->sums.cells;
    for (int slot = 0; slot < RF_WIDTH; slot++) {
        bool inner = (node->used & ~node->leaves) >> slot & 1;
        cells[(size_t)index * RF_WIDTH + slot] =
            inner ? rf_sum_of(cells + (size_t)node->child[slot] * RF_WIDTH, RF_WIDTH,
                              weights->integers)
                  : rf_sum_of(weights->sums.points + node->first[slot], node->count[slot],
                              weights->integers);
    }
}

static rf_status fill(rf_weights *weights, rf_array values)
{
    const rf_index *index = weights->index;
    size_t slots = (size_t)rf_node_count(&index->tree) * RF_WIDTH;
    weights->sums.cells = rf_heap_allocate(index->heap, slots + values.rows + RF_PADDING,
                                           sizeof(rf_number), RF_LASTING);
    if (!weights->sums.cells)
        return rf_fail_memory(index->heap);
    weights->sums.points = weights->sums.cells + slots;
    RF_TRY(gather(weights, values));
    if (!weights->sums_overflow)
        rf_visit_upward(&index->tree, index->threads, sum_children, weights);
    return RF_OK;
}

rf_status rf_weights_attach(const rf_index *index, rf_array values, rf_weights **weights)
{
    if (weights)
        *weights = NULL;
    if (!index || !weights)
        return rf_fail(RF_ERROR_ARGUMENT, "the index or the place for the weights is NULL");
    RF_TRY(rf_check_array(&values, "weights"));
    if (values.rows != index->tree.size || values.columns != 1)
        return rf_fail(RF_ERROR_ARGUMENT, "weights have %zu rows and %zu columns, not %u and 1",
                       values.rows, values.columns, index->tree.size);

    rf_weights *made = rf_heap_allocate(index->heap, 1, sizeof *made, RF_LASTING);
    if (!made)
        return rf_fail_memory(index->heap);
    *made = (rf_weights){.index = index, .integers = values.type == RF_INT64};
    rf_status status = fill(made, values);
    if (status == RF_OK)
        *weights = made;
    else
        rf_weights_free(made);
    return status;
}

void rf_weights_free(rf_weights *weights)
{
    if (!weights)
        return;
    rf_heap_release(weights->index->heap, weights->sums.cells);
    rf_heap_release(weights->index->heap, weights);
}

rf_status rf_check_weights(const rf_index *index, const rf_weights *weights)
{
    if (!index || !weights)
        return rf_fail(RF_ERROR_ARGUMENT, "the index or the weights are NULL");
    if (weights->index != index)
        return rf_fail(RF_ERROR_ARGUMENT, "the weights are attached to another index");
    return RF_OK;
}
