#include "engine/index/space.h"

#include "engine/base/error.h"
#include "engine/base/parallel.h"
#include "kernels/doubles.h"

enum { ROWS_PER_PART = 1 << 14 };

/* ---- The plane and periodic boxes. A period of 0 leaves an axis plain. ---- */

static rf_home home_in_box(const rf_tree *tree, int axis)
{
    double period = tree->periods[axis];
    return period > 0 ? (rf_home){0, period} : (rf_home){-INFINITY, INFINITY};
}

static double wrap_in_box(const rf_tree *tree, int axis, double coordinate)
{
    return tree->periods[axis] > 0 ? rf_wrap(coordinate, tree->periods[axis]) : coordinate;
}

static rf_status check_in_box(const rf_tree *tree, const rf_array *points, const rf_bounds *bounds,
                              rf_input input, bool *stray)
{
    (void)input;
    *stray = false;
    for (size_t axis = 0; axis < points->columns; axis++)
        *stray |= tree->periods[axis] > 0 &&
                  (bounds->low[axis] < 0 || bounds->high[axis] >= tree->periods[axis]);
    return RF_OK;
}

/* The margins cover the rounding of a distance, and squares that underflow. */
static double reach_in_box(const rf_tree *tree, int axis, double distance, double low, double high)
{
    (void)low, (void)high;
    return distance + (distance + tree->periods[axis]) * 0x1p-40 + 0x1p-500;
}

/* ---- The globe ---- */

static rf_home home_on_globe(const rf_tree *tree, int axis)
{
    (void)tree;
    return axis == 0 ? (rf_home){-180, 180} : (rf_home){-INFINITY, INFINITY};
}

static double wrap_on_globe(const rf_tree *tree, int axis, double coordinate)
{
    (void)tree;
    return axis == 0 ? rf_wrap_longitude(coordinate) : coordinate;
}

static rf_status find_off_the_globe(const rf_array *points, rf_input input)
{
    for (size_t row = 0; row < points->rows; row++) {
        if (fabs(rf_array_at(points, row, 1)) > 90)
            return rf_fail_at(
                input, row, 1,
                "the latitude is not from -90 to 90; the order is longitude, then latitude");
        if (fabs(rf_array_at(points, row, 0)) > 360)
            return rf_fail_at(input, row, 0, RF_BAD_LONGITUDE);
    }
    return RF_OK;
}

static rf_status check_on_globe(const rf_tree *tree, const rf_array *points,
                                const rf_bounds *bounds, rf_input input, bool *stray)
{
    (void)tree;
    double lon = rf_greater(-bounds->low[0], bounds->high[0]);
    *stray = lon > 180;
    return lon > 360 || bounds->low[1] < -90 || bounds->high[1] > 90
               ? find_off_the_globe(points, input)
               : RF_OK;
}

/* No path of that length comes nearer a pole than `polar`, where degrees of longitude are shortest.
 */
static double reach_on_globe(const rf_tree *tree, int axis, double distance, double low,
                             double high)
{
    double degrees = distance / tree->sphere * (180 / M_PI) * (1 + 0x1p-30) + 0x1p-40;
    double polar = rf_greater(-low, high) + degrees;
    return axis == 1 ? degrees : polar < 90 ? degrees / cos(polar * (M_PI / 180)) : INFINITY;
}

/* ---- All spaces ---- */

const rf_space *rf_space_of(const rf_tree *tree)
{
    static const rf_space spaces[] = {
        [RF_PLANE] = {"in the plane", home_in_box, wrap_in_box, check_in_box, reach_in_box},
        [RF_GLOBE] = {"on the globe", home_on_globe, wrap_on_globe, check_on_globe, reach_on_globe},
        [RF_PERIODIC] = {"in a periodic box", home_in_box, wrap_in_box, check_in_box, reach_in_box},
    };
    _Static_assert(sizeof spaces / sizeof *spaces == RF_SPACES, "every space has a row");
    return &spaces[tree->space];
}

rf_status rf_set_space(rf_tree *tree, const rf_build_options *options)
{
    bool periodic = false;
    for (int axis = 0; axis < RF_MAX_DIMENSIONS; axis++) {
        double period = options->periods[axis];
        if (!(period >= 0 && period <= RF_MAX_COORDINATE))
            return rf_fail(RF_ERROR_ARGUMENT, "the period of axis %d is not from 0 to 1e150", axis);
        tree->periods[axis] = axis < tree->dimensions && period > 0 ? period : 0;
        periodic |= tree->periods[axis] > 0;
    }
    if (!(options->sphere_radius >= 0 && options->sphere_radius <= RF_MAX_COORDINATE))
        return rf_fail(RF_ERROR_ARGUMENT, "sphere_radius is not from 0 to 1e150");
    tree->sphere = options->sphere_radius > 0 ? options->sphere_radius : 0;
    if (tree->sphere > 0 && (tree->dimensions != 2 || periodic))
        return rf_fail(RF_ERROR_ARGUMENT,
                       "points on a sphere have a longitude, a latitude and no periods");
    tree->space = tree->sphere > 0 ? RF_GLOBE : periodic ? RF_PERIODIC : RF_PLANE;
    return RF_OK;
}

typedef struct homecoming {
    const rf_tree *tree;
    const rf_array *points;
    double *target;
    size_t stride;
} homecoming;

static void bring_part(void *context, size_t part, int worker)
{
    (void)worker;
    const homecoming *h = context;
    const rf_space *space = rf_space_of(h->tree);
    size_t end = rf_least((part + 1) * ROWS_PER_PART, h->points->rows);
    for (int axis = 0; axis < h->tree->dimensions; axis++)
        for (size_t row = part * ROWS_PER_PART; row < end; row++)
            h->target[axis * h->stride + row] =
                space->wrap(h->tree, axis, rf_array_at(h->points, row, (size_t)axis));
}

void rf_bring_home(const rf_tree *tree, const rf_array *points, double *target, size_t stride,
                   int threads)
{
    rf_parallel_for(rf_threads_for(threads, points->rows, ROWS_PER_PART),
                    points->rows / ROWS_PER_PART + 1, bring_part,
                    &(homecoming){tree, points, target, stride});
}
