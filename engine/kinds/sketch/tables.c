#include "engine/kinds/sketch/tables.h"

#include "engine/base/error.h"
#include "engine/base/parallel.h"

enum { BOXES_PER_PART = 1 << 12 };

typedef struct summing {
    const rf_reading *reading;
    int level;
} summing;

static void sum_part(void *context, size_t begin, size_t end)
{
    const summing *s = context;
    const rf_reading *r = s->reading;
    const rf_sketch_level *level = &r->plan->levels[s->level];
    for (size_t number = begin; number < end; number++) {
        rf_quadtree_box box = rf_numbered_box(r->plan, s->level, number);
        rf_quadtree_box child = {0};
        rf_number total = rf_identity(r->operation);
        for (unsigned which = 0; which < 1U << r->plan->dims; which++)
            if (rf_child_box(r->plan, &box, which, &child))
                total = rf_combine(r->operation, total, *rf_box_total(r, &child));
        r->tables[level->first + number] = total;
    }
}

static void build_quadtree(const rf_reading *r, rf_run_combiner *combine, rf_number *scratch,
                           int threads)
{
    const rf_sketch_plan *plan = r->plan;
    for (int level = 0; level <= plan->top; level++) {
        if (level > 0)
            rf_parallel_spans(threads, plan->levels[level].count, BOXES_PER_PART, sum_part,
                              &(summing){r, level});
        if (plan->levels[level].has_tables)
            rf_build_halfboxes(r, level, combine, scratch, threads);
    }
    if (plan->options.shape == RF_SHAPE_BOX)
        rf_build_windows(r, combine, threads);
    if (plan->balls.count)
        rf_build_ball_table(r, threads);
}

void rf_drop_unfinished(const rf_index *index)
{
    rf_sketch *sketch = index->own;
    for (int i = 0; i < 2; i++)
        rf_heap_release(index->heap, atomic_exchange(&sketch->unfinished[i], NULL));
}

static rf_status build_layer(const rf_index *index, rf_layer layer, int threads)
{
    rf_sketch *sketch = index->own;
    rf_drop_unfinished(index);
    size_t entries = rf_layer_tables(&sketch->plan, layer);
    size_t bytes = (entries + sketch->plan.scratch) * sizeof(rf_number);
    if (bytes > RF_HUGE_PAGE && bytes > rf_free_memory())
        return rf_fail(RF_ERROR_MEMORY, "the sketch's tables need %zu bytes, which are not free",
                       bytes);
    rf_reading r = rf_reading_of(sketch, layer);
    r.tables = rf_heap_allocate(index->heap, entries, sizeof(rf_number), RF_LASTING);
    rf_number *scratch =
        rf_heap_allocate(index->heap, sketch->plan.scratch, sizeof *scratch, RF_LASTING);
    sketch->unfinished[0] = r.tables;
    sketch->unfinished[1] = scratch;
    if (r.tables && scratch) {
        if (sketch->plan.has_cover)
            rf_build_cover(&r, threads);
        else
            build_quadtree(&r, index->kernels->combine_runs, scratch, threads);
        sketch->tables[layer] = atomic_exchange(&sketch->unfinished[0], NULL);
    }
    rf_drop_unfinished(index);
    return sketch->tables[layer] ? RF_OK : rf_fail_memory(index->heap);
}

rf_status rf_prepare_layer(const rf_index *index, rf_layer layer, int threads)
{
    rf_sketch *sketch = index->own;
    rf_lock_take(&sketch->lock);
    rf_status status =
        sketch->tables[layer] || layer == RF_HEIGHTS ? RF_OK : build_layer(index, layer, threads);
    rf_lock_release(&sketch->lock);
    return status;
}
