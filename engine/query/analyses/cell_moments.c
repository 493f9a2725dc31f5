#include "engine/query/analyses/cell_moments.h"

#include "engine/base/error.h"
#include "engine/index/nodes.h"
#include "kernels/geometry/sphere.h"

#include <float.h>

/* ---- A cell's box ---- */

static void measure_leaf(const rf_tree *tree, uint32_t first, uint32_t count, double *box)
{
    for (int axis = 0; axis < tree->dimensions; axis++) {
        const double *values = tree->points.axes + (size_t)axis * tree->points.stride + first;
        double low = values[0];
        double high = values[0];
        for (uint32_t i = 1; i < count; i++) {
            low = rf_lesser(low, values[i]);
            high = rf_greater(high, values[i]);
        }
        box[axis] = low;
        box[tree->dimensions + axis] = high;
    }
}

static void place_in_space(const rf_tree *tree, double longitude, double latitude, double *place)
{
    unit_vector((double[]){longitude, latitude}, place);
    for (int axis = 0; axis < 3; axis++)
        place[axis] *= tree->sphere;
}

static void start_on_globe(const rf_tree *tree, const double *box, rf_cell_moments *cell)
{
    double *middle = rf_row_of(cell, RF_HALF_SIDE, 3);
    double half[2];
    for (int axis = 0; axis < 2; axis++) {
        middle[axis] = (box[axis] + box[2 + axis]) / 2;
        half[axis] = rf_greater(middle[axis] - box[axis], box[2 + axis] - middle[axis]);
    }
    place_in_space(tree, middle[0], middle[1], rf_row_of(cell, RF_MIDDLE, 3));
    /* No line from the middle that is straight on a map is longer than this. */
    double angle = hypot(half[0] * widest_cosine(box[1], box[3]), half[1]) * RADIANS;
    cell->reach[RF_NORM_EUCLIDEAN] = angle * tree->sphere;
    cell->unit = (angle + RF_PLACE_ERROR) * tree->sphere;
}

static void start_cell(const rf_tree *tree, const double *box, rf_cell_moments *cell)
{
    int dims = rf_moment_axes(tree);
    memset(cell, 0, rf_cell_moments_bytes(dims));
    if (tree->space == RF_GLOBE) {
        start_on_globe(tree, box, cell);
        return;
    }
    double *middle = rf_row_of(cell, RF_MIDDLE, dims);
    double *half = rf_row_of(cell, RF_HALF_SIDE, dims);
    for (int axis = 0; axis < dims; axis++) {
        middle[axis] = (box[axis] + box[dims + axis]) / 2;
        half[axis] = rf_greater(middle[axis] - box[axis], box[dims + axis] - middle[axis]);
        cell->reach[RF_NORM_EUCLIDEAN] += half[axis] * half[axis];
        cell->reach[RF_NORM_MANHATTAN] += half[axis];
        cell->reach[RF_NORM_CHEBYSHEV] = rf_greater(cell->reach[RF_NORM_CHEBYSHEV], half[axis]);
    }
    cell->reach[RF_NORM_EUCLIDEAN] = sqrt(cell->reach[RF_NORM_EUCLIDEAN]);
    /* No offset is longer than 1 in this unit, so no moment exceeds the magnitude. */
    cell->unit = rf_greater(cell->reach[RF_NORM_MANHATTAN], DBL_MIN);
}

/* ---- Its moments ---- */

/* Adds a weight at a place. Sets the place's offset, and returns the square of that. */
RF_INLINE double add_point(rf_cell_moments *restrict cell, const double *place, size_t stride,
                           double weight, double *restrict offset, int dims)
{
    double square = 0;
    double per_unit = 1 / cell->unit;
    for (int a = 0; a < dims; a++) {
        offset[a] = (place[(size_t)a * stride] - rf_row_of(cell, RF_MIDDLE, dims)[a]) * per_unit;
        square += offset[a] * offset[a];
    }
    cell->weight += weight;
    cell->second += weight * square;
    cell->fourth += weight * square * square;
    double *products = rf_row_of(cell, RF_PRODUCTS, dims);
    for (int a = 0; a < dims; products += ++a) {
        double moment = weight * offset[a];
        rf_row_of(cell, RF_FIRST_MOMENT, dims)[a] += moment;
        rf_row_of(cell, RF_THIRD_MOMENT, dims)[a] += moment * square;
        for (int b = 0; b <= a; b++)
            products[b] += moment * offset[b];
    }
    return square;
}

/* `dims` is a literal for 2 and 3 dimensions. */
RF_INLINE void add_points(rf_cell_moments *cell, const rf_points *points, const double *weights,
                          uint32_t first, uint32_t count, int dims)
{
    for (size_t at = first; at < (size_t)first + count; at++) {
        double offset[RF_AXES];
        double weight = weights ? weights[at] : 1;
        cell->magnitude += fabs(weight);
        add_point(cell, points->axes + at, points->stride, weight, offset, dims);
    }
}

static void add_places(rf_cell_moments *cell, const rf_tree *tree, const double *weights,
                       uint32_t first, uint32_t count)
{
    double places[3][RF_LEAF_POINTS];
    for (uint32_t i = 0; i < count; i++) {
        const double *point = tree->points.axes + first + i;
        double place[3];
        place_in_space(tree, point[0], point[tree->points.stride], place);
        for (int axis = 0; axis < 3; axis++)
            places[axis][i] = place[axis];
    }
    rf_points points = {.axes = (double *)places, .stride = RF_LEAF_POINTS};
    add_points(cell, &points, weights ? weights + first : NULL, 0, count, 3);
}

/* An offset q in the part is e + r q in the whole. The terms without q are those of a point at the
 * part's middle, and the others follow from multiplying out. */
static void add_part(rf_cell_moments *whole, const rf_cell_moments *part, int dims)
{
    double e[RF_AXES];
    double e2 = add_point(whole, rf_row_of(part, RF_MIDDLE, dims), 1, part->weight, e, dims);
    double r = part->unit / whole->unit;
    const double *first = rf_row_of(part, RF_FIRST_MOMENT, dims);
    const double *third = rf_row_of(part, RF_THIRD_MOMENT, dims);
    const double *products = rf_row_of(part, RF_PRODUCTS, dims);
    double *all_products = rf_row_of(whole, RF_PRODUCTS, dims);
    double turned[RF_AXES] = {0}; /* the matrix of the products, times e */
    double growth = r * r * part->second;
    for (int a = 0, at = 0; a < dims; a++) {
        growth += 2 * r * e[a] * first[a];
        for (int b = 0; b <= a; b++, at++) {
            all_products[at] += r * (r * products[at] + e[a] * first[b] + e[b] * first[a]);
            turned[a] += products[at] * e[b];
            turned[b] += b < a ? products[at] * e[a] : 0;
        }
    }
    whole->magnitude += part->magnitude;
    whole->second += growth;
    whole->fourth += r * r * r * r * part->fourth + 2 * e2 * growth;
    for (int a = 0; a < dims; a++) {
        whole->fourth += 4 * r * r * e[a] * (r * third[a] + turned[a]);
        rf_row_of(whole, RF_FIRST_MOMENT, dims)[a] += r * first[a];
        rf_row_of(whole, RF_THIRD_MOMENT, dims)[a] +=
            r * (r * r * third[a] + 2 * r * turned[a] + e2 * first[a]) + e[a] * growth;
    }
}

/* ---- The table ---- */

typedef struct filling {
    const rf_tree *tree;
    const rf_moment_table *table;
} filling;

static void fill_leaf(const filling *job, rf_cell_moments *cell, uint32_t first, uint32_t count)
{
    const rf_tree *tree = job->tree;
    double box[2 * RF_AXES] = {0};
    measure_leaf(tree, first, count, box);
    start_cell(tree, box, cell);
    if (tree->space == RF_GLOBE)
        add_places(cell, tree, job->table->weights, first, count);
    else if (tree->dimensions == 2)
        add_points(cell, &tree->points, job->table->weights, first, count, 2);
    else if (tree->dimensions == 3)
        add_points(cell, &tree->points, job->table->weights, first, count, 3);
    else
        add_points(cell, &tree->points, job->table->weights, first, count, tree->dimensions);
}

static void fill_node(void *context, uint32_t index)
{
    const filling *job = context;
    int dims = rf_moment_axes(job->tree);
    const rf_node *node = rf_node_at(job->tree, index, job->tree->dimensions);
    for (unsigned rest = node->used; rest; rest &= rest - 1) {
        int slot = rf_lowest(rest);
        rf_cell_moments *cell = rf_moments_at(job->table, index, slot, dims);
        if (node->leaves >> slot & 1) {
            fill_leaf(job, cell, node->first[slot], node->count[slot]);
            continue;
        }
        const rf_node *child = rf_node_at(job->tree, node->child[slot], job->tree->dimensions);
        start_cell(job->tree, child->box, cell);
        for (unsigned parts = child->used; parts; parts &= parts - 1)
            add_part(cell, rf_moments_at(job->table, node->child[slot], rf_lowest(parts), dims),
                     dims);
    }
}

/* One block holds the table, its cells, and integer weights as doubles. */
static rf_moment_table *make_table(const rf_index *index, const rf_weights *weights, int threads)
{
    const rf_tree *tree = &index->tree;
    size_t bytes =
        (size_t)rf_node_count(tree) * RF_WIDTH * rf_cell_moments_bytes(rf_moment_axes(tree));
    size_t converted = weights && weights->integers ? weights->positions + RF_PADDING : 0;
    rf_moment_table *made = rf_heap_allocate(
        index->heap, 1, RF_CACHE_LINE + bytes + converted * sizeof(double), RF_LASTING);
    if (!made)
        return NULL;
    made->cells = (char *)made + RF_CACHE_LINE;
    double *reals = (double *)(made->cells + bytes);
    for (size_t at = 0; at < converted; at++)
        reals[at] = (double)weights->sums.points[at].integer;
    made->weights = converted ? reals : weights ? &weights->sums.points->real : NULL;
    rf_visit_upward(tree, threads, fill_node, &(filling){tree, made});
    return made;
}

/* Threads that come at once each make their own, and all but one discard it. That needs no lock,
 * which a child of fork() could find taken. */
rf_status rf_moment_table_of(const rf_index *index, const rf_weights *weights, int threads,
                             const rf_moment_table **table)
{
    rf_moment_table *_Atomic *place =
        weights ? &((rf_weights *)weights)->moments : &((rf_index *)index)->moments;
    if (!*place) {
        rf_moment_table *made = make_table(index, weights, threads);
        if (!made)
            return rf_fail_memory(index->heap);
        rf_moment_table *none = NULL;
        if (!atomic_compare_exchange_strong(place, &none, made))
            rf_heap_release(index->heap, made);
    }
    *table = *place;
    return RF_OK;
}
