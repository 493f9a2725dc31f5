#include "check.h"

#include "allocate.h"

#include <inttypes.h>
#include <math.h>

enum { SCANNED_RANGES = 16, BOUNDED_RANGES = 10000, BOUNDED_PEER_RANGES = 500 };

/* The least and the greatest legal count for each of the first `rows` ranges of a sample. */
typedef struct bounds {
    const char *source;
    const participant *sampler;
    const int64_t *low;
    const int64_t *high;
    size_t rows;
} bounds;

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

static bool is_within(const participant *it, bounds legal, const char *row)
{
    for (size_t i = 0; it->answer && i < it->ranges.centres.rows; i++) {
        size_t range = participant_row(it, i);
        size_t at = participant_place(legal.sampler, range);
        if (at < legal.rows &&
            (it->results[i] < legal.low[at] || it->results[i] > legal.high[at])) {
            (void)fprintf(stderr,
                          "%s, range %zu: %s with leaf size %d counts %" PRId64
                          ", but %s allows %" PRId64 " to %" PRId64 "\n",
                          row, range, it->engine->name, it->settings.leaf_size, it->results[i],
                          legal.source, legal.low[at], legal.high[at]);
            return false;
        }
    }
    return true;
}

static bool all_within(const participants *all, bounds legal, const char *row)
{
    bool passed = true;
    for (const participant *it = all->list; passed && it < all->list + all->count; it++) {
        passed = is_within(it, legal, row);
    }
    return passed;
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
    return all_within(all, (bounds){"a scan", reference, low, high, rows}, row);
}

static bool count_exactly(const participant *reference, batch exact, size_t rows, double scale,
                          int64_t *counts)
{
    exact.centres.rows = rows;
    exact.radius *= scale;
    exact.eps = 0;
    exact.around_points = false;
    return reference->answer(reference->index, &exact, counts);
}

/* Exact counts cost far more than approximate ones, so a timed run bounds only some ranges. */
static bool agree_within_slack(const participants *all, const participant *reference,
                               const char *row)
{
    int64_t *low = allocate(reference->whole, sizeof *low);
    int64_t *high = allocate(reference->whole, sizeof *high);
    bool legal = true;
    for (const participant *it = all->list; legal && it < all->list + all->count; it++) {
        size_t most = it->engine->is_peer ? BOUNDED_PEER_RANGES : BOUNDED_RANGES;
        size_t rows = smaller(it->ranges.centres.rows, all->chosen->check_only ? SIZE_MAX : most);
        legal = count_exactly(reference, it->ranges, rows, 1 - it->ranges.eps, low) &&
                count_exactly(reference, it->ranges, rows, 1 + it->ranges.eps, high) &&
                is_within(it, (bounds){reference->engine->name, it, low, high, rows}, row);
    }
    free(low);
    free(high);
    return legal;
}

bool check_counts(const participants *all, const char *row)
{
    const participant *reference = participants_largest_sample(all);
    if (!reference) {
        return true;
    }
    if (!agree_with_scan(all, reference, row)) {
        return false;
    }
    if (reference->ranges.eps > 0) {
        return agree_within_slack(all, reference, row);
    }
    bounds exact = {reference->engine->name, reference, reference->results, reference->results,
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
    const participant *reference = participants_largest_sample(all);
    for (const participant *it = all->list; it < all->list + all->count; it++) {
        for (size_t i = 0; it->answer && i < it->ranges.centres.rows; i++) {
            size_t range = participant_row(it, i);
            size_t at = participant_place(reference, range);
            if (at == SIZE_MAX) {
                continue;
            }
            double expected = total_distance(reference, at);
            if (!(fabs(total_distance(it, i) - expected) <= 1e-12 * expected)) {
                (void)fprintf(stderr, "%s, range %zu: %s and %s find other neighbours\n", row,
                              range, it->engine->name, reference->engine->name);
                return false;
            }
        }
    }
    return true;
}
