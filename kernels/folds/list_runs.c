#include "kernels/folds/list_runs.h"

#include "kernels/folds/compress.h"
#include "kernels/folds/list_ranks.h"

#include <string.h>

/* ---- Collecting ---- */

/* Those of a run's points whose ids the list does not drop. Only the kinds with nodes pad their
 * ids, so that a whole run can always be read. */
RF_INLINE uint32_t kept_of(const rf_run_list *list, const rf_tree *tree, uint32_t first,
                           uint32_t mask)
{
    const uint32_t *ids = tree->points.ids + first;
    if (tree->nodes)
        return mask & ~mask_between(ids, list->low, list->high);
    for (uint32_t rest = mask; rest; rest &= rest - 1)
        if (ids[rf_lowest(rest)] >= list->low && ids[rf_lowest(rest)] <= list->high)
            mask &= ~(1U << rf_lowest(rest));
    return mask;
}

RF_INLINE void append(rf_run_list *list, const rf_tree *tree, uint32_t first, uint32_t mask,
                      bool drops)
{
    if (drops)
        mask = kept_of(list, tree, first, mask);
    size_t count = list->count;
    if (count < list->room)
        list->runs[count] = (rf_run)mask << 32 | first;
    list->count = count + (mask != 0);
    list->points += (size_t)__builtin_popcount(mask);
}

RF_INLINE void append_cell(rf_run_list *list, const rf_tree *tree, const rf_node *node, int slot,
                           bool drops)
{
    uint32_t first = node->first[slot];
    uint32_t count = node->count[slot];
    for (; count > RF_RUN; count -= RF_RUN, first += RF_RUN)
        append(list, tree, first, UINT32_MAX, drops);
    append(list, tree, first, (uint32_t)rf_first_bits(count), drops);
}

static unsigned take_cells(rf_sink *sink, uint32_t index, unsigned inside, unsigned crossing)
{
    rf_run_sink *own = (rf_run_sink *)sink;
    const rf_node *node = rf_node_at(own->tree, index, own->tree->dimensions);
    for (; inside; inside &= inside - 1)
        append_cell(&own->list, own->tree, node, rf_lowest(inside), own->drops);
    return crossing;
}

static bool take_points(rf_sink *sink, uint32_t first, uint32_t count, uint64_t inside)
{
    (void)count;
    rf_run_sink *own = (rf_run_sink *)sink;
    for (; inside; inside >>= RF_RUN, first += RF_RUN)
        append(&own->list, own->tree, first, (uint32_t)inside, own->drops);
    return true;
}

static void take_cells_apart(rf_lane_sink *sink, const rf_whole_cells *cells)
{
    rf_lane_runs *own = (rf_lane_runs *)sink;
    for (unsigned rest = cells->common | cells->mixed; rest; rest &= rest - 1) {
        int slot = rf_lowest(rest);
        for (uint32_t lanes = rf_takers_of(&own->collector, cells, slot); lanes; lanes &= lanes - 1)
            append_cell(&own->lists[rf_lowest(lanes)], own->collector.tree, cells->node, slot,
                        own->drops);
    }
}

static void take_points_apart(rf_lane_sink *sink, const rf_hit *hits, size_t count)
{
    rf_lane_runs *own = (rf_lane_runs *)sink;
    const rf_tree *tree = own->collector.tree;
    bool drops = own->drops;
    for (const rf_hit *hit = hits; hit < hits + count; hit++)
        append(&own->lists[hit->lane], tree, hit->first, hit->mask, drops);
}

/* ---- From runs to points ---- */

/* Two runs may have one `first`, but no point is in both. */
static void order_few(rf_run *runs, size_t count)
{
    if (count < 2)
        return;
    rf_run given[RF_FEW];
    uint32_t keys[RF_FEW];
    uint32_t ranks[RF_FEW];
    for (size_t i = 0; i < count; i++) {
        given[i] = runs[i];
        keys[i] = (uint32_t)runs[i] + (uint32_t)rf_lowest(runs[i] >> 32);
    }
    rank_keys(keys, (uint32_t)count, ranks);
    for (size_t i = 0; i < count; i++)
        runs[ranks[i]] = given[i];
}

static size_t expand(const rf_tree *tree, const rf_run *runs, size_t count, uint32_t *ids,
                     uint32_t *positions)
{
    const uint32_t *all = tree->points.ids;
    bool padded = tree->nodes;
    size_t points = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t first = (uint32_t)runs[i];
        uint32_t mask = (uint32_t)(runs[i] >> 32);
        if (positions)
            compress_positions(positions + points, first, mask);
        if (padded) {
            points += compress_run(ids + points, all + first, mask);
            continue;
        }
        for (; mask; mask &= mask - 1)
            ids[points++] = all[first + (uint32_t)rf_lowest(mask)];
    }
    return points;
}

static void expand_sorted(const rf_tree *tree, const rf_run *runs, size_t count, int64_t *ids,
                          uint32_t *positions)
{
    uint32_t found[RF_FEW + RF_RUN];
    uint32_t found_at[RF_FEW + RF_RUN];
    uint32_t ranks[RF_FEW];
    uint32_t in_order[RF_FEW];
    uint32_t points = (uint32_t)expand(tree, runs, count, found, found_at);
    rank_ids(found, points, ranks);
    for (uint32_t i = 0; i < points; i++) {
        uint32_t rank = ranks[i];
        in_order[rank] = found[i];
        /* NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Assign): each id has its position. */
        positions[rank] = found_at[i];
    }
    widen(ids, in_order, points);
}

/* ---- Dealing a union ---- */

static void transpose(uint32_t *lanes, size_t count)
{
    memset(lanes + count, 0, RF_RUN * sizeof *lanes);
    for (size_t run = 0; run < count; run += RF_RUN)
        transpose_bits(lanes + run);
}

static size_t pick(const uint32_t *values, const uint32_t *transposed, int lane, size_t begin,
                   size_t end, rf_short_id *picked, const double *next)
{
    size_t found = 0;
    uint32_t allowed = UINT32_MAX << begin % RF_RUN;
    for (size_t run = begin - begin % RF_RUN; run < end; run += RF_RUN, allowed = UINT32_MAX) {
        uint32_t mask = transposed[run + (size_t)lane] & allowed;
        if (next)
            __builtin_prefetch(next + found, 1);
        compress_run(picked + found, values + run, mask);
        found += (size_t)__builtin_popcount(mask);
    }
    return found;
}

static void widen_ids(int64_t *wide, const rf_short_id *ids, size_t count, bool far)
{
    if (far && count > RF_FEW)
        widen_past_caches(wide, ids, count);
    else
        widen(wide, ids, count);
}

static void widen_at(int64_t *wide, const rf_tree *tree, const rf_short_id *positions, size_t count,
                     bool far)
{
    const uint32_t *ids = tree->points.ids;
    if (far && count > RF_FEW)
        gather_past_caches(wide, ids, positions, count);
    else
        gather_wide(wide, ids, positions, count);
}

static void finish(void)
{
    finish_streaming();
}

const rf_run_kernels RF_SYMBOL(runs) = {
    .single = {take_cells, take_points},
    .apart = {.cells = take_cells_apart, .points = take_points_apart},
    .order_few = order_few,
    .expand = expand,
    .expand_sorted = expand_sorted,
    .transpose = transpose,
    .pick = pick,
    .widen = widen_ids,
    .widen_at = widen_at,
    .finish = finish,
};
