/* The paper's ARC algorithm, with tight boxes in place of cover spaces. */
#include "kernels/orthogonal/trie.h"

#include "kernels/geometry/box.h"

typedef struct walker {
    const rf_trie *trie;
    rf_box_query *query;
    const side *sides;
    uint32_t self_node; /* the next node on the path to the point that is left out */
    int64_t count;
} walker;

typedef enum step { PASS, ENTER, STOP } step;

static uint64_t test_bucket(const walker *w, size_t first, uint32_t count)
{
    uint64_t inside = 0;
    for (uint32_t i = 0; i < count; i++) {
        const double *point = rf_trie_point(w->trie, first + i);
        bool holds = true;
        for (int axis = 0; axis < w->trie->dimensions; axis++)
            holds &= (point[axis] >= w->sides[axis].exact->low) &
                     (point[axis] <= w->sides[axis].exact->high);
        inside |= (uint64_t)holds << i;
    }
    w->query->leaves++;
    w->query->points += count;
    return inside;
}

static step take_bucket(walker *w, const rf_trie_node *leaf, bool within, bool has_self)
{
    uint32_t first = leaf->bucket * w->trie->bucket_size;
    uint64_t inside = within ? rf_first_bits(leaf->count) : test_bucket(w, first, leaf->count);
    for (uint32_t i = 0; has_self && i < leaf->count; i++)
        inside &= ~((uint64_t)(w->trie->ids[first + i] == w->query->self) << i);
    w->count += __builtin_popcountll(inside);
    rf_sink *sink = w->query->sink;
    return !sink || sink->points(sink, first, leaf->count, inside) ? PASS : STOP;
}

static step visit(walker *w, uint32_t index)
{
    const rf_trie_node *node = &w->trie->nodes[index];
    const double *box = rf_trie_box(w->trie, node);
    int dims = w->trie->dimensions;
    bool within = true;
    bool clear = false;
    for (int axis = 0; axis < dims; axis++) {
        const side *own = &w->sides[axis];
        within &= (box[axis] >= own->outer->low) & (box[dims + axis] <= own->outer->high);
        clear |= (box[axis] > own->inner->high) | (box[dims + axis] < own->inner->low);
    }
    w->query->nodes++;
    if (clear && !within)
        return PASS;

    rf_sink *sink = w->query->sink;
    bool has_self = index == w->self_node;
    bool whole = within && !has_self && (!sink || sink->cells);
    if (sink && sink->cells) {
        unsigned slot = 1U << index % RF_WIDTH;
        unsigned wanted = sink->cells(sink, index / RF_WIDTH, whole ? slot : 0, whole ? 0 : slot);
        if (wanted != slot)
            return wanted == RF_STOP ? STOP : PASS;
    }
    if (whole) {
        w->count += node->count;
        return PASS;
    }
    if (node->bucket != RF_NONE)
        return take_bucket(w, node, within, has_self);
    if (has_self)
        w->self_node = node->child[rf_trie_side(node, w->query->range->numbers, w->query->self)];
    return ENTER;
}

int64_t rf_trie_walk(const rf_trie *trie, rf_box_query *query)
{
    side sides[RF_AXES];
    memset(sides, 0, (size_t)trie->dimensions * sizeof *sides);
    prepare_box(sides, query->tree, query->rule, query->range, trie->dimensions);
    walker w = {trie, query, sides, query->self == RF_NO_POSITION ? RF_NONE : trie->root, 0};
    for (uint32_t index = trie->root; index != RF_NONE;) {
        step next = visit(&w, index);
        index = next == ENTER  ? trie->nodes[index].child[0]
                : next == PASS ? rf_trie_skip(trie, index)
                               : RF_NONE;
    }
    return w.count;
}
