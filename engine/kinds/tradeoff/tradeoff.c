/* The tradeoff index as a kind: choosing gamma, building, and saving. */
#include "engine/kinds/tradeoff/tradeoff.h"

#include "engine/base/parallel.h"
#include "engine/index/layout.h"
#include "engine/kinds/bbd/bbd.h"

/* Without max_memory, gamma is chosen for this much, and not for what is free, so that answers are
 * the same on every run. */
#define USUAL_BUDGET ((size_t)2 << 30)

enum { MEBIBYTE = 1 << 20, SURVEYED_MULTIPLE = 16 };

_Static_assert(sizeof(rf_tradeoff_design) == 56 && sizeof(rf_band) == 56 &&
                   sizeof(rf_patch) == 64 && sizeof(rf_listed) == 32,
               "these are the file format");

/* Returns the bytes of the block, which may be NULL. */
static size_t lay_out(rf_tradeoff *t, char *block)
{
    size_t used = 0;
    t->bands = rf_carve(block, &used, t->design.bands * sizeof *t->bands);
    t->nodes = rf_carve(block, &used, t->design.nodes * sizeof *t->nodes);
    t->patches = rf_carve(block, &used, t->design.patches * sizeof *t->patches);
    t->listed = rf_carve(block, &used, t->design.listed * sizeof *t->listed);
    t->counts = rf_carve(block, &used, t->design.cells * t->geometry.entries * sizeof *t->counts);
    t->block = block;
    return used;
}

static size_t sums_in(const rf_tradeoff *t)
{
    return t->design.cells * t->geometry.entries + t->design.listed;
}

static bool is_possible(const rf_tradeoff_design *d)
{
    return d->eps >= 0.001 && d->eps <= 0.5 && d->gamma >= 2 &&
           d->gamma <= 1 / d->eps * (1 + 0x1p-40);
}

/* ---- Building ---- */

static rf_status read_design(rf_tradeoff_design *design, const rf_build_options *options)
{
    *design = (rf_tradeoff_design){.eps = options->eps,
                                   .gamma = options->gamma != 0 ? options->gamma : 1 / options->eps,
                                   .least_radius = options->least_radius,
                                   .ratio = 2,
                                   .bands = 1};
    if (!is_possible(design))
        return rf_fail(
            RF_ERROR_ARGUMENT,
            "a tradeoff index needs an eps from 0.001 to 0.5, and any gamma from 2 to 1 / eps");
    double low = options->least_radius;
    double high = options->most_radius;
    if (low == 0 && high == 0)
        return RF_OK;
    if (!(low >= 1e-100 && low <= high && high <= RF_MAX_COORDINATE && high <= low * 1e14))
        return rf_fail(RF_ERROR_ARGUMENT,
                       "the radii to cover must rise from 1e-100 or more, by at most 1e14 times");
    design->ratio = rf_lesser(high / low, 2);
    while (ldexp(low, (int)design->bands) < high)
        design->bands++;
    return RF_OK;
}

/* Surveys, and returns all that the tables take beside the tree; SIZE_MAX if that is far too much.
 */
static size_t measure(const rf_index *index, rf_tradeoff *t, const rf_build_options *options,
                      size_t room)
{
    if (!rf_plan_geometry(&t->geometry, &t->design, index->tree.dimensions))
        return SIZE_MAX;
    uint64_t most_cells = rf_least(room, (size_t)1 << 48) / t->geometry.entries /
                              sizeof *t->counts * SURVEYED_MULTIPLE +
                          4096;
    rf_cell_block largest = rf_survey(index, t, options->most_radius == 0, most_cells);
    size_t scratch = rf_filling_bytes(&t->geometry, &largest);
    if (t->design.cells > most_cells || scratch == SIZE_MAX)
        return SIZE_MAX;
    size_t weights = (sums_in(t) + index->positions +
                      index->slots * (1 + sizeof(rf_cell_summary) / sizeof(rf_number))) *
                     sizeof(rf_number);
    return lay_out(t, NULL) + scratch +
           weights * rf_least(options->weight_columns, RF_MAX_ATTACHMENTS) +
           t->geometry.cones.count * sizeof(float[RF_CONE_AXES]) + (1 << 14);
}

/* A larger gamma is faster, so this takes the first that fits on the way down from 1 / eps. */
static rf_status choose_gamma(const rf_index *index, rf_tradeoff *t,
                              const rf_build_options *options)
{
    size_t room = options->max_memory   ? rf_heap_beside(index->heap).limit
                  : options->gamma != 0 ? rf_free_memory() / 2
                                        : USUAL_BUDGET;
    size_t bytes = measure(index, t, options, room);
    while (bytes > room && options->gamma == 0 && t->design.gamma > 2) {
        t->design.gamma = rf_greater(floor(t->design.gamma * 0.8 * 8) / 8, 2);
        bytes = measure(index, t, options, room);
    }
    room = rf_least(room, rf_free_memory());
    if (bytes <= room)
        return RF_OK;
    return rf_fail(RF_ERROR_MEMORY,
                   "at gamma %g the tables need %s %.1f MiB, and %.1f MiB are allowed; take a "
                   "larger eps, %sor fewer radii",
                   t->design.gamma, bytes == SIZE_MAX ? "far more than" : "about",
                   (double)(bytes == SIZE_MAX ? room : bytes) / MEBIBYTE, (double)room / MEBIBYTE,
                   t->design.gamma > 2 ? "a smaller gamma, " : "");
}

static rf_status start(rf_index *index, const rf_tradeoff_design *design)
{
    if (index->tree.dimensions < 2 || index->tree.dimensions > RF_CONE_AXES || index->tree.boxes)
        return rf_fail(RF_ERROR_UNSUPPORTED, "a tradeoff index takes points in 2 or 3 dimensions");
    rf_tradeoff *t = index->own = rf_heap_allocate(index->heap, 1, sizeof *t, RF_LASTING);
    if (!t)
        return rf_fail_memory(index->heap);
    *t = (rf_tradeoff){.design = *design};
    return RF_OK;
}

static rf_status finish(rf_index *index)
{
    rf_tradeoff *t = index->own;
    rf_cones *cones = &t->geometry.cones;
    cones->axes =
        rf_heap_allocate(index->heap, cones->count, sizeof(float[RF_CONE_AXES]), RF_LASTING);
    if (!cones->axes)
        return rf_fail_memory(index->heap);
    rf_aim_cones(&t->geometry);
    index->shared = (rf_attachment){"tables", t->block, t->bytes};
    index->info.eps = t->design.eps;
    index->info.gamma = t->design.gamma;
    index->info.least_radius = t->design.least_radius;
    index->info.most_radius = rf_band_radius(t, t->design.bands - 1) * t->design.ratio;
    return RF_OK;
}

static rf_status build(rf_index *index, rf_order_request request, const rf_build_options *options)
{
    rf_tradeoff_design design;
    RF_TRY(read_design(&design, options));
    RF_TRY(start(index, &design));
    RF_TRY(rf_tree_build(index, request, options, rf_bbd_build));
    rf_tradeoff *t = index->own;
    RF_TRY(choose_gamma(index, t, options));
    t->bytes = lay_out(t, NULL);
    lay_out(t, rf_heap_allocate(index->heap, t->bytes, 1, RF_LASTING));
    if (!t->block)
        return rf_fail_memory(index->heap);
    memset(t->block, 0, (size_t)((char *)t->counts - t->block));
    size_t tail = rf_least(t->bytes, RF_SECTION_ALIGNMENT);
    memset(t->block + t->bytes - tail, 0, tail);
    rf_survey(index, t, false, UINT64_MAX);
    RF_TRY(finish(index));
    return rf_fill_tables(index, NULL, t->counts);
}

static void release(rf_index *index)
{
    const rf_tradeoff *t = index->own;
    rf_tree_free(index);
    if (t && !index->sections)
        rf_heap_release(index->heap, t->block);
    if (t)
        rf_heap_release(index->heap, t->geometry.cones.axes);
    rf_heap_release(index->heap, index->own);
}

static rf_status summarise(rf_weights *weights)
{
    const rf_index *index = weights->index;
    RF_TRY(rf_tree_summarise(weights));
    if (weights->sums_overflow)
        return RF_OK;
    size_t sums = sums_in(index->own);
    if (sums < rf_free_memory() / sizeof(rf_number))
        weights->sums.tables = rf_heap_allocate(index->heap, sums, sizeof(rf_number), RF_LASTING);
    return weights->sums.tables ? rf_fill_tables(index, weights, weights->sums.tables)
                                : rf_fail_memory(index->heap);
}

/* ---- Saving ---- */

static rf_status save(const rf_index *index, rf_sections *sections)
{
    const rf_tradeoff *t = index->own;
    RF_TRY(rf_tree_save(index, sections));
    sections->all[sections->count++] = (rf_attachment){"tradeoff", &t->design, sizeof t->design};
    sections->all[sections->count++] = index->shared;
    return RF_OK;
}

static bool is_near(const rf_cell_block *cells, const rf_geometry *g, double most_extent)
{
    bool near = true;
    for (int axis = 0; axis < g->dims; axis++)
        near &= fabs((double)cells->low[axis]) * (double)g->boxes <= RF_MOST_BOXES &&
                cells->extent[axis] >= 0 && (double)cells->extent[axis] <= most_extent;
    return near;
}

static bool is_node(const rf_tradeoff *t, uint32_t node)
{
    return node & RF_PATCH_BIT ? (node & ~RF_PATCH_BIT) < t->design.patches
                               : node == 0 || node + (1U << t->geometry.dims) <= t->design.nodes;
}

static bool is_sound(const rf_tradeoff *t)
{
    const rf_geometry *g = &t->geometry;
    double widest = 2 * RF_MOST_BOXES / (double)g->boxes;
    bool sound = true;
    for (const rf_band *band = t->bands; band < t->bands + t->design.bands; band++)
        sound &= is_node(t, band->root) && band->bits < 48 && is_near(&band->cells, g, widest);
    for (uint32_t i = 0; i < t->design.nodes; i++)
        sound &= is_node(t, t->nodes[i]);
    uint64_t cells = 0;
    uint64_t listed = 0;
    for (const rf_patch *patch = t->patches; sound && patch < t->patches + t->design.patches;
         patch++) {
        bool tables = rf_has_tables(patch);
        sound = patch->band < t->design.bands && patch->first == (tables ? cells : listed) &&
                is_near(&patch->cells, g, tables ? 1 << g->tile_bits : widest) &&
                (tables || patch->listed <= RF_MOST_LISTED);
        uint64_t own = 1;
        for (int axis = 0; axis < g->dims; axis++)
            own *= (uint64_t)patch->cells.extent[axis];
        sound &= !tables || own > 0;
        cells += tables ? own : 0;
        listed += tables ? 0 : patch->listed;
    }
    return sound && cells == t->design.cells && listed == t->design.listed;
}

static rf_status open_saved(rf_index *index, const rf_attachment *sections, size_t count)
{
    if (count != RF_TREE_SECTIONS + 2 ||
        sections[RF_TREE_SECTIONS].bytes != sizeof(rf_tradeoff_design))
        return rf_fail_damaged("it lacks a section");
    RF_TRY(rf_tree_open(index, sections, RF_TREE_SECTIONS));
    const rf_tradeoff_design *d = sections[RF_TREE_SECTIONS].data;
    const rf_attachment *block = &sections[RF_TREE_SECTIONS + 1];
    rf_status status = start(index, d);
    if (status == RF_ERROR_MEMORY)
        return status;
    rf_tradeoff *t = index->own;
    if (status != RF_OK || !is_possible(d) || !(d->least_radius > 0 && d->least_radius < 1e152) ||
        !(d->ratio >= 1 && d->ratio <= 2) || d->bands - 1 >= RF_MOST_BANDS ||
        !rf_plan_geometry(&t->geometry, d, index->tree.dimensions) ||
        d->cells > block->bytes / t->geometry.entries || lay_out(t, NULL) != block->bytes)
        return rf_fail_damaged("its sizes are impossible");
    t->bytes = lay_out(t, (char *)block->data);
    return is_sound(t) ? finish(index) : rf_fail_damaged("its tables are not sound");
}

static size_t estimate(size_t points, int dimensions, const rf_build_options *options)
{
    return rf_bbd_structure.estimate(points, dimensions, options);
}

const rf_structure rf_tradeoff_structure = {
    .name = "tradeoff",
    .shapes = RF_ALL,
    .questions = RF_ALL,
    .most_dimensions = RF_CONE_AXES,
    .estimate = estimate,
    .build = build,
    .open = open_saved,
    .save = save,
    .release = release,
    .summarise = summarise,
    .look_up = rf_tradeoff_answer,
    .table_error = rf_tradeoff_error,
    .tabled_questions = 1 << RF_ASK_COUNT | 1 << RF_ASK_SUM | 1 << RF_ASK_MEAN | 1 << RF_ASK_KTH};
