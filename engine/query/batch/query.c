/* What is asked of only some queries is a sink in front of the fold's own, so that the walks know
 * nothing of it and the other queries pay nothing. */
#include "engine/query/batch/query.h"

typedef struct relay {
    rf_sink sink;
    rf_sink *next;
    const rf_query *query;
    int64_t count;
} relay;

static const rf_node *node_of(const relay *own, uint32_t index)
{
    const rf_tree *tree = &own->query->index->tree;
    return rf_node_at(tree, index, tree->dimensions);
}

/* ---- Counting the work ---- */

static unsigned meter_cells(rf_sink *sink, uint32_t node, unsigned inside, unsigned crossing)
{
    relay *own = (relay *)sink;
    own->query->counters->nodes_visited++;
    own->query->counters->cells_visited += (uint64_t)__builtin_popcount(node_of(own, node)->used);
    return own->next->cells(own->next, node, inside, crossing);
}

static bool meter_points(rf_sink *sink, uint32_t first, uint32_t count, uint64_t inside)
{
    relay *own = (relay *)sink;
    own->query->counters->leaves_visited++;
    own->query->counters->points_tested += count;
    return own->next->points(own->next, first, count, inside);
}

/* ---- Leaving out the query's own point ---- */

static bool exclude_points(rf_sink *sink, uint32_t first, uint32_t count, uint64_t inside)
{
    relay *own = (relay *)sink;
    uint32_t offset = own->query->self - first;
    uint64_t self = offset < count ? (uint64_t)1 << offset : 0;
    return own->next->points(own->next, first, count, inside & ~self);
}

/* A child that is taken whole but holds the point is taken in its parts instead. */
static unsigned exclude_cells(rf_sink *sink, uint32_t index, unsigned inside, unsigned crossing)
{
    relay *own = (relay *)sink;
    const rf_node *node = node_of(own, index);
    for (unsigned rest = inside; rest; rest &= rest - 1) {
        int slot = rf_lowest(rest);
        uint32_t count = node->count[slot];
        if (own->query->self - node->first[slot] >= count)
            continue;
        inside &= ~(1U << slot);
        uint32_t child = node->child[slot];
        if (node->leaves >> slot & 1
                ? !exclude_points(sink, node->first[slot], count, rf_first_bits(count))
                : exclude_cells(sink, child, node_of(own, child)->used, 0) == RF_STOP)
            return RF_STOP;
    }
    return own->next->cells(own->next, index, inside, crossing);
}

void rf_walk(const rf_query *query, rf_sink *sink)
{
    if (query->index->structure->walk) {
        query->index->structure->walk(query, sink);
        return;
    }
    relay excluding = {{exclude_cells, exclude_points}, sink, query, 0};
    if (query->self != RF_NO_POSITION)
        sink = &excluding.sink;
    relay metering = {{meter_cells, meter_points}, sink, query, 0};
    if (query->counters)
        sink = &metering.sink;
    query->shape->walk(&query->index->tree, &query->rule, &query->range, sink);
}

/* ---- Counting the points ---- */

static unsigned count_cells(rf_sink *sink, uint32_t index, unsigned inside, unsigned crossing)
{
    relay *own = (relay *)sink;
    const rf_node *node = node_of(own, index);
    for (unsigned rest = inside; rest; rest &= rest - 1)
        own->count += node->count[rf_lowest(rest)];
    return own->next ? own->next->cells(own->next, index, inside, crossing) : crossing;
}

static bool count_points(rf_sink *sink, uint32_t first, uint32_t count, uint64_t inside)
{
    relay *own = (relay *)sink;
    own->count += __builtin_popcountll(inside);
    return !own->next || own->next->points(own->next, first, count, inside);
}

int64_t rf_walk_and_count(const rf_query *query, rf_sink *sink)
{
    if (query->index->structure->walk) {
        rf_walk(query, sink);
        rf_query unmetered = *query;
        unmetered.counters = NULL;
        return query->index->structure->walk(&unmetered, NULL);
    }
    relay counting = {{count_cells, count_points}, sink, query, 0};
    rf_walk(query, &counting.sink);
    return counting.count;
}

bool rf_look_up(const rf_query *query, rf_tally tally, rf_column weights, rf_number *total)
{
    if (!query->tables)
        return false;
    rf_packet one = {
        1, 1, query->range.numbers, query->range.length, 1, RF_NO_POSITION, {query->range.radius}};
    bool found =
        query->index->structure->look_up(query->index, &query->rule, &one, tally, weights, total);
    query->tables->hit |= found;
    query->tables->missed |= !found;
    return found;
}

int64_t rf_count_of(const rf_query *query)
{
    rf_number tabled;
    if (rf_look_up(query, RF_TALLY_POINTS, (rf_column){0}, &tabled))
        return tabled.integer - (query->self != RF_NO_POSITION);
    if (query->index->structure->walk)
        return query->index->structure->walk(query, NULL);
    if (query->counters || (query->self != RF_NO_POSITION && query->index->tree.boxes))
        return rf_walk_and_count(query, NULL);
    bool self = query->self != RF_NO_POSITION && rf_holds_centre(&query->rule, query->range.radius);
    return query->shape->count(&query->index->tree, &query->rule, &query->range) - self;
}
