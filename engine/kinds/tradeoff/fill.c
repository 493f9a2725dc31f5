/* Filling the tables. The cells lie on the fine lattice, so which box falls in which cone and shell
 * is the same for all: one stencil serves every cell of every band. A patch gathers its points into
 * a grid of boxes, and then adds up each fragment for a row of cells at once. */
#include "engine/base/error.h"
#include "engine/base/parallel.h"
#include "engine/kinds/tradeoff/tradeoff.h"

#define NO_FRAGMENT UINT32_MAX

/* Along the last axis, a row of the grid has the first box of every cell, then the second, and so
 * on. */
typedef struct grid_form {
    size_t strides[RF_CONE_AXES]; /* the last is from one box of a cell to its next */
    size_t size;
    size_t width; /* of the stencil, in boxes */
    size_t rows;  /* of the stencil, along the last axis */
} grid_form;

static grid_form form_for(const rf_geometry *g, const rf_cell_block *largest)
{
    int last = g->dims - 1;
    grid_form form = {.width = (size_t)(g->boxes + 2 * g->reach), .rows = 1};
    form.strides[last] =
        (size_t)(largest->extent[last] + 2 * g->reach / g->boxes) + RF_CELL_LANES + 1;
    form.size = form.strides[last] * (size_t)g->boxes;
    for (int axis = last - 1; axis >= 0; axis--) {
        form.strides[axis] = form.size;
        form.size *= (size_t)(largest->extent[axis] * g->boxes + 2 * g->reach);
        form.rows *= form.width;
    }
    return form;
}

static size_t offset_of(const rf_geometry *g, const grid_form *form, const int64_t *box)
{
    int last = g->dims - 1;
    uint32_t cell = (uint32_t)box[last] / (uint32_t)g->boxes;
    size_t offset = cell + (size_t)(box[last] - cell * g->boxes) * form->strides[last];
    for (int axis = 0; axis < last; axis++)
        offset += (size_t)box[axis] * form->strides[axis];
    return offset;
}

size_t rf_filling_bytes(const rf_geometry *g, const rf_cell_block *largest)
{
    if (largest->extent[0] == 0)
        return 0;
    grid_form form = form_for(g, largest);
    return form.size > UINT32_MAX
               ? SIZE_MAX
               : 8 * (form.size + form.rows * form.width + g->entries) + (1 << 12);
}

typedef struct filling {
    const rf_index *index;
    const rf_tradeoff *t;
    const rf_weights *weights;
    rf_tally tally;
    char *tables;
    grid_form form;
    uint32_t *fragments; /* of each box around a cell */
    rf_stencil stencil;
    char *grids; /* one for each worker */
    int threads; /* within a patch */
} filling;

/* ---- The stencil ---- */

static void box_in_row(const filling *f, size_t row, size_t along, int64_t *box)
{
    box[f->t->geometry.dims - 1] = (int64_t)along;
    for (int axis = f->t->geometry.dims - 2; axis >= 0; axis--, row /= f->form.width)
        box[axis] = (int64_t)(row % f->form.width);
}

static uint32_t nearest_cone(const rf_cones *cones, const double *way)
{
    uint32_t nearest = 0;
    double best = -INFINITY;
    for (uint32_t cone = 0; cone < cones->count; cone++) {
        const float *axis = cones->axes + cone;
        double along = way[0] * axis[0] + way[1] * axis[cones->count] +
                       way[2] * axis[2 * (size_t)cones->count];
        nearest = along > best ? cone : nearest;
        best = rf_greater(along, best);
    }
    return nearest;
}

/* What lies within the first shell is in every ball, so its cone does not matter. */
static void classify_row(void *context, size_t row, int worker)
{
    (void)worker;
    const filling *f = context;
    const rf_geometry *g = &f->t->geometry;
    for (size_t along = 0; along < f->form.width; along++) {
        int64_t box[RF_CONE_AXES] = {0};
        double way[RF_CONE_AXES] = {0};
        box_in_row(f, row, along, box);
        for (int axis = 0; axis < g->dims; axis++)
            way[axis] = ((double)box[axis] + 0.5 - (double)f->form.width / 2) * g->side /
                        (double)g->boxes / g->shell;
        double shell =
            ceil(sqrt(way[0] * way[0] + way[1] * way[1] + way[2] * way[2]) - g->cones.first_shell);
        f->fragments[row * f->form.width + along] =
            shell >= g->cones.shells ? NO_FRAGMENT
            : shell <= 0             ? 0
                         : nearest_cone(&g->cones, way) * g->cones.shells + (uint32_t)shell;
    }
}

static void make_stencil(filling *f)
{
    const rf_geometry *g = &f->t->geometry;
    size_t boxes = f->form.rows * f->form.width;
    rf_parallel_for(rf_threads_for(f->index->threads, f->form.rows, 16), f->form.rows, classify_row,
                    f);
    uint32_t *starts = memset(f->stencil.starts, 0, (g->entries + 2) * sizeof *starts);
    for (size_t i = 0; i < boxes; i++)
        if (f->fragments[i] != NO_FRAGMENT)
            starts[f->fragments[i] + 2]++;
    for (size_t i = 2; i < g->entries + 2; i++)
        starts[i] += starts[i - 1];
    for (size_t i = 0; i < boxes; i++) {
        int64_t box[RF_CONE_AXES] = {0};
        box_in_row(f, i / f->form.width, i % f->form.width, box);
        if (f->fragments[i] != NO_FRAGMENT)
            f->stencil.offsets[starts[f->fragments[i] + 1]++] =
                (uint32_t)offset_of(g, &f->form, box);
    }
}

/* ---- A patch ---- */

typedef struct gridding {
    rf_lattice lattice;
    const filling *filling;
    const rf_patch *patch;
    char *grid;
} gridding;

static bool add_to_grid(rf_lattice *lattice, const int64_t *box, uint32_t count, rf_number weight,
                        const double *point)
{
    (void)point;
    const gridding *own = (gridding *)lattice;
    const filling *f = own->filling;
    size_t offset = offset_of(&f->t->geometry, &f->form, box);
    if (f->weights)
        ((rf_number *)own->grid)[offset] =
            rf_add(((rf_number *)own->grid)[offset], weight, f->weights->integers);
    else
        ((uint32_t *)own->grid)[offset] += count;
    return true;
}

static void fill_cone(void *context, size_t cone, int worker)
{
    (void)worker;
    const gridding *own = context;
    const filling *f = own->filling;
    const rf_geometry *g = &f->t->geometry;
    const int64_t *extent = own->patch->cells.extent;
    int64_t length = extent[g->dims - 1];
    size_t bytes = rf_entry_bytes(f->tally);
    for (int64_t row = 0; row < extent[0] * (g->dims == 3 ? extent[1] : 1); row++)
        for (int64_t along = 0; along < length; along += RF_CELL_LANES) {
            int64_t box[RF_CONE_AXES] = {(g->dims == 3 ? row / extent[1] : row) * g->boxes,
                                         row % extent[1] * g->boxes};
            box[g->dims - 1] = along * g->boxes;
            size_t cell = own->patch->first + (size_t)(row * length + along);
            f->index->kernels->cones->fill(&g->cones, &f->stencil, (uint32_t)cone,
                                           own->grid + offset_of(g, &f->form, box) * bytes,
                                           f->tally,
                                           (int)rf_least((size_t)(length - along), RF_CELL_LANES),
                                           f->tables + cell * g->entries * bytes);
        }
}

/* The same walk as made the list finds its boxes in the same order. */
static void sum_list(const filling *f, const rf_patch *patch)
{
    rf_listed list[RF_MOST_LISTED];
    rf_number sums[RF_MOST_LISTED] = {{0}};
    rf_make_list(f->index, f->weights, rf_list_lattice(f->t, patch->band, &patch->cells), list,
                 sums);
    rf_number *all = (rf_number *)f->tables + f->t->design.cells * f->t->geometry.entries;
    memcpy(all + patch->first, sums, patch->listed * sizeof *sums);
}

static void fill_patch(void *context, size_t number, int worker)
{
    const filling *f = context;
    const rf_geometry *g = &f->t->geometry;
    const rf_patch *patch = &f->t->patches[number];
    if (!rf_has_tables(patch)) {
        if (f->weights)
            sum_list(f, patch);
        return;
    }
    size_t bytes = f->form.size * rf_entry_bytes(f->tally);
    gridding own = {{.side = g->side * rf_band_radius(f->t, patch->band) / (double)g->boxes,
                     .take = add_to_grid},
                    f,
                    patch,
                    memset(f->grids + (size_t)worker * bytes, 0, bytes)};
    for (int axis = 0; axis < g->dims; axis++) {
        own.lattice.boxes.low[axis] = patch->cells.low[axis] * g->boxes - g->reach;
        own.lattice.boxes.extent[axis] = patch->cells.extent[axis] * g->boxes + 2 * g->reach;
    }
    rf_visit_lattice(f->index, f->weights, &own.lattice);
    rf_parallel_for(rf_threads_for(f->threads, g->cones.count, 1), g->cones.count, fill_cone, &own);
}

/* The threads share the patches if those are many and each can have a grid, and else the cones. */
static bool fill_patches(filling *f, size_t tiles)
{
    rf_heap *heap = f->index->heap;
    size_t bytes = f->form.size * rf_entry_bytes(f->tally);
    int workers = rf_threads_for(f->index->threads, tiles ? tiles : f->t->design.patches, 4);
    if (workers > 1 && bytes * (size_t)workers < rf_free_memory() / 4)
        f->grids = rf_heap_allocate(heap, (size_t)workers, bytes, RF_LASTING);
    workers = f->grids ? workers : 1;
    f->threads = workers > 1 ? 1 : f->index->threads;
    if (!f->grids)
        f->grids = rf_heap_allocate(heap, 1, bytes, RF_LASTING);
    if (f->grids)
        rf_parallel_for(workers, f->t->design.patches, fill_patch, f);
    rf_heap_release(heap, f->grids);
    return f->grids != NULL;
}

rf_status rf_fill_tables(const rf_index *index, const rf_weights *weights, void *tables)
{
    const rf_tradeoff *t = index->own;
    filling f = {index, t, weights,
                 !weights            ? RF_TALLY_POINTS
                 : weights->integers ? RF_TALLY_INTEGERS
                                     : RF_TALLY_REALS,
                 .tables = tables};
    rf_cell_block largest = {{0}, {0}};
    size_t tiles = 0;
    for (const rf_patch *patch = t->patches; patch < t->patches + t->design.patches; patch++) {
        tiles += rf_has_tables(patch);
        for (int axis = 0; rf_has_tables(patch) && axis < t->geometry.dims; axis++)
            largest.extent[axis] =
                (int64_t)rf_most((size_t)largest.extent[axis], (size_t)patch->cells.extent[axis]);
    }
    if (rf_filling_bytes(&t->geometry, &largest) > rf_free_memory())
        return rf_fail_memory(index->heap);
    if (tiles)
        f.form = form_for(&t->geometry, &largest);
    size_t boxes = f.form.rows * f.form.width;
    f.fragments = rf_heap_allocate(index->heap, tiles ? 2 * boxes + t->geometry.entries + 2 : 0,
                                   sizeof(uint32_t), RF_LASTING);
    if (!f.fragments)
        return rf_fail_memory(index->heap);
    f.stencil = (rf_stencil){f.fragments + boxes, f.fragments + 2 * boxes};
    if (tiles)
        make_stencil(&f);
    bool done = fill_patches(&f, tiles);
    rf_heap_release(index->heap, f.fragments);
    return done ? RF_OK : rf_fail_memory(index->heap);
}
