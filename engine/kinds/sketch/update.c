/* Adding points to a sketch, and removing them. A batch is checked before anything changes. */
#include "engine/base/error.h"
#include "engine/base/fenv.h"
#include "engine/base/parallel.h"
#include "engine/kinds/sketch/tables.h"

enum { ROWS_PER_PART = 1 << 13, STRIPE_BITS = 6, PICKED = 1024, PREFETCH_DISTANCE = 12 };

/* ---- Checking ---- */

static rf_status check_points(const rf_index *index, const rf_array *points)
{
    const rf_sketch_options *domain = index->info.sketch;
    if (points->columns != (size_t)domain->dimensions)
        return rf_fail(RF_ERROR_ARGUMENT, "the points have %zu dimensions, but the sketch has %d",
                       points->columns, domain->dimensions);
    rf_bounds bounds;
    RF_TRY(rf_check_array(points, "points"));
    RF_TRY(rf_measure(points, RF_INPUT_POINTS, index->threads, &bounds));
    bool within = true;
    for (size_t axis = 0; axis < points->columns; axis++)
        within &= bounds.low[axis] >= domain->low[axis] && bounds.high[axis] <= domain->high[axis];
    for (size_t i = 0; !within && i < points->rows * points->columns; i++) {
        size_t axis = i % points->columns;
        double x = rf_array_at(points, i / points->columns, axis);
        if (x < domain->low[axis] || x > domain->high[axis])
            return rf_fail_at(RF_INPUT_POINTS, i / points->columns, (int)axis,
                              "the point is outside the sketch's domain");
    }
    return RF_OK;
}

static rf_status total_weights(const rf_array *weights, rf_sketch_totals *totals)
{
    RF_TRY(rf_check_array(weights, "weights"));
    if (weights->rows != totals->points || weights->columns != 1)
        return rf_fail(RF_ERROR_ARGUMENT, "weights have %zu rows and %zu columns, not %zu and 1",
                       weights->rows, weights->columns, (size_t)totals->points);
    totals->has_reals = weights->type != RF_INT64;
    for (size_t row = 0; row < weights->rows; row++) {
        double value = rf_array_at(weights, row, 0);
        if (!isfinite(value))
            return rf_fail_at(RF_INPUT_WEIGHTS, row, 0, rf_weight_flaw(value));
        totals->magnitude += fabs(value);
        totals->lightest = rf_lesser(totals->lightest, value);
        totals->heaviest = rf_greater(totals->heaviest, value);
        int64_t integer = 0;
        if (!totals->has_reals)
            memcpy(&integer, rf_element(weights, row, 0), sizeof integer);
        int64_t *sum = integer < 0 ? &totals->negative : &totals->positive;
        if (__builtin_add_overflow(*sum, integer, sum))
            *sum = integer < 0 ? INT64_MIN : INT64_MAX;
    }
    return RF_OK;
}

/* ---- The grid ---- */

/* Each thread owns stripes of cells and takes their points in order, so sums of reals do not depend
 * on the threads. */
typedef struct update {
    rf_sketch *sketch;
    const rf_array *points, *weights;
    bool removing;
    unsigned layers; /* a bit for each that is to change */
    size_t first, count;
    uint32_t *cell_of;
    size_t owners;
} update;

static uint32_t cell_at(const rf_sketch_plan *plan, const rf_array *points, size_t row)
{
    uint32_t cell = 0;
    for (int axis = 0; axis < plan->dims; axis++) {
        double offset = rf_array_at(points, row, (size_t)axis) - plan->options.low[axis];
        uint32_t cells = plan->levels[0].boxes[axis];
        cell = cell * cells + (uint32_t)rf_lesser(rf_greater(offset / plan->side, 0), cells - 1);
    }
    return cell;
}

static void find_cells(void *context, size_t part, int worker)
{
    (void)worker;
    const update *u = context;
    for (size_t i = part * ROWS_PER_PART; i < rf_least((part + 1) * ROWS_PER_PART, u->count); i++)
        u->cell_of[i] = cell_at(&u->sketch->plan, u->points, u->first + i);
}

static void change_layer(const update *u, rf_layer layer, const uint32_t *picked, size_t count)
{
    rf_number *cells = u->sketch->cells[layer];
    const rf_number *counts = u->sketch->cells[RF_COUNTS];
    rf_operation operation = rf_operation_of(u->sketch, layer);
    for (size_t i = 0; i < count; i++) {
        __builtin_prefetch(&cells[u->cell_of[picked[rf_least(i + PREFETCH_DISTANCE, count - 1)]]],
                           1);
        uint32_t cell = u->cell_of[picked[i]];
        rf_number entry =
            rf_entry_of(layer, rf_weight_at(u->sketch, u->weights, u->first + picked[i]),
                        u->sketch->totals.has_reals);
        cells[cell] =
            rf_combine(operation, cells[cell], u->removing ? rf_inverse(operation, entry) : entry);
        if (u->removing && layer == RF_SUMS && counts && counts[cell].integer == 0)
            cells[cell].integer = 0;
    }
}

static void change_cells(void *context, size_t owner, int worker)
{
    (void)worker;
    const update *u = context;
    for (size_t i = 0; i < u->count;) {
        uint32_t picked[PICKED];
        size_t count = 0;
        for (; i < u->count && count < PICKED; i++) {
            uint32_t stripe = (u->cell_of[i] >> STRIPE_BITS) * 0x9E3779B9U;
            picked[count] = (uint32_t)i;
            count += (stripe * u->owners >> 32) == owner;
        }
        for (rf_layer layer = 0; layer < RF_LAYERS; layer++)
            if (u->layers >> layer & 1 && u->sketch->cells[layer])
                change_layer(u, layer, picked, count);
    }
}

static void change_grid(update u, int threads)
{
    for (; u.first < u.points->rows; u.first += RF_ROWS_PER_PASS) {
        u.count = rf_least(u.points->rows - u.first, RF_ROWS_PER_PASS);
        u.owners = (size_t)rf_threads_for(threads, u.count, ROWS_PER_PART);
        rf_parallel_for((int)u.owners, (u.count + ROWS_PER_PART - 1) / ROWS_PER_PART, find_cells,
                        &u);
        rf_parallel_for((int)u.owners, u.owners, change_cells, &u);
    }
}

/* Takes the points from the counts, unless a cell would run short. */
static rf_status remove_counts(update u, int threads)
{
    u.layers = 1 << RF_COUNTS;
    change_grid(u, threads);
    for (size_t row = 0; row < u.points->rows; row++)
        if (u.sketch->cells[RF_COUNTS][cell_at(&u.sketch->plan, u.points, row)].integer < 0) {
            u.removing = false;
            change_grid(u, threads);
            return rf_fail_at(RF_INPUT_POINTS, row, -1,
                              "more points would be removed here than were added");
        }
    return RF_OK;
}

static rf_status apply(rf_index *index, update u, const rf_sketch_totals *totals)
{
    rf_sketch *sketch = u.sketch;
    if (u.removing) {
        RF_TRY(remove_counts(u, index->threads));
        u.layers = 1 << RF_SUMS;
    }
    if (totals->has_reals)
        rf_make_real(sketch);
    sketch->totals = *totals;
    if (sketch->plan.has_cover)
        rf_add_to_cover(sketch, u.points, u.weights, index->threads);
    else
        change_grid(u, index->threads);
    rf_sketch_changed(index);
    return RF_OK;
}

static rf_status change(rf_index *index, const rf_array *points, const rf_array *weights,
                        bool removing)
{
    if (!rf_is_sketch(index))
        return rf_fail(RF_ERROR_ARGUMENT, "the index is NULL or not a sketch");
    rf_sketch *sketch = index->own;
    unsigned folds = sketch->plan.options.folds;
    if (removing && (folds & (RF_KEEP_MIN | RF_KEEP_MAX) || sketch->plan.has_cover))
        return rf_fail(RF_ERROR_UNSUPPORTED, "only a sketch of counts and sums takes removals");
    if (!weights != !(folds & (RF_KEEP_SUM | RF_KEEP_MIN | RF_KEEP_MAX)))
        return rf_fail(RF_ERROR_ARGUMENT,
                       weights ? "this sketch keeps no weights" : "this sketch needs weights");
    RF_TRY(check_points(index, points));
    rf_sketch_totals batch = {points->rows, points->rows, .lightest = INFINITY,
                              .heaviest = -INFINITY};
    if (weights)
        RF_TRY(total_weights(weights, &batch));
    rf_sketch_totals totals = sketch->totals;
    RF_TRY(rf_join_totals(sketch, &totals, &batch, removing));

    uint32_t few[RF_SMALL_BATCH];
    update u = {sketch, points, weights, removing, ~0U, .cell_of = few};
    if (points->rows > RF_SMALL_BATCH)
        u.cell_of = rf_heap_allocate(index->heap, rf_least(points->rows, RF_ROWS_PER_PASS),
                                     sizeof *few, RF_PASSING);
    if (!u.cell_of)
        return rf_fail_memory(index->heap);
    rf_status status = apply(index, u, &totals);
    if (u.cell_of != few)
        rf_heap_release(index->heap, u.cell_of);
    return status;
}

rf_status rf_sketch_add(rf_index *sketch, rf_array points, const rf_array *weights)
{
    RF_USE_DEFAULT_FENV;
    return change(sketch, &points, weights, false);
}

rf_status rf_sketch_remove(rf_index *sketch, rf_array points, const rf_array *weights)
{
    RF_USE_DEFAULT_FENV;
    return change(sketch, &points, weights, true);
}
