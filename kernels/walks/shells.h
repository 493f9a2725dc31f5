/* One walk for a packet of balls and several radii.
 *
 * A child whose least and greatest distance from a lane fall between the same two radii goes whole
 * into that shell. Otherwise only the radii between those distances stay open, for its children or
 * its points. An answer is the total of the shells up to its radius, so nothing is subtracted.
 *
 * Defines walk_shells. A shape's file includes packet.h first, and defines:
 *
 *   radii_for_shells(tree, rule, radius)        in the unit of its squares, before framing
 *   frame_for_shells(f, common, node, lanes, dims)  makes excess_in_lane give plain squares, and
 *                                               returns their error
 *   scale_for_shells(node)                      from that unit to the frame's
 *   extent_for_shells(f, node, slot, first, dims)  of one child from 16 lanes */
#ifndef RF_KERNELS_WALKS_SHELLS_H
#define RF_KERNELS_WALKS_SHELLS_H

#include "kernels/walks/bins.h"

enum { MOST_SINGLE_WALKS = 3 /* that cost less than sharing a node */ };

typedef struct shell_walk {
    packet_walk shared; /* with the largest radius */
    rf_shells *shells;  /* whose answers hold each shell's own total until the end */
    bin_radii radii;
    uint8_t beyond[RF_PACKET]; /* the rank of what is outside every radius */
    /* What belongs to the answer for one radius, and is not carried on to the larger ones. */
    uint32_t counts[RF_PACKET][RF_MOST_SHELLS + 1];
    rf_number sums[RF_PACKET][RF_MOST_SHELLS + 1];
} shell_walk;

typedef struct shell_frame {
    framed_lanes lanes;
    bin_edges edges;
} shell_frame;

typedef struct shell_visit {
    uint32_t node, lanes;
    window open;
} shell_visit;

typedef struct crossed_child {
    uint8_t begins[RF_PACKET], ends[RF_PACKET]; /* each lane's window */
    uint32_t lanes;
    window open; /* holds those of the lanes */
    int width;   /* of the widest */
} crossed_child;

#include "kernels/walks/shell_leaves.h"

/* ---- Single walks ---- */

typedef struct lone_total {
    rf_lane_sink sink;
    const rf_shells *shells;
    uint32_t *count;
    rf_number *sum;
} lone_total;

static void total_cells(rf_lane_sink *sink, const rf_whole_cells *cells)
{
    const lone_total *own = (lone_total *)sink;
    const rf_number *sums = own->shells->weights->cells + (size_t)cells->index * RF_WIDTH;
    for (unsigned rest = cells->common; rest; rest &= rest - 1) {
        *own->sum = rf_add(*own->sum, sums[rf_lowest(rest)], own->shells->integers);
        *own->count += cells->node->count[rf_lowest(rest)];
    }
}

static void total_points(rf_lane_sink *sink, const rf_hit *hits, size_t count)
{
    const lone_total *own = (lone_total *)sink;
    for (const rf_hit *hit = hits; hit < hits + count; hit++) {
        const rf_number *weights = own->shells->weights->points + hit->first;
        for (uint32_t rest = hit->mask; rest; rest &= rest - 1)
            *own->sum = rf_add(*own->sum, weights[rf_lowest(rest)], own->shells->integers);
        *own->count += (uint32_t)__builtin_popcount(hit->mask);
    }
}

/* One walk for each open radius. The shell after them takes the whole node. */
static __attribute__((noinline)) void walk_lane_by_radius(shell_walk *w, shell_visit at, int lane)
{
    const rf_tree *tree = w->shared.tree;
    rf_shells *shells = w->shells;
    double numbers[RF_AXES];
    rf_range range = rf_range_in_lane(w->shared.packet, lane, numbers);
    range.root = at.node;
    uint32_t self = w->shared.packet->self;
    for (int k = at.open.begin; k <= at.open.end && k < shells->count; k++) {
        bool whole = k == at.open.end;
        range.radius = whole ? INFINITY : shells->radii[k];
        lone_total total = {{.cells = total_cells, .points = total_points},
                            shells,
                            whole ? &shells->counts[lane][k] : &w->counts[lane][k],
                            whole ? &shells->sums[lane][k] : &w->sums[lane][k]};
        rf_lane_adapter adapter = rf_adapter_for(
            &total.sink, tree, lane, self == RF_NO_POSITION ? self : self + (uint32_t)lane);
        if (shells->weights)
            SINGLE_KERNELS.walk(tree, w->shared.rule, &range, &adapter.sink);
        else if (whole)
            *total.count += rf_points_under(rf_node_at(tree, at.node, tree->dimensions));
        else
            *total.count += (uint32_t)SINGLE_KERNELS.count(tree, w->shared.rule, &range);
    }
}

/* ---- The shared walk ---- */

/* Gives a child to the shell of each lane that takes it whole, and finds the lanes that cross it.
 */
RF_INLINE void sort_child(shell_walk *w, const shell_frame *f, shell_visit at, int slot,
                          crossed_child *child, bool counting, int dims)
{
    const rf_node *node = rf_node_at(w->shared.tree, at.node, dims);
    rf_shells *shells = w->shells;
    extent first = extent_for_shells(&f->lanes, node, slot, 0, dims);
    extent second = extent_for_shells(&f->lanes, node, slot, RF_WIDTH, dims);
    rank_in_bins(levels_of(first.nearest, second.nearest, f->edges.slope), f->edges.reach, at.open,
                 child->begins);
    rank_in_bins(levels_of(first.farthest, second.farthest, f->edges.slope), f->edges.take, at.open,
                 child->ends);
    uint32_t crossing = at.lanes & ranks_below(child->begins, child->ends);
    uint32_t takers = at.lanes & ~crossing & ranks_below(child->ends, w->beyond);
    if (!counting && w->shared.packet->self != RF_NO_POSITION) {
        uint32_t owners = takers & owners_of(w->shared.packet, node, slot);
        for (uint32_t rest = owners; rest; rest &= rest - 1)
            child->begins[rf_lowest(rest)] = child->ends[rf_lowest(rest)];
        crossing |= owners;
        takers &= ~owners;
    }
    for (; takers; takers &= takers - 1) {
        int lane = rf_lowest(takers);
        size_t shell = child->ends[lane];
        shells->counts[lane][shell] += node->count[slot];
        if (!counting)
            shells->sums[lane][shell] =
                rf_add(shells->sums[lane][shell],
                       shells->weights->cells[(size_t)at.node * RF_WIDTH + (size_t)slot],
                       shells->integers);
    }
    if (__builtin_expect(node->holed >> slot & 1, 0))
        crossing = lanes_outside(&w->shared, at.node, slot, crossing);
    rank_span span = span_of_ranks(child->begins, child->ends, crossing);
    child->lanes = crossing;
    child->open = (window){span.begin, span.end};
    child->width = span.width;
}

/* Returns the top of the stack after pushing the children to enter. */
RF_INLINE shell_visit *enter_shells(shell_walk *w, shell_visit at, shell_visit *top, bool counting,
                                    int dims)
{
    const rf_tree *tree = w->shared.tree;
    const rf_node *node = rf_node_at(tree, at.node, dims);
    shell_frame f;
    if (__builtin_popcount(at.lanes) * (at.open.end - at.open.begin) <= MOST_SINGLE_WALKS ||
        RF_IS_ONE_PLACE(node) || !frame_packet(&f.lanes, &w->shared.common, node, dims)) {
        for (uint32_t rest = at.lanes; rest; rest &= rest - 1)
            walk_lane_by_radius(w, at, rf_lowest(rest));
        return top;
    }
    /* A node that lies within some radius has no child to leave out. */
    unsigned slots = node->used;
    if (at.open.end == w->shells->count)
        slots &= ~classify_for_all(&f.lanes, &w->shared.common, node, dims).clear;
    float_doubt doubt = frame_for_shells(&f.lanes, &w->shared.common, node, at.lanes, dims);
    frame_edges(&f.edges, &w->radii, at.open, scale_for_shells(node), doubt);

    crossed_child children[RF_WIDTH];
    unsigned leaves = 0;
    for (; slots; slots &= slots - 1) {
        int slot = rf_lowest(slots);
        crossed_child *child = &children[slot];
        sort_child(w, &f, at, slot, child, counting, dims);
        if (child->lanes && node->leaves >> slot & 1) {
            leaves |= 1U << slot;
            for (int axis = 0; axis < dims; axis++)
                for (int i = 0; i <= RF_RUN; i += RF_WIDTH)
                    __builtin_prefetch(tree->filter + axis * tree->points.stride +
                                       node->first[slot] + i);
        } else if (child->lanes) {
            *top++ = (shell_visit){node->child[slot], child->lanes, child->open};
            prefetch_node(rf_node_at(tree, node->child[slot], dims), dims);
        }
    }
    for (; leaves; leaves &= leaves - 1) {
        int slot = rf_lowest(leaves);
        if (counting)
            count_leaf(w, &f, node->first[slot], node->count[slot], &children[slot], dims);
        else
            sum_leaf(w, &f, node->first[slot], node->count[slot], &children[slot], dims);
    }
    return top;
}

RF_INLINE void fill_shells(shell_walk *w, bool counting, int dims)
{
    packet_walk *shared = &w->shared;
    prepare_lanes(&shared->common, shared->tree, shared->rule, shared->packet, dims);
    shell_visit stack[RF_STACK_DEPTH];
    stack[0] = (shell_visit){0, shared->packet->lanes, {0, w->shells->count}};
    for (shell_visit *top = stack + 1; top > stack;)
        top = enter_shells(w, top[-1], top - 1, counting, dims);
}

static __attribute__((noinline)) void count_shells(shell_walk *w)
{
    RF_BY_DIMENSION(w->shared.tree, fill_shells, w, true);
}

static __attribute__((noinline)) void sum_shells(shell_walk *w)
{
    RF_BY_DIMENSION(w->shared.tree, fill_shells, w, false);
}

RF_INLINE void total_shells(const shell_walk *w, int lane)
{
    rf_shells *shells = w->shells;
    uint32_t count = 0;
    for (int k = 0, end = shells->count; k < end; k++) {
        count += shells->counts[lane][k];
        shells->counts[lane][k] = count + w->counts[lane][k];
    }
    rf_number sum = {0};
    for (int k = 0; shells->weights && k < shells->count; k++) {
        sum = rf_add(sum, shells->sums[lane][k], shells->integers);
        shells->sums[lane][k] = rf_add(sum, w->sums[lane][k], shells->integers);
    }
}

RF_INLINE void walk_shells(const rf_tree *tree, const rf_rule *rule, const rf_packet *packet,
                           rf_shells *shells)
{
    shell_walk w;
    w.shared.tree = tree;
    w.shared.rule = rule;
    w.shared.packet = packet;
    w.shells = shells;
    memset(w.beyond, shells->count, sizeof w.beyond);
    for (int k = 0; k < shells->count; k++) {
        radii own = radii_for_shells(tree, rule, shells->radii[k]);
        w.radii.exact[k] = own.exact;
        w.radii.take[k] = own.take;
        w.radii.reach[k] = own.reach;
    }
    memset(w.counts, 0, sizeof w.counts);
    memset(shells->counts, 0, sizeof shells->counts);
    if (shells->weights) {
        memset(w.sums, 0, sizeof w.sums);
        memset(shells->sums, 0, sizeof shells->sums);
    }
    (shells->weights ? sum_shells : count_shells)(&w);
    for (int lane = 0; lane < packet->size; lane++)
        total_shells(&w, lane);
}

#endif
