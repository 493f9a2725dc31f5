#include "engine/space.h"

#include "engine/error.h"
#include "engine/parallel.h"
#include "kernels/doubles.h"

enum { ROWS_PER_PART = 1 << 14 };

static bool is_periodic(const rf_tree *tree)
{
    bool periodic = false;
    for (int axis = 0; axis < tree->dimensions; axis++)
        periodic |= tree->periods[axis] > 0;
    return periodic;
}

bool rf_is_plain(const rf_tree *tree)
{
    return tree->sphere == 0 && !is_periodic(tree);
}

rf_status rf_set_space(rf_tree *tree, const rf_build_options *options)
{
    for (int axis = 0; axis < RF_MAX_DIMENSIONS; axis++) {
        double period = options->periods[axis];
        if (!(period >= 0 && period <= RF_MAX_COORDINATE))
            return rf_fail(RF_ERROR_ARGUMENT, "the period of axis %d is not from 0 to 1e150", axis);
        tree->periods[axis] = axis < tree->dimensions && period > 0 ? period : 0;
    }
    if (!(options->sphere_radius >= 0 && options->sphere_radius <= RF_MAX_COORDINATE))
        return rf_fail(RF_ERROR_ARGUMENT, "sphere_radius is not from 0 to 1e150");
    tree->sphere = options->sphere_radius > 0 ? options->sphere_radius : 0;
    if (tree->sphere > 0 && (tree->dimensions != 2 || is_periodic(tree)))
        return rf_fail(RF_ERROR_ARGUMENT,
                       "points on a sphere have a longitude, a latitude and no periods");
    return RF_OK;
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

rf_status rf_check_places(const rf_tree *tree, const rf_array *points, const rf_bounds *bounds,
                          rf_input input, bool *stray)
{
    *stray = false;
    for (size_t axis = 0; axis < points->columns; axis++)
        *stray |= tree->periods[axis] > 0 &&
                  (bounds->low[axis] < 0 || bounds->high[axis] >= tree->periods[axis]);
    if (tree->sphere == 0)
        return RF_OK;
    double lon = rf_greater(-bounds->low[0], bounds->high[0]);
    *stray = lon > 180;
    return lon > 360 || bounds->low[1] < -90 || bounds->high[1] > 90
               ? find_off_the_globe(points, input)
               : RF_OK;
}

double rf_home_of(const rf_tree *tree, int axis, double coordinate)
{
    if (tree->sphere > 0 && axis == 0)
        return rf_wrap_longitude(coordinate);
    return tree->periods[axis] > 0 ? rf_wrap(coordinate, tree->periods[axis]) : coordinate;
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
    size_t end = rf_least((part + 1) * ROWS_PER_PART, h->points->rows);
    for (int axis = 0; axis < h->tree->dimensions; axis++)
        for (size_t row = part * ROWS_PER_PART; row < end; row++)
            h->target[axis * h->stride + row] =
                rf_home_of(h->tree, axis, rf_array_at(h->points, row, (size_t)axis));
}

void rf_bring_home(const rf_tree *tree, const rf_array *points, double *target, size_t stride,
                   int threads)
{
    rf_parallel_for(rf_threads_for(threads, points->rows, ROWS_PER_PART),
                    points->rows / ROWS_PER_PART + 1, bring_part,
                    &(homecoming){tree, points, target, stride});
}

rf_figure rf_figure_in(const rf_tree *tree, rf_figure figure)
{
    bool sphere = tree->sphere > 0;
    if (figure == RF_CUSTOM || rf_is_plain(tree))
        return figure;
    switch (figure) {
    case RF_BALL:
        return sphere ? RF_CAP : RF_PERIODIC_BALL;
    case RF_BOX:
        return RF_WRAPPED_BOX;
    case RF_CUBE:
        return sphere ? RF_FIGURES : RF_WRAPPED_CUBE;
    case RF_POLYGON:
        return sphere ? figure : RF_FIGURES;
    default:
        return RF_FIGURES;
    }
}
