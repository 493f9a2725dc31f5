/* KDTree's answers without an index. A scan is the quicker way through a few hundred pairs, and the
 * only way for points of more axes than an index takes. It uses the library's formulas and its rule
 * for ties, so an answer does not depend on which of the two gave it. */
#include "kdtree.h"

#include <math.h>
#include <stdlib.h>

static double wrapped(double coordinate, double period)
{
    if (coordinate >= 0 && coordinate < period)
        return coordinate;
    double rest = fmod(coordinate, period);
    rest += rest < 0 ? period : 0;
    return rest < period ? rest : 0;
}

/* No index has these many axes, so the order of the sum is free, and four sums run side by side. */
static double long_distance(const double *centre, const double *point, size_t dimensions)
{
    double sums[4] = {0};
    size_t axis = 0;
    for (; axis + 4 <= dimensions; axis += 4)
        for (size_t lane = 0; lane < 4; lane++) {
            double offset = point[axis + lane] - centre[axis + lane];
            sums[lane] += offset * offset;
        }
    for (; axis < dimensions; axis++)
        sums[0] += (point[axis] - centre[axis]) * (point[axis] - centre[axis]);
    return sqrt(sums[0] + sums[1] + sums[2] + sums[3]);
}

static inline double distance_between(const kd_search *s, size_t row, size_t id)
{
    size_t dimensions = s->tree->dimensions;
    const double *centre = (const double *)s->asked.ranges.rows.data + row * dimensions;
    const double *point = (const double *)s->tree->points.buf + id * dimensions;
    const double *periods = s->tree->periods.buf;
    if (!s->tree->index && !periods && s->norm == NORM_EUCLIDEAN)
        return long_distance(centre, point, dimensions);
    double total = 0;
    for (size_t axis = 0; axis < dimensions; axis++) {
        double offset = fabs(point[axis] - centre[axis]);
        if (periods && periods[axis] > 0) {
            offset = fabs(point[axis] - wrapped(centre[axis], periods[axis]));
            offset = offset < periods[axis] - offset ? offset : periods[axis] - offset;
        }
        if (s->norm == NORM_CHEBYSHEV)
            total = offset > total ? offset : total;
        else
            total += s->norm == NORM_EUCLIDEAN ? offset * offset : offset;
    }
    return s->norm == NORM_EUCLIDEAN ? sqrt(total) : total;
}

/* The greatest distance that the ball of this row holds. */
static double reach_of(const kd_search *s, size_t row)
{
    const rf_ranges *balls = &s->asked.ranges;
    double radius = balls->radii.columns ? ((const double *)balls->radii.data)[row] : balls->radius;
    return s->asked.options.boundary == RF_OPEN ? nextafter(radius, -1) : radius;
}

static bool is_cancelled(const kd_search *s, size_t row)
{
    const rf_query_options *options = &s->asked.options;
    return options->progress &&
           !options->progress(options->progress_context, row, s->asked.ranges.rows.rows);
}

static void rank_points(const kd_search *s, size_t row, size_t k, double *distances, int64_t *ids)
{
    double reach = reach_of(s, row);
    size_t found = 0;
    for (size_t id = 0; id < s->tree->size; id++) {
        double distance = distance_between(s, row, id);
        if (!(distance <= reach) || (found == k && distance >= distances[k - 1]))
            continue;
        size_t at = found < k ? found++ : k - 1;
        for (; at > 0 && distances[at - 1] > distance; at--) {
            distances[at] = distances[at - 1];
            ids[at] = ids[at - 1];
        }
        distances[at] = distance;
        ids[at] = (int64_t)id;
    }
    for (; found < k; found++)
        ids[found] = -1;
}

rf_status scan_nearest(const kd_search *s, size_t k, double *distances, int64_t *ids)
{
    for (size_t row = 0; row < s->asked.ranges.rows.rows; row++) {
        if (is_cancelled(s, row))
            return RF_ERROR_CANCELLED;
        rank_points(s, row, k, distances + row * k, ids + row * k);
    }
    return RF_OK;
}

rf_status scan_counts(const kd_search *s, int64_t *counts)
{
    for (size_t row = 0; row < s->asked.ranges.rows.rows; row++) {
        if (is_cancelled(s, row))
            return RF_ERROR_CANCELLED;
        double reach = reach_of(s, row);
        int64_t found = 0;
        for (size_t id = 0; id < s->tree->size; id++)
            found += distance_between(s, row, id) <= reach;
        counts[row] = found;
    }
    return RF_OK;
}

static bool make_room(scanned_list *list, size_t needed)
{
    if (needed <= list->room)
        return true;
    list->room = 2 * needed + 64;
    int64_t *ids = realloc(list->ids, list->room * sizeof *ids);
    list->ids = ids ? ids : list->ids;
    double *distances = realloc(list->distances, list->room * sizeof *distances);
    list->distances = distances ? distances : list->distances;
    return ids && distances;
}

rf_status scan_list(const kd_search *s, scanned_list *list)
{
    const rf_ranges *balls = &s->asked.ranges;
    list->offsets = malloc((balls->rows.rows + 1) * sizeof *list->offsets);
    if (!list->offsets)
        return RF_ERROR_MEMORY;
    size_t total = 0;
    list->offsets[0] = 0;
    for (size_t row = 0; row < balls->rows.rows; row++) {
        if (is_cancelled(s, row))
            return RF_ERROR_CANCELLED;
        if (!make_room(list, total + s->tree->size))
            return RF_ERROR_MEMORY;
        double reach = reach_of(s, row);
        for (size_t id = balls->around_points ? row + 1 : 0; id < s->tree->size; id++) {
            double distance = distance_between(s, row, id);
            list->ids[total] = (int64_t)id;
            list->distances[total] = distance;
            total += distance <= reach;
        }
        list->offsets[row + 1] = (int64_t)total;
    }
    return RF_OK;
}

/* The first of the ascending radii that holds the distance, or their number if none does. */
static size_t bin_of(const rf_array *radii, double distance)
{
    size_t low = 0;
    size_t high = radii->columns;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (distance <= ((const double *)radii->data)[middle])
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

rf_status scan_pairs(const kd_search *s, const double *centre_weights, const double *weights,
                     int64_t *counts, double *products)
{
    const rf_ranges *balls = &s->asked.ranges;
    const double *row_weights = balls->around_points ? weights : centre_weights;
    for (size_t row = 0; row < balls->rows.rows; row++) {
        if (is_cancelled(s, row))
            return RF_ERROR_CANCELLED;
        for (size_t id = balls->around_points ? row + 1 : 0; id < s->tree->size; id++) {
            size_t bin = bin_of(&balls->radii, distance_between(s, row, id));
            if (bin == balls->radii.columns)
                continue;
            counts[bin]++;
            products[bin] += (row_weights ? row_weights[row] : 1) * (weights ? weights[id] : 1);
        }
    }
    return RF_OK;
}
