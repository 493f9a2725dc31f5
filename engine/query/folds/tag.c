/* The first range that holds each point. A range marks the cells that it takes whole and the points
 * of the leaves that it crosses. A mark keeps the lowest row, so the order of work plays no part.
 * At the end the cells' marks are handed down to their points. */
#include "engine/base/error.h"
#include "engine/base/fenv.h"
#include "engine/base/parallel.h"
#include "engine/index/nodes.h"
#include "engine/query/batch/batch.h"

#define UNMARKED UINT32_MAX

enum { MARKS_PER_SPAN = 1 << 16 };

typedef _Atomic uint32_t mark;

typedef struct tagging {
    rf_fold_plan plan;
    const rf_tree *tree;
    mark *points; /* by position in a flattened tree; by id in other kinds */
    mark *cells;  /* by node and slot; NULL in other kinds */
} tagging;

typedef struct tag_sink {
    rf_sink sink;
    const tagging *job;
    uint32_t row;
} tag_sink;

static uint32_t row_of(const mark *own)
{
    return atomic_load_explicit(own, memory_order_relaxed);
}

static void lower_to(mark *own, uint32_t row)
{
    uint32_t seen = row_of(own);
    while (row < seen && !atomic_compare_exchange_weak_explicit(
                             own, &seen, row, memory_order_relaxed, memory_order_relaxed)) {
    }
}

/* A cell that an earlier range holds whole is not entered. */
static unsigned mark_cells(rf_sink *sink, uint32_t node, unsigned inside, unsigned crossing)
{
    const tag_sink *own = (tag_sink *)sink;
    mark *slots = own->job->cells + (size_t)node * RF_WIDTH;
    for (; inside; inside &= inside - 1)
        lower_to(&slots[rf_lowest(inside)], own->row);
    for (unsigned rest = crossing; rest; rest &= rest - 1)
        if (row_of(&slots[rf_lowest(rest)]) < own->row)
            crossing &= ~(1U << rf_lowest(rest));
    return crossing;
}

static bool mark_points(rf_sink *sink, uint32_t first, uint32_t count, uint64_t inside)
{
    (void)count;
    const tag_sink *own = (tag_sink *)sink;
    const tagging *job = own->job;
    for (; inside; inside &= inside - 1) {
        size_t position = first + (size_t)rf_lowest(inside);
        lower_to(&job->points[job->cells ? position : job->tree->points.ids[position]], own->row);
    }
    return true;
}

static tag_sink sink_for(const rf_fold_plan *plan, uint32_t row)
{
    const tagging *job = (const tagging *)plan;
    return (tag_sink){{job->cells ? mark_cells : NULL, mark_points}, job, row};
}

static void mark_range(const rf_fold_plan *plan, rf_query *query)
{
    tag_sink own = sink_for(plan, query->range.row);
    rf_walk(query, &own.sink);
}

static void mark_lanes(const rf_fold_plan *plan, rf_packet_query *shared)
{
    tag_sink lanes[RF_PACKET];
    for (int lane = 0; lane < shared->packet.size; lane++)
        lanes[lane] = sink_for(plan, shared->rows[lane]);
    int64_t counts[RF_PACKET];
    rf_walk_lanes_apart(shared, &lanes->sink, sizeof *lanes, counts);
}

/* ---- From marks to tags ---- */

static int64_t tag_of(uint32_t row)
{
    return row == UNMARKED ? -1 : (int64_t)row;
}

static void hand_down(void *context, uint32_t index)
{
    const tagging *job = context;
    const rf_node *node = rf_node_at(job->tree, index, job->tree->dimensions);
    int64_t *tags = job->plan.results;
    for (unsigned rest = node->used; rest; rest &= rest - 1) {
        int slot = rf_lowest(rest);
        uint32_t row = row_of(&job->cells[(size_t)index * RF_WIDTH + (size_t)slot]);
        bool is_leaf = node->leaves >> slot & 1;
        for (size_t i = 0; !is_leaf && i < RF_WIDTH; i++)
            lower_to(&job->cells[(size_t)node->child[slot] * RF_WIDTH + i], row);
        size_t first = node->first[slot];
        for (size_t at = first; is_leaf && at < first + node->count[slot]; at++)
            tags[job->tree->points.ids[at]] =
                tag_of((uint32_t)rf_least(row, row_of(&job->points[at])));
    }
}

static void copy_by_id(void *context, size_t begin, size_t end)
{
    const tagging *job = context;
    for (size_t id = begin; id < end; id++)
        ((int64_t *)job->plan.results)[id] = tag_of(row_of(&job->points[id]));
}

static void unmark(void *context, size_t begin, size_t end)
{
    memset((uint32_t *)context + begin, 0xFF, (end - begin) * sizeof(uint32_t));
}

static rf_status run(rf_batch *batch, tagging *job, const rf_index *index)
{
    const rf_tree *tree = job->tree = &index->tree;
    bool flattened = !index->structure->walk;
    size_t points = index->info.next_id;
    size_t marks = points + (flattened ? (size_t)rf_node_count(tree) * RF_WIDTH : 0);
    if (!job->plan.results && points)
        return rf_fail(RF_ERROR_ARGUMENT, "the place for the results is NULL");
    job->points = rf_heap_allocate(index->heap, marks, sizeof(mark), RF_PASSING);
    if (!job->points)
        return rf_fail_memory(index->heap);
    job->cells = flattened ? job->points + points : NULL;
    rf_parallel_spans(batch->threads, marks, MARKS_PER_SPAN, unmark, job->points);
    rf_batch_run(batch, &job->plan, NULL, batch->source.count);
    for (int level = 0; flattened && level < tree->levels; level++)
        rf_visit_nodes(tree->level_start[level], tree->level_start[level + 1], batch->threads,
                       hand_down, job);
    if (!flattened)
        rf_parallel_spans(batch->threads, points, MARKS_PER_SPAN, copy_by_id, job);
    rf_heap_release(index->heap, job->points);
    return RF_OK;
}

rf_status rf_tag(const rf_index *index, const rf_ranges *ranges, const rf_query_options *options,
                 int64_t *tags)
{
    RF_USE_DEFAULT_FENV;
    /* Ranges write no results of their own, so the scheduler is shown a place of no bytes. */
    tagging job = {.plan = {.name = "a tag",
                            .question = RF_ASK_LIST,
                            .answer = mark_range,
                            .answer_lanes = mark_lanes,
                            .results = &job,
                            .one_radius = true}};
    rf_batch batch;
    RF_TRY(rf_batch_open(&batch, index, ranges, options, &job.plan));
    job.plan.results = tags;
    return rf_batch_close(&batch, run(&batch, &job, index));
}
