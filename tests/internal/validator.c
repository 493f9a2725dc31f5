#include "validator.h"

#include "engine/base/digit.h"

#include <math.h>
#include <stdlib.h>

static double coordinate(const rf_points *points, uint32_t position, int axis)
{
    return points->axes[axis * points->stride + position];
}

/* ---- Spelling out ---- */

static side *midpoint_box(const explicit_tree *tree, side *box, uint32_t position, int level)
{
    for (int axis = 0; axis < tree->dimensions; axis++) {
        int cuts = level / tree->dimensions + (axis < level % tree->dimensions);
        double x = coordinate(tree->sorted, position, axis);
        double length = ldexp(1, RF_ROOT_EXPONENT + 1 - cuts);
        box[axis] = (side){x < 0 ? -1 : 1, fabs(x) - fmod(fabs(x), length), length};
        if (cuts == 0)
            box[axis].sign = 0;
    }
    return box;
}

static uint32_t count_nodes(const rf_binary_node *nodes, uint32_t index)
{
    if (index == RF_NO_NODE)
        return 0;
    return 1 + count_nodes(nodes, nodes[index].child[0]) +
           count_nodes(nodes, nodes[index].child[1]);
}

static uint32_t spell_node(explicit_tree *tree, const rf_binary_node *nodes, uint32_t index)
{
    if (index == RF_NO_NODE)
        return RF_NO_NODE;
    uint32_t number = tree->count++;
    rf_binary_node node = nodes[index];
    side *sides = tree->sides + (size_t)number * 2 * tree->dimensions;
    explicit_cell cell = {node, midpoint_box(tree, sides, node.begin, node.level), NULL};
    if (node.hole_count)
        cell.inner = midpoint_box(tree, sides + tree->dimensions, node.hole_begin, node.hole_level);
    for (int i = 0; i < 2; i++)
        cell.node.child[i] = spell_node(tree, nodes, node.child[i]);
    tree->cells[number] = cell;
    return number;
}

explicit_tree spell_out(const rf_binary_tree *tree, const rf_points *sorted, int dimensions,
                        uint32_t leaf_size)
{
    size_t count = count_nodes(tree->nodes, tree->root) + (size_t)1;
    explicit_tree spelled = {.dimensions = dimensions,
                             .points = tree->nodes[tree->root].count,
                             .leaf_size = leaf_size,
                             .sorted = sorted,
                             .cells = calloc(count, sizeof(explicit_cell)),
                             .sides = calloc(count * 2 * dimensions, sizeof(side))};
    if (!spelled.cells || !spelled.sides)
        abort();
    spell_node(&spelled, tree->nodes, tree->root);
    return spelled;
}

void explicit_tree_free(explicit_tree *tree)
{
    free(tree->cells);
    free(tree->sides);
}

/* ---- Geometry ---- */

/* The room between a side and each end of one around it; negative where it sticks out. */
typedef struct gaps {
    double near, far;
} gaps;

static gaps gaps_within(side inner, side outer)
{
    if (outer.sign == 0 && inner.sign == 0)
        return (gaps){(outer.length - inner.length) / 2, (outer.length - inner.length) / 2};
    if (outer.sign == 0)
        return (gaps){outer.length / 2 + inner.near, outer.length / 2 - inner.near - inner.length};
    if (inner.sign != outer.sign)
        return (gaps){-1, -1};
    double offset = inner.near - outer.near;
    return (gaps){offset, outer.length - offset - inner.length};
}

static bool box_within(const side *inner, const side *outer, int dimensions)
{
    for (int axis = 0; axis < dimensions; axis++) {
        gaps g = gaps_within(inner[axis], outer[axis]);
        if (g.near < 0 || g.far < 0)
            return false;
    }
    return true;
}

static bool same_box(const side *a, const side *b, int dimensions)
{
    return a && b ? box_within(a, b, dimensions) && box_within(b, a, dimensions) : a == b;
}

static bool sticky(const side *inner, const side *outer, int dimensions)
{
    for (int axis = 0; axis < dimensions; axis++) {
        gaps g = gaps_within(inner[axis], outer[axis]);
        if ((g.near != 0 && g.near < inner[axis].length) ||
            (g.far != 0 && g.far < inner[axis].length))
            return false;
    }
    return true;
}

static double size_of(const side *box, int dimensions)
{
    double longest = 0;
    for (int axis = 0; axis < dimensions; axis++)
        longest = fmax(longest, box[axis].length);
    return longest;
}

static bool fat(const side *box, int dimensions)
{
    double size = size_of(box, dimensions);
    for (int axis = 0; axis < dimensions; axis++)
        if (size > 2 * box[axis].length)
            return false;
    return true;
}

static bool holds(const explicit_tree *tree, const side *box, uint32_t position)
{
    for (int axis = 0; axis < tree->dimensions; axis++) {
        double x = coordinate(tree->sorted, position, axis);
        gaps g = gaps_within((side){x < 0 ? -1 : 1, fabs(x), 0}, box[axis]);
        if (g.near < 0 || g.far <= 0)
            return false;
    }
    return true;
}

/* The axis on which `half` is one half of `whole`, a longest one; -1 if it is no such half. */
static int halved_axis(const side *half, const side *whole, int dimensions)
{
    int halved = -1;
    for (int axis = 0; axis < dimensions; axis++) {
        gaps g = gaps_within(half[axis], whole[axis]);
        if (g.near == 0 && g.far == 0)
            continue;
        bool one_half = fmin(g.near, g.far) == 0 && fmax(g.near, g.far) == half[axis].length;
        if (halved >= 0 || !one_half || whole[axis].length != size_of(whole, dimensions))
            return -1;
        halved = axis;
    }
    return halved;
}

/* ---- Checks ---- */

enum { DEEPEST = 1000 };

typedef struct checker {
    const explicit_tree *tree;
    validation result;
    double sizes[DEEPEST]; /* along the path */
    uint32_t counts[DEEPEST];
    int strides[DEEPEST]; /* the depth at which the count last fell to 2/3 */
    bool *seen;
} checker;

static const explicit_cell *child_of(const explicit_tree *tree, const explicit_cell *cell, int i)
{
    return cell->node.child[i] == RF_NO_NODE ? NULL : &tree->cells[cell->node.child[i]];
}

static const char *check_leaf(checker *c, const explicit_cell *cell)
{
    const explicit_tree *tree = c->tree;
    const rf_binary_node *node = &cell->node;
    for (uint32_t i = 0; i < node->count; i++) {
        uint32_t position = node->begin + i;
        position += position >= node->hole_begin ? node->hole_count : 0;
        if (position >= tree->points || c->seen[position])
            return "a point is in two leaves";
        c->seen[position] = true;
        if (!holds(tree, cell->outer, position) ||
            (cell->inner && holds(tree, cell->inner, position)))
            return "a point lies outside its leaf's cell";
        uint32_t first = node->begin + (node->begin == node->hole_begin ? node->hole_count : 0);
        for (int axis = 0; axis < tree->dimensions && node->count > tree->leaf_size; axis++)
            if (coordinate(tree->sorted, position, axis) != coordinate(tree->sorted, first, axis))
                return "a leaf holds too many distinct points";
    }
    return NULL;
}

static const char *check_split(const explicit_tree *tree, const explicit_cell *cell)
{
    int d = tree->dimensions;
    const explicit_cell *halves[2] = {child_of(tree, cell, 0), child_of(tree, cell, 1)};
    for (int i = 0; i < 2; i++) {
        if (!halves[i])
            continue;
        int axis = halved_axis(halves[i]->outer, cell->outer, d);
        if (axis < 0)
            return "a split does not halve a longest side";
        if (cell->inner && cell->inner[axis].length > halves[i]->outer[axis].length)
            return "a split cuts the inner box";
        bool has_inner = cell->inner && box_within(cell->inner, halves[i]->outer, d);
        if (!same_box(halves[i]->inner, has_inner ? cell->inner : NULL, d))
            return "a split loses or invents an inner box";
    }
    if (halves[0] && halves[1] &&
        (same_box(halves[0]->outer, halves[1]->outer, d) ||
         halved_axis(halves[0]->outer, cell->outer, d) !=
             halved_axis(halves[1]->outer, cell->outer, d)))
        return "the halves of a split overlap";
    return NULL;
}

static const char *check_shrink(const explicit_tree *tree, const explicit_cell *cell)
{
    int d = tree->dimensions;
    const explicit_cell *inside = child_of(tree, cell, 0);
    const explicit_cell *outside = child_of(tree, cell, 1);
    if (!inside || !box_within(inside->outer, cell->outer, d))
        return "a partitioning box is not within its cell";
    if (!same_box(inside->inner, cell->inner, d))
        return "a shrink does not keep the inner box inside";
    if (outside &&
        !(same_box(outside->outer, cell->outer, d) && same_box(outside->inner, inside->outer, d)))
        return "the outside of a shrink is not the rest of the cell";
    return NULL;
}

static bool is_centroid_shrink(const explicit_cell *cell)
{
    return cell && cell->node.kind == RF_SHRINK && cell->node.child[1] != RF_NO_NODE;
}

/* A shrink around an inner box, a split that parts it from most points, and a shrink of those. */
static bool starts_three_stages(const explicit_tree *tree, const explicit_cell *cell)
{
    if (!is_centroid_shrink(cell) || !cell->inner)
        return false;
    const explicit_cell *split = child_of(tree, cell, 0);
    for (int i = 0; i < 2 && split->node.kind == RF_SPLIT; i++)
        if (is_centroid_shrink(child_of(tree, split, i)) && !child_of(tree, split, i)->inner)
            return true;
    return false;
}

static const char *check_lemma(checker *c, const explicit_cell *cell, int depth)
{
    int d = c->tree->dimensions;
    c->sizes[depth] = size_of(cell->outer, d);
    c->counts[depth] = cell->node.count;
    if (!fat(cell->outer, d) || (cell->inner && !fat(cell->inner, d)))
        return "the aspect ratio of a box is over 2";
    if (cell->inner && !sticky(cell->inner, cell->outer, d))
        return "an inner box is not sticky";
    if (depth >= 2 * d && c->sizes[depth] > c->sizes[depth - 2 * d] / 2)
        return "the size does not halve in 2d levels";
    int start = depth ? c->strides[depth - 1] : 0;
    c->strides[depth] = c->counts[depth] * 1.5 <= c->counts[start] ? depth : start;
    /* A leaf cannot be divided, however many points it holds. */
    bool late = depth - c->strides[depth] >= RF_BBD_STRIDE + (cell->node.kind == RF_LEAF);
    if (late || c->counts[depth] > c->counts[start])
        return "the count does not fall geometrically";
    if (depth > RF_BBD_STRIDE * (log(c->tree->points) / log(1.5) + 1))
        return "the depth is not logarithmic";
    return NULL;
}

static const char *check_subtree(checker *c, const explicit_cell *cell, int depth)
{
    const char *violation = check_lemma(c, cell, depth);
    if (violation)
        return violation;
    c->result.depth = depth + 1 > c->result.depth ? depth + 1 : c->result.depth;
    if (cell->node.kind == RF_LEAF)
        return check_leaf(c, cell);

    uint32_t below = 0;
    for (int i = 0; i < 2 && !violation; i++) {
        const explicit_cell *child = child_of(c->tree, cell, i);
        below += child ? child->node.count : 0;
        violation = child ? check_subtree(c, child, depth + 1) : NULL;
    }
    if (violation || below != cell->node.count)
        return violation ? violation : "a count is not the sum of its children's";
    violation =
        cell->node.kind == RF_SPLIT ? check_split(c->tree, cell) : check_shrink(c->tree, cell);
    c->result.centroid_shrinks += is_centroid_shrink(cell);
    c->result.three_stage_shrinks += !violation && starts_three_stages(c->tree, cell);
    return violation;
}

validation validate_bbd(const explicit_tree *tree)
{
    if (tree->count > 5 * (uint64_t)tree->points)
        return (validation){.violation = "the size is not linear"};
    checker c = {.tree = tree, .seen = calloc(tree->points + (size_t)1, sizeof(bool))};
    if (!c.seen)
        abort();
    const char *violation = check_subtree(&c, &tree->cells[0], 0);
    c.result.violation = violation;
    free(c.seen);
    return c.result;
}
