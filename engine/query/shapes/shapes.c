#include "engine/query/shapes/shapes.h"

#include "engine/base/error.h"
#include "engine/base/parallel.h"
#include "engine/index/space.h"
#include "kernels/doubles.h"
#include "kernels/geometry/capsule.h"
#include "kernels/sets.h"

/* For a row of one or more points. */
static void bound_points(const rf_range *range, size_t dims, double *low, double *high)
{
    for (size_t axis = 0; axis < dims; axis++) {
        low[axis] = high[axis] = range->numbers[axis];
        for (size_t i = axis + dims; i < range->length; i += dims) {
            low[axis] = rf_lesser(low[axis], range->numbers[i]);
            high[axis] = rf_greater(high[axis], range->numbers[i]);
        }
    }
}

/* A low side that is above the high one wraps around. */
static void bound_corners(const rf_range *range, size_t dims, double *low, double *high)
{
    for (size_t axis = 0; axis < dims; axis++)
        if (range->numbers[axis] <= range->numbers[dims + axis]) {
            low[axis] = range->numbers[axis];
            high[axis] = range->numbers[dims + axis];
        }
}

static void bound_outline(const rf_range *range, size_t dims, double *low, double *high)
{
    (void)dims;
    const rf_outlines *outlines = range->object;
    const rf_chain *whole = &outlines->chains[outlines->roots[range->row]];
    memcpy(low, whole->low, sizeof whole->low);
    memcpy(high, whole->high, sizeof whole->high);
}

static void bound_edges(const rf_range *range, size_t dims, double *low, double *high)
{
    (void)dims;
    const rf_capsules *all = range->object;
    uint32_t root = all->outlines->roots[range->row];
    const rf_chain *whole = &all->outlines->chains[root];
    /* A distance is rounded in proportion to the length of its edge. */
    double sides = (whole->high[0] - whole->low[0]) + (whole->high[1] - whole->low[1]);
    double margin = rf_greater(sides, 0) * RF_ROUNDING;
    for (int axis = 0; axis < 2; axis++) {
        low[axis] = (all->boxes ? all->boxes[root].low : whole->low)[axis] - margin;
        high[axis] = (all->boxes ? all->boxes[root].high : whole->high)[axis] + margin;
    }
}

RF_IMPORT_KERNELS(box);
RF_IMPORT_KERNELS(cube);
RF_IMPORT_KERNELS(custom);
RF_IMPORT_KERNELS(near_outline);
RF_IMPORT_KERNELS(polygon);
RF_IMPORT_KERNELS(polytope);
RF_IMPORT_KERNELS(simplex);
RF_IMPORT_KERNELS(wrapped_box);
RF_IMPORT_KERNELS(wrapped_cube);

/* In the order of rf_shape. The kernels are for the plane, the globe and periodic boxes. */
static const rf_shape_row shapes[] = {
    {{RF_SHAPE_BALL, "ball", RF_ROW_CENTRE, "a centre", .has_radius = true},
     bound_points,
     .has_metric = true},
    {{RF_SHAPE_CUBE, "cube", RF_ROW_CENTRE, "a centre", .has_radius = true, .has_half_open = true},
     bound_points,
     .kernels = {&cube, NULL, &wrapped_cube}},
    {{RF_SHAPE_BOX, "box", RF_ROW_CORNERS, "all lows, then all highs", .has_half_open = true},
     bound_corners,
     .kernels = {&box, &wrapped_box, &wrapped_box}},
    {{RF_SHAPE_HALFSPACE, "halfspace", RF_ROW_PLANE, .contents = "a normal, then an offset"},
     .kernels = {&polytope, NULL, NULL}},
    {{RF_SHAPE_SIMPLEX, "simplex", RF_ROW_VERTICES,
      .contents = "its vertices, one after the other"},
     bound_points,
     .kernels = {&simplex, NULL, NULL}},
    {{RF_SHAPE_POLYTOPE, "polytope", RF_ROW_PLANES,
      .contents = "a normal and an offset for each halfspace"},
     .kernels = {&polytope, NULL, NULL}},
    {{RF_SHAPE_POLYGON, "polygon", RF_ROW_OUTLINE, "a polygon", .has_half_open = true},
     bound_outline,
     .kernels = {&polygon, &polygon, NULL}},
    {{RF_SHAPE_CUSTOM, "custom shape", RF_ROW_FREE, .contents = "any numbers"},
     .kernels = {&custom, &custom, &custom}},
    {{RF_SHAPE_NEAR_LINE, "line", RF_ROW_PATHS, "a line", .has_radius = true},
     bound_edges,
     .kernels = {&near_outline, &near_outline, &near_outline}},
    {{RF_SHAPE_NEAR_POLYGON, "near-polygon", RF_ROW_OUTLINE, "a polygon", .has_radius = true},
     bound_edges,
     .kernels = {&near_outline, &near_outline, &near_outline}},
};

const rf_shape_row *rf_shape_row_of(rf_shape shape)
{
    return (size_t)shape < sizeof shapes / sizeof *shapes ? &shapes[shape] : NULL;
}

const rf_shape_info *rf_shape_describe(rf_shape shape)
{
    return rf_shape_row_of(shape) ? &shapes[shape].info : NULL;
}

const rf_shape_info *rf_shape_named(const char *name)
{
    for (rf_shape shape = 0; name && rf_shape_row_of(shape); shape++)
        if (strcmp(name, shapes[shape].info.name) == 0)
            return &shapes[shape].info;
    return NULL;
}

size_t rf_row_length(rf_row_form form, size_t dimensions, size_t given)
{
    switch (form) {
    case RF_ROW_CENTRE:
        return dimensions;
    case RF_ROW_CORNERS:
        return 2 * dimensions;
    case RF_ROW_PLANE:
        return dimensions + 1;
    case RF_ROW_PLANES:
        return rf_most((given + dimensions) / (dimensions + 1), 1) * (dimensions + 1);
    case RF_ROW_VERTICES:
        return (dimensions + 1) * dimensions;
    case RF_ROW_FREE:
        return given;
    case RF_ROW_OUTLINE:
    case RF_ROW_PATHS:
        break;
    }
    return 0;
}

rf_status rf_find_shape(const rf_index *index, const rf_ranges *ranges, const rf_shape_row **row,
                        const rf_shape_kernels **kernels)
{
    const rf_shape_row *shape = *row = rf_shape_row_of(ranges->shape);
    const char *name = ranges->metric ? ranges->metric : rf_metric_name(0);
    const rf_metric_row *metric = rf_metric_row_of(name);
    if (!shape)
        return rf_fail(RF_ERROR_ARGUMENT, "unknown shape %d", (int)ranges->shape);
    if (!metric)
        return rf_fail(RF_ERROR_ARGUMENT, "unknown metric \"%.60s\"", name);
    bool usual = strcmp(name, rf_metric_name(0)) == 0;
    if (!usual && !shape->has_metric)
        return rf_fail(RF_ERROR_UNSUPPORTED, "the %s metric is for balls, not for a %s",
                       metric->name, shape->info.name);
    rf_kernel_sets *sets =
        (shape->has_metric ? metric->kernels : shape->kernels)[index->tree.space];
    if (!sets)
        return rf_fail(RF_ERROR_UNSUPPORTED, "a %s%s%s has no meaning %s",
                       usual ? "" : metric->name, usual ? "" : " ", shape->info.name,
                       rf_space_of(&index->tree)->where);
    *kernels = (*sets)[index->kernels->set];
    return RF_OK;
}

const rf_shape_kernels *rf_kernels_of(const rf_index *index, rf_shape shape)
{
    const rf_shape_kernels *kernels = NULL;
    rf_find_shape(index, &(rf_ranges){.shape = shape}, &(const rf_shape_row *){NULL}, &kernels);
    return kernels;
}
