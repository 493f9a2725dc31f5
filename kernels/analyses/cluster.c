/* DBSCAN on the shared walk. The walk does all the geometry, so these sinks serve in every space
 * and metric. */
#include "kernels/analyses/cluster.h"

#include "kernels/vector/isa.h"

RF_INLINE uint32_t takers_of(const rf_whole_cells *cells, int slot)
{
    return cells->common >> slot & 1 ? cells->lanes : cells->takers[slot];
}

/* The lanes whose values are below a bound. */
RF_INLINE uint32_t lanes_below(const uint32_t values[RF_PACKET], uint32_t bound)
{
    uint32_t lanes = 0;
    for (uint32_t lane = 0; lane < RF_PACKET; lane++)
        lanes |= (uint32_t)(values[lane] < bound) << lane;
    return lanes;
}

/* ---- Core points ---- */

static void count_cells(rf_lane_sink *sink, const rf_whole_cells *cells)
{
    rf_core_sink *own = (rf_core_sink *)sink;
    vu low = vu_load(own->counts);
    vu high = vu_load(own->counts + RF_WIDTH);
    for (unsigned rest = cells->common | cells->mixed; rest; rest &= rest - 1) {
        uint32_t takers = takers_of(cells, rf_lowest(rest));
        vu count = vu_all(cells->node->count[rf_lowest(rest)]);
        low = vu_add_where(low, takers, count);
        high = vu_add_where(high, takers >> RF_WIDTH, count);
    }
    vu_store(own->counts, low);
    vu_store(own->counts + RF_WIDTH, high);
    sink->done = ~lanes_below(own->counts, own->enough);
}

static void count_points(rf_lane_sink *sink, const rf_hit *hits, size_t count)
{
    rf_core_sink *own = (rf_core_sink *)sink;
    for (const rf_hit *hit = hits; hit < hits + count; hit++)
        own->counts[hit->lane] += (uint32_t)__builtin_popcount(hit->mask);
    sink->done = ~lanes_below(own->counts, own->enough);
}

static uint32_t still_short(rf_lane_sink *sink, uint32_t node, int slot, uint32_t lanes)
{
    (void)node;
    (void)slot;
    return lanes & ~sink->done;
}

/* ---- Cells that are one set ---- */

/* Whether a position is in the set of `*root`, which is kept fresh. `unites` puts it there. */
RF_INLINE bool is_with(rf_shared *parents, uint32_t *root, uint32_t position, bool unites)
{
    if (rf_peek(&parents[position]) == *root)
        return true;
    *root = unites ? rf_unite(parents, *root, position) : rf_find_root(parents, *root);
    return unites || rf_find_root(parents, position) == *root;
}

static bool extend_set(const rf_link_sink *own, uint32_t index, int slot, bool unites);

/* Whether all the core points under a slot, which has some, are in one set. With `unites` they are
 * put into one. */
RF_INLINE bool is_one_set(const rf_link_sink *own, uint32_t index, int slot, bool unites)
{
    return rf_peek(&rf_core_cell_at(&own->all, index, slot)->united) == RF_LEAF_POINTS ||
           extend_set(own, index, slot, unites);
}

/* Each of the next two goes on from the part `from` of a cell. It returns the first part that is
 * not in the leader's set, or RF_LEAF_POINTS if there is none. */
static uint32_t extend_over_points(const rf_link_sink *own, uint32_t leader, uint32_t first,
                                   uint32_t count, uint32_t from, bool unites)
{
    uint64_t core = rf_core_run(&own->all, first);
    if (count > RF_RUN)
        core |= (uint64_t)rf_core_run(&own->all, first + RF_RUN) << RF_RUN;
    for (core &= rf_first_bits(count) & UINT64_MAX << from; core; core &= core - 1)
        if (!is_with(own->all.parents, &leader, first + (uint32_t)rf_lowest(core), unites))
            return (uint32_t)rf_lowest(core);
    return RF_LEAF_POINTS;
}

static uint32_t extend_over_slots(const rf_link_sink *own, uint32_t leader, uint32_t index,
                                  uint32_t from, bool unites)
{
    for (int slot = (int)from; slot < RF_WIDTH; slot++) {
        uint32_t next = rf_core_cell_at(&own->all, index, slot)->leader;
        if (next != RF_NO_POSITION && !(is_with(own->all.parents, &leader, next, unites) &&
                                        is_one_set(own, index, slot, unites)))
            return (uint32_t)slot;
    }
    return RF_LEAF_POINTS;
}

/* A cell remembers how far it got, so all the questions about it together read its parts once. A
 * thread that overwrites another's progress with less loses only time. */
static bool extend_set(const rf_link_sink *own, uint32_t index, int slot, bool unites)
{
    const rf_node *node = rf_node_at(own->tree, index, own->tree->dimensions);
    rf_core_cell *cell = rf_core_cell_at(&own->all, index, slot);
    uint32_t from = rf_peek(&cell->united);
    if (from == RF_LEAF_POINTS)
        return true;
    uint32_t to = node->leaves >> slot & 1
                      ? extend_over_points(own, cell->leader, node->first[slot], node->count[slot],
                                           from, unites)
                      : extend_over_slots(own, cell->leader, node->child[slot], from, unites);
    if (to != from)
        rf_poke(&cell->united, to);
    return to == RF_LEAF_POINTS;
}

/* ---- Links between core points ---- */

/* The lanes that are known to be in the set of a root. */
RF_INLINE uint32_t lanes_with(const rf_link_sink *own, uint32_t root)
{
    uint32_t lanes = 0;
    for (uint32_t lane = 0; lane < RF_PACKET; lane++)
        lanes |= (uint32_t)(own->roots[lane] == root) << lane;
    return lanes;
}

/* Unites a lane's set with a position's, and tells all the lanes in either. Returns the root. */
RF_INLINE uint32_t link_to(rf_link_sink *own, uint32_t lane_root, uint32_t position)
{
    uint32_t other = rf_find_root(own->all.parents, position);
    if (other == lane_root)
        return other;
    uint32_t root = rf_unite(own->all.parents, lane_root, other);
    for (int lane = 0; lane < RF_PACKET; lane++) {
        uint32_t old = own->roots[lane];
        own->roots[lane] = ((old == lane_root) | (old == other)) ? root : old;
    }
    return root;
}

/* The core points of a cell that lies within a core point's ball are all linked through it. */
static void link_cells(rf_lane_sink *sink, const rf_whole_cells *cells)
{
    rf_link_sink *own = (rf_link_sink *)sink;
    for (unsigned rest = cells->common | cells->mixed; rest; rest &= rest - 1) {
        int slot = rf_lowest(rest);
        uint32_t leader = rf_core_cell_at(&own->all, cells->index, slot)->leader;
        if (leader == RF_NO_POSITION)
            continue;
        is_one_set(own, cells->index, slot, true);
        uint32_t root = rf_find_root(own->all.parents, leader);
        for (uint32_t lanes = takers_of(cells, slot); (lanes &= ~lanes_with(own, root));)
            root = link_to(own, own->roots[rf_lowest(lanes)], root);
    }
}

/* Neighbouring lanes are mostly in one set and hit the same points, which are then read once. */
static void link_points(rf_lane_sink *sink, const rf_hit *hits, size_t count)
{
    rf_link_sink *own = (rf_link_sink *)sink;
    for (const rf_hit *hit = hits; hit < hits + count; hit++) {
        uint32_t root = own->roots[hit->lane];
        rf_known_run *known = &own->known[hit->first / RF_RUN % 2];
        if (known->first != hit->first || known->root != root)
            *known = (rf_known_run){hit->first, root, 0};
        uint32_t fresh = hit->mask & ~known->mask;
        if (!fresh)
            continue;
        for (uint32_t rest = fresh & rf_core_run(&own->all, hit->first); rest; rest &= rest - 1)
            root = link_to(own, root, hit->first + (uint32_t)rf_lowest(rest));
        known->root = root;
        known->mask |= fresh;
    }
}

/* Distances are symmetric, so a link is left to the later of its two points. The cells before a
 * point have mostly been linked by then, and one that is all in its set has nothing to add. */
static uint32_t may_link(rf_lane_sink *sink, uint32_t node, int slot, uint32_t lanes)
{
    const rf_link_sink *own = (rf_link_sink *)sink;
    uint32_t leader = rf_core_cell_at(&own->all, node, slot)->leader;
    if (leader >= own->first)
        return leader - own->first < RF_PACKET && leader != RF_NO_POSITION
                   ? lanes & UINT32_MAX << (leader - own->first)
                   : 0;
    uint32_t with = lanes & lanes_with(own, rf_find_root(own->all.parents, leader));
    return with && is_one_set(own, node, slot, false) ? lanes & ~with : lanes;
}

/* ---- Border points ---- */

RF_INLINE void lower_name(rf_border_sink *own, uint32_t lane, uint32_t name)
{
    own->names[lane] = name < own->names[lane] ? name : own->names[lane];
}

static void name_by_cells(rf_lane_sink *sink, const rf_whole_cells *cells)
{
    rf_border_sink *own = (rf_border_sink *)sink;
    for (unsigned rest = cells->common | cells->mixed; rest; rest &= rest - 1) {
        uint32_t name = rf_core_cell_at(&own->all, cells->index, rf_lowest(rest))->least_name;
        uint32_t takers = takers_of(cells, rf_lowest(rest));
        for (uint32_t lane = 0; lane < RF_PACKET; lane++)
            lower_name(own, lane, takers >> lane & 1 ? name : RF_NOISE);
    }
}

static void name_by_points(rf_lane_sink *sink, const rf_hit *hits, size_t count)
{
    rf_border_sink *own = (rf_border_sink *)sink;
    for (const rf_hit *hit = hits; hit < hits + count; hit++) {
        const rf_shared *names = own->all.names + hit->first;
        for (uint32_t rest = hit->mask & rf_core_run(&own->all, hit->first); rest; rest &= rest - 1)
            lower_name(own, hit->lane, rf_peek(&names[rf_lowest(rest)]));
    }
}

static uint32_t may_lower(rf_lane_sink *sink, uint32_t node, int slot, uint32_t lanes)
{
    const rf_border_sink *own = (rf_border_sink *)sink;
    uint32_t name = rf_core_cell_at(&own->all, node, slot)->least_name;
    return name == RF_NOISE ? 0 : lanes & ~lanes_below(own->names, name + 1);
}

const rf_cluster_kernels RF_SYMBOL(cluster) = {
    .core = {count_cells, count_points, still_short, 0},
    .link = {link_cells, link_points, may_link, 0},
    .border = {name_by_cells, name_by_points, may_lower, 0},
};
