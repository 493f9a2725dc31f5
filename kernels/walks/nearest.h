/* The two searches by distance, for a shape that is the ball of a metric. Defines find_nearest,
 * find_nearest_in_lanes and walk_shell. Before it includes this header, the shape's file also
 * defines:
 *
 *   shape_distance(s, point, stride, dims)  what shape_contains compares with the radius
 *   shape_gaps(f, node, dims)               for each child, a number of at least 0 that grows
 *                                           with its distance, whatever the radius
 *   shape_reach(f)                          the children with larger gaps than this are clear */
#ifndef RF_KERNELS_WALKS_NEAREST_H
#define RF_KERNELS_WALKS_NEAREST_H

#include "kernels/walks/excess.h"
#include "kernels/walks/nearest_lanes.h"
#include "kernels/walks/shortlist.h"

/* ---- The k nearest: depth first, the nearest child first, in a ball that shrinks ---- */

typedef struct level {
    const rf_node *node;
    uint32_t index;
    unsigned waiting;
    unsigned last;    /* children whose holes hold the centre, so that their gaps say nothing */
    unsigned version; /* of the ball that `f` frames */
    _Alignas(64) float gaps[RF_WIDTH];
    framed f;
} level;

typedef struct descent {
    const rf_tree *tree;
    rf_rule pruning;
    rf_range range;
    shape ball;
    unsigned version;
    uint32_t self; /* the id to leave out */
    shortlist found;
} descent;

/* Returns the new count. Nearly all are taken, so a branch keeps the next from waiting on a root.
 */
RF_INLINE uint32_t offer(descent *d, uint32_t count, double distance, uint32_t id)
{
    shortlist *c = &d->found;
    if (__builtin_expect(!(distance <= c->bound) || id == d->self, 0))
        return count;
    c->distances[count] = distance;
    c->ids[count] = id;
    return count + 1;
}

RF_INLINE void shrink_if_due(descent *d, int dims)
{
    if (d->found.count < d->found.trigger)
        return;
    thin(&d->found);
    if (d->found.full) {
        d->range.radius = d->found.bound;
        shape_prepare(&d->ball, d->tree, &d->pruning, &d->range, dims);
        d->version++;
    }
}

RF_INLINE void offer_run(descent *d, uint32_t first, uint64_t mask, int dims)
{
    const rf_points *points = &d->tree->points;
    uint32_t count = d->found.count;
    for (; mask; mask &= mask - 1) {
        uint32_t position = first + (uint32_t)rf_lowest(mask);
        count =
            offer(d, count, shape_distance(&d->ball, points->axes + position, points->stride, dims),
                  points->ids[position]);
    }
    d->found.count = count;
    shrink_if_due(d, dims);
}

RF_INLINE void search_leaf(descent *d, const level *at, int slot, int dims)
{
    uint32_t first = at->node->first[slot];
    uint32_t count = at->node->count[slot];
    uint64_t near =
        within_band(&at->f, d->tree->filter + first, d->tree->points.stride, count, dims);
    offer_run(d, first, near & rf_first_bits(count), dims);
}

/* Returns whether the node has children to search. */
RF_INLINE bool open_level(descent *d, level *at, uint32_t index, int dims)
{
    const rf_node *node = rf_node_at(d->tree, index, dims);
    if (__builtin_expect(RF_IS_ONE_PLACE(node), 0)) {
        const uint32_t *ids = rf_ids_in_order(d->tree, node);
        uint32_t count = rf_points_under(node);
        double distance = shape_distance(&d->ball, node->box, 1, dims);
        for (uint32_t i = 0; i < count && i <= d->found.search->k; i++) {
            d->found.count = offer(d, d->found.count, distance, ids[i]);
            shrink_if_due(d, dims);
        }
        return false;
    }
    at->node = node;
    at->index = index;
    at->last = 0;
    for (unsigned rest = node->holed; __builtin_expect(rest != 0, 0); rest &= rest - 1)
        if (rf_is_in_hole(rf_hole_of(d->tree, index, rf_lowest(rest)), d->range.numbers, 1, dims))
            at->last |= 1U << rf_lowest(rest);
    at->version = d->version;
    shape_frame(&at->f, &d->ball, node, dims);
    vf gaps = shape_gaps(&at->f, node, dims);
    vf_store(at->gaps, gaps);
    at->waiting = node->used & ~vf_less(vf_all(shape_reach(&at->f)), gaps);
    return true;
}

RF_INLINE int take_nearest_child(level *at)
{
    /* Of nested cells, the inner one has the lower slot. */
    uint32_t least = at->waiting & ~at->last ? UINT32_MAX : (uint32_t)rf_lowest(at->waiting);
    for (unsigned rest = at->waiting & ~at->last; rest; rest &= rest - 1) {
        uint32_t key = 0;
        memcpy(&key, &at->gaps[rf_lowest(rest)], sizeof key);
        key = (key & -(uint32_t)RF_WIDTH) | (uint32_t)rf_lowest(rest);
        least = key < least ? key : least;
    }
    at->waiting &= ~(1U << least % RF_WIDTH);
    return (int)(least % RF_WIDTH);
}

RF_INLINE void descend(descent *d, int dims)
{
    shape_prepare(&d->ball, d->tree, &(rf_rule){0}, &d->range, dims);
    level levels[RF_MAX_LEVELS + 1];
    size_t depth = open_level(d, levels, 0, dims);
    while (depth) {
        level *at = &levels[depth - 1];
        if (at->waiting && at->version != d->version) {
            at->version = d->version;
            shape_frame(&at->f, &d->ball, at->node, dims);
            at->waiting &= ~vf_less(vf_all(shape_reach(&at->f)), vf_load(at->gaps));
        }
        if (!at->waiting) {
            depth--;
            continue;
        }
        int slot = take_nearest_child(at);
        if (!outside_holes(d->tree, &d->ball, at->node, at->index, 1U << slot))
            continue;
        if (at->node->leaves >> slot & 1) {
            search_leaf(d, at, slot, dims);
        } else {
            uint32_t child = at->node->child[slot];
            depth -= !at->waiting;
            depth += open_level(d, &levels[depth], child, dims);
        }
    }
}

static size_t find_nearest(const rf_tree *tree, const rf_rule *rule, const rf_range *range,
                           const rf_search *search)
{
    descent d;
    d.tree = tree;
    d.range = *range;
    d.version = 0;
    d.self = rf_id_at(tree, search->self);
    /* Once there are k, a cell beyond bound / (1 + eps) can improve none of them by more. */
    d.pruning = (rf_rule){.relative = rule->relative / (1 + rule->relative),
                          .absolute = rule->absolute,
                          .inward = true};
    d.found.search = search;
    d.found.bound = range->radius;
    d.found.full = false;
    d.found.in_heap = d.found.count = 0;
    size_t trigger = search->k > RF_SMALL_K ? 1 : search->k + 1;
    d.found.trigger = (uint32_t)(search->tight && trigger > 1 ? RF_FEW - RF_LEAF_POINTS : trigger);
    RF_BY_DIMENSION(tree, descend, &d);
    return finish(&d.found);
}

/* ---- The points between two distances ---- */

RF_INLINE bool give(rf_shell *shell, const rf_range *range, double distance, const uint32_t *ids,
                    uint32_t first, uint32_t count)
{
    return distance <= shell->inner || distance > range->radius ||
           shell->take(shell, distance, ids, first, count);
}

RF_INLINE void shell_in(const rf_tree *tree, const rf_range *range, rf_shell *shell, int dims)
{
    const rf_points *points = &tree->points;
    rf_range hollow = *range;
    hollow.radius = rf_greater(shell->inner, 0);
    shape outer;
    shape inner;
    shape_prepare(&outer, tree, &(rf_rule){0}, range, dims);
    shape_prepare(&inner, tree, &(rf_rule){0}, &hollow, dims);
    uint32_t stack[RF_STACK_DEPTH];
    size_t waiting = 0;
    stack[waiting++] = 0;
    while (waiting) {
        uint32_t index = stack[--waiting];
        const rf_node *node = rf_node_at(tree, index, dims);
        if (RF_IS_ONE_PLACE(node)) {
            if (!give(shell, range, shape_distance(&outer, node->box, 1, dims),
                      rf_ids_in_order(tree, node), node->first[0], rf_points_under(node)))
                return;
            continue;
        }
        framed out;
        framed in;
        shape_frame(&out, &outer, node, dims);
        shape_frame(&in, &inner, node, dims);
        unsigned enter = node->used & ~(shape_classify(&out, node, dims).clear |
                                        shape_classify(&in, node, dims).within);
        enter = outside_holes(tree, &outer, node, index, enter);
        for (unsigned rest = enter & ~node->leaves; rest; rest &= rest - 1)
            stack[waiting++] = node->child[rf_lowest(rest)];
        for (unsigned rest = enter & node->leaves; rest; rest &= rest - 1) {
            uint32_t first = node->first[rf_lowest(rest)];
            uint32_t count = node->count[rf_lowest(rest)];
            uint64_t between =
                within_band(&out, tree->filter + first, points->stride, count, dims) &
                ~shape_sift(&in, tree->filter + first, points->stride, count, dims).inside;
            for (between &= rf_first_bits(count); between; between &= between - 1) {
                uint32_t at = first + (uint32_t)rf_lowest(between);
                if (!give(shell, range,
                          shape_distance(&outer, points->axes + at, points->stride, dims),
                          points->ids + at, at, 1))
                    return;
            }
        }
    }
}

static void walk_shell(const rf_tree *tree, const rf_range *range, rf_shell *shell)
{
    RF_BY_DIMENSION(tree, shell_in, tree, range, shell);
}

#endif
