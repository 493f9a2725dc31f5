/* A sketch as a kind of index: making, merging and saving it. */
#include "engine/kinds/sketch/sketch.h"

#include "engine/base/error.h"
#include "engine/base/fenv.h"
#include "engine/base/parallel.h"
#include "engine/index/layout.h"

enum { CELLS_PER_PART = 1 << 16 };

void rf_sketch_changed(rf_index *index)
{
    rf_sketch *sketch = index->own;
    for (rf_layer layer = 0; layer < RF_LAYERS; layer++) {
        rf_heap_release(index->heap, sketch->tables[layer]);
        sketch->tables[layer] = NULL;
    }
    index->info.points = sketch->totals.points;
    index->info.integer_weights = !sketch->totals.has_reals;
}

static rf_status start(rf_index *index, const rf_sketch_options *options)
{
    rf_sketch *sketch = index->own = rf_heap_allocate(index->heap, 1, sizeof *sketch, RF_LASTING);
    if (!sketch)
        return rf_fail_memory(index->heap);
    memset(sketch, 0, sizeof *sketch);
    rf_lock_init(&sketch->lock);
    if (!rf_plan_sketch(&sketch->plan, options))
        return rf_fail_damaged("its sizes are impossible");
    index->tree.dimensions = options->dimensions;
    for (int axis = 0; axis < options->dimensions; axis++) {
        index->tree.box[axis] = options->low[axis];
        index->tree.box[options->dimensions + axis] = options->high[axis];
    }
    index->info.sketch = &sketch->plan.options;
    index->info.depth = sketch->plan.top + 1;
    /* These read a few entries wherever they lie, so putting them in order would not pay. */
    if (options->shape == RF_SHAPE_HALFSPACE)
        index->unordered_shapes = 1 << RF_SHAPE_HALFSPACE;
    if (options->shape == RF_SHAPE_BOX)
        index->unordered_shapes = RF_ORTHOGONAL_SHAPES;
    return RF_OK;
}

/* `saved` has a section for each layer, or is NULL. */
static rf_status fill_cells(rf_index *index, const rf_attachment *saved)
{
    rf_sketch *sketch = index->own;
    for (rf_layer layer = 0; layer < RF_LAYERS; layer++) {
        size_t count = rf_layer_cells(&sketch->plan, layer);
        if (saved && saved[layer].bytes != count * sizeof(rf_number))
            return rf_fail_damaged("a section has the wrong size");
        if (count == 0)
            continue;
        rf_number *cells = sketch->cells[layer] =
            rf_heap_allocate(index->heap, count, sizeof *cells, RF_LASTING);
        if (!cells)
            return rf_fail_memory(index->heap);
        rf_number nothing = rf_identity(rf_operation_of(sketch, layer));
        for (size_t i = 0; i < count; i++)
            cells[i] = saved ? ((const rf_number *)saved[layer].data)[i] : nothing;
    }
    rf_sketch_changed(index);
    return RF_OK;
}

static rf_status create(rf_index *index, const rf_sketch_options *options)
{
    RF_TRY(start(index, options));
    ((rf_sketch *)index->own)->totals =
        (rf_sketch_totals){.lightest = INFINITY, .heaviest = -INFINITY};
    RF_TRY(fill_cells(index, NULL));
    rf_finish_index(index, 0, RF_NUMA_OFF);
    return RF_OK;
}

rf_status rf_sketch_create(const rf_sketch_options *design, const rf_build_options *options,
                           rf_index **sketch)
{
    RF_USE_DEFAULT_FENV;
    if (!sketch)
        return rf_fail(RF_ERROR_ARGUMENT, "the place for the sketch is NULL");
    *sketch = NULL;
    rf_sketch_options own;
    rf_build_options build;
    RF_TRY(rf_read_sketch_options(&own, design));
    RF_TRY(rf_read_build_options(&build, options));
    bool plain = !build.boxes && build.sphere_radius == 0;
    for (int axis = 0; axis < own.dimensions; axis++)
        plain &= build.periods[axis] == 0;
    if (!plain)
        return rf_fail(RF_ERROR_UNSUPPORTED,
                       "a sketch is of points, neither on the globe nor periodic");
    RF_TRY(rf_check_sketch_size(&own, build.max_memory ? build.max_memory : rf_free_memory() / 2));
    build.kind = RF_KIND_SKETCH;
    rf_index *made = NULL;
    RF_TRY(rf_new_index(&build, &rf_sketch_structure, &made));
    return rf_deliver_index(create(made, &own), made, sketch);
}

static void release(rf_index *index)
{
    rf_sketch *sketch = index->own;
    for (rf_layer layer = 0; sketch && layer < RF_LAYERS; layer++) {
        rf_heap_release(index->heap, sketch->cells[layer]);
        rf_heap_release(index->heap, sketch->tables[layer]);
    }
    if (sketch)
        rf_drop_unfinished(index);
    rf_heap_release(index->heap, sketch);
}

/* ---- Weights ---- */

/* A sum that has overflowed stays at its limit. */
static bool join_sums(int64_t *sum, int64_t other, bool removing, int64_t limit)
{
    if (*sum == limit || other == limit ||
        (removing ? __builtin_sub_overflow(*sum, other, sum)
                  : __builtin_add_overflow(*sum, other, sum)))
        *sum = limit;
    return *sum != limit;
}

rf_status rf_join_totals(const rf_sketch *sketch, rf_sketch_totals *totals,
                         const rf_sketch_totals *other, bool removing)
{
    totals->points += removing ? -other->points : other->points;
    totals->updates += other->updates;
    totals->has_reals |= other->has_reals;
    totals->magnitude += other->magnitude;
    totals->lightest = rf_lesser(totals->lightest, other->lightest);
    totals->heaviest = rf_greater(totals->heaviest, other->heaviest);
    bool fits = join_sums(&totals->positive, other->positive, removing, INT64_MAX);
    fits &= join_sums(&totals->negative, other->negative, removing, INT64_MIN);
    if (!sketch->plan.keeps[RF_SUMS] || (totals->has_reals ? totals->magnitude < 1e306 : fits))
        return RF_OK;
    return rf_fail(RF_ERROR_LIMIT, "a sum of these weights could pass the limit of %s",
                   totals->has_reals ? "1e306" : "a 64-bit integer, 9.2e18");
}

rf_number rf_entry_as_real(rf_layer layer, rf_number entry)
{
    if (layer == RF_COUNTS || layer == RF_HEIGHTS ||
        (layer != RF_SUMS && entry.integer == INT64_MAX))
        return entry;
    return rf_entry_of(
        layer, (rf_number){(double)(layer == RF_MAXIMA ? ~entry.integer : entry.integer)}, true);
}

void rf_make_real(rf_sketch *sketch)
{
    for (rf_layer layer = RF_SUMS; !sketch->totals.has_reals && layer <= RF_MAXIMA; layer++)
        for (size_t i = rf_layer_cells(&sketch->plan, layer); i-- > 0;)
            sketch->cells[layer][i] = rf_entry_as_real(layer, sketch->cells[layer][i]);
    sketch->totals.has_reals = true;
}

/* ---- Merging ---- */

/* What differs, or NULL. */
static const char *difference(const rf_sketch_options *a, const rf_sketch_options *b)
{
    bool same_domain = a->dimensions == b->dimensions;
    for (int axis = 0; axis < a->dimensions; axis++)
        same_domain &= a->low[axis] == b->low[axis] && a->high[axis] == b->high[axis];
    return !same_domain                                                               ? "domains"
           : a->abs_eps != b->abs_eps                                                 ? "errors"
           : a->shape != b->shape                                                     ? "shapes"
           : a->folds != b->folds                                                     ? "folds"
           : a->cover_radius != b->cover_radius || a->table_radius != b->table_radius ? "radii"
                                                                                      : NULL;
}

typedef struct merging {
    rf_sketch *into;
    const rf_sketch *from;
    rf_layer layer;
} merging;

static void merge_part(void *context, size_t begin, size_t end)
{
    const merging *m = context;
    rf_operation operation = rf_operation_of(m->into, m->layer);
    bool converts = m->into->totals.has_reals && !m->from->totals.has_reals;
    rf_number *cells = m->into->cells[m->layer];
    for (size_t i = begin; i < end; i++) {
        rf_number entry = m->from->cells[m->layer][i];
        cells[i] =
            rf_combine(operation, cells[i], converts ? rf_entry_as_real(m->layer, entry) : entry);
    }
}

rf_status rf_sketch_merge(rf_index *sketch, const rf_index *other)
{
    RF_USE_DEFAULT_FENV;
    if (!rf_is_sketch(sketch) || !rf_is_sketch(other))
        return rf_fail(RF_ERROR_ARGUMENT, "only sketches can be merged");
    const char *unlike = difference(sketch->info.sketch, other->info.sketch);
    if (unlike)
        return rf_fail(RF_ERROR_ARGUMENT, "the sketches cannot be merged: their %s differ", unlike);
    merging m = {sketch->own, other->own, 0};
    rf_sketch_totals totals = m.into->totals;
    RF_TRY(rf_join_totals(m.into, &totals, &m.from->totals, false));
    if (totals.has_reals)
        rf_make_real(m.into);
    m.into->totals = totals;
    for (; m.layer < RF_LAYERS; m.layer++)
        rf_parallel_spans(sketch->threads, rf_layer_cells(&m.into->plan, m.layer), CELLS_PER_PART,
                          merge_part, &m);
    rf_sketch_changed(sketch);
    return RF_OK;
}

/* ---- Saving ---- */

typedef struct saved_sketch {
    uint32_t dimensions, shape, folds, zero;
    double error, cover_radius, table_radius;
    double low[RF_SKETCH_AXES], high[RF_SKETCH_AXES];
    rf_sketch_totals totals;
} saved_sketch;

_Static_assert(sizeof(saved_sketch) == 168, "this is the file format");

static rf_status save(const rf_index *index, rf_sections *sections)
{
    static const char *const names[RF_LAYERS] = {"counts", "sums", "minima", "maxima", "heights"};
    const rf_sketch *sketch = index->own;
    const rf_sketch_options *o = &sketch->plan.options;
    saved_sketch *saved = rf_heap_allocate(index->heap, 1, sizeof *saved, RF_PASSING);
    if (!saved)
        return rf_fail_memory(index->heap);
    *saved = (saved_sketch){(uint32_t)o->dimensions,
                            o->shape,
                            o->folds,
                            0,
                            o->abs_eps,
                            o->cover_radius,
                            o->table_radius,
                            .totals = sketch->totals};
    memcpy(saved->low, o->low, sizeof saved->low);
    memcpy(saved->high, o->high, sizeof saved->high);
    *sections = (rf_sections){{{"sketch", saved, sizeof *saved}}, 1 + RF_LAYERS, saved};
    for (rf_layer layer = 0; layer < RF_LAYERS; layer++)
        sections->all[1 + layer] =
            (rf_attachment){names[layer], sketch->cells[layer],
                            rf_layer_cells(&sketch->plan, layer) * sizeof(rf_number)};
    return RF_OK;
}

static rf_status open_saved(rf_index *index, const rf_attachment *sections, size_t count)
{
    if (count != 1 + RF_LAYERS || sections->bytes != sizeof(saved_sketch) || index->tree.boxes)
        return rf_fail_damaged("it lacks a section");
    const saved_sketch *saved = sections->data;
    rf_sketch_options given =
        rf_sketch_for((rf_shape)saved->shape, saved->error, (int)(saved->dimensions & INT32_MAX));
    given.folds = saved->folds;
    given.cover_radius = saved->cover_radius;
    given.table_radius = saved->table_radius;
    memcpy(given.low, saved->low, sizeof saved->low);
    memcpy(given.high, saved->high, sizeof saved->high);
    rf_sketch_options own;
    if (rf_read_sketch_options(&own, &given) != RF_OK)
        return rf_fail_damaged("its sizes are impossible");
    RF_TRY(start(index, &own));
    ((rf_sketch *)index->own)->totals = saved->totals;
    return fill_cells(index, sections + 1);
}

const rf_structure rf_sketch_structure = {
    .name = "sketch",
    .shapes =
        RF_ALL & ~(1 << RF_SHAPE_POLYGON | 1 << RF_SHAPE_NEAR_LINE | 1 << RF_SHAPE_NEAR_POLYGON),
    .questions = RF_TOTALS | RF_EXTREMES,
    .most_dimensions = RF_SKETCH_AXES,
    .open = open_saved,
    .save = save,
    .release = release,
    .forgets_points = true,
    .check = rf_check_sketch_range,
    .prepare = rf_prepare_sketch};
