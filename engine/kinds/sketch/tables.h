/* Making and reading the tables of one layer of a sketch. Coordinates here are in the user's units,
 * from the low corner of the domain. */
#ifndef RF_ENGINE_KINDS_SKETCH_TABLES_H
#define RF_ENGINE_KINDS_SKETCH_TABLES_H

#include "engine/kinds/sketch/sketch.h"

/* A wider box is swept in strips first, which costs some error and saves most of the time. */
enum { RF_MOST_IN_ONE_SWEEP = 1200, RF_MOST_PLANES = 256, RF_MOST_WAITING = 16 };

/* A layer, and the state of one query on it. */
typedef struct rf_reading {
    const rf_sketch_plan *plan;
    const rf_number *cells;
    rf_number *tables;
    rf_operation operation;

    /* How far outside a point may be taken, and how far inside left out. The pad is taken off, so
     * one may be negative. */
    double outward, inward;
    uint64_t boxes, generators;

    /* Generators lie all over large tables, so they are fetched as they are found, and combined
     * with the total later. */
    rf_number total;
    unsigned waiting;
    uint32_t subtracted; /* a bit for each of those */
    const rf_number *fetched[RF_MOST_WAITING];
} rf_reading;

static inline rf_reading rf_reading_of(const rf_sketch *sketch, rf_layer layer)
{
    rf_operation operation = rf_operation_of(sketch, layer);
    return (rf_reading){&sketch->plan, sketch->cells[layer], sketch->tables[layer], operation,
                        .total = rf_identity(operation)};
}

/* The total of all that was taken. */
static inline rf_number rf_total_of(rf_reading *r)
{
    for (unsigned i = 0; i < r->waiting; i++)
        r->total = rf_combine(r->operation, r->total,
                              r->subtracted >> i & 1 ? rf_inverse(r->operation, *r->fetched[i])
                                                     : *r->fetched[i]);
    r->waiting = r->subtracted = 0;
    return r->total;
}

static inline void rf_take(rf_reading *r, const rf_number *generator, bool subtracted)
{
    __builtin_prefetch(generator);
    if (r->waiting == RF_MOST_WAITING)
        rf_total_of(r);
    r->subtracted |= (uint32_t)subtracted << r->waiting;
    r->fetched[r->waiting++] = generator;
    r->generators++;
}

/* normal . x <= offset, with a normal of length 1. */
typedef struct rf_plane {
    double normal[RF_SKETCH_AXES];
    double offset;
} rf_plane;

typedef struct rf_quadtree_box {
    int level;
    uint32_t at[RF_SKETCH_AXES];
} rf_quadtree_box;

/* Boxes are numbered with the last axis running fastest. */
static inline size_t rf_box_number(const rf_sketch_plan *plan, const rf_quadtree_box *box)
{
    size_t number = 0;
    for (int axis = 0; axis < plan->dims; axis++)
        number = number * plan->levels[box->level].boxes[axis] + box->at[axis];
    return number;
}

static inline rf_quadtree_box rf_numbered_box(const rf_sketch_plan *plan, int level, size_t number)
{
    rf_quadtree_box box = {level, {0}};
    for (int axis = plan->dims - 1; axis >= 0; axis--) {
        box.at[axis] = (uint32_t)(number % plan->levels[level].boxes[axis]);
        number /= plan->levels[level].boxes[axis];
    }
    return box;
}

/* False if that child lies beyond the grid. */
static inline bool rf_child_box(const rf_sketch_plan *plan, const rf_quadtree_box *box,
                                unsigned which, rf_quadtree_box *child)
{
    bool exists = true;
    child->level = box->level - 1;
    for (int axis = 0; axis < plan->dims; axis++) {
        child->at[axis] = 2 * box->at[axis] + (which >> axis & 1);
        exists &= child->at[axis] < plan->levels[child->level].boxes[axis];
    }
    return exists;
}

static inline const rf_number *rf_box_total(const rf_reading *r, const rf_quadtree_box *box)
{
    const rf_number *totals = box->level ? r->tables + r->plan->levels[box->level].first : r->cells;
    return &totals[rf_box_number(r->plan, box)];
}

/* The whole number nearest to x from 0 to `last`; 0 for NaN. */
static inline size_t rf_nearest_index(double x, size_t last)
{
    return (size_t)(int64_t)(rf_lesser(rf_greater(x, 0), (double)(int64_t)last) + 0.5);
}

static inline int rf_steepest_axis(const rf_plane *plane, int dims)
{
    int steepest = 0;
    for (int axis = 1; axis < dims; axis++)
        steepest = fabs(plane->normal[axis]) > fabs(plane->normal[steepest]) ? axis : steepest;
    return steepest;
}

/* Makes the layer's tables unless they are there. Any number of threads may call this at once. */
rf_status rf_prepare_layer(const rf_index *index, rf_layer layer, int threads);

/* ---- Halfspaces in quadtree boxes: halfbox.c ---- */

void rf_plan_halfboxes(rf_sketch_plan *plan, int level);
/* `scratch` has the plan's size. */
void rf_build_halfboxes(const rf_reading *r, int level, rf_run_combiner *combine,
                        rf_number *scratch, int threads);
/* Takes the part of the box that is below the plane, to within the plan's table_error. */
void rf_take_halfbox(rf_reading *r, const rf_quadtree_box *box, const rf_plane *plane);

/* ---- Boxes: windows.c ---- */

size_t rf_window_kinds(const rf_sketch_plan *plan);
void rf_build_windows(const rf_reading *r, rf_run_combiner *combine, int threads);
void rf_read_box(rf_reading *r, const double *low, const double *high);

/* ---- Balls and other convex ranges: balls.c and convex.c ---- */

void rf_build_ball_table(const rf_reading *r, int threads);
void rf_read_ball(rf_reading *r, const double *centre, double radius);
/* Reorders the planes. */
void rf_read_polytope(rf_reading *r, rf_plane *planes, int count);
void rf_read_custom(rf_reading *r, const rf_range *range);

/* ---- Halfspaces by the cover: cover.c ---- */

void rf_add_to_cover(rf_sketch *sketch, const rf_array *points, const rf_array *weights,
                     int threads);
void rf_build_cover(const rf_reading *r, int threads);
/* Without tables it reads the heights, and the total becomes 0 if a column reaches a point. */
void rf_read_cover(rf_reading *r, const rf_plane *plane);

/* False, with *holds_all set, if the halfspace a . x <= b of this row has no plane. */
bool rf_plane_of(const rf_sketch_plan *plan, const double *row, bool open, rf_plane *plane,
                 bool *holds_all);

/* A row's weight in the sketch's type; anything without weights. */
static inline rf_number rf_weight_at(const rf_sketch *sketch, const rf_array *weights, size_t row)
{
    rf_number weight = {0};
    if (weights && sketch->totals.has_reals)
        weight.real = rf_array_at(weights, row, 0);
    else if (weights)
        memcpy(&weight, rf_element(weights, row, 0), sizeof weight);
    return weight;
}

#endif
