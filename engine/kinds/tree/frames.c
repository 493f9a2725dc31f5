/* The geometry of the wide nodes, from the leaves up. Boxes come from the points and not from the
 * cells, so they are tight, and answers are right whatever built the tree. */
#include "engine/kinds/tree/flatten.h"

#include "engine/base/pair.h"

#include <math.h>

typedef struct child_boxes {
    double low[RF_AXES][RF_WIDTH];
    double high[RF_AXES][RF_WIDTH];
} child_boxes;

/* The last four values are read first, so that the loop needs no remainder. */
static void measure_leaf(const double *values, uint32_t count, double *low, double *high)
{
    if (count < 4) {
        *low = rf_lesser(rf_lesser(values[0], values[count / 2]), values[count - 1]);
        *high = rf_greater(rf_greater(values[0], values[count / 2]), values[count - 1]);
        return;
    }
    rf_pair least[2] = {rf_pair_at(values + count - 4), rf_pair_at(values + count - 2)};
    rf_pair most[2] = {least[0], least[1]};
    for (size_t i = 0; i + 4 < count; i += 4)
        for (size_t j = 0; j < 2; j++) {
            least[j] = rf_pair_lesser(least[j], rf_pair_at(values + i + 2 * j));
            most[j] = rf_pair_greater(most[j], rf_pair_at(values + i + 2 * j));
        }
    rf_pair lows = rf_pair_lesser(least[0], least[1]);
    rf_pair highs = rf_pair_greater(most[0], most[1]);
    *low = rf_lesser(lows[0], lows[1]);
    *high = rf_greater(highs[0], highs[1]);
}

static void measure_children(const rf_tree *tree, const rf_node *node, int used, child_boxes *boxes)
{
    int dims = tree->dimensions;
    for (int axis = 0; axis < dims; axis++)
        for (int slot = 0; slot < used; slot++) {
            if (node->leaves >> slot & 1) {
                measure_leaf(tree->points.axes + axis * tree->points.stride + node->first[slot],
                             node->count[slot], &boxes->low[axis][slot], &boxes->high[axis][slot]);
            } else {
                const rf_node *child = rf_node_at(tree, node->child[slot], dims);
                boxes->low[axis][slot] = child->box[axis];
                boxes->high[axis][slot] = child->box[dims + axis];
            }
        }
}

static void set_frame(rf_node *node, const child_boxes *boxes, int used, int dims)
{
    double extent = 0;
    for (int axis = 0; axis < dims && used > 0; axis++) {
        double low = INFINITY;
        double high = -INFINITY;
        for (int slot = 0; slot < used; slot++) {
            low = rf_lesser(low, boxes->low[axis][slot]);
            high = rf_greater(high, boxes->high[axis][slot]);
        }
        node->box[axis] = low;
        node->box[dims + axis] = high;
        extent = rf_greater(extent, high - low);
    }
    node->coincident = extent == 0;
    node->scale = extent > 0 ? 1 / rf_greater(extent, 0x1p-1000) : 1;
}

static void frame_values(const rf_node *node, int axis, const double *restrict values, size_t count,
                         float *restrict framed)
{
    for (size_t i = 0; i < count; i++)
        framed[i] = rf_to_frame(node, axis, values[i]);
}

static void frame_node(void *context, uint32_t index)
{
    const rf_tree *tree = context;
    int dims = tree->dimensions;
    rf_node *node = rf_node_at(tree, index, dims);
    int used = __builtin_popcount(node->used);
    child_boxes boxes;
    measure_children(tree, node, used, &boxes);
    set_frame(node, &boxes, used, dims);
    for (int axis = 0; axis < dims; axis++) {
        frame_values(node, axis, boxes.low[axis], (size_t)used, rf_child_lows(node, axis, dims));
        frame_values(node, axis, boxes.high[axis], (size_t)used, rf_child_highs(node, axis, dims));
    }
    /* Leaves in neighbouring slots are one run of positions. */
    for (unsigned rest = node->leaves; rest;) {
        int slot = rf_lowest(rest);
        int last = slot + rf_lowest(~(rest >> slot)) - 1;
        size_t count = node->first[last] + node->count[last] - node->first[slot];
        for (int axis = 0; axis < dims; axis++) {
            size_t first = axis * tree->points.stride + node->first[slot];
            frame_values(node, axis, tree->points.axes + first, count, tree->filter + first);
        }
        rest &= ~1U << last;
    }
}

bool rf_frame_tree(rf_tree *tree, rf_heap *heap, int threads)
{
    size_t stride = tree->points.stride;
    tree->filter = rf_heap_allocate(heap, stride * tree->dimensions, sizeof(float), RF_LASTING);
    if (!tree->filter)
        return false;
    for (int axis = 0; axis < tree->dimensions; axis++)
        memset(tree->filter + axis * stride + tree->size, 0, (stride - tree->size) * sizeof(float));
    rf_visit_upward(tree, threads, frame_node, tree);
    return true;
}
