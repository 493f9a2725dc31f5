/* The points of a region by the boxes of a lattice: the paper's annulus cover, from the BBD-tree.
 */
#include "engine/kinds/tradeoff/tradeoff.h"
#include "engine/query/shapes/shapes.h"

typedef struct visit {
    rf_sink sink;
    const rf_tree *tree;
    const rf_weights *weights;
    rf_lattice *lattice;
    double scale;
} visit;

/* False if the point is beyond the boxes. */
static bool box_of(const visit *v, const double *point, size_t stride, int64_t *box)
{
    const rf_cell_block *boxes = &v->lattice->boxes;
    for (int axis = 0; axis < v->tree->dimensions && axis < RF_CONE_AXES; axis++) {
        double at = point[axis * stride] * v->scale - (double)boxes->low[axis];
        if (!(at >= 0 && at < (double)boxes->extent[axis]))
            return false;
        box[axis] = (int64_t)at;
    }
    return true;
}

/* A subtree within one box is taken whole, and every other entered. */
static unsigned take_cells(rf_sink *sink, uint32_t index, unsigned inside, unsigned crossing)
{
    const visit *v = (visit *)sink;
    int dims = v->tree->dimensions;
    const rf_node *node = rf_node_at(v->tree, index, dims);
    unsigned enter = inside | crossing;
    for (unsigned rest = enter & ~node->leaves; rest; rest &= rest - 1) {
        int slot = rf_lowest(rest);
        const double *corners = rf_node_at(v->tree, node->child[slot], dims)->box;
        int64_t boxes[2][RF_CONE_AXES] = {{0}};
        if (!box_of(v, corners, 1, boxes[0]) || !box_of(v, corners + dims, 1, boxes[1]) ||
            memcmp(boxes[0], boxes[1], sizeof *boxes) != 0)
            continue;
        enter &= ~(1U << slot);
        rf_number weight = v->weights
                               ? v->weights->sums.cells[(size_t)index * RF_WIDTH + (size_t)slot]
                               : (rf_number){0};
        if (!v->lattice->take(v->lattice, boxes[0], node->count[slot], weight, NULL))
            return RF_STOP;
    }
    return enter;
}

static bool take_points(rf_sink *sink, uint32_t first, uint32_t count, uint64_t inside)
{
    (void)count;
    const visit *v = (visit *)sink;
    for (; inside; inside &= inside - 1) {
        size_t position = first + (size_t)rf_lowest(inside);
        double point[RF_CONE_AXES] = {0};
        int64_t box[RF_CONE_AXES] = {0};
        for (int axis = 0; axis < v->tree->dimensions && axis < RF_CONE_AXES; axis++)
            point[axis] = v->tree->points.axes[axis * v->tree->points.stride + position];
        rf_number weight = v->weights ? v->weights->sums.points[position] : (rf_number){0};
        if (box_of(v, point, 1, box) && !v->lattice->take(v->lattice, box, 1, weight, point))
            return false;
    }
    return true;
}

static rf_query query_of(const rf_index *index, const rf_lattice *lattice,
                         double corners[2 * RF_CONE_AXES])
{
    int dims = index->tree.dimensions;
    for (int axis = 0; axis < dims; axis++) {
        corners[axis] = (double)lattice->boxes.low[axis] * lattice->side;
        corners[dims + axis] =
            (double)(lattice->boxes.low[axis] + lattice->boxes.extent[axis]) * lattice->side;
    }
    return (rf_query){.index = index,
                      .shape = rf_kernels_of(index, RF_SHAPE_BOX),
                      .given = RF_SHAPE_BOX,
                      .range = {.numbers = corners, .length = 2 * (size_t)dims},
                      .self = RF_NO_POSITION};
}

void rf_visit_lattice(const rf_index *index, const rf_weights *weights, rf_lattice *lattice)
{
    double corners[2 * RF_CONE_AXES];
    rf_query query = query_of(index, lattice, corners);
    visit v = {{take_cells, take_points}, &index->tree, weights, lattice, 1 / lattice->side};
    rf_walk(&query, &v.sink);
}

int64_t rf_count_lattice(const rf_index *index, const rf_lattice *lattice)
{
    double corners[2 * RF_CONE_AXES];
    rf_query query = query_of(index, lattice, corners);
    return rf_count_of(&query);
}

/* ---- Lists ---- */

rf_lattice rf_list_lattice(const rf_tradeoff *t, uint32_t band, const rf_cell_block *cells)
{
    const rf_geometry *g = &t->geometry;
    rf_lattice lattice = {.side = g->list_side * rf_band_radius(t, band)};
    for (int axis = 0; axis < g->dims; axis++) {
        double low = (double)cells->low[axis] * g->side - t->design.ratio;
        double high = (double)(cells->low[axis] + cells->extent[axis]) * g->side + t->design.ratio;
        lattice.boxes.low[axis] = (int64_t)floor(low / g->list_side) - 1;
        lattice.boxes.extent[axis] =
            (int64_t)ceil(high / g->list_side) + 1 - lattice.boxes.low[axis];
    }
    return lattice;
}

typedef struct lister {
    rf_lattice lattice;
    bool integers;
    uint32_t count, latest;
    int64_t boxes[RF_MOST_LISTED][RF_CONE_AXES];
    rf_listed *list;
    rf_number *sums;
} lister;

static bool list_box(rf_lattice *lattice, const int64_t *box, uint32_t count, rf_number weight,
                     const double *point)
{
    lister *own = (lister *)lattice;
    uint32_t i = own->count && memcmp(own->boxes[own->latest], box, sizeof *own->boxes) == 0
                     ? own->latest
                     : 0;
    while (i < own->count && memcmp(own->boxes[i], box, sizeof *own->boxes) != 0)
        i++;
    if (i == own->count) {
        if (own->count++ == RF_MOST_LISTED)
            return false;
        memcpy(own->boxes[i], box, sizeof *own->boxes);
        own->list[i].count = 0;
        own->sums[i].integer = 0;
    }
    own->latest = i;
    own->list[i].count += count;
    own->sums[i] = rf_add(own->sums[i], weight, own->integers);
    for (int axis = 0; axis < RF_CONE_AXES; axis++) {
        double middle = ((double)(lattice->boxes.low[axis] + box[axis]) + 0.5) * lattice->side;
        own->list[i].point[axis] = point && own->list[i].count == 1 ? point[axis]
                                   : lattice->boxes.extent[axis]    ? middle
                                                                    : 0;
    }
    return true;
}

uint32_t rf_make_list(const rf_index *index, const rf_weights *weights, rf_lattice lattice,
                      rf_listed list[RF_MOST_LISTED], rf_number sums[RF_MOST_LISTED])
{
    lister own = {lattice, !weights || weights->integers, .list = list, .sums = sums};
    own.lattice.take = list_box;
    rf_visit_lattice(index, weights, &own.lattice);
    return own.count;
}
