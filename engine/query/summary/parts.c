#include "engine/query/summary/parts.h"

#include "engine/base/error.h"
#include "engine/base/parallel.h"
#include "kernels/lanes.h"

/* ---- Workspaces ---- */

/* The sinks of all parts, which follow this header, as one. With many categories they are too large
 * for a stack. */
typedef struct workspace {
    rf_lane_sink sink;
    const rf_summary_plan *job;
    atomic_bool taken;
} workspace;

static size_t in_whole_lines(size_t bytes)
{
    return (bytes + RF_CACHE_LINE - 1) / RF_CACHE_LINE * RF_CACHE_LINE;
}

static size_t bytes_of(const rf_part *part, size_t groups)
{
    if (part->form == RF_PART_GROUPS)
        return in_whole_lines(sizeof(rf_grouping)) + groups * part->grouping.lanes.group_bytes;
    return part->form == RF_PART_SUMS ? sizeof(rf_lane_sums) : sizeof(rf_lane_moments);
}

static workspace *workspace_at(const rf_summary_plan *job, size_t number)
{
    return (workspace *)(job->workspaces + number * job->workspace_bytes);
}

static void *sink_of(workspace *own, const rf_part *part)
{
    return (char *)own + part->offset;
}

static void feed_cells(rf_lane_sink *sink, const rf_whole_cells *cells)
{
    workspace *own = (workspace *)sink;
    for (size_t i = 0; i < own->job->part_count; i++) {
        rf_lane_sink *next = sink_of(own, &own->job->parts[i]);
        next->cells(next, cells);
    }
}

static void feed_points(rf_lane_sink *sink, const rf_hit *hits, size_t count)
{
    workspace *own = (workspace *)sink;
    for (size_t i = 0; i < own->job->part_count; i++) {
        rf_lane_sink *next = sink_of(own, &own->job->parts[i]);
        next->points(next, hits, count);
    }
}

rf_status rf_make_workspaces(rf_summary_plan *job, const rf_batch *batch)
{
    const rf_range_source *source = &batch->source;
    size_t groups = source->order.ids && source->shape->packet ? RF_PACKET + 1 : 1;
    job->workspace_bytes = in_whole_lines(sizeof(workspace));
    for (rf_part *part = job->parts; part < job->parts + job->part_count; part++) {
        part->offset = job->workspace_bytes;
        job->workspace_bytes += in_whole_lines(bytes_of(part, groups));
    }
    rf_heap *heap = source->index->heap;
    job->workspace_count = (size_t)rf_threads_for(batch->threads, source->count, 1);
    job->workspaces =
        rf_heap_allocate(heap, job->workspace_count, job->workspace_bytes, RF_PASSING);
    if (!job->workspaces)
        return rf_fail_memory(heap);
    for (size_t i = 0; i < job->workspace_count; i++)
        *workspace_at(job, i) =
            (workspace){{.cells = feed_cells, .points = feed_points}, .job = job};
    return RF_OK;
}

/* There is one for each thread, so the search ends. It starts at the one that is in this thread's
 * cache. */
static workspace *take_workspace(const rf_summary_plan *job)
{
    static _Thread_local size_t last;
    for (size_t number = last;; number++) {
        number = number < job->workspace_count ? number : 0;
        workspace *own = workspace_at(job, number);
        if (!atomic_exchange_explicit(&own->taken, true, memory_order_acquire)) {
            last = number;
            return own;
        }
    }
}

/* ---- Parts ---- */

/* One range, or a packet. */
typedef struct subject {
    const rf_query *query;
    const rf_packet_query *shared; /* NULL for one range */
    int lanes;
} subject;

static void walk(const subject *s, rf_lane_sink *sink)
{
    if (s->shared) {
        rf_walk_lanes(s->shared, sink);
        return;
    }
    const rf_index *index = s->query->index;
    rf_lane_adapter lane = rf_adapter_for(sink, &index->tree, 0, RF_NO_POSITION);
    if (index->structure->walk)
        lane.sink.cells = NULL;
    rf_walk(s->query, &lane.sink);
}

static void start_part(const rf_part *part, void *sink, const subject *s)
{
    const rf_weights *weights = part->grouping.weights;
    const rf_index *index = s->query->index;
    if (part->form == RF_PART_SUMS) {
        rf_lane_sums *own = sink;
        own->sink = weights->integers ? *index->kernels->integer_sums : *index->kernels->real_sums;
        own->sums = weights->sums;
        own->skips_counts = false;
        memset(own->in_leaves, 0, (size_t)s->lanes * sizeof *own->in_leaves);
        memset(own->in_cells, 0, sizeof own->in_cells);
        memset(own->counts, 0, sizeof own->counts);
    } else if (part->form == RF_PART_MOMENTS) {
        rf_lane_moments *own = sink;
        own->sums = weights->sums;
        own->cells = part->grouping.spreads->cells;
        own->integers = weights->integers;
        own->adds = part->adds;
        rf_summary_kernels_of(index)->start_moments(own, s->lanes);
    } else {
        rf_grouping *own = sink;
        *own = part->grouping;
        own->lanes.groups = (char *)own + in_whole_lines(sizeof *own);
        rf_clear_groups(own, 0, (size_t)s->lanes);
    }
}

/* No sink prunes, so a second walk finds the same points, even with slack. */
static void finish_part(const rf_part *part, void *sink, const subject *s)
{
    if (part->form == RF_PART_SUMS) {
        rf_lane_sums *own = sink;
        bool integers = part->grouping.weights->integers;
        for (int lane = 0; lane < s->lanes; lane++)
            own->in_cells[lane] =
                rf_add(own->in_cells[lane], rf_sum_of(own->in_leaves[lane], RF_SUM_LANES, integers),
                       integers);
    } else if (part->form == RF_PART_MOMENTS) {
        const rf_summary_kernels *kernels = rf_summary_kernels_of(s->query->index);
        if (!kernels->finish_moments(sink, s->lanes, true)) {
            walk(s, sink);
            kernels->finish_moments(sink, s->lanes, false);
        }
    }
}

static rf_entries entries_for(workspace *own, const rf_part *part, rf_statistic statistic)
{
    const void *sink = sink_of(own, part);
    if (part->form == RF_PART_GROUPS) {
        const rf_lane_groups *lanes = sink;
        return (rf_entries){lanes->groups, lanes->group_bytes};
    }
    const rf_lane_sums *sums = sink;
    const rf_lane_moments *moments = sink;
    if (!rf_needs_weights(statistic))
        return (rf_entries){part->form == RF_PART_SUMS ? sums->counts : moments->counts,
                            sizeof(uint32_t)};
    if (statistic == RF_STAT_STD)
        return (rf_entries){moments->deviations, sizeof(double)};
    return (rf_entries){part->form == RF_PART_SUMS ? sums->in_cells : moments->totals[RF_WEIGHTS],
                        sizeof(rf_number)};
}

/* ---- Answers ---- */

static void summarise(const rf_summary_plan *job, const subject *s, const size_t *places)
{
    rf_findings found = {(size_t)s->lanes, job->categories, .places = places};
    for (size_t i = 0; i < job->column_count; i++)
        rf_prefetch_column(&job->columns[i].given, &found);
    workspace *own = take_workspace(job);
    for (size_t i = 0; i < job->part_count; i++)
        start_part(&job->parts[i], sink_of(own, &job->parts[i]), s);
    /* A part that is alone is shown to the walk, which fuses sums. */
    walk(s, job->part_count == 1 ? sink_of(own, job->parts) : &own->sink);
    for (size_t i = 0; i < job->part_count; i++)
        finish_part(&job->parts[i], sink_of(own, &job->parts[i]), s);
    for (size_t i = 0; i < job->column_count; i++) {
        const rf_part *part = job->columns[i].part;
        found.values = entries_for(own, part, job->columns[i].given.statistic);
        found.counts = job->counter ? entries_for(own, job->counter, RF_STAT_COUNT) : found.values;
        found.spreads = part->form == RF_PART_GROUPS ? part->grouping.spreads : NULL;
        found.lane_moments = part->form == RF_PART_MOMENTS ? sink_of(own, part) : NULL;
        rf_write_column(&job->columns[i].given, &found);
    }
    atomic_store_explicit(&own->taken, false, memory_order_release);
}

/* The scheduler puts the results of a range's radii side by side, as if each were one number. */
static size_t place_of(const rf_summary_plan *job, size_t row, size_t result)
{
    size_t first = row * job->stride;
    return first + (result - first) * job->categories;
}

void rf_summarise_range(const rf_fold_plan *plan, rf_query *query)
{
    const rf_summary_plan *job = (const rf_summary_plan *)plan;
    size_t place = place_of(job, query->range.row, query->result);
    summarise(job, &(subject){query, NULL, 1}, &place);
}

void rf_summarise_lanes(const rf_fold_plan *plan, rf_packet_query *shared)
{
    const rf_summary_plan *job = (const rf_summary_plan *)plan;
    size_t places[RF_PACKET];
    for (int lane = 0; lane < shared->packet.size; lane++)
        places[lane] = place_of(job, shared->rows[lane], shared->results[lane]);
    summarise(job, &(subject){&shared->common, shared, shared->packet.size}, places);
}
