#include "engine/batch/ranges.h"

#include "engine/error.h"
#include "engine/order/order.h"
#include "engine/parallel.h"

#include <math.h>

enum {
    ROWS_PER_PART = 1 << 13,
    LEAST_TO_ORDER = 512, /* fewer ranges share too little of a tree to repay a sort */
    RANGES_PER_BUCKET = 16,
    PREFETCH_DISTANCE = 8
};

_Static_assert(LEAST_TO_ORDER > RF_SMALL_BATCH, "small batches allocate nothing");

static const struct {
    const char *name;
    size_t kernels; /* the member of rf_kernels */
    int per_axis;   /* numbers in a row */
} shapes[] = {
    [RF_SHAPE_BALL] = {"ball", offsetof(rf_kernels, ball), 1},
    [RF_SHAPE_CUBE] = {"cube", offsetof(rf_kernels, cube), 1},
    [RF_SHAPE_BOX] = {"box", offsetof(rf_kernels, box), 2},
};

static rf_status check_layout(rf_range_source *source)
{
    const rf_ranges *given = &source->given;
    if ((size_t)given->shape >= sizeof shapes / sizeof *shapes)
        return rf_fail(RF_ERROR_ARGUMENT, "unknown shape %d", (int)given->shape);
    const char *name = shapes[given->shape].name;
    const char *kernels = (const char *)source->index->kernels;
    source->shape = *(const rf_shape_kernels *const *)(kernels + shapes[given->shape].kernels);
    source->centred = !source->shape->check;
    if (!source->centred && (given->around_points || given->radii.columns))
        return rf_fail(RF_ERROR_ARGUMENT, "a %s has no centre or radius", name);

    int dims = source->index->tree.dimensions;
    source->count = given->around_points ? source->index->tree.size : given->rows.rows;
    if (given->around_points)
        return RF_OK;
    size_t columns = (size_t)shapes[given->shape].per_axis * (size_t)dims;
    if (given->rows.columns != columns)
        return rf_fail(RF_ERROR_ARGUMENT, "a %s in %d dimensions takes %zu numbers, not %zu", name,
                       dims, columns, given->rows.columns);
    return rf_check_array(&given->rows, "ranges");
}

static const char *radius_flaw(double radius)
{
    if (radius >= 0)
        return NULL;
    return isnan(radius) ? "the radius is NaN" : "the radius is negative";
}

static void read_row(const rf_array *rows, size_t row, double *numbers)
{
    for (size_t column = 0; column < rows->columns; column++)
        numbers[column] = rf_array_at(rows, row, column);
}

/* ---- Checking rows ---- */

typedef struct row_check {
    const rf_range_source *source;
    const rf_rule *rule;
    double *anchors; /* filled if not NULL */
    atomic_size_t first_bad;
} row_check;

/* Centres are checked apart from this, while their bounds are measured. */
static rf_flaw check_row(const row_check *c, size_t row)
{
    const rf_range_source *source = c->source;
    if (source->centred)
        return (rf_flaw){radius_flaw(rf_array_at(&source->given.radii, row, 0)), 0};
    const rf_tree *tree = &source->index->tree;
    double numbers[RF_MAX_ROW];
    read_row(&source->given.rows, row, numbers);
    rf_range range = {.numbers = numbers, .length = source->given.rows.columns};
    rf_flaw flaw = source->shape->check(tree, c->rule, &range);
    if (!flaw.cause && c->anchors)
        source->shape->anchor(tree, &range, c->anchors + row * (size_t)tree->dimensions);
    return flaw;
}

static void check_part(void *context, size_t part, int worker)
{
    (void)worker;
    row_check *c = context;
    size_t end = rf_least((part + 1) * ROWS_PER_PART, c->source->count);
    size_t row = part * ROWS_PER_PART;
    while (row < end && !check_row(c, row).cause)
        row++;
    size_t first = c->first_bad;
    while (row < end && row < first && !atomic_compare_exchange_weak(&c->first_bad, &first, row)) {
    }
}

static rf_status check_rows(row_check *c, rf_input input, int threads)
{
    size_t count = c->source->count;
    atomic_init(&c->first_bad, count);
    rf_parallel_for(rf_threads_for(threads, count, ROWS_PER_PART),
                    (count + ROWS_PER_PART - 1) / ROWS_PER_PART, check_part, c);
    if (c->first_bad == count)
        return RF_OK;
    rf_flaw flaw = check_row(c, c->first_bad);
    return rf_fail_at(input, c->first_bad, flaw.column, flaw.cause);
}

static rf_status check_radii(const rf_range_source *source, int threads)
{
    const rf_array *radii = &source->given.radii;
    if (!radii->columns) {
        const char *flaw = radius_flaw(source->given.radius);
        return flaw ? rf_fail(RF_ERROR_ARGUMENT, "%s", flaw) : RF_OK;
    }
    RF_TRY(rf_check_array(radii, "radii"));
    if (radii->rows != source->count || radii->columns != 1)
        return rf_fail(RF_ERROR_ARGUMENT, "radii have %zu rows and %zu columns, not %zu and 1",
                       radii->rows, radii->columns, source->count);
    return check_rows(&(row_check){.source = source}, RF_INPUT_RADII, threads);
}

/* ---- Ordering ---- */

static rf_status order_by(rf_range_source *source, rf_array anchors, int threads)
{
    rf_bounds bounds;
    RF_TRY(rf_measure(&anchors, RF_INPUT_RANGES, threads, &bounds));
    if (source->count < LEAST_TO_ORDER)
        return RF_OK;
    rf_heap *heap = source->index->heap;
    rf_order_request request = {.points = anchors,
                                .bounds = &bounds,
                                .bucket_size = RANGES_PER_BUCKET,
                                .threads = threads,
                                .heap = heap,
                                .lifetime = RF_PASSING};
    if (rf_points_allocate(&source->order, anchors.rows, (int)anchors.columns, heap, RF_PASSING) &&
        rf_order_points(&request, &source->order))
        return RF_OK;
    rf_points_release(&source->order, heap);
    return rf_fail_memory(heap);
}

static rf_status open_by_anchors(rf_range_source *source, const rf_rule *rule, int threads)
{
    row_check c = {.source = source, .rule = rule};
    if (source->count < LEAST_TO_ORDER)
        return check_rows(&c, RF_INPUT_RANGES, threads);
    rf_heap *heap = source->index->heap;
    size_t dims = (size_t)source->index->tree.dimensions;
    c.anchors = rf_heap_allocate(heap, source->count, dims * sizeof(double), RF_PASSING);
    if (!c.anchors)
        return rf_fail_memory(heap);
    rf_status status = check_rows(&c, RF_INPUT_RANGES, threads);
    if (status == RF_OK)
        status = order_by(source, rf_doubles(c.anchors, source->count, dims), threads);
    rf_heap_release(heap, c.anchors);
    return status;
}

rf_status rf_source_open(rf_range_source *source, const rf_index *index, const rf_ranges *ranges,
                         const rf_rule *rule, int threads)
{
    if (!ranges)
        return rf_fail(RF_ERROR_ARGUMENT, "the ranges are NULL");
    *source = (rf_range_source){.index = index};
    RF_TRY(rf_read_sized(&source->given, sizeof source->given, ranges, "rf_ranges"));
    RF_TRY(check_layout(source));
    if (!source->centred)
        return open_by_anchors(source, rule, threads);
    RF_TRY(check_radii(source, threads));
    if (!source->given.around_points)
        return order_by(source, source->given.rows, threads);
    source->order = index->tree.points;
    return RF_OK;
}

void rf_source_close(rf_range_source *source)
{
    if (!source->given.around_points)
        rf_points_release(&source->order, source->index->heap);
}

size_t rf_source_read(const rf_range_source *source, size_t place, double numbers[RF_MAX_ROW],
                      rf_range *range)
{
    const rf_ranges *given = &source->given;
    const rf_points *order = &source->order;
    size_t row = order->ids ? order->ids[place] : place;
    size_t ahead = order->ids ? order->ids[place + PREFETCH_DISTANCE] : place;
    *range = (rf_range){numbers, given->rows.columns, given->radius, 0};
    if (source->centred && order->ids) {
        range->length = (size_t)source->index->tree.dimensions;
        for (size_t axis = 0; axis < range->length; axis++)
            numbers[axis] = order->axes[axis * order->stride + place];
    } else {
        __builtin_prefetch(rf_element(&given->rows, ahead, 0));
        read_row(&given->rows, row, numbers);
    }
    if (given->radii.columns) {
        __builtin_prefetch(rf_element(&given->radii, ahead, 0));
        range->radius = rf_array_at(&given->radii, row, 0);
    }
    return row;
}

void rf_source_read_packet(const rf_range_source *source, size_t place, int size, rf_packet *packet)
{
    const rf_ranges *given = &source->given;
    const uint32_t *rows = source->order.ids + place;
    packet->size = size;
    packet->centres = source->order.axes + place;
    packet->stride = source->order.stride;
    for (int lane = 0; lane < RF_PACKET; lane++)
        packet->radii[lane] = given->radius;
    for (int lane = 0; given->radii.columns && lane < size; lane++) {
        __builtin_prefetch(rf_element(&given->radii, rows[lane + RF_PACKET], 0));
        packet->radii[lane] = rf_array_at(&given->radii, rows[lane], 0);
    }
}
