/* A checksum catches accidents, but anyone can write a file with a right one. Whatever is used as
 * an offset or a length is therefore checked too. Coordinates are not: wrong ones give wrong
 * answers. */
#include "engine/index/layout.h"

#include "engine/kinds/tree/flatten.h"
#include "engine/kinds/tree/structure.h"

typedef struct inspection {
    const rf_tree *tree;
    int level;
    atomic_bool flawed;
} inspection;

/* The points under a node, or UINT64_MAX unless its slots are the first few and follow each other.
 */
static uint64_t points_under(const rf_node *node)
{
    uint64_t next = node->first[0];
    bool tiled = (node->used & (node->used + 1)) == 0 && !(node->leaves & ~node->used);
    for (int slot = 0; slot < RF_WIDTH; slot++) {
        bool used = node->used >> slot & 1;
        tiled &= used ? node->count[slot] > 0 && node->first[slot] == next
                      : (node->count[slot] | node->first[slot]) == 0;
        next += node->count[slot];
    }
    return tiled ? next - node->first[0] : UINT64_MAX;
}

static void inspect_node(void *context, uint32_t index)
{
    inspection *in = context;
    const rf_tree *tree = in->tree;
    const rf_node *node = rf_node_at(tree, index, tree->dimensions);
    bool sound = node->first[0] <= tree->size && points_under(node) <= tree->size - node->first[0];
    for (unsigned rest = node->used; sound && rest; rest &= rest - 1) {
        int slot = rf_lowest(rest);
        uint32_t child = node->child[slot];
        if (node->leaves >> slot & 1) {
            sound = node->count[slot] <= RF_LEAF_POINTS;
            continue;
        }
        sound = in->level + 1 < tree->levels && child >= tree->level_start[in->level + 1] &&
                child < tree->level_start[in->level + 2];
        const rf_node *below = sound ? rf_node_at(tree, child, tree->dimensions) : NULL;
        sound = below && below->first[0] == node->first[slot] &&
                points_under(below) == node->count[slot];
    }
    if (!sound)
        in->flawed = true;
}

bool rf_tree_is_sound(const rf_tree *tree, int threads)
{
    inspection in = {.tree = tree};
    for (; in.level < tree->levels; in.level++)
        rf_visit_nodes(tree->level_start[in.level], tree->level_start[in.level + 1], threads,
                       inspect_node, &in);
    return !in.flawed && rf_is_permutation(tree->points.ids, tree->size, threads) &&
           points_under(rf_node_at(tree, 0, tree->dimensions)) == tree->size;
}
