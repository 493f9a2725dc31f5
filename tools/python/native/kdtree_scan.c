/* KDTree's answers without an index. A scan is the quicker way through a small tree, and the only
 * way for points of more axes than an index takes. It uses the library's formulas and its rule for
 * ties, so distances and neighbours do not depend on which of the two gave them. */
#include "kdtree.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

#define INLINED __attribute__((always_inline)) static inline

enum { BLOCK = 256 }; /* points that are measured together */

/* The points of one block that a ball holds. */
typedef struct hits {
    size_t count;
    int64_t ids[BLOCK];
    double distances[BLOCK];
} hits;

static inline double lesser(double a, double b)
{
    return a < b ? a : b;
}

static double wrapped(double coordinate, double period)
{
    if (coordinate >= 0 && coordinate < period)
        return coordinate;
    double rest = fmod(coordinate, period);
    rest += rest < 0 ? period : 0;
    return rest < period ? rest : 0;
}

static inline double with_offset(kd_norm norm, double total, double offset)
{
    if (norm == NORM_CHEBYSHEV)
        return offset > total ? offset : total;
    return total + (norm == NORM_EUCLIDEAN ? offset * offset : offset);
}

/* Euclidean distances are left squared. Inlining gives each norm vector loops of its own. */
INLINED void measure(kd_norm norm, const kd_tree *tree, const double *centre, size_t first,
                     size_t count, double *restrict totals)
{
    const double *periods = tree->periods.buf;
    for (size_t axis = 0; axis < tree->dimensions; axis++) {
        const double *values = tree->columns + axis * tree->size + first;
        double period = periods ? periods[axis] : 0;
        double at = period > 0 ? wrapped(centre[axis], period) : centre[axis];
        if (period > 0)
            for (size_t i = 0; i < count; i++) {
                double direct = fabs(values[i] - at);
                double shorter = lesser(direct, period - direct);
                totals[i] = with_offset(norm, axis ? totals[i] : 0, shorter);
            }
        else
            for (size_t i = 0; i < count; i++)
                totals[i] = with_offset(norm, axis ? totals[i] : 0, fabs(values[i] - at));
    }
}

/* The commonest case, in one pass. */
INLINED void measure_few_axes(size_t axes, const kd_tree *tree, const double *centre, size_t first,
                              size_t count, double *restrict totals)
{
    const double *values = tree->columns + first;
    for (size_t i = 0; i < count; i++) {
        double total = (values[i] - centre[0]) * (values[i] - centre[0]);
        for (size_t axis = 1; axis < axes; axis++)
            total =
                with_offset(NORM_EUCLIDEAN, total, values[axis * tree->size + i] - centre[axis]);
        totals[i] = total;
    }
}

/* Measures the block that starts with the point `first`, and returns its number of points. */
INLINED size_t measure_block(const kd_search *s, size_t row, size_t first, double *restrict totals)
{
    const kd_tree *tree = s->tree;
    const double *centre = (const double *)s->asked.ranges.rows.data + row * tree->dimensions;
    size_t count = tree->size - first < BLOCK ? tree->size - first : BLOCK;
    if (s->norm == NORM_MANHATTAN)
        measure(NORM_MANHATTAN, tree, centre, first, count, totals);
    else if (s->norm == NORM_CHEBYSHEV)
        measure(NORM_CHEBYSHEV, tree, centre, first, count, totals);
    else if (tree->dimensions == 2 && !tree->periods.buf)
        measure_few_axes(2, tree, centre, first, count, totals);
    else if (tree->dimensions == 3 && !tree->periods.buf)
        measure_few_axes(3, tree, centre, first, count, totals);
    else
        measure(NORM_EUCLIDEAN, tree, centre, first, count, totals);
    return count;
}

/* At least the k-th least of the totals: the greatest of the minima of k groups. */
static double bound_on_kth(const double *totals, size_t count, size_t k)
{
    size_t length = count / k / 4 * 4;
    double most = length ? 0 : INFINITY;
    for (size_t first = 0; first < k * length; first += length) {
        double least[4] = {INFINITY, INFINITY, INFINITY, INFINITY};
        for (size_t i = first; i < first + length; i += 4)
            for (size_t lane = 0; lane < 4; lane++)
                least[lane] = lesser(least[lane], totals[i + lane]);
        double of_group = lesser(lesser(least[0], least[1]), lesser(least[2], least[3]));
        most = most > of_group ? most : of_group;
    }
    return most;
}

/* Writes the points of one block that the ball holds, and returns their number. Unless `k` is 0, it
 * may leave out those that are not among the k nearest. */
INLINED size_t find_hits(const kd_search *s, size_t row, size_t first, double radius, size_t k,
                         int64_t *restrict ids, double *restrict distances)
{
    double totals[BLOCK];
    size_t count = measure_block(s, row, first, totals);
    /* Only the points within a generous bound have their roots taken. */
    bool squared = s->norm == NORM_EUCLIDEAN;
    double bound = squared ? radius * radius : radius;
    if (k)
        bound = lesser(bound, bound_on_kth(totals, count, k));
    bound = bound * (1 + 8 * DBL_EPSILON) + DBL_MIN;
    size_t places[BLOCK];
    size_t candidates = 0;
    for (size_t i = 0; i < count; i++) {
        places[candidates] = i;
        /* NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): there is an axis. */
        candidates += totals[i] <= bound;
    }
    bool closed = s->asked.options.boundary == RF_CLOSED;
    size_t kept = 0;
    for (size_t i = 0; i < candidates; i++) {
        double distance = squared ? sqrt(totals[places[i]]) : totals[places[i]];
        ids[kept] = (int64_t)(first + places[i]);
        distances[kept] = distance;
        kept += closed ? distance <= radius : distance < radius;
    }
    return kept;
}

static double radius_of(const kd_search *s, size_t row)
{
    const rf_ranges *balls = &s->asked.ranges;
    return balls->radii.columns ? ((const double *)balls->radii.data)[row] : balls->radius;
}

static size_t first_id(const kd_search *s, size_t row)
{
    return s->asked.ranges.around_points ? row + 1 : 0;
}

static bool is_cancelled(const kd_search *s, size_t row)
{
    const rf_query_options *options = &s->asked.options;
    return options->progress &&
           !options->progress(options->progress_context, row, s->asked.ranges.rows.rows);
}

/* Inserts the hits among the `ranked` nearest so far, and returns how many there are then. */
static size_t rank_hits(const hits *found, size_t ranked, size_t k, double *distances, int64_t *ids)
{
    double worst = ranked == k ? distances[k - 1] : INFINITY;
    for (size_t i = 0; i < found->count; i++) {
        double distance = found->distances[i];
        if (distance >= worst)
            continue;
        size_t at = ranked < k ? ranked++ : k - 1;
        for (; at > 0 && distances[at - 1] > distance; at--) {
            distances[at] = distances[at - 1];
            ids[at] = ids[at - 1];
        }
        distances[at] = distance;
        ids[at] = found->ids[i];
        worst = ranked == k ? distances[k - 1] : INFINITY;
    }
    return ranked;
}

rf_status scan_nearest(const kd_search *s, size_t k, double *distances, int64_t *ids)
{
    for (size_t row = 0; row < s->asked.ranges.rows.rows; row++, distances += k, ids += k) {
        if (is_cancelled(s, row))
            return RF_ERROR_CANCELLED;
        size_t ranked = 0;
        for (size_t first = 0; first < s->tree->size; first += BLOCK) {
            hits found;
            found.count =
                find_hits(s, row, first, ranked == k ? distances[k - 1] : radius_of(s, row), k,
                          found.ids, found.distances);
            ranked = rank_hits(&found, ranked, k, distances, ids);
        }
        for (; ranked < k; ranked++)
            ids[ranked] = -1;
    }
    return RF_OK;
}

rf_status scan_counts(const kd_search *s, int64_t *counts)
{
    for (size_t row = 0; row < s->asked.ranges.rows.rows; row++) {
        if (is_cancelled(s, row))
            return RF_ERROR_CANCELLED;
        counts[row] = 0;
        for (size_t first = 0; first < s->tree->size; first += BLOCK) {
            hits found;
            found.count =
                find_hits(s, row, first, radius_of(s, row), 0, found.ids, found.distances);
            counts[row] += (int64_t)found.count;
        }
    }
    return RF_OK;
}

static bool grow(scanned_list *list, size_t rows, size_t total, size_t room)
{
    int64_t *block = realloc(list->offsets, (rows + 1 + 2 * room) * sizeof *block);
    if (!block)
        return false;
    int64_t *ids = block + rows + 1;
    memmove(ids + room, ids + list->room, total * sizeof(double));
    *list = (scanned_list){block, ids, (double *)(ids + room), room};
    return true;
}

rf_status scan_list(const kd_search *s, scanned_list *list)
{
    size_t rows = s->asked.ranges.rows.rows;
    size_t size = s->tree->size;
    size_t most = size < BLOCK ? size : BLOCK; /* hits in a block */
    size_t total = 0;
    if (!grow(list, rows, total, 5 * most))
        return RF_ERROR_MEMORY;
    list->offsets[0] = 0;
    for (size_t row = 0; row < rows; row++) {
        if (is_cancelled(s, row))
            return RF_ERROR_CANCELLED;
        for (size_t first = first_id(s, row); first < size; first += BLOCK) {
            if (total + most > list->room && !grow(list, rows, total, 2 * list->room))
                return RF_ERROR_MEMORY;
            total += find_hits(s, row, first, radius_of(s, row), 0, list->ids + total,
                               list->distances + total);
        }
        list->offsets[row + 1] = (int64_t)total;
    }
    return RF_OK;
}

/* The first of the ascending radii that holds the distance, as the last of them does. */
static size_t bin_of(const double *radii, size_t count, double distance)
{
    size_t bin = 0;
    for (; count > 1; count -= count / 2)
        bin += (size_t)(radii[bin + count / 2 - 1] < distance) * (count / 2);
    return bin;
}

rf_status scan_pairs(const kd_search *s, const double *centre_weights, const double *weights,
                     int64_t *counts, double *products)
{
    const rf_ranges *balls = &s->asked.ranges;
    const double *radii = balls->radii.data;
    const double *row_weights = balls->around_points ? weights : centre_weights;
    for (size_t row = 0; row < balls->rows.rows; row++) {
        if (is_cancelled(s, row))
            return RF_ERROR_CANCELLED;
        double weight = row_weights ? row_weights[row] : 1;
        for (size_t first = first_id(s, row); first < s->tree->size; first += BLOCK) {
            hits found;
            found.count = find_hits(s, row, first, radii[balls->radii.columns - 1], 0, found.ids,
                                    found.distances);
            for (size_t i = 0; i < found.count; i++) {
                size_t bin = bin_of(radii, balls->radii.columns, found.distances[i]);
                counts[bin]++;
                products[bin] += weights ? weight * weights[found.ids[i]] : weight;
            }
        }
    }
    return RF_OK;
}
