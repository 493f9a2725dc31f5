/* A checksum catches accidents, but anyone can write a file with a right one. Whatever is used as
 * an offset or a length is therefore checked too. Coordinates are not: wrong ones give wrong
 * answers. */
#include "engine/saved/layout.h"

#include "engine/parallel.h"
#include "engine/tree/flatten.h"

#include <time.h>

enum { IDS_PER_PART = 1 << 16 };

typedef struct inspection {
    const rf_tree *tree;
    int level;
    atomic_bool flawed;
} inspection;

typedef struct census {
    const uint32_t *ids;
    size_t count;
    uint64_t key;
    _Atomic uint64_t difference;
    atomic_bool flawed;
} census;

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

static uint64_t scramble(uint64_t x)
{
    x = (x ^ x >> 31) * 0x9E3779B97F4A7C15U;
    x = (x ^ x >> 29) * 0xD6E8FEB86659FD93U;
    return x ^ x >> 32;
}

/* The ids are each row once if they scramble to the same sum as the rows do, under a key that the
 * file's writer cannot know. That takes one pass in order, and no memory. */
static void inspect_ids(void *context, size_t begin, size_t end)
{
    census *in = context;
    const uint32_t *ids = in->ids;
    uint64_t key = in->key;
    uint64_t difference = 0;
    uint32_t highest = 0;
    for (size_t position = begin; position < end; position++) {
        difference += scramble(key + ids[position]) - scramble(key + position);
        highest = ids[position] > highest ? ids[position] : highest;
    }
    in->difference += difference;
    if (highest >= in->count)
        in->flawed = true;
}

bool rf_is_permutation(const uint32_t *ids, size_t count, int threads)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    census in = {.ids = ids, .count = count};
    in.key =
        scramble(scramble((uintptr_t)&now) + ((uint64_t)now.tv_sec << 32) + (uint64_t)now.tv_nsec);
    rf_parallel_spans(threads, count, IDS_PER_PART, inspect_ids, &in);
    return !in.flawed && in.difference == 0;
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
