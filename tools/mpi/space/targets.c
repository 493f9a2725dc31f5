/* Balls, cubes and boxes go down the bisection tree, most of them to one region. Other shapes, and
 * those that wrap around, are held against every region by the library. */
#include "mpi/space/targets.h"

#include "mpi/space/coordinates.h"

#include <stdlib.h>

#define ALWAYS_INLINE static inline __attribute__((always_inline))

rf_status open_targets(targets *t, const space *all, const rf_ranges *ranges)
{
    const rf_build_options *where = &all->options;
    bool is_ball = ranges->shape == RF_SHAPE_BALL;
    const char *metric = ranges->metric ? ranges->metric : "euclidean";
    bool is_round = strcmp(metric, "euclidean") == 0 || strcmp(metric, "manhattan") == 0;
    bool fits_cube = is_ball ? is_round || strcmp(metric, "chebyshev") == 0
                             : ranges->shape == RF_SHAPE_CUBE || ranges->shape == RF_SHAPE_BOX;
    *t = (targets){all, ranges, .descends = fits_cube && !where->boxes,
                   .is_round = is_ball && is_round && where->sphere_radius == 0};
    for (size_t axis = 0; axis < all->dimensions; axis++) {
        double period = where->periods[axis];
        bool is_longitude = where->sphere_radius > 0 && axis == 0;
        t->home_low[axis] = is_longitude ? -180 : period > 0 ? 0 : NAN;
        t->home_high[axis] = is_longitude ? 180 : period > 0 ? period : NAN;
        t->longest_period = fmax(t->longest_period, period);
        t->wraps |= is_longitude || period > 0;
    }
    t->meets = space_allocate(BLOCK_ROWS, (size_t)all->team.size);
    t->ranks = space_allocate((size_t)all->team.size, sizeof *t->ranks);
    return t->meets && t->ranks ? RF_OK : space_out_of_memory();
}

void close_targets(targets *t)
{
    free(t->meets);
    free(t->ranks);
}

/* ---- The box of a range ---- */

ALWAYS_INLINE double largest_radius(const rf_ranges *ranges, size_t row)
{
    const rf_array *radii = &ranges->radii;
    double largest = radii->columns ? 0 : ranges->radius;
    for (size_t column = 0; column < radii->columns; column++) {
        double radius = real_at(radii, radii->rows == 1 ? 0 : row, column);
        largest = radius > largest ? radius : largest;
    }
    return largest;
}

/* The margins cover the rounding of a distance, and squares that underflow. */
ALWAYS_INLINE double reach_of(const targets *t, size_t row)
{
    double radius = largest_radius(t->ranges, row);
    return radius + (radius + t->longest_period) * 0x1p-40 + 0x1p-500;
}

/* No path within the cap comes nearer a pole than `polar`, where degrees of longitude are shortest.
 */
static void bound_cap(const targets *t, size_t row, extent *box)
{
    double degrees = largest_radius(t->ranges, row) / t->all->options.sphere_radius * (180 / M_PI) *
                         (1 + 0x1p-30) +
                     0x1p-40;
    double longitude = wrapped(&t->all->options, 0, real_at(&t->ranges->rows, row, 0));
    double latitude = real_at(&t->ranges->rows, row, 1);
    double polar = fabs(latitude) + degrees;
    double across = polar < 90 ? degrees / cos(polar * (M_PI / 180)) : INFINITY;
    box->low[0] = longitude - across;
    box->high[0] = longitude + across;
    box->low[1] = latitude - degrees;
    box->high[1] = latitude + degrees;
}

/* False if the range wraps around. An axis that does not has NaN for its home. */
ALWAYS_INLINE bool bound(const targets *t, size_t row, extent *box)
{
    const rf_array *rows = &t->ranges->rows;
    size_t axes = t->all->dimensions;
    if (t->ranges->shape == RF_SHAPE_BOX) {
        for (size_t axis = 0; axis < axes; axis++) {
            box->low[axis] = real_at(rows, row, axis);
            box->high[axis] = real_at(rows, row, axes + axis);
        }
    } else if (t->all->options.sphere_radius > 0) {
        bound_cap(t, row, box);
    } else {
        box->reach = reach_of(t, row);
        for (size_t axis = 0; axis < axes; axis++) {
            box->centre[axis] = wrapped(&t->all->options, axis, real_at(rows, row, axis));
            box->low[axis] = box->centre[axis] - box->reach;
            box->high[axis] = box->centre[axis] + box->reach;
        }
    }
    bool wraps = false;
    for (size_t axis = 0; t->wraps && axis < axes; axis++)
        wraps |= (box->low[axis] <= t->home_low[axis]) | (box->high[axis] >= t->home_high[axis]) |
                 (box->low[axis] > box->high[axis]);
    return !wraps;
}

/* ---- One target ---- */

static void descend_boxes(targets *t)
{
    const cut *cuts = t->all->cuts;
    extent *box = &t->box;
    for (size_t row = t->first; row < t->end; row++) {
        bool is_single = bound(t, row, box);
        int node = t->all->team.size > 1 ? 0 : ~0;
        while (node >= 0) {
            const cut *own = &cuts[node];
            bool high = box->high[own->axis] >= own->high_start;
            is_single &= high != (box->low[own->axis] <= own->low_end);
            node = own->sides[high];
        }
        t->single[row - t->first] = is_single ? ~node : SEVERAL_TARGETS;
    }
}

/* In the plane only the coordinates that are cut need to be read. Which side a centre takes cannot
 * be foreseen, so nothing branches on it. */
static void descend_centres(targets *t)
{
    const cut *cuts = t->all->cuts;
    const rf_array rows = t->ranges->rows;
    bool has_own_radii = t->ranges->radii.columns && t->ranges->radii.rows != 1;
    double reach = reach_of(t, t->first);
    int root = t->all->team.size > 1 ? 0 : ~0;
    for (size_t row = t->first, end = t->end, i = 0; row < end; row++, i++) {
        reach = has_own_radii ? reach_of(t, row) : reach;
        int straddles = 0;
        int node = root;
        while (node >= 0) {
            const cut *own = &cuts[node];
            double centre = real_at(&rows, row, (size_t)own->axis);
            bool high = centre + reach >= own->high_start;
            straddles |= high == (centre - reach <= own->low_end);
            node = own->sides[high];
        }
        t->single[i] = ~node | -straddles;
    }
}

rf_status find_targets(targets *t, size_t first, size_t end)
{
    t->first = first;
    t->end = end - first < BLOCK_ROWS ? end : first + BLOCK_ROWS;
    if (t->descends) {
        (t->wraps || t->ranges->shape == RF_SHAPE_BOX ? descend_boxes : descend_centres)(t);
        return RF_OK;
    }
    for (size_t i = 0; i < BLOCK_ROWS; i++)
        t->single[i] = SEVERAL_TARGETS;
    return from_library(rf_ranges_meet(t->all->empty, t->ranges, first, t->end - first,
                                       t->all->boxes, (size_t)t->all->team.size, t->meets));
}

/* ---- Several targets ---- */

static bool touches(const targets *t, const extent *box, int rank)
{
    size_t axes = t->all->dimensions;
    const double *low = t->all->boxes + 2 * axes * (size_t)rank;
    const double *high = low + axes;
    bool overlaps = t->all->populations[rank] > 0;
    for (size_t axis = 0; axis < axes; axis++)
        overlaps &= (box->low[axis] <= high[axis]) & (box->high[axis] >= low[axis]);
    if (!overlaps || !t->is_round)
        return overlaps;
    double squared = 0;
    for (size_t axis = 0; axis < axes; axis++) {
        double centre = box->centre[axis];
        double nearest = centre < low[axis] ? low[axis] : centre;
        nearest = nearest > high[axis] ? high[axis] : nearest;
        squared += (nearest - centre) * (nearest - centre);
    }
    return squared <= box->reach * box->reach;
}

static int collect(targets *t, const extent *box, int node, int count)
{
    if (node < 0) {
        t->ranks[count] = ~node;
        return count + touches(t, box, ~node);
    }
    const cut *own = &t->all->cuts[node];
    if (box->low[own->axis] <= own->low_end)
        count = collect(t, box, own->sides[0], count);
    if (box->high[own->axis] >= own->high_start)
        count = collect(t, box, own->sides[1], count);
    return count;
}

rf_status list_targets(targets *t, size_t row, int *count)
{
    const space *all = t->all;
    size_t ranks = (size_t)all->team.size;
    *count = 0;
    if (t->descends && bound(t, row, &t->box)) {
        *count = collect(t, &t->box, ranks > 1 ? 0 : ~0, 0);
        return RF_OK;
    }
    bool *meets = t->meets + (row - t->first) * ranks;
    rf_status status = t->descends
                           ? rf_ranges_meet(all->empty, t->ranges, row, 1, all->boxes, ranks, meets)
                           : RF_OK;
    for (size_t rank = 0; status == RF_OK && rank < ranks; rank++)
        if (meets[rank])
            t->ranks[(*count)++] = (int)rank;
    return from_library(status);
}
