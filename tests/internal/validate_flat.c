#include "validator.h"

#include <stdlib.h>

static const char *check_points(const rf_tree *tree, const double *input)
{
    bool *seen = calloc(tree->size + (size_t)1, sizeof *seen);
    const char *violation = seen ? NULL : "out of memory";
    for (uint32_t position = 0; position < tree->size && !violation; position++) {
        size_t id = tree->points.ids[position];
        if (id >= tree->size || seen[id]) {
            violation = "the ids are not a permutation";
            break;
        }
        seen[id] = true;
        for (int axis = 0; axis < tree->dimensions; axis++)
            if (tree->points.axes[axis * tree->points.stride + position] !=
                input[id * tree->dimensions + axis])
                violation = "a point is not its id's";
    }
    free(seen);
    return violation;
}

static const char *check_boxes(const rf_tree *tree, const rf_node *node, int slot)
{
    int d = tree->dimensions;
    for (int axis = 0; axis < d; axis++)
        for (uint32_t i = 0; i < node->count[slot]; i++) {
            size_t at = axis * tree->points.stride + node->first[slot] + i;
            double x = tree->points.axes[at];
            float framed = rf_to_frame(node, axis, x);
            if (x < node->box[axis] || x > node->box[d + axis] || !(framed >= 0 && framed <= 1))
                return "a point is outside its node's box or frame";
            if (framed < rf_child_lows(node, axis, d)[slot] ||
                framed > rf_child_highs(node, axis, d)[slot])
                return "a point is outside its child box";
            if (node->leaves >> slot & 1 && tree->filter[at] != framed)
                return "the filter is not the point in its parent's frame";
        }
    return NULL;
}

static const char *check_hole(const rf_tree *tree, uint32_t index, int slot)
{
    const rf_node *node = rf_node_at(tree, index, tree->dimensions);
    const rf_hole *hole = rf_hole_of(tree, index, slot);
    if ((hole != NULL) != (node->holed >> slot & 1))
        return "a slot and the list of holes disagree";
    for (uint32_t i = 0; hole && i < node->count[slot]; i++)
        if (rf_is_in_hole(hole, tree->points.axes + node->first[slot] + i, tree->points.stride,
                          tree->dimensions))
            return "a point is in its cell's hole";
    return NULL;
}

static const char *check_node(const rf_tree *tree, uint32_t index, int level, uint32_t first,
                              uint32_t count)
{
    if (level >= tree->levels || index < tree->level_start[level] ||
        index >= tree->level_start[level + 1])
        return "a node is not in its level";
    const rf_node *node = rf_node_at(tree, index, tree->dimensions);
    uint32_t next = first;
    for (int slot = 0; slot < RF_WIDTH; slot++) {
        bool leaf = node->leaves >> slot & 1;
        if ((node->count[slot] > 0) != (node->used >> slot & 1))
            return "a slot is used but empty, or the reverse";
        if (node->count[slot] == 0)
            continue;
        if (node->first[slot] != next || (leaf && node->count[slot] > RF_LEAF_POINTS))
            return "a child is not the next run of points, or a leaf is too large";
        const char *violation = check_boxes(tree, node, slot);
        if (!violation)
            violation = check_hole(tree, index, slot);
        if (!violation && !leaf)
            violation = check_node(tree, node->child[slot], level + 1, next, node->count[slot]);
        if (violation)
            return violation;
        next += node->count[slot];
    }
    return next == first + count ? NULL : "the children do not add up to their node";
}

const char *validate_flat(const rf_tree *tree, const double *input)
{
    const char *violation = check_points(tree, input);
    return violation ? violation : check_node(tree, 0, 0, 0, tree->size);
}
