/* The idempotent cover of halfspaces (sections 3.2 and 3.4 of the paper).
 *
 * Towards each face of the domain, with z as the height and x across, both from the domain's
 * middle, the column at c has the generators z <= t - |x - c|^2 / 2r. They are the paper's balls of
 * radius r as paraboloids, which are as flat at every slope, and which nest like its bullets. A
 * halfspace is covered by the highest generator within it of each column that touches it over the
 * domain. A height here is t - |c|^2 / 2r, which stays small however large r is. */
#include "engine/base/parallel.h"
#include "engine/kinds/sketch/tables.h"

enum { POINTS_PER_BLOCK = 256, COLUMNS_PER_PART = 16 };

typedef struct addition {
    rf_sketch *sketch;
    const rf_array *points, *weights;
} addition;

typedef struct block {
    size_t count;
    double axes[RF_SKETCH_AXES][POINTS_PER_BLOCK];
    int64_t keys[2][POINTS_PER_BLOCK]; /* for the minima and the maxima */
} block;

/* For each point, the height of the column's lowest generator that holds it. */
static void find_heights(const rf_sketch_plan *plan, size_t column, const block *b, double *heights)
{
    const rf_cover *c = &plan->cover;
    int height = 0;
    while (column >= c->face_start[height + 1])
        height++;
    column -= c->face_start[height];
    for (size_t i = 0; i < b->count; i++)
        heights[i] = column % 2 ? -b->axes[height][i] : b->axes[height][i];
    column /= 2;
    double curvature = 1 / (2 * c->radius);
    for (int axis = plan->dims - 1; axis >= 0; axis--) {
        if (axis == height)
            continue;
        size_t across = 2 * c->reach[axis] + 1;
        double slope =
            ((double)(column % across) - (double)c->reach[axis]) * c->spacing / c->radius;
        column /= across;
        for (size_t i = 0; i < b->count; i++)
            heights[i] += b->axes[axis][i] * (b->axes[axis][i] * curvature - slope);
    }
}

static void add_block(rf_sketch *sketch, size_t column, const block *b)
{
    const rf_cover *c = &sketch->plan.cover;
    double heights[POINTS_PER_BLOCK];
    find_heights(&sketch->plan, column, b, heights);
    if (sketch->cells[RF_HEIGHTS]) {
        double lowest = INFINITY;
#pragma omp simd reduction(min : lowest) simdlen(8)
        for (size_t i = 0; i < b->count; i++)
            lowest = heights[i] < lowest ? heights[i] : lowest;
        if (rf_rank_of(lowest) < sketch->cells[RF_HEIGHTS][column].integer)
            sketch->cells[RF_HEIGHTS][column].integer = rf_rank_of(lowest);
    }
    double scale = 1 / c->step;
    double base = 1 - c->lowest * scale;
    for (int end = 0; end < 2; end++) {
        rf_number *entries = sketch->cells[RF_MINIMA + end];
        for (size_t i = 0; entries && i < b->count; i++) {
            size_t step = rf_least((size_t)(int64_t)(heights[i] * scale + base), c->heights - 1);
            if (b->keys[end][i] < entries[column * c->heights + step].integer)
                entries[column * c->heights + step].integer = b->keys[end][i];
        }
    }
}

static void add_part(void *context, size_t part, int worker)
{
    (void)worker;
    const addition *a = context;
    const rf_sketch_plan *plan = &a->sketch->plan;
    size_t end = rf_least((part + 1) * COLUMNS_PER_PART, plan->cover.columns);
    block b = {0};
    for (size_t first = 0; first < a->points->rows; first += POINTS_PER_BLOCK) {
        b.count = rf_least(a->points->rows - first, POINTS_PER_BLOCK);
        for (size_t i = 0; i < b.count; i++) {
            for (int axis = 0; axis < plan->dims; axis++)
                b.axes[axis][i] = rf_array_at(a->points, first + i, (size_t)axis) -
                                  plan->options.low[axis] - plan->extent[axis] / 2;
            rf_number weight = rf_weight_at(a->sketch, a->weights, first + i);
            b.keys[0][i] = rf_entry_of(RF_MINIMA, weight, a->sketch->totals.has_reals).integer;
            b.keys[1][i] = ~b.keys[0][i];
        }
        for (size_t column = part * COLUMNS_PER_PART; column < end; column++)
            add_block(a->sketch, column, &b);
    }
}

void rf_add_to_cover(rf_sketch *sketch, const rf_array *points, const rf_array *weights,
                     int threads)
{
    size_t columns = sketch->plan.cover.columns;
    rf_parallel_for(rf_threads_for(threads, points->rows * columns, 1 << 16),
                    (columns + COLUMNS_PER_PART - 1) / COLUMNS_PER_PART, add_part,
                    &(addition){sketch, points, weights});
}

static void accumulate(void *context, size_t column, int worker)
{
    (void)worker;
    const rf_reading *r = context;
    size_t heights = r->plan->cover.heights;
    rf_number least = rf_identity(RF_KEEP_LEAST);
    for (size_t at = column * heights; at < (column + 1) * heights; at++)
        least = r->tables[at] = rf_combine(RF_KEEP_LEAST, least, r->cells[at]);
}

void rf_build_cover(const rf_reading *r, int threads)
{
    size_t columns = r->plan->cover.columns;
    rf_parallel_for(rf_threads_for(threads, columns, 64), columns, accumulate, (void *)r);
}

/* The halfspace z <= intercept + slopes . x. */
typedef struct incline {
    int height;
    bool flipped;
    double slopes[RF_SKETCH_AXES];
} incline;

static void take_column(rf_reading *r, size_t column, double height)
{
    const rf_cover *c = &r->plan->cover;
    if (r->tables) {
        size_t step = rf_nearest_index((height - c->lowest) / c->step - 0.5, c->heights - 1);
        rf_take(r, &r->tables[column * c->heights + step], false);
        return;
    }
    r->generators++;
    if (r->cells[column].integer <= rf_rank_of(height))
        r->total.integer = 0;
}

/* A column touches the plane at x = c - r slopes, and its generator there has the height
 * intercept - |x|^2 / 2r. */
static void take_columns(rf_reading *r, const incline *plane, int axis, size_t column,
                         double height)
{
    const rf_cover *c = &r->plan->cover;
    axis += axis == plane->height;
    if (axis >= r->plan->dims || axis >= RF_SKETCH_AXES) {
        take_column(r, c->face_start[plane->height] + 2 * column + plane->flipped, height);
        return;
    }
    double over_middle = c->radius * plane->slopes[axis] / c->spacing + (double)c->reach[axis];
    double half = r->plan->extent[axis] / 2 / c->spacing;
    size_t last = rf_nearest_index(over_middle + half, 2 * c->reach[axis]);
    for (size_t i = rf_nearest_index(over_middle - half, last); i <= last; i++) {
        double x = ((double)i - over_middle) * c->spacing;
        take_columns(r, plane, axis + 1, column * (2 * c->reach[axis] + 1) + i,
                     height - x * (x / (2 * c->radius)));
    }
}

/* The cover falls short of its plane by up to two steps, so the plane is raised by as much of that
 * as the side allows. */
void rf_read_cover(rf_reading *r, const rf_plane *plane)
{
    const rf_sketch_plan *plan = r->plan;
    incline own = {.height = rf_steepest_axis(plane, plan->dims)};
    own.flipped = plane->normal[own.height] < 0;
    double scale = 1 / fabs(plane->normal[own.height]);
    double intercept = plane->offset;
    for (int axis = 0; axis < plan->dims; axis++) {
        own.slopes[axis] = -plane->normal[axis] * scale;
        intercept -= plane->normal[axis] * plan->extent[axis] / 2;
    }
    double raised = r->outward < 0  ? r->outward
                    : r->inward < 0 ? 2 * plan->cover.step - r->inward
                                    : plan->cover.step;
    take_columns(r, &own, 0, 0, intercept * scale + raised);
}
