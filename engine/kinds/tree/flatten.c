#include "engine/kinds/tree/flatten.h"

#include "engine/base/order.h"
#include "engine/base/parallel.h"
#include "engine/kinds/tree/group.h"
#include "engine/kinds/tree/holes.h"

/* A wide node before it has a place. */
typedef struct plan {
    rf_slot top;
    rf_group group;
    uint16_t leaves, holed;
    uint32_t first_child;
} plan;

typedef struct flattener {
    const rf_binary_tree *binary;
    rf_tree *tree;
    plan *plans;
} flattener;

static void plan_node(void *context, uint32_t index)
{
    const flattener *f = context;
    plan *p = &f->plans[index];
    rf_fill_group(f->binary, f->tree->dimensions, p->top, &p->group);
    p->leaves = p->holed = 0;
    for (uint32_t slot = 0; slot < p->group.used; slot++) {
        rf_slot own = p->group.slots[slot];
        p->leaves |= (uint16_t)(rf_slot_is_leaf(f->binary, own) << slot);
        p->holed |= (uint16_t)(rf_needs_hole(&f->binary->nodes[own.binary]) << slot);
    }
}

static unsigned used_mask(const plan *p)
{
    return (1U << p->group.used) - 1;
}

/* Numbers the nodes level by level, whatever the order in which threads made the binary ones. */
static bool plan_levels(flattener *f, rf_slot root, int threads)
{
    rf_tree *tree = f->tree;
    f->plans[0].top = root;
    uint32_t begin = 0;
    uint32_t next = 1;
    for (tree->levels = 0; begin < next && tree->levels < RF_MAX_LEVELS; tree->levels++) {
        uint32_t end = next;
        rf_visit_nodes(begin, end, threads, plan_node, f);
        for (plan *p = f->plans + begin; p < f->plans + end; p++) {
            p->first_child = next;
            for (unsigned rest = used_mask(p) & ~p->leaves; rest; rest &= rest - 1)
                f->plans[next++].top = p->group.slots[rf_lowest(rest)];
        }
        tree->level_start[tree->levels + 1] = begin = end;
    }
    return begin == next;
}

static void write_node(void *context, uint32_t index)
{
    const flattener *f = context;
    const plan *p = &f->plans[index];
    rf_node *node = rf_node_at(f->tree, index, f->tree->dimensions);
    memset(node, 0, rf_node_bytes(f->tree->dimensions));
    node->used = (uint16_t)used_mask(p);
    node->leaves = p->leaves;
    node->holed = p->holed;
    uint32_t child = p->first_child;
    for (uint32_t slot = 0; slot < p->group.used; slot++) {
        node->count[slot] = p->group.slots[slot].count;
        node->first[slot] = p->group.slots[slot].first;
        node->child[slot] = p->leaves >> slot & 1 ? 0 : child++;
    }
}

static bool keep_holes(const flattener *f, rf_heap *heap)
{
    rf_tree *tree = f->tree;
    size_t count = 0;
    for (uint32_t index = 0; index < rf_node_count(tree); index++)
        count += (size_t)__builtin_popcount(f->plans[index].holed);
    if (count == 0)
        return true;
    tree->holes = rf_heap_allocate(heap, count, rf_hole_bytes(tree->dimensions), RF_LASTING);
    for (uint32_t index = 0; tree->holes && index < rf_node_count(tree); index++)
        for (unsigned rest = f->plans[index].holed; rest; rest &= rest - 1) {
            rf_hole *hole = rf_hole_at(tree, tree->hole_count++);
            hole->slot = (uint64_t)index * RF_WIDTH + (uint64_t)rf_lowest(rest);
            rf_slot own = f->plans[index].group.slots[rf_lowest(rest)];
            rf_measure_hole(tree, &f->binary->nodes[own.binary], hole);
        }
    return tree->holes != NULL;
}

/* ---- Tree order ----
 * In Morton order the points outside a shrink lie on both sides of those inside. Each column is
 * copied out leaf by leaf and back, skipping the leaves that are already in place. */

typedef struct mover {
    const flattener *flattener;
    char *column, *spare;
    size_t element;
    bool back;
} mover;

static void move_leaf(const mover *m, rf_slot slot)
{
    const rf_binary_node *leaf = &m->flattener->binary->nodes[slot.binary];
    if (leaf->begin == slot.first && leaf->hole_count == 0)
        return;
    char *spare = m->spare + slot.first * m->element;
    if (m->back) {
        memcpy(m->column + slot.first * m->element, spare, slot.count * m->element);
        return;
    }
    size_t before = leaf->hole_count ? leaf->hole_begin - leaf->begin : slot.count;
    const char *source = m->column + leaf->begin * m->element;
    memcpy(spare, source, before * m->element);
    memcpy(spare + before * m->element, source + (before + leaf->hole_count) * m->element,
           (slot.count - before) * m->element);
}

static void move_leaves(void *context, uint32_t index)
{
    const mover *m = context;
    const plan *p = &m->flattener->plans[index];
    const rf_binary_node *nodes = m->flattener->binary->nodes;
    if (nodes[p->top.binary].kind == RF_LEAF)
        return; /* its pieces move as one, with the parent */
    for (uint32_t slot = 0; slot < p->group.used; slot++)
        if (nodes[p->group.slots[slot].binary].kind == RF_LEAF)
            move_leaf(m, p->group.slots[slot]);
}

static bool move_into_tree_order(const flattener *f, rf_heap *heap, int threads)
{
    const rf_tree *tree = f->tree;
    mover m = {.flattener = f, .spare = rf_heap_allocate(heap, tree->size, 8, RF_LASTING)};
    if (!m.spare)
        return false;
    for (int axis = 0; axis <= tree->dimensions; axis++) {
        bool ids = axis == tree->dimensions;
        m.column = ids ? (char *)tree->points.ids
                       : (char *)(tree->points.axes + axis * tree->points.stride);
        m.element = ids ? sizeof(uint32_t) : sizeof(double);
        for (int back = 0; back < 2; back++) {
            m.back = back;
            rf_visit_nodes(0, rf_node_count(tree), threads, move_leaves, &m);
        }
    }
    rf_heap_release(heap, m.spare);
    return true;
}

bool rf_flatten(rf_binary_tree *binary, rf_tree *tree, rf_heap *heap, int threads)
{
    size_t most_nodes = 0;
    rf_slot root = rf_seal_groups(binary, tree->dimensions, threads, &most_nodes);
    flattener f = {binary, tree, rf_heap_allocate(heap, most_nodes, sizeof(plan), RF_LASTING)};
    bool done =
        f.plans && plan_levels(&f, root, threads) &&
        (binary->shrinks == 0 || (keep_holes(&f, heap) && move_into_tree_order(&f, heap, threads)));
    if (done)
        tree->nodes = rf_heap_allocate(heap, rf_node_count(tree), rf_node_bytes(tree->dimensions),
                                       RF_LASTING);
    if (tree->nodes)
        rf_visit_nodes(0, rf_node_count(tree), threads, write_node, &f);
    rf_heap_release(heap, f.plans);
    return tree->nodes != NULL;
}

void rf_tree_release(rf_tree *tree, rf_heap *heap)
{
    rf_heap_release(heap, tree->filter);
    rf_heap_release(heap, tree->nodes);
    rf_heap_release(heap, tree->holes);
    rf_points_release(&tree->points, heap);
    *tree = (rf_tree){0};
}
