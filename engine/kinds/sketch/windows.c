/* Boxes (section 5 of the paper). Sums are differences of prefix sums. A minimum cannot subtract,
 * but its generators may overlap: they are windows of 1, 4, 16, ... cells on each axis, from every
 * cell, and four of one length cover any interval. */
#include "engine/base/parallel.h"
#include "engine/kinds/sketch/tables.h"

enum { WINDOW_BITS = 2, ENTRIES_PER_PART = 1 << 12 };

static int lengths_for(uint32_t cells)
{
    return (31 - __builtin_clz(cells)) / WINDOW_BITS + 1;
}

size_t rf_window_kinds(const rf_sketch_plan *plan)
{
    size_t kinds = 1;
    for (int axis = 0; axis < plan->dims; axis++)
        kinds *= (size_t)lengths_for(plan->levels[0].boxes[axis]);
    return kinds;
}

/* A table seen as [outer][cells][inner], with `cells` along one axis. */
typedef struct pass {
    rf_operation operation;
    rf_run_combiner *combine;
    rf_number *table;
    const rf_number *shorter; /* the windows of which those of `table` are made; NULL for sums */
    size_t length;            /* of those */
    size_t cells, inner;
} pass;

static size_t parts_of(const pass *p)
{
    return (p->inner + ENTRIES_PER_PART - 1) / ENTRIES_PER_PART;
}

static void run_part(void *context, size_t item, int worker)
{
    (void)worker;
    const pass *p = context;
    size_t offset = item % parts_of(p) * ENTRIES_PER_PART;
    size_t count = rf_least(p->inner - offset, ENTRIES_PER_PART);
    size_t first = item / parts_of(p) * p->cells * p->inner + offset;
    for (size_t cell = 0, at = first; cell < p->cells; cell++, at += p->inner) {
        if (!p->shorter && cell > 0)
            p->combine(p->operation, p->table + at, p->table + at - p->inner, false, count);
        if (p->shorter)
            memcpy(p->table + at, p->shorter + at, count * sizeof *p->table);
        for (size_t i = 1; p->shorter && i < 1 << WINDOW_BITS && cell + i * p->length < p->cells;
             i++)
            p->combine(p->operation, p->table + at, p->shorter + at + i * p->length * p->inner,
                       false, count);
    }
}

static void run_pass(pass *p, size_t entries, int threads)
{
    size_t items = entries / p->cells / p->inner * parts_of(p);
    rf_parallel_for(rf_threads_for(threads, entries, 1 << 16), items, run_part, p);
}

void rf_build_windows(const rf_reading *r, rf_run_combiner *combine, int threads)
{
    const rf_sketch_level *grid = r->plan->levels;
    rf_number *tables =
        memcpy(r->tables + r->plan->totals_end, r->cells, grid->count * sizeof *tables);
    pass p = {r->operation, combine, tables, .inner = 1};
    size_t entries = grid->count; /* of the windows so far */
    for (int axis = r->plan->dims - 1; axis >= 0; axis--) {
        p.cells = grid->boxes[axis];
        int lengths = r->operation == RF_KEEP_LEAST ? lengths_for(grid->boxes[axis]) : 1;
        if (r->operation != RF_KEEP_LEAST)
            run_pass(&p, entries, threads);
        for (int i = 1; i < lengths; i++) {
            p.table = tables + (size_t)i * entries;
            p.shorter = p.table - entries;
            p.length = (size_t)1 << WINDOW_BITS * (i - 1);
            run_pass(&p, entries, threads);
        }
        entries *= (size_t)lengths;
        p.inner *= p.cells;
    }
}

/* On each axis, the cells from `begin` up to `end`. */
typedef struct block {
    size_t begin[RF_SKETCH_AXES], end[RF_SKETCH_AXES];
} block;

static void add_corners(rf_reading *r, const block *b)
{
    const rf_sketch_plan *plan = r->plan;
    for (unsigned corner = 0; corner < 1U << plan->dims; corner++) {
        size_t number = 0;
        bool exists = true;
        for (int axis = 0; axis < plan->dims; axis++) {
            size_t after = corner >> axis & 1 ? b->begin[axis] : b->end[axis];
            exists &= after > 0;
            number = number * plan->levels[0].boxes[axis] + after - 1;
        }
        if (exists)
            rf_take(r, &r->tables[plan->totals_end + number], __builtin_parity(corner));
    }
}

static void add_windows(rf_reading *r, const block *b, int axis, size_t kind, size_t number)
{
    const rf_sketch_level *grid = r->plan->levels;
    if (axis == r->plan->dims || axis >= RF_SKETCH_AXES) {
        rf_take(r, &r->tables[r->plan->totals_end + kind * grid->count + number], false);
        return;
    }
    int own = lengths_for((uint32_t)(b->end[axis] - b->begin[axis])) - 1;
    size_t length = (size_t)1 << WINDOW_BITS * own;
    for (size_t start = b->begin[axis]; start < b->end[axis]; start += length)
        add_windows(r, b, axis + 1, kind * (size_t)lengths_for(grid->boxes[axis]) + (size_t)own,
                    number * grid->boxes[axis] + rf_least(start, b->end[axis] - length));
}

/* Takes the cells whose middles are inside; for one side, those that are wholly so, or that touch.
 */
void rf_read_box(rf_reading *r, const double *low, const double *high)
{
    const rf_sketch_plan *plan = r->plan;
    double beyond = plan->side / 2 + plan->pad;
    double shift = r->outward < 0 ? -beyond : r->inward < 0 ? beyond : 0;
    block b = {0};
    for (int axis = 0; axis < plan->dims; axis++) {
        b.begin[axis] =
            rf_nearest_index((low[axis] - shift) / plan->side, plan->levels[0].boxes[axis]);
        b.end[axis] =
            rf_nearest_index((high[axis] + shift) / plan->side, plan->levels[0].boxes[axis]);
        /* The last cell reaches beyond the domain, where there are no points. */
        if (high[axis] >= plan->extent[axis] + (r->outward < 0 ? plan->pad : 0))
            b.end[axis] = plan->levels[0].boxes[axis];
        if (b.begin[axis] >= b.end[axis])
            return;
    }
    if (r->operation == RF_KEEP_LEAST)
        add_windows(r, &b, 0, 0, 0);
    else
        add_corners(r, &b);
}
