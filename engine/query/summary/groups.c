#include "engine/query/summary/groups.h"

#include "engine/index/nodes.h"
#include "kernels/lanes.h"
#include "kernels/sets.h"

extern const rf_summary_kernels rf_summaries_scalar, rf_summaries_avx2, rf_summaries_avx512,
    rf_summaries_neon;

const rf_summary_kernels *rf_summary_kernels_of(const rf_index *index)
{
    static const rf_summary_kernels *const sets[RF_SETS] = {
        &rf_summaries_scalar, RF_IF_AVX2(&rf_summaries_avx2), RF_IF_AVX512(&rf_summaries_avx512),
        RF_IF_NEON(&rf_summaries_neon)};
    return sets[index->kernels->set];
}

/* ---- Entries. Counts have a kernel of their own. `kind` is a literal. ---- */

RF_INLINE rf_end end_of(rf_entry_kind kind)
{
    return kind == RF_ENTRY_LEAST ? RF_LEAST : RF_MOST;
}

RF_INLINE void keep_better(rf_extreme *best, rf_extreme other)
{
    if (rf_beats(other, *best))
        *best = other;
}

RF_INLINE void add_point(const rf_grouping *own, void *group, uint32_t position, rf_entry_kind kind)
{
    const rf_weights *weights = own->weights;
    size_t label = own->lanes.by.labels ? own->lanes.by.labels[position] : 0;
    rf_number weight = weights->sums.points[position];
    if (kind == RF_ENTRY_SUM)
        ((rf_number *)group)[label] =
            rf_add(((rf_number *)group)[label], weight, weights->integers);
    else if (kind == RF_ENTRY_MOMENTS)
        rf_merge_moments(own->spreads, (rf_moments *)group + label, rf_moments_of(weight));
    else
        keep_better((rf_extreme *)group + label, rf_extreme_at(weights, position, end_of(kind)));
}

RF_INLINE void add_group(const rf_grouping *own, void *group, const void *other, rf_entry_kind kind)
{
    for (size_t i = 0; i < own->lanes.by.count; i++)
        if (kind == RF_ENTRY_SUM)
            ((rf_number *)group)[i] = rf_add(((rf_number *)group)[i], ((const rf_number *)other)[i],
                                             own->weights->integers);
        else if (kind == RF_ENTRY_MOMENTS)
            rf_merge_moments(own->spreads, (rf_moments *)group + i, ((const rf_moments *)other)[i]);
        else
            keep_better((rf_extreme *)group + i, ((const rf_extreme *)other)[i]);
}

void rf_clear_groups(const rf_grouping *own, size_t first, size_t count)
{
    size_t bytes = count * own->lanes.group_bytes;
    if (own->kind != RF_ENTRY_LEAST && own->kind != RF_ENTRY_MOST) {
        memset(rf_group_of(&own->lanes, first), 0, bytes);
        return;
    }
    rf_extreme *entries = rf_group_of(&own->lanes, first);
    for (size_t i = 0; i < bytes / sizeof *entries; i++)
        entries[i] = RF_NO_EXTREME;
}

/* ---- The sinks ---- */

RF_INLINE bool has_group(const rf_lane_groups *lanes, size_t slot)
{
    return !lanes->by.labels || (lanes->table && lanes->by.rows[slot] != RF_NO_ROW);
}

RF_INLINE const void *group_of_cell(const rf_grouping *own, size_t slot, rf_entry_kind kind)
{
    const rf_lane_groups *lanes = &own->lanes;
    if (lanes->by.labels)
        return lanes->table + lanes->by.rows[slot] * lanes->group_bytes;
    if (kind == RF_ENTRY_SUM)
        return &own->weights->sums.cells[slot];
    if (kind == RF_ENTRY_MOMENTS)
        return &own->spreads->cells[slot];
    return &own->weights->summaries[slot].ends[end_of(kind)];
}

RF_INLINE void add_cell(const rf_grouping *own, size_t lane, const rf_whole_cells *cells, int slot,
                        rf_entry_kind kind)
{
    void *group = rf_group_of(&own->lanes, lane);
    size_t place = (size_t)cells->index * RF_WIDTH + (size_t)slot;
    if (has_group(&own->lanes, place)) {
        add_group(own, group, group_of_cell(own, place, kind), kind);
        return;
    }
    for (uint32_t i = 0; i < cells->node->count[slot]; i++)
        add_point(own, group, cells->node->first[slot] + i, kind);
}

RF_INLINE void add_cells(const rf_grouping *own, const rf_whole_cells *cells, rf_entry_kind kind)
{
    unsigned slots = cells->common | cells->mixed;
    if (rf_gathers_common(&own->lanes, cells)) {
        rf_clear_groups(own, RF_PACKET, 1);
        for (unsigned rest = cells->common; rest; rest &= rest - 1)
            add_cell(own, RF_PACKET, cells, rf_lowest(rest), kind);
        for (uint32_t lanes = cells->lanes; lanes; lanes &= lanes - 1)
            add_group(own, rf_group_of(&own->lanes, (size_t)rf_lowest(lanes)),
                      rf_group_of(&own->lanes, RF_PACKET), kind);
        slots = cells->mixed;
    }
    for (; slots; slots &= slots - 1) {
        int slot = rf_lowest(slots);
        for (uint32_t lanes = cells->mixed >> slot & 1 ? cells->takers[slot] : cells->lanes; lanes;
             lanes &= lanes - 1)
            add_cell(own, (size_t)rf_lowest(lanes), cells, slot, kind);
    }
}

RF_INLINE void add_hits(const rf_grouping *own, const rf_hit *hits, size_t count,
                        rf_entry_kind kind)
{
    for (const rf_hit *hit = hits; hit < hits + count; hit++) {
        void *group = rf_group_of(&own->lanes, hit->lane);
        for (uint32_t rest = hit->mask; rest; rest &= rest - 1)
            add_point(own, group, hit->first + (uint32_t)rf_lowest(rest), kind);
    }
}

/* Calls an inline function with the kind last, as a literal. */
#define BY_KIND(own, function, ...)                                                   \
    ((own)->kind == RF_ENTRY_SUM       ? function(own, __VA_ARGS__, RF_ENTRY_SUM)     \
     : (own)->kind == RF_ENTRY_MOMENTS ? function(own, __VA_ARGS__, RF_ENTRY_MOMENTS) \
     : (own)->kind == RF_ENTRY_LEAST   ? function(own, __VA_ARGS__, RF_ENTRY_LEAST)   \
                                       : function(own, __VA_ARGS__, RF_ENTRY_MOST))

static void take_cells(rf_lane_sink *sink, const rf_whole_cells *cells)
{
    const rf_grouping *own = (rf_grouping *)sink;
    BY_KIND(own, add_cells, cells);
}

static void take_points(rf_lane_sink *sink, const rf_hit *hits, size_t count)
{
    const rf_grouping *own = (rf_grouping *)sink;
    BY_KIND(own, add_hits, hits, count);
}

rf_grouping rf_grouping_of(const rf_index *index, const rf_labels *by, rf_entry_kind kind,
                           const rf_weights *weights, const rf_spreads *spreads)
{
    rf_grouping own = {
        {{.cells = take_cells, .points = take_points}, .by = *by}, kind, weights, spreads};
    size_t entry_bytes = kind == RF_ENTRY_SUM       ? sizeof(rf_number)
                         : kind == RF_ENTRY_MOMENTS ? sizeof(rf_moments)
                                                    : sizeof(rf_extreme);
    own.lanes.group_bytes = (by->count + (by->labels != NULL)) * entry_bytes;
    if (kind == RF_ENTRY_COUNT) {
        own.lanes.sink = *rf_summary_kernels_of(index)->counts;
        own.lanes.group_bytes = rf_counts_in_group(by->count) * sizeof(uint32_t);
    }
    return own;
}

/* ---- Tables ---- */

typedef struct filling {
    const rf_grouping *grouping;
    const rf_tree *tree;
    char *table;
} filling;

/* A row is filled as if it were the group of a lane that takes all that lies under its cell. */
static void fill_rows(void *context, uint32_t index)
{
    const filling *job = context;
    const rf_tree *tree = job->tree;
    const rf_node *node = rf_node_at(tree, index, tree->dimensions);
    rf_grouping own = *job->grouping;
    rf_lane_adapter lane = rf_adapter_for(&own.lanes.sink, tree, 0, RF_NO_POSITION);
    for (size_t slot = 0; slot < RF_WIDTH; slot++) {
        uint32_t row = own.lanes.by.rows[(size_t)index * RF_WIDTH + slot];
        if (row == RF_NO_ROW)
            continue;
        own.lanes.groups = job->table + row * own.lanes.group_bytes;
        rf_clear_groups(&own, 0, 1);
        uint32_t count = node->count[slot];
        uint32_t child = node->child[slot];
        if (node->leaves >> slot & 1)
            rf_adapt_points(&lane.sink, node->first[slot], count, rf_first_bits(count));
        else
            rf_adapt_cells(&lane.sink, child, rf_node_at(tree, child, tree->dimensions)->used, 0);
    }
}

void rf_fill_table(rf_grouping *own, const rf_tree *tree, int threads, char *table)
{
    own->lanes.table = table;
    rf_visit_upward(tree, threads, fill_rows, &(filling){own, tree, table});
}
