/* A kd-tree as textbooks give it, with median splits, tight boxes and subtree counts. */
#include "allocate.h"
#include "engine.h"

#include <math.h>

/* Node i has the children 2i + 1 and 2i + 2, which each hold half of its points. */
typedef struct kd_tree {
    size_t rows, dimensions, leaf_size;
    double *points;
    double *boxes;
} kd_tree;

typedef struct ball {
    const double *centre;
    double inner2, exact2, outer2;
} ball;

static double *row_of(const kd_tree *tree, size_t row)
{
    return tree->points + row * tree->dimensions;
}

static void swap_rows(const kd_tree *tree, size_t a, size_t b)
{
    for (size_t axis = 0; axis < tree->dimensions; axis++) {
        double kept = row_of(tree, a)[axis];
        row_of(tree, a)[axis] = row_of(tree, b)[axis];
        row_of(tree, b)[axis] = kept;
    }
}

/* Hoare's selection: no row before `middle` is then above one from there on. */
static void partition_at(const kd_tree *tree, size_t axis, ptrdiff_t low, ptrdiff_t middle,
                         ptrdiff_t high)
{
    while (low < high) {
        double pivot = row_of(tree, (size_t)middle)[axis];
        ptrdiff_t i = low;
        ptrdiff_t j = high;
        while (i <= j) {
            while (row_of(tree, (size_t)i)[axis] < pivot) {
                i++;
            }
            while (row_of(tree, (size_t)j)[axis] > pivot) {
                j--;
            }
            if (i <= j) {
                swap_rows(tree, (size_t)i++, (size_t)j--);
            }
        }
        low = j < middle ? i : low;
        high = middle < i ? j : high;
    }
}

static void split(const kd_tree *tree, size_t node, size_t begin, size_t end)
{
    double *low = tree->boxes + 2 * node * tree->dimensions;
    double *high = low + tree->dimensions;
    size_t widest = 0;
    for (size_t axis = 0; axis < tree->dimensions; axis++) {
        double least = INFINITY;
        double most = -INFINITY;
        for (size_t row = begin; row < end; row++) {
            double x = row_of(tree, row)[axis];
            least = x < least ? x : least;
            most = x > most ? x : most;
        }
        low[axis] = least;
        high[axis] = most;
        widest = most - least > high[widest] - low[widest] ? axis : widest;
    }
    if (end - begin > tree->leaf_size) {
        size_t middle = begin + (end - begin) / 2;
        partition_at(tree, widest, (ptrdiff_t)begin, (ptrdiff_t)middle, (ptrdiff_t)end - 1);
#pragma omp task if (end - begin > 20000)
        split(tree, 2 * node + 1, begin, middle);
        split(tree, 2 * node + 2, middle, end);
    }
}

static void *build(point_set points, const build_settings *settings)
{
    kd_tree *tree = allocate(1, sizeof *tree);
    size_t dimensions = (size_t)points.dimensions;
    *tree = (kd_tree){points.rows, dimensions, (size_t)settings->leaf_size,
                      allocate(points.rows, dimensions * sizeof(double)),
                      allocate(4 * (points.rows / (size_t)settings->leaf_size + 1),
                               2 * dimensions * sizeof(double))};
    memcpy(tree->points, points.coordinates, points.rows * dimensions * sizeof(double));
#pragma omp parallel num_threads(settings->threads)
#pragma omp single
    split(tree, 0, 0, points.rows);
    return tree;
}

static void release(void *index)
{
    kd_tree *tree = index;
    free(tree->points);
    free(tree->boxes);
    free(tree);
}

/* `dimensions` is a literal. */
static inline int64_t count_in(const kd_tree *tree, const ball *b, size_t dimensions)
{
    struct {
        size_t node, begin, end;
    } stack[64] = {{0, 0, tree->rows}};
    int64_t hits = 0;
    for (size_t waiting = 1; waiting-- > 0;) {
        size_t node = stack[waiting].node;
        size_t begin = stack[waiting].begin;
        size_t end = stack[waiting].end;
        const double *box = tree->boxes + 2 * node * dimensions;
        double nearest = 0;
        double farthest = 0;
        for (size_t axis = 0; axis < dimensions; axis++) {
            double below = box[axis] - b->centre[axis];
            double above = b->centre[axis] - box[dimensions + axis];
            double gap = below > above ? below : above;
            double span = below > above ? above : below;
            nearest += gap > 0 ? gap * gap : 0;
            farthest += span * span;
        }
        if (farthest <= b->outer2 || nearest > b->inner2) {
            hits += farthest <= b->outer2 ? (int64_t)(end - begin) : 0;
        } else if (end - begin > tree->leaf_size) {
            stack[waiting + 1].end = stack[waiting].begin = begin + (end - begin) / 2;
            stack[waiting + 1].begin = begin;
            stack[waiting++].node = 2 * node + 2;
            stack[waiting++].node = 2 * node + 1;
        } else {
            for (const double *p = tree->points + begin * dimensions;
                 p < tree->points + end * dimensions; p += dimensions) {
                double squared = 0;
                for (size_t axis = 0; axis < dimensions; axis++) {
                    squared += (p[axis] - b->centre[axis]) * (p[axis] - b->centre[axis]);
                }
                hits += squared <= b->exact2;
            }
        }
    }
    return hits;
}

static bool count(const void *index, const batch *ranges, int64_t *results)
{
    const kd_tree *tree = index;
#pragma omp parallel for schedule(dynamic, 16) num_threads(ranges->threads)
    for (size_t row = 0; row < ranges->centres.rows; row++) {
        double r = radius_of(ranges, row);
        ball b = {ranges->centres.coordinates + row * tree->dimensions,
                  pow(r * (1 - ranges->eps), 2), r * r, pow(r * (1 + ranges->eps), 2)};
        results[row] = tree->dimensions == 2 ? count_in(tree, &b, 2) : count_in(tree, &b, 3);
    }
    return true;
}

static const char *version(void)
{
    return "from the textbook";
}

const engine textbook_engine = {
    .name = "kd-tree",
    .version = version,
    .is_peer = true,
    .leaves = {2, {32, 128}},
    .build = build,
    .release = release,
    .answer = {[OPERATION_COUNT] = count},
    .dimensions = 1 << 2 | 1 << 3,
};
