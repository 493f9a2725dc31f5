#include "engine/kinds/sketch/plan.h"

#include "engine/base/error.h"
#include "engine/base/fenv.h"
#include "engine/base/parallel.h"
#include "engine/kinds/sketch/tables.h"
#include "kernels/doubles.h"

#include <stdio.h>

enum { ALL_FOLDS = RF_KEEP_COUNT | RF_KEEP_SUM | RF_KEEP_MIN | RF_KEEP_MAX | RF_KEEP_ANY };

#define MOST_ENTRIES 0x1p44

/* ---- Options ---- */

double rf_finest_error(const rf_sketch_options *options)
{
    double finest = 1e-100;
    for (int axis = 0; axis < options->dimensions; axis++)
        finest = rf_greater(finest, rf_greater(-options->low[axis], options->high[axis]) * 0x1p-32);
    return finest;
}

static bool is_length(double x)
{
    return x >= 0 && x <= RF_MAX_COORDINATE;
}

static rf_status check_domain(const rf_sketch_options *o)
{
    if (o->dimensions < 1 || o->dimensions > RF_SKETCH_AXES)
        return rf_fail(RF_ERROR_UNSUPPORTED, "a sketch has 1 to %d dimensions, not %d",
                       RF_SKETCH_AXES, o->dimensions);
    for (int axis = 0; axis < o->dimensions; axis++)
        if (rf_coordinate_flaw(o->low[axis]) || rf_coordinate_flaw(o->high[axis]) ||
            o->low[axis] > o->high[axis])
            return rf_fail(
                RF_ERROR_ARGUMENT,
                "the domain needs a low and a high within 1e150, in that order, on axis %d", axis);
    if (!(o->abs_eps >= rf_finest_error(o) && is_length(o->abs_eps)))
        return rf_fail(RF_ERROR_ARGUMENT,
                       "a sketch of this domain needs an error from %.3g to 1e150",
                       rf_finest_error(o) * 1.01);
    return RF_OK;
}

static bool wants_cover(const rf_sketch_options *o)
{
    return o->shape == RF_SHAPE_HALFSPACE && !(o->folds & (RF_KEEP_COUNT | RF_KEEP_SUM));
}

rf_status rf_read_sketch_options(rf_sketch_options *own, const rf_sketch_options *given)
{
    memset(own, 0, sizeof *own);
    RF_TRY(rf_read_sized(own, sizeof *own, given, "rf_sketch_options"));
    own->size = sizeof *own;
    RF_TRY(check_domain(own));
    if ((unsigned)own->shape > RF_SHAPE_CUSTOM || own->shape == RF_SHAPE_POLYGON)
        return rf_fail(RF_ERROR_UNSUPPORTED, "a sketch is for a convex shape");
    if (own->folds & ~ALL_FOLDS)
        return rf_fail(RF_ERROR_ARGUMENT, "unknown folds");
    own->shape = own->shape == RF_SHAPE_CUBE     ? RF_SHAPE_BOX
                 : own->shape == RF_SHAPE_CUSTOM ? RF_SHAPE_POLYTOPE
                                                 : own->shape;
    if (!own->folds || own->folds & (RF_KEEP_COUNT | RF_KEEP_SUM) ||
        (own->folds & RF_KEEP_ANY && !wants_cover(own)))
        own->folds |= RF_KEEP_COUNT | RF_KEEP_ANY;
    if (!is_length(own->cover_radius) || !is_length(own->table_radius))
        return rf_fail(RF_ERROR_ARGUMENT,
                       "the radius of a cover or a table is not from 0 to 1e150");
    if (own->cover_radius > 0 && !wants_cover(own))
        return rf_fail(RF_ERROR_ARGUMENT, "a cover is for halfspaces, and keeps no count or sum");
    if (own->table_radius > 0 && own->shape != RF_SHAPE_BALL)
        return rf_fail(RF_ERROR_ARGUMENT, "a table of balls is for a sketch of balls");
    for (int axis = own->dimensions; axis < RF_MAX_DIMENSIONS; axis++)
        own->low[axis] = own->high[axis] = 0;
    return RF_OK;
}

/* ---- The cover ---- */

static double longest_side(const rf_sketch_plan *plan)
{
    double longest = 0;
    for (int axis = 0; axis < plan->dims; axis++)
        longest = rf_greater(longest, plan->extent[axis]);
    return longest;
}

/* Half of the error goes to the gaps between paraboloids, and half to the steps in height. */
static bool plan_cover(rf_sketch_plan *plan, double budget)
{
    rf_cover *c = &plan->cover;
    c->radius =
        plan->options.cover_radius > 0 ? plan->options.cover_radius : 2 * longest_side(plan);
    c->radius = rf_greater(c->radius, budget);
    c->step = budget / 2;
    c->spacing = sqrt(4 * c->radius * budget / rf_greater(plan->dims - 1, 1));
    double columns = 1;
    double span = 0;
    double tallest = 0;
    for (int axis = 0; axis < plan->dims; axis++) {
        double half = plan->extent[axis] / 2;
        double reach = plan->dims > 1 ? ceil((half + c->radius) / c->spacing + 0.5) : 0;
        columns *= 2 * reach + 1;
        if (!(columns < MOST_ENTRIES))
            return false;
        c->reach[axis] = (size_t)reach;
        double lean = half * ((reach * c->spacing + half / 2) / c->radius);
        span += lean;
        tallest = axis ? rf_greater(tallest, half - lean) : half - lean;
    }
    for (int axis = 0; axis < plan->dims; axis++)
        c->face_start[axis + 1] =
            c->face_start[axis] + 2 * ((size_t)columns / (2 * c->reach[axis] + 1));
    c->columns = c->face_start[plan->dims];
    c->lowest = -(span + tallest) - c->step;
    double heights = ceil(-2 * c->lowest / c->step) + 1;
    if (!(heights * (double)c->columns < MOST_ENTRIES))
        return false;
    c->heights = (size_t)heights;
    return true;
}

/* ---- The grid ---- */

/* The error of a halfbox, in cells: on each axis across, 1 for its slope and 1/2 for a sweep, or
 * 5/4 for two; 1/2 for its intercept; and then the width of a cell, which counts by the slope. */
static double halfbox_error(int dims, bool in_strips)
{
    double upright = (dims - 1) * (in_strips ? 2.25 : 1.5) + 0.5;
    return sqrt(upright * upright + (dims - 1) / 4.0);
}

static bool has_halfboxes(const rf_sketch_plan *plan)
{
    return plan->options.shape != RF_SHAPE_BOX && plan->options.shape != RF_SHAPE_POLYTOPE;
}

/* A one-sided answer moves the range by half the error, so the tables may err by the other half. A
 * ball keeps half a cell of that for its curve. */
static void choose_side(rf_sketch_plan *plan, double budget)
{
    plan->side = budget / sqrt(plan->dims);
    if (!has_halfboxes(plan))
        return;
    bool balls = plan->options.shape == RF_SHAPE_BALL;
    double error = halfbox_error(plan->dims, false);
    if (!balls && longest_side(plan) / (budget / 2 / error) >= RF_MOST_IN_ONE_SWEEP)
        error = halfbox_error(plan->dims, true);
    plan->side = budget / 2 / (error + (balls ? 0.5 : 0));
    plan->table_error = error * plan->side;
}

static bool wants_tables(const rf_sketch_plan *plan, int level)
{
    if (plan->options.shape == RF_SHAPE_HALFSPACE)
        return level == plan->top;
    /* Larger boxes are flat enough only for balls that are much larger than the domain. */
    double most =
        rf_lesser(sqrt(48 * longest_side(plan) / plan->side / plan->dims), RF_MOST_IN_ONE_SWEEP);
    return has_halfboxes(plan) && level >= 3 &&
           (plan->options.shape == RF_SHAPE_SIMPLEX || 1 << level <= most);
}

static bool plan_levels(rf_sketch_plan *plan)
{
    double cells = 1;
    for (int axis = 0; axis < plan->dims; axis++) {
        double count = floor(plan->extent[axis] / plan->side) + 1;
        cells *= count;
        if (count > 1 << (RF_SKETCH_LEVELS - 1) || cells > UINT32_MAX)
            return false;
        plan->levels[0].boxes[axis] = (uint32_t)count;
    }
    plan->levels[0].count = (size_t)cells;
    for (; plan->levels[plan->top].count > 1; plan->top++) {
        rf_sketch_level *above = &plan->levels[plan->top + 1];
        above->count = 1;
        for (int axis = 0; axis < plan->dims; axis++) {
            above->boxes[axis] = (plan->levels[plan->top].boxes[axis] + 1) / 2;
            above->count *= above->boxes[axis];
        }
        above->first = plan->totals_end;
        plan->totals_end += above->count;
    }
    for (int level = 0; level <= plan->top; level++)
        if (wants_tables(plan, level))
            rf_plan_halfboxes(plan, level);
    return true;
}

/* Of half the error, a half goes to the entry, a third to its centre and a sixth to its radius. */
static bool plan_balls(rf_sketch_plan *plan, double budget)
{
    rf_ball_table *t = &plan->balls;
    double radius = plan->options.table_radius;
    t->slack = budget / 4;
    t->spacing = budget / 3 / sqrt(plan->dims);
    t->step = budget / 6;
    double count = ceil((radius + budget / 2) / t->step) + 1;
    for (int axis = 0; axis <= plan->dims; axis++) {
        double own = axis ? ceil((plan->extent[axis - 1] + 2 * radius) / t->spacing) + 1 : count;
        count *= axis ? own : 1;
        if (!(count < MOST_ENTRIES))
            return false;
        *(axis ? &t->centres[axis - 1] : &t->radii) = (size_t)own;
    }
    t->count = (size_t)count;
    t->first = plan->totals_end;
    plan->totals_end += t->count;
    return true;
}

bool rf_plan_sketch(rf_sketch_plan *plan, const rf_sketch_options *options)
{
    memset(plan, 0, sizeof *plan);
    plan->options = *options;
    plan->dims = options->dimensions;
    plan->pad = options->abs_eps * RF_ROUNDING_SHARE;
    plan->has_cover = wants_cover(options);
    plan->keeps[RF_COUNTS] = options->folds & RF_KEEP_COUNT;
    plan->keeps[RF_SUMS] = options->folds & RF_KEEP_SUM;
    plan->keeps[RF_MINIMA] = options->folds & RF_KEEP_MIN;
    plan->keeps[RF_MAXIMA] = options->folds & RF_KEEP_MAX;
    plan->keeps[RF_HEIGHTS] = plan->has_cover && options->folds & RF_KEEP_ANY;
    for (int axis = 0; axis < plan->dims; axis++)
        plan->extent[axis] = options->high[axis] - options->low[axis];
    double budget = options->abs_eps - 8 * plan->pad;
    if (plan->has_cover)
        return plan_cover(plan, budget);
    bool tabled = options->table_radius > 0;
    choose_side(plan, tabled ? budget / 2 : budget);
    return plan_levels(plan) && (!tabled || plan_balls(plan, budget));
}

/* ---- Sizes ---- */

size_t rf_layer_cells(const rf_sketch_plan *plan, rf_layer layer)
{
    if (!plan->keeps[layer])
        return 0;
    if (plan->has_cover)
        return plan->cover.columns * (layer == RF_HEIGHTS ? 1 : plan->cover.heights);
    return plan->levels[0].count;
}

size_t rf_layer_tables(const rf_sketch_plan *plan, rf_layer layer)
{
    if (!plan->keeps[layer] || layer == RF_HEIGHTS)
        return 0;
    if (plan->has_cover)
        return rf_layer_cells(plan, layer);
    bool subtracts = layer == RF_COUNTS || layer == RF_SUMS;
    if (plan->options.shape == RF_SHAPE_BOX)
        return plan->totals_end + plan->levels[0].count * (subtracts ? 1 : rf_window_kinds(plan));
    return plan->totals_end + plan->halfboxes * (subtracts ? 1 : 2);
}

static size_t bytes_of(const rf_sketch_options *options)
{
    rf_sketch_plan plan;
    if (!rf_plan_sketch(&plan, options))
        return SIZE_MAX;
    size_t numbers = rf_most(plan.scratch, RF_ROWS_PER_PASS / 2);
    for (rf_layer layer = 0; layer < RF_LAYERS; layer++)
        numbers += rf_layer_cells(&plan, layer) + rf_layer_tables(&plan, layer);
    return numbers * sizeof(rf_number) + sizeof plan + (1 << 14);
}

size_t rf_sketch_bytes(const rf_sketch_options *options)
{
    RF_USE_DEFAULT_FENV;
    rf_sketch_options own;
    return rf_read_sketch_options(&own, options) == RF_OK ? bytes_of(&own) : SIZE_MAX;
}

/* Errors are tried in three significant digits, so the one that is named fits as it is written. */
static double nth_error(int rank)
{
    int decade = rank / 900 - 103;
    double digits = 100 + rank % 900;
    return decade < 0 ? digits / pow(10, -decade) : digits * pow(10, decade);
}

rf_status rf_check_sketch_size(const rf_sketch_options *options, size_t limit)
{
    size_t bytes = bytes_of(options);
    if (bytes <= limit && bytes != SIZE_MAX)
        return RF_OK;
    enum { RANKS = 900 * 251 };
    rf_sketch_options other = *options;
    int fits = RANKS;
    for (int too_fine = 0; too_fine + 1 < fits;) {
        int middle = (too_fine + fits) / 2;
        other.abs_eps = nth_error(middle);
        *(other.abs_eps > options->abs_eps && bytes_of(&other) < limit ? &fits : &too_fine) =
            middle;
    }
    char need[64] = "more than any memory";
    if (bytes != SIZE_MAX)
        (void)snprintf(need, sizeof need, "%.1f MiB", (double)bytes / (1 << 20));
    if (fits == RANKS)
        return rf_fail(RF_ERROR_MEMORY, "the sketch needs %s, and none fits the limit of %zu bytes",
                       need, limit);
    return rf_fail(
        RF_ERROR_MEMORY,
        "the sketch needs %s, over the limit of %.1f MiB; the smallest error that fits is %.3g",
        need, (double)limit / (1 << 20), nth_error(fits));
}
