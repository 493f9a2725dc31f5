#include "engine/kinds/trie/nodes.h"

#include "engine/base/digit.h"
#include "engine/base/parallel.h"
#include "kernels/doubles.h"

/* ---- Storage ---- */

rf_growing_trie rf_empty_trie(int dimensions, uint32_t bucket_size, rf_heap *heap)
{
    return (rf_growing_trie){
        .trie = {.dimensions = dimensions, .bucket_size = bucket_size, .root = RF_NONE},
        .nodes.free = RF_NONE,
        .buckets.free = RF_NONE,
        .heap = heap};
}

void rf_trie_release(rf_growing_trie *t)
{
    rf_heap_release(t->heap, t->trie.nodes);
    rf_heap_release(t->heap, t->trie.points);
    rf_heap_release(t->heap, t->bucket_of.entries);
}

/* There is one node fewer than twice the leaves, so the nodes grow with the buckets. */
bool rf_trie_reserve(rf_growing_trie *t, size_t leaves)
{
    rf_trie *trie = &t->trie;
    if (t->leaves + leaves <= t->buckets.room)
        return true;
    size_t room = rf_least(rf_most(t->leaves + leaves, 2 * (size_t)t->buckets.room),
                           UINT32_MAX / rf_most(trie->bucket_size, 2));
    if (room < t->leaves + leaves)
        return false;
    size_t row_bytes = (size_t)trie->dimensions * sizeof(double);
    size_t positions = room * trie->bucket_size;
    rf_trie larger = *trie;
    larger.nodes =
        rf_heap_allocate(t->heap, 2 * room, sizeof *trie->nodes + 2 * row_bytes, RF_LASTING);
    larger.points = rf_heap_allocate(t->heap, positions, row_bytes + sizeof(uint32_t), RF_LASTING);
    bool done = larger.nodes && larger.points;
    if (done) {
        larger.boxes = (double *)(larger.nodes + 2 * room);
        larger.ids = (uint32_t *)rf_trie_point(&larger, positions);
    }
    if (done && trie->nodes) {
        size_t used = (size_t)t->buckets.used * trie->bucket_size;
        memcpy(larger.nodes, trie->nodes, t->nodes.used * sizeof *trie->nodes);
        memcpy(larger.boxes, trie->boxes, t->nodes.used * row_bytes * 2);
        memcpy(larger.points, trie->points, used * row_bytes);
        memcpy(larger.ids, trie->ids, used * sizeof(uint32_t));
    }
    rf_heap_release(t->heap, done ? trie->nodes : larger.nodes);
    rf_heap_release(t->heap, done ? trie->points : larger.points);
    if (done) {
        *trie = larger;
        t->buckets.room = (uint32_t)room;
    }
    return done;
}

static rf_trie_node *node_at(const rf_growing_trie *t, uint32_t index)
{
    return &t->trie.nodes[index];
}

static double *box_of(const rf_growing_trie *t, const rf_trie_node *node)
{
    return rf_trie_box(&t->trie, node);
}

static size_t first_of(const rf_growing_trie *t, uint32_t bucket)
{
    return (size_t)bucket * t->trie.bucket_size;
}

static uint32_t take_node(rf_growing_trie *t)
{
    uint32_t index = t->nodes.free;
    if (index == RF_NONE)
        return t->nodes.used++;
    t->nodes.free = node_at(t, index)->parent;
    return index;
}

static void give_node(rf_growing_trie *t, uint32_t index)
{
    node_at(t, index)->parent = t->nodes.free;
    t->nodes.free = index;
}

static uint32_t take_bucket(rf_growing_trie *t)
{
    uint32_t bucket = t->buckets.free == RF_NONE ? t->buckets.used++ : t->buckets.free;
    uint32_t *ids = t->trie.ids + first_of(t, bucket);
    if (bucket == t->buckets.free)
        t->buckets.free = *ids;
    memset(ids, 0, t->trie.bucket_size * sizeof *ids);
    t->leaves++;
    return bucket;
}

static void give_bucket(rf_growing_trie *t, uint32_t bucket)
{
    t->trie.ids[first_of(t, bucket)] = t->buckets.free;
    t->buckets.free = bucket;
    t->leaves--;
}

/* ---- Boxes and leaves ---- */

RF_INLINE void widen(double *box, const double *low, const double *high, int dims)
{
    for (int axis = 0; axis < dims; axis++) {
        box[axis] = rf_lesser(box[axis], low[axis]);
        box[dims + axis] = rf_greater(box[dims + axis], high[axis]);
    }
}

static void empty_box(double *box, int dims)
{
    for (int axis = 0; axis < dims; axis++) {
        box[axis] = INFINITY;
        box[dims + axis] = -INFINITY;
    }
}

static uint32_t new_leaf(rf_growing_trie *t, uint32_t parent, uint32_t bucket)
{
    uint32_t index = take_node(t);
    *node_at(t, index) = (rf_trie_node){.parent = parent, .bucket = bucket};
    empty_box(box_of(t, node_at(t, index)), t->trie.dimensions);
    return index;
}

/* The point may lie in the leaf's bucket, at or after the place that it gets. */
RF_INLINE void append(rf_growing_trie *t, rf_trie_node *leaf, const double *point, uint32_t id,
                      int dims)
{
    size_t position = first_of(t, leaf->bucket) + leaf->count++;
    widen(box_of(t, leaf), point, point, dims);
    for (int axis = 0; axis < dims; axis++)
        t->trie.points[position * (size_t)dims + (size_t)axis] = point[axis];
    t->trie.ids[position] = id;
}

/* Notes that the leaf's points from `first` on are in its bucket. */
static void enter_ids(rf_growing_trie *t, const rf_trie_node *leaf, uint32_t first)
{
    const uint32_t *ids = t->trie.ids + first_of(t, leaf->bucket);
    for (uint32_t i = first; i < leaf->count; i++)
        __builtin_prefetch(&t->bucket_of.entries[rf_id_home(&t->bucket_of, ids[i])], 1);
    for (uint32_t i = first; i < leaf->count; i++)
        rf_id_find(&t->bucket_of, ids[i])->value = leaf->bucket;
}

/* Puts `next` in the place of `old` under that one's parent. */
static void replace(rf_growing_trie *t, uint32_t old, uint32_t next)
{
    uint32_t parent = node_at(t, next)->parent = node_at(t, old)->parent;
    if (parent == RF_NONE)
        t->trie.root = next;
    else
        node_at(t, parent)->child[node_at(t, parent)->child[1] == old] = next;
}

/* ---- Inserting ---- */

/* The first bit on which keys differ that have this box with the point, and ids from `id` to
 * `other`. Only the branch is set. */
static rf_trie_node find_branch(const double *box, const double *point, uint32_t id, uint32_t other,
                                int dims)
{
    int bit = 31 - __builtin_clz((id ^ other) | 1);
    rf_trie_node branch = {.cut = (id > other ? id : other) >> bit << bit,
                           .level = (uint16_t)(RF_ID_LEVEL + 31 - bit)};
    for (int axis = 0; axis < dims; axis++) {
        double cut = 0;
        int row = rf_first_cut(rf_lesser(box[axis], point[axis]),
                               rf_greater(box[dims + axis], point[axis]), &cut);
        if (row <= RF_LAST_ROW && row * dims + axis < branch.level)
            branch = (rf_trie_node){
                .cut = cut, .level = (uint16_t)(row * dims + axis), .axis = (uint16_t)axis};
    }
    return branch;
}

/* The key leaves the bits that the node skips, so a new node above it parts them. */
static uint32_t branch_above(rf_growing_trie *t, uint32_t index, rf_trie_node branch, int side)
{
    uint32_t fork = take_node(t);
    rf_trie_node *old = node_at(t, index);
    branch.count = old->count;
    branch.bucket = RF_NONE;
    branch.child[side] = new_leaf(t, fork, take_bucket(t));
    branch.child[!side] = index;
    *node_at(t, fork) = branch;
    memcpy(box_of(t, node_at(t, fork)), box_of(t, old),
           2 * (size_t)t->trie.dimensions * sizeof(double));
    replace(t, index, fork);
    old->parent = fork;
    return fork;
}

/* Makes a full leaf the node that parts its points and the new one. */
static void split_leaf(rf_growing_trie *t, uint32_t index, const double *point, uint32_t id)
{
    int dims = t->trie.dimensions;
    rf_trie_node *node = node_at(t, index);
    size_t first = first_of(t, node->bucket);
    uint32_t least = id;
    uint32_t most = id;
    for (size_t at = first; at < first + node->count; at++) {
        least = (uint32_t)rf_least(least, t->trie.ids[at]);
        most = (uint32_t)rf_most(most, t->trie.ids[at]);
    }
    rf_trie_node branch = find_branch(box_of(t, node), point, least, most, dims);
    branch.child[0] = new_leaf(t, index, node->bucket);
    branch.child[1] = new_leaf(t, index, take_bucket(t));
    branch.parent = node->parent;
    branch.count = node->count;
    branch.bucket = RF_NONE;
    *node = branch;
    for (size_t at = first; at < first + node->count; at++) {
        const double *own = rf_trie_point(&t->trie, at);
        append(t, node_at(t, node->child[rf_trie_side(node, own, t->trie.ids[at])]), own,
               t->trie.ids[at], dims);
    }
    enter_ids(t, node_at(t, node->child[1]), 0);
}

/* A point within a node's box has all the bits that the node skips, unless those are of ids. */
RF_INLINE bool belongs_below(const rf_growing_trie *t, const rf_trie_node *node,
                             const double *point, int dims)
{
    const double *box = box_of(t, node);
    bool within = node->level < RF_ID_LEVEL;
    for (int axis = 0; axis < dims; axis++)
        within &= (point[axis] >= box[axis]) & (point[axis] <= box[dims + axis]);
    return within;
}

/* Goes down by the branches alone, and then back up to a node in which the point belongs, or to the
 * root. The nodes above that one have counted it. */
RF_INLINE uint32_t find_start(rf_growing_trie *t, const double *point, uint32_t id, int dims)
{
    rf_trie_node *nodes = t->trie.nodes;
    uint32_t index = t->trie.root;
    while (nodes[index].bucket == RF_NONE && nodes[index].level < RF_ID_LEVEL) {
        nodes[index].count++;
        index = nodes[index].child[rf_trie_side(&nodes[index], point, id)];
    }
    while (index != t->trie.root && !belongs_below(t, &nodes[index], point, dims)) {
        index = nodes[index].parent;
        nodes[index].count--;
    }
    return index;
}

RF_INLINE void insert(rf_growing_trie *t, const double *point, uint32_t id, int dims)
{
    uint32_t index = find_start(t, point, id, dims);
    rf_trie_node *node = node_at(t, index);
    while (node->bucket == RF_NONE || node->count == t->trie.bucket_size) {
        if (node->bucket != RF_NONE) {
            split_leaf(t, index, point, id);
        } else if (!belongs_below(t, node, point, dims)) {
            uint32_t other = node->level < RF_ID_LEVEL ? id : (uint32_t)node->cut;
            rf_trie_node branch = find_branch(box_of(t, node), point, id, other, dims);
            if (branch.level < node->level)
                node = node_at(t, branch_above(t, index, branch, rf_trie_side(&branch, point, id)));
        }
        widen(box_of(t, node), point, point, dims);
        node->count++;
        index = node->child[rf_trie_side(node, point, id)];
        node = node_at(t, index);
    }
    append(t, node, point, id, dims);
    rf_id_find(&t->bucket_of, id)->value = node->bucket;
}

void rf_trie_insert(rf_growing_trie *t, const double *point, uint32_t id)
{
    if (t->trie.root == RF_NONE)
        t->trie.root = new_leaf(t, RF_NONE, take_bucket(t));
    if (t->trie.dimensions == 2)
        insert(t, point, id, 2);
    else
        insert(t, point, id, t->trie.dimensions);
}

/* ---- Removing ---- */

/* Makes a leaf of a node whose points now fit one. Its children are leaves. */
static void join_leaves(rf_growing_trie *t, rf_trie_node *node)
{
    const rf_trie_node *kept = node_at(t, node->child[0]);
    const rf_trie_node *other = node_at(t, node->child[1]);
    node->bucket = kept->bucket;
    node->count = kept->count;
    size_t first = first_of(t, other->bucket);
    for (size_t at = first; at < first + other->count; at++)
        append(t, node, rf_trie_point(&t->trie, at), t->trie.ids[at], t->trie.dimensions);
    enter_ids(t, node, kept->count);
    give_bucket(t, other->bucket);
    give_node(t, node->child[0]);
    give_node(t, node->child[1]);
}

/* An empty leaf goes, and its sibling takes their parent's place. Returns the node above that. */
static uint32_t drop_leaf(rf_growing_trie *t, uint32_t index)
{
    uint32_t parent = node_at(t, index)->parent;
    give_bucket(t, node_at(t, index)->bucket);
    give_node(t, index);
    if (parent == RF_NONE)
        return t->trie.root = RF_NONE;
    uint32_t sibling = node_at(t, parent)->child[node_at(t, parent)->child[0] == index];
    replace(t, parent, sibling);
    give_node(t, parent);
    return node_at(t, sibling)->parent;
}

void rf_trie_remove(rf_growing_trie *t, uint32_t id)
{
    int dims = t->trie.dimensions;
    rf_id_entry *entry = rf_id_find(&t->bucket_of, id);
    size_t first = first_of(t, entry->value);
    rf_id_erase(&t->bucket_of, entry);
    size_t position = first;
    while (t->trie.ids[position] != id)
        position++;
    uint32_t index = t->trie.root;
    while (node_at(t, index)->bucket == RF_NONE)
        index = node_at(t, index)
                    ->child[rf_trie_side(node_at(t, index), rf_trie_point(&t->trie, position), id)];

    rf_trie_node *leaf = node_at(t, index);
    size_t end = first + leaf->count;
    leaf->count = 0;
    empty_box(box_of(t, leaf), dims);
    for (size_t at = first; at < end; at++)
        if (at != position)
            append(t, leaf, rf_trie_point(&t->trie, at), t->trie.ids[at], dims);
    for (index = leaf->count ? leaf->parent : drop_leaf(t, index); index != RF_NONE;
         index = node_at(t, index)->parent) {
        rf_trie_node *node = node_at(t, index);
        empty_box(box_of(t, node), dims);
        for (int side = 0; side < 2; side++) {
            const double *box = box_of(t, node_at(t, node->child[side]));
            widen(box_of(t, node), box, box + dims, dims);
        }
        if (--node->count <= t->trie.bucket_size)
            join_leaves(t, node);
    }
}
