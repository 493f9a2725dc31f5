/* Why RF_MAX_LEVELS is enough. Counts fall to 2/3 in strides of at most 12 binary levels, so
 * opening the heaviest child 12 times would give wide nodes in which no child holds more than 2/3:
 * at most 55 levels for 2^32 points. The grouping here is no higher than that one, except for the
 * levels that it adds for sharp frames, and for the 7 that the copies of one point can need. */
#include "engine/kinds/tree/group.h"

#include "engine/base/parallel.h"

#include <string.h>

enum {
    POINTS_PER_TASK = 1 << 16,
    BLUR_HALVINGS = 10, /* a subtree this much smaller than its parent gets a frame of its own */
    MOST_SHARPENED_HEIGHT = 24
};

/* Passes over nodes with only one child. */
static uint32_t first_fork(const rf_binary_node *nodes, uint32_t index)
{
    while (nodes[index].kind != RF_LEAF &&
           (nodes[index].child[0] == RF_NO_NODE || nodes[index].child[1] == RF_NO_NODE))
        index = nodes[index].child[nodes[index].child[0] == RF_NO_NODE];
    return index;
}

static bool would_blur(const rf_binary_node *parent, const rf_binary_node *child, int dimensions)
{
    return child->level - parent->level >= BLUR_HALVINGS * dimensions;
}

/* The copies of a point are cut into full leaves, under full nodes. */
static uint32_t piece_size(uint32_t count)
{
    uint64_t size = RF_LEAF_POINTS;
    while (size * RF_WIDTH < count)
        size *= RF_WIDTH;
    return (uint32_t)size;
}

typedef struct sealing {
    rf_binary_node *nodes;
    int dimensions;
    uint32_t index;
    size_t groups; /* sealed at or below it */
} sealing;

static void seal(sealing *s)
{
    rf_binary_node *node = &s->nodes[s->index];
    if (node->kind != RF_LEAF && !node->sealed) {
        node->sealed = true;
        s->groups++;
    }
}

static int slots_taken(const rf_binary_node *node)
{
    return node->sealed ? 1 : node->width;
}

static int height_as_child(const rf_binary_node *node)
{
    return node->height + (node->sealed || node->kind == RF_LEAF);
}

static void join(rf_binary_node *node, sealing below[2])
{
    rf_binary_node *children[2] = {&below[0].nodes[below[0].index],
                                   &below[1].nodes[below[1].index]};
    for (int side = 0; side < 2; side++)
        if (would_blur(node, children[side], below[side].dimensions) &&
            children[side]->height < MOST_SHARPENED_HEIGHT)
            seal(&below[side]);
    /* Sealing the lower child adds no height, and saves slots. */
    int difference = height_as_child(children[0]) - height_as_child(children[1]);
    if (difference)
        seal(&below[difference > 0]);
    if (slots_taken(children[0]) + slots_taken(children[1]) > RF_WIDTH) {
        seal(&below[0]);
        seal(&below[1]);
    }
    node->width = (uint8_t)(slots_taken(children[0]) + slots_taken(children[1]));
    node->height = (uint8_t)rf_most((size_t)height_as_child(children[0]),
                                    (size_t)height_as_child(children[1]));
}

static void seal_subtree(void *argument, int worker)
{
    sealing *s = argument;
    rf_binary_node *node = &s->nodes[s->index];
    if (node->kind == RF_LEAF) {
        node->width = 1;
        if (node->count > RF_LEAF_POINTS)
            s->groups = node->count / (RF_LEAF_POINTS * (RF_WIDTH - 1)) + 8;
        return;
    }
    sealing below[2];
    for (int side = 0; side < 2; side++) {
        node->child[side] = first_fork(s->nodes, node->child[side]);
        below[side] = (sealing){s->nodes, s->dimensions, node->child[side], 0};
    }
    if (rf_least(s->nodes[node->child[0]].count, s->nodes[node->child[1]].count) >=
        POINTS_PER_TASK) {
        rf_run_both(seal_subtree, &below[0], &below[1]);
    } else {
        seal_subtree(&below[0], worker);
        seal_subtree(&below[1], worker);
    }
    join(node, below);
    s->groups = below[0].groups + below[1].groups;
}

rf_slot rf_seal_groups(rf_binary_tree *tree, int dimensions, int threads, size_t *most_groups)
{
    *most_groups = 1;
    if (tree->root == RF_NO_NODE)
        return (rf_slot){RF_NO_NODE, 0, 0};
    sealing all = {tree->nodes, dimensions, first_fork(tree->nodes, tree->root), 0};
    uint32_t count = tree->nodes[all.index].count;
    rf_with_team(rf_threads_for(threads, count, POINTS_PER_TASK), seal_subtree, &all);
    *most_groups += all.groups;
    return (rf_slot){all.index, 0, count};
}

bool rf_slot_is_leaf(const rf_binary_tree *tree, rf_slot slot)
{
    return tree->nodes[slot.binary].kind == RF_LEAF && slot.count <= RF_LEAF_POINTS;
}

typedef struct filler {
    const rf_binary_node *nodes;
    int dimensions;
    int spare; /* slots that no child has a claim on */
    rf_group *group;
} filler;

/* Slots that are left over take in whole sealed children, which saves their nodes. */
static void add_children(filler *f, const rf_binary_node *node, uint32_t first)
{
    for (int side = 0; side < 2; side++) {
        const rf_binary_node *child = &f->nodes[node->child[side]];
        bool absorb = child->sealed && child->width - 1 <= f->spare &&
                      !would_blur(node, child, f->dimensions);
        if (absorb)
            f->spare -= child->width - 1;
        if (child->kind != RF_LEAF && (absorb || !child->sealed))
            add_children(f, child, first);
        else
            f->group->slots[f->group->used++] = (rf_slot){node->child[side], first, child->count};
        first += child->count;
    }
}

void rf_fill_group(const rf_binary_tree *tree, int dimensions, rf_slot top, rf_group *group)
{
    group->used = 0;
    if (top.count == 0)
        return;
    const rf_binary_node *node = &tree->nodes[top.binary];
    if (node->kind != RF_LEAF) {
        filler f = {tree->nodes, dimensions, RF_WIDTH - node->width, group};
        add_children(&f, node, top.first);
        return;
    }
    size_t piece = piece_size(top.count);
    for (size_t done = 0; done < top.count; done += piece)
        group->slots[group->used++] = (rf_slot){top.binary, (uint32_t)(top.first + done),
                                                (uint32_t)rf_least(piece, top.count - done)};
}
