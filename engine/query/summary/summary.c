/* Several statistics from one walk: the call, and the choice of the parts that give its columns. */
#include "engine/base/error.h"
#include "engine/base/fenv.h"
#include "engine/base/parallel.h"
#include "engine/query/summary/categories.h"
#include "engine/query/summary/parts.h"

typedef struct call {
    rf_summary_plan job;
    const rf_index *index;
    const rf_categories *by;
} call;

/* ---- Choosing the parts ---- */

static rf_part *find_part(const rf_summary_plan *job, rf_entry_kind kind, const rf_weights *weights)
{
    for (rf_part *part = job->parts; part < job->parts + job->part_count; part++)
        if (part->grouping.kind == kind && part->grouping.weights == weights)
            return part;
    return NULL;
}

static rf_part *part_for(call *c, rf_entry_kind kind, const rf_weights *weights,
                         const rf_spreads *spreads)
{
    rf_part *part = find_part(&c->job, kind, weights);
    if (part)
        return part;
    part = &c->job.parts[c->job.part_count++];
    const rf_labels *by = c->by ? &c->by->by : &(rf_labels){.count = 1};
    *part =
        (rf_part){RF_PART_GROUPS, .grouping = rf_grouping_of(c->index, by, kind, weights, spreads)};
    if (c->by && kind == RF_ENTRY_COUNT)
        part->grouping.lanes.table = c->by->counts;
    if (!c->by && kind == RF_ENTRY_SUM)
        part->form = RF_PART_SUMS;
    if (!c->by && kind == RF_ENTRY_MOMENTS && spreads->suits_lanes)
        part->form = RF_PART_MOMENTS;
    if (part->form != RF_PART_GROUPS || kind == RF_ENTRY_COUNT)
        c->job.counter = part;
    return part;
}

static const rf_part *part_for_sums(call *c, const rf_weights *weights)
{
    rf_part *moments = find_part(&c->job, RF_ENTRY_MOMENTS, weights);
    if (!moments || moments->form != RF_PART_MOMENTS)
        return part_for(c, RF_ENTRY_SUM, weights, NULL);
    moments->adds = true;
    return moments;
}

/* Moments can give sums, and both can give counts, so the parts are chosen in that order. */
static rf_status choose_parts(call *c, int threads)
{
    rf_sourced_column *end = c->job.columns + c->job.column_count;
    for (rf_sourced_column *own = c->job.columns; own < end; own++) {
        if (own->given.statistic != RF_STAT_STD)
            continue;
        const rf_spreads *spreads = NULL;
        RF_TRY(rf_spreads_of(own->given.weights, threads, &spreads));
        own->part = part_for(c, RF_ENTRY_MOMENTS, own->given.weights, spreads);
    }
    for (rf_sourced_column *own = c->job.columns; own < end; own++) {
        rf_statistic statistic = own->given.statistic;
        if (statistic == RF_STAT_SUM || statistic == RF_STAT_MEAN)
            own->part = part_for_sums(c, own->given.weights);
        if (statistic == RF_STAT_MIN || statistic == RF_STAT_MAX)
            own->part = part_for(c, statistic == RF_STAT_MIN ? RF_ENTRY_LEAST : RF_ENTRY_MOST,
                                 own->given.weights, NULL);
    }
    for (rf_sourced_column *own = c->job.columns; own < end; own++) {
        if (!c->job.counter && (!own->part || own->given.statistic == RF_STAT_MEAN))
            part_for(c, RF_ENTRY_COUNT, NULL, NULL);
        own->part = own->part ? own->part : c->job.counter;
    }
    return RF_OK;
}

/* A table of weights by category takes a pass over all points, which a few ranges do not repay. */
static rf_status make_tables(call *c, const rf_batch *batch)
{
    if (!c->by || !c->by->row_count || batch->source.count * batch->source.radii <= RF_SMALL_BATCH)
        return RF_OK;
    for (rf_part *part = c->job.parts; part < c->job.parts + c->job.part_count; part++) {
        if (part->grouping.lanes.table)
            continue;
        part->own_table = rf_heap_allocate(c->index->heap, c->by->row_count,
                                           part->grouping.lanes.group_bytes, RF_PASSING);
        if (!part->own_table)
            return rf_fail_memory(c->index->heap);
        rf_fill_table(&part->grouping, &c->index->tree, batch->threads, part->own_table);
    }
    return RF_OK;
}

/* ---- One walk ---- */

static rf_status run(call *c, rf_batch *batch)
{
    rf_summary_plan *job = &c->job;
    if (!batch->source.count || !job->categories)
        return RF_OK;
    for (size_t i = 0; i < job->column_count; i++)
        if (!job->columns[i].given.values)
            return rf_fail(RF_ERROR_ARGUMENT, "the place for the results of column %zu is NULL", i);
    job->stride = rf_most(batch->options.result_stride, batch->source.radii * job->categories);
    RF_TRY(choose_parts(c, batch->threads));
    RF_TRY(make_tables(c, batch));
    RF_TRY(rf_make_workspaces(job, batch));
    rf_batch_run(batch, &job->plan, NULL, batch->source.count);
    return RF_OK;
}

static rf_status walk_once(call *c, const rf_ranges *ranges, const rf_query_options *options)
{
    c->job.categories = c->by ? c->by->by.count : 1;
    /* The columns are written here, so the scheduler is shown a place of no bytes. */
    c->job.plan = (rf_fold_plan){.name = "a summary",
                                 .question = RF_ASK_LIST,
                                 .answer = rf_summarise_range,
                                 .answer_lanes = rf_summarise_lanes,
                                 .results = c,
                                 .width = c->job.categories};
    rf_batch batch;
    RF_TRY(rf_batch_open(&batch, c->index, ranges, options, &c->job.plan));
    return rf_batch_close(&batch, run(c, &batch));
}

/* ---- A fold for each column ---- */

/* One fold alone prunes, or is fused into the walk. A kind with a walk of its own would give a
 * summary its points one by one, and a sketch has none. */
static bool suits_folds(const call *c)
{
    const rf_structure *kind = c->index->structure;
    if (c->by || (c->job.column_count > 1 && !kind->walk && !kind->forgets_points))
        return false;
    for (size_t i = 0; i < c->job.column_count; i++) {
        rf_statistic statistic = c->job.columns[i].given.statistic;
        bool is_extreme = statistic == RF_STAT_MIN || statistic == RF_STAT_MAX;
        if (statistic == RF_STAT_STD || (is_extreme && !(kind->questions & RF_EXTREMES)))
            return false;
    }
    return true;
}

/* The progress of one fold, as a share of that of all. */
typedef struct stage {
    const rf_query_options *options;
    size_t number, count;
} stage;

static bool report_stage(void *context, size_t done, size_t total)
{
    const stage *own = context;
    return own->options->progress(own->options->progress_context,
                                  (own->number * total + done) / own->count, total);
}

static rf_status ask_folds(const call *c, const rf_ranges *ranges, const rf_query_options *options)
{
    stage now = {options, 0, c->job.column_count};
    rf_query_options staged = *options;
    staged.progress = options->progress ? report_stage : NULL;
    staged.progress_context = &now;
    for (; now.number < now.count; now.number++) {
        const rf_summary_column *column = &c->job.columns[now.number].given;
        bool integers =
            column->weights ? column->weights->integers : c->index->info.integer_weights;
        rf_results results =
            rf_results_of(rf_statistic_type(column->statistic, integers), column->values);
        results.ids = column->ids;
        RF_TRY(rf_ask(c->index, rf_fold_of_statistic(column->statistic), column->weights, ranges,
                      &staged, &results));
    }
    return RF_OK;
}

/* ---- The call ---- */

static rf_status answer(call *c, const rf_summary_column *columns, const rf_ranges *ranges,
                        const rf_query_options *options)
{
    rf_query_options own = rf_query_defaults();
    RF_TRY(rf_read_sized(&own, sizeof own, options, "rf_query_options"));
    own.size = sizeof own;
    if (own.lower || own.upper)
        return rf_fail(RF_ERROR_ARGUMENT, "a summary has no bounds; ask each fold for its own");
    for (size_t i = 0; i < c->job.column_count; i++) {
        c->job.columns[i].part = NULL;
        RF_TRY(rf_read_column(c->index, columns, i, &c->job.columns[i].given));
    }
    return (suits_folds(c) ? ask_folds(c, ranges, &own) : walk_once(c, ranges, &own));
}

rf_status rf_summary(const rf_index *index, const rf_summary_column *columns, size_t count,
                     const rf_categories *by, const rf_ranges *ranges,
                     const rf_query_options *options)
{
    RF_USE_DEFAULT_FENV;
    if (!index || !columns || !count)
        return rf_fail(RF_ERROR_ARGUMENT, "a summary needs an index and at least one column");
    if (by)
        RF_TRY(rf_check_categories(index, by));
    rf_heap *heap = index->heap;
    call c = {.job = {.column_count = count}, index, by};
    c.job.columns = rf_heap_allocate(heap, count, sizeof *c.job.columns, RF_PASSING);
    /* Each column may need a part, and means one more for their counts. */
    if (c.job.columns)
        c.job.parts = rf_heap_allocate(heap, count + 1, sizeof *c.job.parts, RF_PASSING);
    rf_status status = c.job.parts ? answer(&c, columns, ranges, options) : rf_fail_memory(heap);
    for (size_t i = 0; i < c.job.part_count; i++)
        rf_heap_release(heap, c.job.parts[i].own_table);
    rf_heap_release(heap, c.job.workspaces);
    rf_heap_release(heap, c.job.parts);
    rf_heap_release(heap, c.job.columns);
    return status;
}
