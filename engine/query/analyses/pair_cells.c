#include "engine/query/analyses/pair_cells.h"

#include "engine/base/parallel.h"
#include "kernels/geometry/sphere.h"

enum { POINTS_PER_PART = 1 << 12, NODES_PER_PART = 1 << 6 };

/* Differences below this square to nothing in the defining formula. */
#define UNDERFLOW_ERROR 0x1p-530
/* Of two unit vectors, and of the haversine formula. */
#define CHORD_ERROR 0x1p-46

rf_pair_space rf_pair_space_of(const rf_tree *tree, const char *metric)
{
    bool globe = tree->space == RF_GLOBE;
    rf_pair_space space = {.dimensions = globe ? 3 : tree->dimensions,
                           .error = globe ? CHORD_ERROR : UNDERFLOW_ERROR};
    if (metric && strcmp(metric, "manhattan") == 0)
        space.norm = RF_PAIR_MANHATTAN;
    if (metric && strcmp(metric, "chebyshev") == 0)
        space.norm = RF_PAIR_CHEBYSHEV;
    for (int axis = 0; axis < space.dimensions; axis++) {
        space.periods[axis] = tree->periods[axis] > 0 ? tree->periods[axis] : INFINITY;
        space.error += tree->periods[axis] * 0x1p-50;
    }
    /* On a sphere so small, the formula's last product is rounded as a subnormal number. */
    if (globe)
        space.error += 0x1p-1070 / tree->sphere;
    return space;
}

typedef struct making {
    rf_pair_side *side;
    const rf_pair_space *space;
    uint32_t *first_cells; /* of each node's slots, and then the number of cells */
} making;

static void lift_points(void *context, size_t begin, size_t end)
{
    const rf_pair_side *side = context;
    const rf_points *points = &side->tree->points;
    for (size_t i = begin; i < end; i++) {
        double unit[3] = {0, 0, 0};
        if (i < side->tree->size)
            unit_vector((double[]){points->axes[i], points->axes[points->stride + i]}, unit);
        for (size_t axis = 0; axis < 3; axis++)
            side->axes[axis * points->stride + i] = unit[axis];
    }
}

static bool are_copies(const rf_tree *tree, uint32_t first, uint32_t count)
{
    for (int axis = 0; axis < tree->dimensions; axis++) {
        const double *values = tree->points.axes + axis * tree->points.stride + first;
        for (uint32_t i = 1; i < count; i++)
            if (values[i] != values[0])
                return false;
    }
    return true;
}

static void add_weight(rf_pair_cell *cell, double weight, double own_products)
{
    cell->own_products += own_products + cell->weight * weight;
    cell->weight += weight;
}

static void describe_leaf(const making *m, size_t index, uint32_t first, uint32_t count)
{
    const rf_pair_side *side = m->side;
    int dims = m->space->dimensions;
    double *box = rf_pair_box(m->space, side, index);
    for (int axis = 0; axis < dims; axis++) {
        const double *values = side->axes + axis * side->tree->points.stride + first;
        double low = values[0];
        double high = values[0];
        for (uint32_t i = 1; i < count; i++) {
            low = rf_lesser(low, values[i]);
            high = rf_greater(high, values[i]);
        }
        box[axis] = low;
        box[dims + axis] = high;
    }
    rf_pair_cell cell = {.first = first,
                         .count = count,
                         .one_place = are_copies(side->tree, first, count),
                         .diameter = rf_extent_between(m->space, box, box).farthest};
    for (uint32_t i = 0; side->weights && i < count; i++)
        add_weight(&cell, side->weights[first + i], 0);
    side->cells[index] = cell;
}

static void describe_leaves(void *context, size_t begin, size_t end)
{
    const making *m = context;
    const rf_tree *tree = m->side->tree;
    for (size_t number = begin; number < end; number++) {
        const rf_node *node = rf_node_at(tree, (uint32_t)number, tree->dimensions);
        size_t index = m->first_cells[number];
        for (unsigned rest = node->used; rest; rest &= rest - 1, index++) {
            int slot = rf_lowest(rest);
            if (node->leaves >> slot & 1)
                describe_leaf(m, index, node->first[slot], node->count[slot]);
        }
    }
}

/* The cells of the node's slots are described already. */
static void describe_node(const making *m, size_t index, uint32_t number)
{
    const rf_pair_side *side = m->side;
    const rf_tree *tree = side->tree;
    const rf_node *node = rf_node_at(tree, number, tree->dimensions);
    int dims = m->space->dimensions;
    uint32_t begin = m->first_cells[number];
    uint32_t end = m->first_cells[number + 1];
    bool one_place = node->coincident || (tree->space == RF_GLOBE && rf_is_polar(node));
    rf_pair_cell cell = {.first = UINT32_MAX,
                         .first_child = begin,
                         .children = one_place ? 0 : (uint16_t)(end - begin),
                         .one_place = one_place};
    double *box = rf_pair_box(m->space, side, index);
    memcpy(box, rf_pair_box(m->space, side, begin), 2 * (size_t)dims * sizeof *box);
    for (uint32_t i = begin; i < end; i++) {
        const rf_pair_cell *child = &side->cells[i];
        const double *part = rf_pair_box(m->space, side, i);
        for (int axis = 0; axis < dims; axis++) {
            box[axis] = rf_lesser(box[axis], part[axis]);
            box[dims + axis] = rf_greater(box[dims + axis], part[dims + axis]);
        }
        cell.first = child->first < cell.first ? child->first : cell.first;
        cell.count += child->count;
        add_weight(&cell, child->weight, child->own_products);
    }
    cell.diameter = rf_extent_between(m->space, box, box).farthest;
    side->cells[index] = cell;
}

/* A node's children lie after it, so they are done first. */
static void describe_nodes(const making *m)
{
    const rf_tree *tree = m->side->tree;
    for (uint32_t number = rf_node_count(tree); number--;) {
        const rf_node *node = rf_node_at(tree, number, tree->dimensions);
        size_t index = m->first_cells[number];
        for (unsigned rest = node->used; rest; rest &= rest - 1, index++)
            if (!(node->leaves >> rf_lowest(rest) & 1))
                describe_node(m, index, node->child[rf_lowest(rest)]);
    }
    describe_node(m, 0, 0);
}

static bool find_axes(rf_pair_side *side, rf_heap *heap, int threads)
{
    const rf_points *points = &side->tree->points;
    side->axes = points->axes;
    if (side->tree->space != RF_GLOBE)
        return true;
    side->axes = rf_heap_allocate(heap, points->stride, 3 * sizeof(double), RF_PASSING);
    if (side->axes)
        rf_parallel_spans(threads, points->stride, POINTS_PER_PART, lift_points, side);
    return side->axes != NULL;
}

bool rf_make_pair_cells(rf_pair_side *side, const rf_pair_space *space, rf_heap *heap, int threads)
{
    const rf_tree *tree = side->tree;
    uint32_t nodes = rf_node_count(tree);
    making m = {side, space,
                rf_heap_allocate(heap, (size_t)nodes + 1, sizeof(uint32_t), RF_PASSING)};
    if (!m.first_cells)
        return false;
    size_t cells = 1;
    for (uint32_t number = 0; number < nodes; number++) {
        m.first_cells[number] = (uint32_t)cells;
        cells += (size_t)__builtin_popcount(rf_node_at(tree, number, tree->dimensions)->used);
    }
    m.first_cells[nodes] = (uint32_t)cells;
    size_t box_bytes = 2 * (size_t)space->dimensions * sizeof(double);
    side->cells = rf_heap_allocate(heap, cells, sizeof *side->cells, RF_PASSING);
    side->boxes = rf_heap_allocate(heap, cells, box_bytes, RF_PASSING);
    bool made = cells <= UINT32_MAX && side->cells && side->boxes && find_axes(side, heap, threads);
    if (made) {
        rf_parallel_spans(threads, nodes, NODES_PER_PART, describe_leaves, &m);
        describe_nodes(&m);
    }
    rf_heap_release(heap, m.first_cells);
    return made;
}

void rf_release_pair_side(rf_pair_side *side, rf_heap *heap)
{
    if (side->tree && side->tree->space == RF_GLOBE)
        rf_heap_release(heap, side->axes);
    rf_heap_release(heap, side->cells);
    rf_heap_release(heap, side->boxes);
    rf_heap_release(heap, side->weights);
}
