#include "engine/index/weights.h"

#include "engine/base/array.h"
#include "engine/base/error.h"
#include "engine/base/fenv.h"
#include "engine/base/parallel.h"
#include "engine/index/placement.h"
#include "engine/index/structure.h"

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

static rf_number read_value(const rf_array *values, size_t row)
{
    rf_number value;
    if (values->type == RF_INT64)
        memcpy(&value, rf_element(values, row, 0), sizeof value);
    else
        value.real = rf_array_at(values, row, 0);
    return value;
}

static void total_part(void *context, size_t part, int worker)
{
    (void)worker;
    gathering *g = context;
    size_t end = rf_least((part + 1) * ROWS_PER_PART, g->values.rows);
    totals own = {0};
    for (size_t row = part * ROWS_PER_PART; row < end; row++)
        add_to(&own, rf_split_by_sign(read_value(&g->values, row)), g->weights->integers);
    pthread_mutex_lock(&g->lock);
    add_to(&g->totals, own.sums, g->weights->integers);
    g->totals.overflow |= own.overflow;
    pthread_mutex_unlock(&g->lock);
}

/* A position that holds no point may have any id. */
static void gather_part(void *context, size_t part, int worker)
{
    (void)worker;
    const gathering *g = context;
    const uint32_t *ids = g->weights->index->tree.points.ids;
    size_t end = rf_least((part + 1) * ROWS_PER_PART, g->weights->positions);
    for (size_t position = part * ROWS_PER_PART; position < end; position++) {
        __builtin_prefetch(
            rf_element(&g->values, ids[rf_least(position + PREFETCH_DISTANCE, end - 1)], 0));
        g->weights->sums.points[position] =
            ids[position] < g->values.rows ? read_value(&g->values, ids[position]) : (rf_number){0};
    }
}

static void run_parts(gathering *g, size_t count, rf_body *body)
{
    rf_parallel_for(rf_threads_for(g->weights->index->threads, count, ROWS_PER_PART),
                    (count + ROWS_PER_PART - 1) / ROWS_PER_PART, body, g);
}

/* Copies the values into the order of the positions, and checks them. */
static rf_status gather(rf_weights *weights, rf_array values)
{
    gathering g = {.weights = weights, .values = values, .lock = PTHREAD_MUTEX_INITIALIZER};
    run_parts(&g, values.rows, total_part);
    run_parts(&g, weights->positions, gather_part);
    memset(weights->sums.points + weights->positions, 0, RF_PADDING * sizeof(rf_number));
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
            return rf_fail_at(RF_INPUT_WEIGHTS, row, 0, rf_weight_flaw(value));
    }
    return RF_OK;
}

static void merge(const rf_weights *weights, rf_cell_summary *whole, rf_cell_summary part)
{
    for (rf_end end = RF_LEAST; end <= RF_MOST; end++)
        if (rf_beats(part.ends[end], whole->ends[end]))
            whole->ends[end] = part.ends[end];
    if (!weights->sums_overflow)
        whole->by_sign = rf_add_by_sign(whole->by_sign, part.by_sign, weights->integers);
}

void rf_summarise_points(const rf_weights *weights, size_t slot, uint32_t first, uint32_t count)
{
    const rf_number *values = weights->sums.points + first;
    rf_cell_summary whole = {.ends = {RF_NO_EXTREME, RF_NO_EXTREME}};
    for (uint32_t i = 0; i < count; i++)
        merge(weights, &whole,
              (rf_cell_summary){{rf_extreme_at(weights, first + i, RF_LEAST),
                                 rf_extreme_at(weights, first + i, RF_MOST)},
                                rf_split_by_sign(values[i])});
    weights->summaries[slot] = whole;
    weights->sums.cells[slot] =
        rf_sum_of(values, weights->sums_overflow ? 0 : count, weights->integers);
}

void rf_merge_cell(const rf_weights *weights, size_t slot, size_t part)
{
    merge(weights, &weights->summaries[slot], weights->summaries[part]);
    weights->sums.cells[slot] =
        rf_add(weights->sums.cells[slot], weights->sums.cells[part], weights->integers);
}

static rf_status fill(rf_weights *weights, rf_array values)
{
    const rf_index *index = weights->index;
    RF_TRY(rf_check_array(&values, "weights"));
    if (values.rows != index->info.next_id || values.columns != 1)
        return rf_fail(RF_ERROR_ARGUMENT, "weights have %zu rows and %zu columns, not %zu and 1",
                       values.rows, values.columns, index->info.next_id);
    weights->integers = values.type == RF_INT64;
    bool summarised = index->structure->questions & RF_EXTREMES;
    weights->sums.cells =
        rf_heap_allocate(index->heap, weights->slots + weights->positions + RF_PADDING,
                         sizeof(rf_number), RF_LASTING);
    if (summarised)
        weights->summaries =
            rf_heap_allocate(index->heap, weights->slots, sizeof(rf_cell_summary), RF_LASTING);
    if (!weights->sums.cells || (summarised && !weights->summaries))
        return rf_fail_memory(index->heap);
    weights->sums.points = weights->sums.cells + weights->slots;
    RF_TRY(gather(weights, values));
    return index->structure->summarise(weights);
}

rf_status rf_new_weights(const rf_index *index, rf_weights **place, rf_weights **made)
{
    if (place)
        *place = NULL;
    if (!index || !place)
        return rf_fail(RF_ERROR_ARGUMENT, "the index or the place for the weights is NULL");
    if (!index->structure->summarise)
        return rf_fail(RF_ERROR_UNSUPPORTED, "a sketch takes its weights with its points");
    *made = rf_heap_allocate(index->heap, 1, sizeof **made, RF_LASTING);
    if (!*made)
        return rf_fail_memory(index->heap);
    **made = (rf_weights){.index = index,
                          .changes = index->changes,
                          .slots = index->slots,
                          .positions = index->positions};
    return RF_OK;
}

static void share(const rf_weights *weights, bool lift)
{
    const rf_index *index = weights->index;
    size_t values = weights->slots + weights->positions;
    rf_share_block(index, weights->sums.cells, values * sizeof(rf_number), lift);
    rf_share_block(index, weights->summaries, weights->slots * sizeof(rf_cell_summary), lift);
    rf_share_block(index, weights->elements, values * weights->semigroup.element_size, lift);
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
    RF_USE_DEFAULT_FENV;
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
    rf_release_cover(heap, &weights->covers[RF_LEAST]);
    rf_release_cover(heap, &weights->covers[RF_MOST]);
    rf_heap_release(heap, weights->sums.tables);
    rf_heap_release(heap, weights->sums.cells);
    rf_heap_release(heap, weights->summaries);
    rf_heap_release(heap, weights->magnitudes);
    rf_heap_release(heap, weights->spreads);
    rf_heap_release(heap, weights->moments);
    rf_heap_release(heap, weights->elements);
    rf_heap_release(heap, weights);
}

rf_status rf_check_weights(const rf_index *index, const rf_weights *weights, bool custom)
{
    if (!index || !weights)
        return rf_fail(RF_ERROR_ARGUMENT, "the index or the weights are NULL");
    if (weights->index != index)
        return rf_fail(RF_ERROR_ARGUMENT, "the weights are attached to another index");
    if (weights->changes != index->changes)
        return rf_fail(RF_ERROR_ARGUMENT, "the index has changed; attach the weights again");
    if (custom != (weights->elements != NULL))
        return rf_fail(RF_ERROR_ARGUMENT, "rf_fold takes custom weights, and no other call does");
    return RF_OK;
}

rf_status rf_check_sums(const rf_weights *weights)
{
    if (weights->sums_overflow)
        return rf_fail(RF_ERROR_LIMIT, "a sum of these weights could pass the limit of %s",
                       weights->integers ? "a 64-bit integer, 9.2e18" : "a double, 1.8e308");
    return RF_OK;
}
