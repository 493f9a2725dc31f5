#include "check.h"

#include "allocate.h"

#include <inttypes.h>
#include <math.h>

enum { SCANNED_RANGES = 16, MIN_BOUNDED_RANGES = 10000 };

/* The least and the greatest legal count for each of the first `rows` ranges. */
typedef struct bounds {
    const char *source;
    const int64_t *low;
    const int64_t *high;
    size_t rows;
} bounds;

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

static bool all_within(const participants *all, bounds legal, const char *row)
{
    for (const participant *it = all->list; it < all->list + all->count; it++) {
        size_t rows = it->answer ? smaller(it->ranges.centres.rows, legal.rows) : 0;
        for (size_t i = 0; i < rows; i++) {
            if (it->results[i] < legal.low[i] || it->results[i] > legal.high[i]) {
                (void)fprintf(stderr,
                              "%s, range %zu: %s with leaf size %d counts %" PRId64
                              ", but %s allows %" PRId64 " to %" PRId64 "\n",
                              row, i, it->engine->name, it->settings.leaf_size, it->results[i],
                              legal.source, legal.low[i], legal.high[i]);
                return false;
            }
        }
    }
    return true;
}

static double distance(const double *a, const double *b, size_t dimensions)
{
    double sum = 0;
    for (size_t axis = 0; axis < dimensions; axis++) {
        sum += (a[axis] - b[axis]) * (a[axis] - b[axis]);
    }
    return sqrt(sum);
}

static bool agree_with_scan(const participants *all, const participant *reference, const char *row)
{
    const batch *ranges = &reference->ranges;
    const point_set points = reference->points;
    size_t dimensions = (size_t)points.dimensions;
    size_t rows = smaller(ranges->centres.rows, SCANNED_RANGES);
    int64_t low[SCANNED_RANGES] = {0};
    int64_t high[SCANNED_RANGES] = {0};
    for (size_t point = 0; point < points.rows; point++) {
        for (size_t i = 0; i < rows; i++) {
            double apart = distance(points.coordinates + point * dimensions,
                                    ranges->centres.coordinates + i * dimensions, dimensions);
            low[i] += apart <= radius_of(ranges, i) * (1 - ranges->eps);
            high[i] += apart <= radius_of(ranges, i) * (1 + ranges->eps);
        }
    }
    return all_within(all, (bounds){"a scan", low, high, rows}, row);
}

/* Exact counts cost far more than approximate ones, so only a prefix is bounded. */
static size_t rows_to_bound(const participants *all, const participant *reference)
{
    size_t rows = MIN_BOUNDED_RANGES;
    for (const participant *it = all->list; it < all->list + all->count; it++) {
        if (it->answer && it->engine->is_peer && it->ranges.centres.rows > rows) {
            rows = it->ranges.centres.rows;
        }
    }
    return smaller(rows, reference->ranges.centres.rows);
}

static bool count_exactly(const participant *reference, size_t rows, double scale, int64_t *counts)
{
    batch exact = reference->ranges;
    exact.centres.rows = rows;
    exact.radius *= scale;
    exact.eps = 0;
    exact.around_points = false;
    return reference->answer(reference->index, &exact, counts);
}

static bool agree_within_slack(const participants *all, const participant *reference,
                               const char *row)
{
    size_t rows = rows_to_bound(all, reference);
    int64_t *low = allocate(rows, sizeof *low);
    int64_t *high = allocate(rows, sizeof *high);
    bool legal = count_exactly(reference, rows, 1 - reference->ranges.eps, low) &&
                 count_exactly(reference, rows, 1 + reference->ranges.eps, high) &&
                 all_within(all, (bounds){reference->engine->name, low, high, rows}, row);
    free(low);
    free(high);
    return legal;
}

bool check_counts(const participants *all, const char *row)
{
    const participant *reference = participants_longest_prefix(all);
    if (!reference) {
        return true;
    }
    if (!agree_with_scan(all, reference, row)) {
        return false;
    }
    if (reference->ranges.eps > 0) {
        return agree_within_slack(all, reference, row);
    }
    bounds exact = {reference->engine->name, reference->results, reference->results,
                    reference->ranges.centres.rows};
    return all_within(all, exact, row);
}

static double total_distance(const participant *it, size_t range)
{
    double total = 0;
    for (size_t i = 0; i < NEIGHBOURS; i++) {
        total += it->ranges.distances[range * NEIGHBOURS + i];
    }
    return total;
}

bool check_neighbours(const participants *all, const char *row)
{
    const participant *reference = participants_longest_prefix(all);
    for (const participant *it = all->list; it < all->list + all->count; it++) {
        for (size_t i = 0; it->answer && i < it->ranges.centres.rows; i++) {
            double expected = total_distance(reference, i);
            if (!(fabs(total_distance(it, i) - expected) <= 1e-12 * expected)) {
                (void)fprintf(stderr, "%s, range %zu: %s and %s find other neighbours\n", row, i,
                              it->engine->name, reference->engine->name);
                return false;
            }
        }
    }
    return true;
}
