/* The kd-tree: each node halves its points at the median of the axis on which they spread most.
 * Partitions are stable, so copies of a point stay in the order of their ids. */
#include "engine/base/digit.h"
#include "engine/base/parallel.h"
#include "engine/kinds/tree/structure.h"
#include "kernels/doubles.h"

enum { POINTS_PER_TASK = 1 << 13 };

typedef struct builder {
    rf_points points;
    int dimensions;
    uint32_t leaf_size;
    double *spare;     /* a double for each position */
    uint32_t *targets; /* likewise */
    rf_binary_node *nodes;
} builder;

typedef struct subtree {
    const builder *builder;
    uint32_t begin, count;
    uint32_t root; /* the first of the nodes that it may use */
    int depth;
} subtree;

/* Halves are even, so the leaves lie on two levels at most. */
static size_t nodes_for(uint32_t count, uint32_t leaf_size)
{
    size_t leaves = 1;
    while (leaves * leaf_size < count)
        leaves *= 2;
    return 2 * rf_least(leaves, count) - 1;
}

/* Moves the values that are below the pivot, or that equal it, to the front. Returns how many. */
RF_INLINE size_t move_forward(double *values, size_t count, double pivot, bool equal)
{
    size_t moved = 0;
    for (size_t i = 0; i < count; i++) {
        double own = values[i];
        values[i] = values[moved];
        values[moved] = own;
        moved += equal ? own == pivot : own < pivot;
    }
    return moved;
}

/* The value of that rank. *rank becomes its rank among its equals. The result does not depend on
 * the pivots, which are drawn so that no order of the input is slow. */
static double select_value(double *values, size_t count, size_t *rank)
{
    for (uint64_t random = count;;) {
        double drawn[3];
        for (int i = 0; i < 3; i++) {
            random = random * 6364136223846793005U + 1442695040888963407U;
            drawn[i] = values[(random >> 32) * count >> 32];
        }
        double pivot = rf_greater(rf_lesser(drawn[0], drawn[1]),
                                  rf_lesser(rf_greater(drawn[0], drawn[1]), drawn[2]));
        size_t passed = move_forward(values, count, pivot, false);
        if (*rank < passed) {
            count = passed;
            continue;
        }
        if (passed == 0) {
            passed = move_forward(values, count, pivot, true);
            if (*rank < passed)
                return pivot;
        }
        values += passed;
        count -= passed;
        *rank -= passed;
    }
}

static void halve(const subtree *t, int axis)
{
    const builder *b = t->builder;
    const double *keys = b->points.axes + axis * b->points.stride + t->begin;
    double *spare = memcpy(b->spare + t->begin, keys, t->count * sizeof *keys);
    uint32_t *targets = b->targets + t->begin;
    size_t ties = t->count / 2;
    double median = select_value(spare, t->count, &ties);
    uint32_t lower = 0;
    for (uint32_t i = 0; i < t->count; i++) {
        bool tie = (keys[i] == median) & (ties > 0);
        bool low = (keys[i] < median) | tie;
        uint32_t upper = t->count / 2 + i - lower;
        targets[i] = upper + ((lower - upper) & -(uint32_t)low);
        ties -= tie;
        lower += low;
    }
    rf_permute_points(&b->points, b->dimensions, t->begin, t->count, targets, spare);
}

static void grow(void *argument, int worker)
{
    subtree *t = argument;
    const builder *b = t->builder;
    rf_array own =
        rf_by_columns(b->points.axes + t->begin, t->count, (size_t)b->dimensions, b->points.stride);
    rf_bounds box;
    rf_empty_bounds(&box, own.columns);
    rf_widen_bounds(&own, 0, t->count, &box);
    int axis = 0;
    for (int other = 1; other < b->dimensions; other++)
        axis = box.high[other] - box.low[other] > box.high[axis] - box.low[axis] ? other : axis;
    double extent = box.high[axis] - box.low[axis];
    /* The level of a midpoint box of that size, by which small subtrees get their own frames. */
    int row = extent > 0 ? RF_ROOT_EXPONENT + 1 - ilogb(extent) : RF_LAST_ROW + 1;
    rf_binary_node *node = &b->nodes[t->root];
    *node = (rf_binary_node){.child = {RF_NO_NODE, RF_NO_NODE},
                             .count = t->count,
                             .begin = t->begin,
                             .level = (uint16_t)(row * b->dimensions),
                             .kind = RF_LEAF};
    t->depth = 1;
    if (t->count <= b->leaf_size || extent == 0)
        return;
    halve(t, axis);
    uint32_t half = t->count / 2;
    subtree below[2] = {{b, t->begin, half, t->root + 1, 0},
                        {b, t->begin + half, t->count - half,
                         t->root + 1 + (uint32_t)nodes_for(half, b->leaf_size), 0}};
    if (half >= POINTS_PER_TASK) {
        rf_run_both(grow, &below[0], &below[1]);
    } else {
        grow(&below[0], worker);
        grow(&below[1], worker);
    }
    node->kind = RF_SPLIT;
    node->child[0] = below[0].root;
    node->child[1] = below[1].root;
    t->depth += below[0].depth > below[1].depth ? below[0].depth : below[1].depth;
}

static bool construct(rf_order_request request, rf_points *sorted, rf_binary_tree *tree)
{
    *tree = (rf_binary_tree){.root = RF_NO_NODE};
    uint32_t count = (uint32_t)request.points.rows;
    if (count == 0)
        return true;
    size_t nodes = nodes_for(count, request.bucket_size);
    builder b = {*sorted, (int)request.points.columns, request.bucket_size, NULL, NULL, NULL};
    b.spare =
        rf_heap_allocate(request.heap, count, sizeof *b.spare + sizeof *b.targets, RF_LASTING);
    if (b.spare && nodes < RF_NO_NODE)
        b.nodes = rf_heap_allocate(request.heap, nodes, sizeof *b.nodes, RF_LASTING);
    if (b.nodes) {
        b.targets = (uint32_t *)(b.spare + count);
        rf_copy_points(&request.points, sorted);
        subtree all = {&b, 0, count, 0, 0};
        rf_with_team(rf_threads_for(request.threads, count, POINTS_PER_TASK), grow, &all);
        *tree = (rf_binary_tree){b.nodes, 0, all.depth, 0};
    }
    rf_heap_release(request.heap, b.spare);
    return b.nodes != NULL;
}

static size_t estimate(size_t points, int dimensions, const rf_build_options *options)
{
    size_t nodes = points ? nodes_for((uint32_t)points, rf_leaf_size(options)) : 0;
    return rf_tree_estimate(points, dimensions, options,
                            12 * points + nodes * sizeof(rf_binary_node));
}

static rf_status build(rf_index *index, rf_order_request request, const rf_build_options *options)
{
    return rf_tree_build(index, request, options, construct);
}

const rf_structure rf_kd_structure = {"kd", RF_TREE_STRUCTURE, .estimate = estimate,
                                      .build = build};
