#include "engine/query/batch/ranges.h"

#include "engine/base/error.h"
#include "engine/base/order.h"
#include "engine/base/parallel.h"
#include "engine/index/space.h"
#include "engine/index/structure.h"
#include "engine/query/shapes/polygons.h"
#include "kernels/doubles.h"

enum {
    ROWS_PER_PART = 1 << 11,
    LEAST_TO_ORDER = 512, /* fewer ranges share too little of a tree to repay a sort */
    RANGES_PER_BUCKET = 32,
    PREFETCH_DISTANCE = 8
};

_Static_assert((int)PREFETCH_DISTANCE >= RF_OUTLINES_AHEAD, "one test guards both");
_Static_assert(LEAST_TO_ORDER > RF_SMALL_BATCH, "small batches allocate nothing");

static bool is_centred(const rf_range_source *source)
{
    return source->row->info.form == RF_ROW_CENTRE;
}

/* ---- Checking the layout ---- */

static rf_status open_outlines(rf_range_source *source, const rf_polygons *polygons,
                               const char *noun)
{
    const rf_tree *tree = &source->index->tree;
    if (!polygons)
        return rf_fail(RF_ERROR_ARGUMENT, "the %s are NULL", noun);
    if (tree->dimensions < 2)
        return rf_fail(RF_ERROR_ARGUMENT, "%s need points of two dimensions or more", noun);
    const rf_capsules *capsules = NULL;
    if (source->row->info.has_radius)
        RF_TRY(rf_capsules_of(polygons, tree->sphere > 0, &capsules));
    source->object = capsules ? (const void *)capsules : &polygons->outlines;
    source->outlines = &polygons->outlines;
    source->count = polygons->count;
    source->given.rows = rf_doubles(NULL, polygons->count, 0);
    return RF_OK;
}

static rf_status open_rows(rf_range_source *source)
{
    const rf_ranges *given = &source->given;
    const rf_tree *tree = &source->index->tree;
    int dims = tree->boxes ? tree->dimensions / 2 : tree->dimensions;
    size_t columns = rf_row_length(source->row->info.form, (size_t)dims, given->rows.columns);
    if (given->rows.columns != columns)
        return rf_fail(RF_ERROR_ARGUMENT, "a %s in %d dimensions takes %zu numbers, not %zu",
                       source->row->info.name, dims, columns, given->rows.columns);
    if (given->shape == RF_SHAPE_CUSTOM) {
        RF_TRY(rf_read_tests(&source->tests, given->tests));
        source->object = &source->tests;
    }
    source->count = given->rows.rows;
    return rf_check_array(&given->rows, "ranges");
}

static rf_status gather_points(rf_range_source *source)
{
    const rf_index *index = source->index;
    size_t dims = (size_t)index->tree.dimensions;
    source->copy = rf_heap_allocate(index->heap, source->count, dims * sizeof(double), RF_PASSING);
    source->given.rows = rf_doubles(source->copy, source->count, dims);
    return source->copy ? index->structure->gather(index, source->copy)
                        : rf_fail_memory(index->heap);
}

static rf_status check_layout(rf_range_source *source, const rf_rule *rule)
{
    const rf_ranges *given = &source->given;
    RF_TRY(rf_find_shape(source->index, given, &source->row, &source->shape));
    const rf_shape_info *info = &source->row->info;
    const char *name = info->name;
    const rf_tree *tree = &source->index->tree;
    if (!(source->index->structure->shapes >> given->shape & 1))
        return rf_fail(RF_ERROR_UNSUPPORTED,
                       "a %s index does not take a %s as a range; a bbd index does",
                       source->index->structure->name, name);
    if (tree->boxes && given->shape != RF_SHAPE_BOX &&
        (given->shape != RF_SHAPE_CUBE || given->around_points))
        return rf_fail(RF_ERROR_UNSUPPORTED,
                       "stored boxes are met by boxes, or by cubes with centres of their own");
    if ((!is_centred(source) && given->around_points && !tree->boxes) ||
        (!info->has_radius && given->radii.columns))
        return rf_fail(RF_ERROR_ARGUMENT, "a %s has no centre%s", name,
                       info->has_radius ? "" : " or radius");
    if (rule->boundary == RF_BOUNDARY_HALF_OPEN && !info->has_half_open)
        return rf_fail(RF_ERROR_ARGUMENT, "a %s cannot be half-open", name);
    if (rule->boundary == RF_BOUNDARY_OPEN && given->shape == RF_SHAPE_CUSTOM)
        return rf_fail(RF_ERROR_ARGUMENT, "a custom shape's own tests say whether it is open");
    if (info->form == RF_ROW_OUTLINE)
        return open_outlines(source, given->polygons, "polygons");
    if (info->form == RF_ROW_PATHS)
        return open_outlines(source, given->lines ? &given->lines->paths : NULL, "lines");
    if (!given->around_points)
        return open_rows(source);
    if (source->index->structure->forgets_points)
        return rf_fail(RF_ERROR_UNSUPPORTED, "a %s keeps no points to put ranges around",
                       source->index->structure->name);
    source->count = tree->size;
    source->borrowed = !source->index->structure->gather;
    return source->borrowed ? RF_OK : gather_points(source);
}

/* ---- Reading rows ---- */

static void copy_row(const rf_array *rows, size_t row, double *numbers)
{
    for (size_t column = 0; column < rows->columns; column++)
        numbers[column] = rf_array_at(rows, row, column);
}

static bool readable_in_place(const rf_array *rows)
{
    return rows->type == RF_FLOAT64 && rows->column_stride == sizeof(double) &&
           ((uintptr_t)rows->data | (uintptr_t)rows->row_stride) % _Alignof(double) == 0;
}

static rf_status pack_long_rows(rf_range_source *source)
{
    rf_array *rows = &source->given.rows;
    if (rows->columns <= RF_MAX_ROW || readable_in_place(rows))
        return RF_OK;
    rf_heap *heap = source->index->heap;
    source->copy = rf_heap_allocate(heap, rows->columns, rows->rows * sizeof(double), RF_PASSING);
    if (!source->copy)
        return rf_fail_memory(heap);
    for (size_t row = 0; row < rows->rows; row++)
        copy_row(rows, row, source->copy + row * rows->columns);
    *rows = rf_doubles(source->copy, rows->rows, rows->columns);
    return RF_OK;
}

static rf_range range_in_row(const rf_range_source *source, size_t row, double *numbers)
{
    const rf_array *rows = &source->given.rows;
    rf_range range = {numbers, rows->columns, 0, source->object, (uint32_t)row, 0};
    if (rows->columns > RF_MAX_ROW)
        range.numbers = (const double *)rf_element(rows, row, 0);
    else
        copy_row(rows, row, numbers);
    return range;
}

void rf_source_read(const rf_range_source *source, size_t place, double numbers[RF_MAX_ROW],
                    rf_range *range)
{
    const rf_ranges *given = &source->given;
    const rf_points *order = &source->order;
    if (!order->ids) {
        const rf_tree *tree = &source->index->tree;
        *range = range_in_row(source, place, numbers);
        for (size_t axis = 0; source->stray && axis < range->length; axis++)
            numbers[axis] = rf_space_of(tree)->wrap(tree, (int)axis, numbers[axis]);
        return;
    }
    size_t ahead = order->ids[place + PREFETCH_DISTANCE];
    if (!is_centred(source) && !source->borrowed) {
        if (given->rows.columns)
            __builtin_prefetch(rf_element(&given->rows, ahead, 0));
        if (source->outlines && place + PREFETCH_DISTANCE < source->count)
            rf_prefetch_outlines(source->outlines, order->ids + place);
        *range = range_in_row(source, order->ids[place], numbers);
        return;
    }
    size_t dims = source->borrowed ? (size_t)source->index->tree.dimensions : given->rows.columns;
    *range = (rf_range){.numbers = numbers, .length = dims, .row = order->ids[place]};
    for (size_t axis = 0; axis < dims; axis++)
        numbers[axis] = order->axes[axis * order->stride + place];
    if (given->radii.columns)
        __builtin_prefetch(rf_element(&given->radii, ahead, 0));
}

void rf_source_read_packet(const rf_range_source *source, size_t place, int size,
                           double storage[RF_AXES][RF_PACKET], rf_packet *packet)
{
    const rf_array *given = &source->given.rows;
    const uint32_t *rows = source->order.ids + place;
    bool in_order = is_centred(source) || source->borrowed;
    packet->size = size;
    packet->lanes = (uint32_t)rf_first_bits((uint32_t)size);
    packet->length = source->borrowed ? (size_t)source->index->tree.dimensions : given->columns;
    packet->numbers = in_order ? source->order.axes + place : storage[0];
    packet->stride = in_order ? source->order.stride : RF_PACKET;
    for (int lane = 0; !in_order && lane < RF_PACKET; lane++) {
        __builtin_prefetch(rf_element(given, rows[lane + RF_PACKET], 0));
        __builtin_prefetch(rf_element(given, rows[lane + RF_PACKET], given->columns - 1));
        for (size_t i = 0; i < given->columns; i++)
            storage[i][lane] = rf_array_at(given, rows[lane < size ? lane : 0], i);
    }
}

void rf_source_read_radii(const rf_range_source *source, size_t place, size_t column,
                          rf_packet *packet)
{
    const rf_array *radii = &source->given.radii;
    const uint32_t *rows = source->order.ids + place;
    double first = rf_source_radius(source, rows[0], column);
    for (int lane = 0; lane < RF_PACKET; lane++)
        packet->radii[lane] = first;
    for (int lane = 0; radii->columns && radii->row_stride && lane < packet->size; lane++) {
        __builtin_prefetch(rf_element(radii, rows[lane + RF_PACKET], column));
        packet->radii[lane] = rf_array_at(radii, rows[lane], column);
    }
}

/* ---- Checking rows ---- */

typedef struct row_check {
    const rf_range_source *source;
    const rf_rule *rule;
    size_t rows;
    bool radii;      /* are checked, and not the ranges */
    double *anchors; /* filled if not NULL */
    atomic_size_t first_bad;
} row_check;

static const char *radius_flaw(double radius)
{
    if (radius >= 0)
        return NULL;
    return isnan(radius) ? "the radius is NaN" : "the radius is negative";
}

/* Anchors beyond the data would only spread the sort over empty space. */
static void place_anchor(const rf_range_source *source, const rf_range *range, double *anchor)
{
    const rf_index_info *data = &source->index->info;
    source->shape->anchor(&source->index->tree, range, anchor);
    for (int axis = 0; axis < data->dimensions; axis++)
        anchor[axis] = rf_lesser(rf_greater(anchor[axis], data->low[axis]), data->high[axis]);
}

/* Centres are checked apart from this, while their bounds are measured. */
static rf_flaw check_row(const row_check *c, size_t row)
{
    const rf_range_source *source = c->source;
    rf_flaw flaw = {NULL, 0};
    if (c->radii) {
        for (size_t column = 0; column < source->radii && !flaw.cause; column++)
            flaw = (rf_flaw){radius_flaw(rf_source_radius(source, row, column)), (int)column};
        return flaw;
    }
    const rf_tree *tree = &source->index->tree;
    double numbers[RF_MAX_ROW];
    rf_range range = range_in_row(source, row, numbers);
    if (source->shape->check)
        flaw = source->shape->check(tree, c->rule, &range);
    if (!flaw.cause && source->index->structure->check)
        flaw = source->index->structure->check(source->index, source->given.shape, &range);
    if (!flaw.cause && c->anchors)
        place_anchor(source, &range, c->anchors + row * (size_t)tree->dimensions);
    return flaw;
}

static void check_part(void *context, size_t part, int worker)
{
    (void)worker;
    row_check *c = context;
    size_t end = rf_least((part + 1) * ROWS_PER_PART, c->rows);
    size_t row = part * ROWS_PER_PART;
    while (row < end && !check_row(c, row).cause)
        row++;
    size_t first = c->first_bad;
    while (row < end && row < first && !atomic_compare_exchange_weak(&c->first_bad, &first, row)) {
    }
}

static rf_status check_rows(row_check *c, rf_input input, int threads)
{
    atomic_init(&c->first_bad, c->rows);
    rf_parallel_for(rf_threads_for(threads, c->rows, ROWS_PER_PART),
                    (c->rows + ROWS_PER_PART - 1) / ROWS_PER_PART, check_part, c);
    if (c->first_bad == c->rows)
        return RF_OK;
    rf_flaw flaw = check_row(c, c->first_bad);
    return rf_fail_at(input, c->first_bad, flaw.column,
                      flaw.cause ? flaw.cause : "it changed while it was read");
}

static rf_status lay_out_radii(rf_range_source *source)
{
    rf_array *radii = &source->given.radii;
    if (!radii->columns) {
        const char *flaw = radius_flaw(source->given.radius);
        return flaw ? rf_fail(RF_ERROR_ARGUMENT, "%s", flaw) : RF_OK;
    }
    RF_TRY(rf_check_array(radii, "radii"));
    if (radii->rows != source->count && radii->rows != 1)
        return rf_fail(RF_ERROR_ARGUMENT, "radii have %zu rows, not %zu or 1", radii->rows,
                       source->count);
    if (radii->rows == 1)
        radii->row_stride = 0;
    source->radii = radii->columns;
    return RF_OK;
}

/* ---- Ordering ---- */

static bool stays_unordered(const rf_range_source *source)
{
    return source->count < LEAST_TO_ORDER ||
           source->index->unordered_shapes >> source->given.shape & 1;
}

static rf_status order_by(rf_range_source *source, rf_array anchors, int threads)
{
    const rf_tree *tree = &source->index->tree;
    rf_bounds bounds;
    RF_TRY(rf_measure(&anchors, RF_INPUT_RANGES, threads, &bounds));
    if (is_centred(source))
        RF_TRY(rf_space_of(tree)->check(tree, &anchors, &bounds, RF_INPUT_RANGES, &source->stray));
    if (stays_unordered(source))
        return RF_OK;
    rf_heap *heap = source->index->heap;
    rf_order_request request = {.points = anchors,
                                .bounds = &bounds,
                                .bucket_size = RANGES_PER_BUCKET,
                                .threads = threads,
                                .heap = heap,
                                .lifetime = RF_PASSING};
    rf_points *order = &source->order;
    if (!rf_points_allocate(order, anchors.rows, (int)anchors.columns, heap, RF_PASSING) ||
        !rf_order_compactly(&request, order))
        return rf_fail_memory(heap);
    rf_array sorted = rf_by_columns(order->axes, anchors.rows, anchors.columns, order->stride);
    if (source->stray)
        rf_bring_home(tree, &sorted, order->axes, order->stride, threads);
    return RF_OK;
}

static rf_status open_by_anchors(rf_range_source *source, const rf_rule *rule, int threads)
{
    RF_TRY(pack_long_rows(source));
    row_check c = {.source = source, .rule = rule, .rows = source->count};
    if (stays_unordered(source))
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

static rf_status lay_out(rf_range_source *source, const rf_index *index, const rf_ranges *ranges,
                         const rf_rule *rule)
{
    *source = (rf_range_source){.index = index, .radii = 1};
    if (!ranges)
        return rf_fail(RF_ERROR_ARGUMENT, "the ranges are NULL");
    RF_TRY(rf_read_sized(&source->given, sizeof source->given, ranges, "rf_ranges"));
    RF_TRY(check_layout(source, rule));
    return source->row->info.has_radius ? lay_out_radii(source) : RF_OK;
}

rf_status rf_source_open_unchecked(rf_range_source *source, const rf_index *index,
                                   const rf_ranges *ranges)
{
    RF_TRY(lay_out(source, index, ranges, &(rf_rule){0}));
    if (source->given.around_points)
        return rf_fail(RF_ERROR_ARGUMENT, "ranges around the points have no rows to look at");
    return pack_long_rows(source);
}

rf_status rf_source_read_checked(const rf_range_source *source, size_t row,
                                 double numbers[RF_MAX_ROW], rf_range *range)
{
    const rf_tree *tree = &source->index->tree;
    *range = range_in_row(source, row, numbers);
    for (size_t column = 0; source->row->info.has_radius && column < source->radii; column++) {
        double radius = rf_source_radius(source, row, column);
        if (radius_flaw(radius))
            return rf_fail_at(RF_INPUT_RADII, row, (int)column, radius_flaw(radius));
        range->radius = rf_greater(range->radius, radius);
    }
    rf_flaw flaw = check_row(&(row_check){.source = source, .rule = &(rf_rule){0}}, row);
    for (size_t axis = 0; is_centred(source) && !flaw.cause && axis < range->length; axis++) {
        flaw = (rf_flaw){rf_coordinate_flaw(numbers[axis]), (int)axis};
        numbers[axis] = rf_space_of(tree)->wrap(tree, (int)axis, numbers[axis]);
    }
    return flaw.cause ? rf_fail_at(RF_INPUT_RANGES, row, flaw.column, flaw.cause) : RF_OK;
}

rf_status rf_source_open(rf_range_source *source, const rf_index *index, const rf_ranges *ranges,
                         const rf_rule *rule, int threads)
{
    RF_TRY(lay_out(source, index, ranges, rule));
    rf_array radii = source->given.radii;
    if (radii.columns)
        RF_TRY(check_rows(&(row_check){.source = source, .rows = radii.rows, .radii = true},
                          RF_INPUT_RADII, threads));
    if (!source->borrowed)
        return is_centred(source) ? order_by(source, source->given.rows, threads)
                                  : open_by_anchors(source, rule, threads);
    source->order = index->tree.points;
    return RF_OK;
}

void rf_source_close(rf_range_source *source)
{
    rf_heap_release(source->index->heap, source->copy);
    if (!source->borrowed)
        rf_points_release(&source->order, source->index->heap);
}
