#include "driver/shapes.h"

#include "driver/columns.h"
#include "driver/selection.h"

#include <math.h>

/* Appends a column for every axis, or none. */
static bool find_axes(const table *queries, const axis_names *space, const char *affix,
                      column_list *list)
{
    static const char *const usual[][3] = {{"x", "y", "z"}, {"lon", "lat", ""}};
    for (size_t naming = 0; naming < 3; naming++) {
        size_t axis = 0;
        for (; axis < space->count; axis++) {
            const char *name = space->names[axis];
            if (naming > 0)
                name = axis < 3 ? usual[naming - 1][axis] : "";
            size_t position = *name ? find_axis_column(queries, name, affix) : NO_COLUMN;
            if (position == NO_COLUMN)
                break;
            list->positions[list->count + axis] = position;
        }
        if (axis == space->count) {
            list->count += axis;
            return true;
        }
    }
    return false;
}

static bool find_centre(const table *queries, const axis_names *space, column_list *list)
{
    return find_axes(queries, space, "", list);
}

static bool find_centre_and_named_radius(const table *queries, const axis_names *space,
                                         column_list *list)
{
    static const char *const names[] = {"radius", "r", NULL};
    if (!find_centre(queries, space, list))
        return false;
    size_t radius = find_any_column(queries, names);
    for (size_t i = 0; radius == NO_COLUMN && i < queries->column_count; i++)
        radius = radius_unit(queries, i) ? i : radius;
    if (radius != NO_COLUMN && !is_listed(*list, radius))
        list->positions[list->count++] = radius;
    return true;
}

/* Whatever its name, one last column after the centre is the radius; but z is an axis. */
static bool find_centre_and_radius(const table *queries, const axis_names *space, column_list *list)
{
    if (!find_centre_and_named_radius(queries, space, list))
        return false;
    size_t last = space->count;
    if (list->count == last && queries->column_count == last + 1 &&
        queries->columns[last].numeric && find_axis_column(queries, "z", "") != last &&
        !is_listed(*list, last))
        list->positions[list->count++] = last;
    return true;
}

static bool find_corners(const table *queries, const axis_names *space, column_list *list)
{
    static const char *const affixes[][2] = {{"min", "max"},     {"lo", "hi"}, {"low", "high"},
                                             {"lower", "upper"}, {"0", "1"},   {"1", "2"}};
    for (size_t i = 0; i < sizeof affixes / sizeof *affixes; i++) {
        column_list corners = *list;
        if (find_axes(queries, space, affixes[i][0], &corners) &&
            find_axes(queries, space, affixes[i][1], &corners)) {
            *list = corners;
            return true;
        }
    }
    static const char *const compass[][2] = {{"west"}, {"south"}, {"east"}, {"north"}};
    for (size_t i = 0; i < 4; i++)
        if (space->count != 2 || find_any_column(queries, compass[i]) == NO_COLUMN)
            return false;
    for (size_t i = 0; i < 4; i++)
        list->positions[i] = find_any_column(queries, compass[i]);
    list->count = 4;
    return true;
}

#define CENTRE_ALONE ROW_CENTRE, "a centre, since --radius is given", find_centre

const shape shapes[] = {
    {"ball",
     {RF_SHAPE_BALL, ROW_CENTRE_AND_RADIUS, "a centre, then a radius unless --radius is given",
      find_centre_and_radius},
     {RF_SHAPE_BALL, CENTRE_ALONE},
     false},
    {"box",
     {RF_SHAPE_BOX, ROW_CORNERS, "all lows, then all highs; or a centre if --radius is given",
      find_corners},
     {RF_SHAPE_CUBE, CENTRE_ALONE},
     true},
    {.name = "halfspace",
     .alone = {RF_SHAPE_HALFSPACE, ROW_PLANE, "a normal, then an offset", NULL}},
    {.name = "simplex",
     .alone = {RF_SHAPE_SIMPLEX, ROW_VERTICES, "its vertices, one after the other", NULL}},
    {.name = "polytope",
     .alone = {RF_SHAPE_POLYTOPE, ROW_PLANES, "a normal and an offset for each halfspace", NULL}},
    {.name = "polygon",
     .alone = {.shape = RF_SHAPE_POLYGON, .contents = "a polygon"},
     .has_half_open = true},
    {0},
};

const row_form search_form = {RF_SHAPE_BALL, ROW_CENTRE_OR_MORE, "a centre",
                              find_centre_and_named_radius};

const shape *shape_named(const char *name)
{
    const shape *found = shapes;
    while (found->name && strcmp(found->name, name) != 0)
        found++;
    return found->name ? found : NULL;
}

const shape *shape_for(rf_shape wanted)
{
    const shape *found = shapes;
    while (found->name && found->alone.shape != wanted)
        found++;
    return found->name ? found : NULL;
}

/* The columns that a row should have, given that it seems to have `found`. */
static size_t width_of(const row_form *form, size_t d, size_t found)
{
    const size_t widths[] = {[ROW_CENTRE] = d,
                             [ROW_CENTRE_AND_RADIUS] = d + 1,
                             [ROW_CENTRE_OR_MORE] = found == d + 1 ? found : d,
                             [ROW_CORNERS] = 2 * d,
                             [ROW_PLANE] = d + 1,
                             [ROW_PLANES] = (found > d ? found / (d + 1) : 1) * (d + 1),
                             [ROW_VERTICES] = (d + 1) * d};
    return widths[form->length];
}

static bool guess_range_columns(const table *queries, const row_form *form, const axis_names *space,
                                column_list kept, column_list *list)
{
    if (form->find_by_name && form->find_by_name(queries, space, list))
        return true;
    /* Kept columns are taken for labels, unless the range cannot do without them. */
    size_t rest = 0;
    for (size_t i = 0; i < queries->column_count; i++)
        rest += !is_listed(kept, i);
    bool needs_all = rest != width_of(form, space->count, rest) &&
                     queries->column_count == width_of(form, space->count, queries->column_count);
    return find_numeric_columns(queries, needs_all ? (column_list){0} : kept, list);
}

bool choose_range_columns(const table *queries, const row_form *form, const axis_names *space,
                          const char *text, column_list kept, column_list *list, failure *why)
{
    if (text ? !parse_columns(queries, "--query-columns", text, list, why)
             : !new_column_list(queries, list, why))
        return false;
    bool found = text || guess_range_columns(queries, form, space, kept, list);
    size_t width = width_of(form, space->count, list->count);
    if (found && list->count == width)
        return true;
    failure_set(why, EXIT_BAD_RUN,
                "%s: the points have %zu dimension%s, so a query needs %s%zu column%s (%s), but ",
                queries->file.name, space->count, space->count == 1 ? "" : "s",
                form->length == ROW_PLANES ? "a multiple of " : "",
                form->length == ROW_PLANES ? space->count + 1 : width, width == 1 ? "" : "s",
                form->contents);
    if (text)
        failure_append(why, "--query-columns lists %zu", list->count);
    else if (found)
        failure_append(why, "%zu %s found; see --query-columns", list->count,
                       list->count == 1 ? "was" : "were");
    else
        failure_append(why, "it is not clear which they are, so give --query-columns");
    mention_columns(queries, why);
    return false;
}

bool choose_corner_columns(const table *boxes, const char *text, column_list aside,
                           column_list *list, failure *why)
{
    if (text ? !parse_columns(boxes, "--columns", text, list, why)
             : !new_column_list(boxes, list, why))
        return false;
    bool found = text;
    for (size_t axes = 3; !found && axes > 0; axes--)
        found = find_corners(boxes, &(axis_names){axes, {"", "", ""}}, list);
    if ((found || find_numeric_columns(boxes, aside, list)) && list->count > 0 &&
        list->count % 2 == 0)
        return true;
    failure_set(why, EXIT_BAD_RUN,
                "%s: a box is all its lows and then as many highs; name them with --columns",
                boxes->file.name);
    mention_columns(boxes, why);
    return false;
}

bool pad_polytopes(size_t dimensions, rf_array *rows, pool *memory, failure *why)
{
    double *all = pool_allocate(memory, rows->rows, rows->columns * sizeof *all, why);
    for (size_t row = 0; all && row < rows->rows; row++) {
        double *numbers = all + row * rows->columns;
        size_t used = 1;
        for (size_t i = 0; i < rows->columns; i++) {
            numbers[i] = array_at(*rows, row, i);
            used = isnan(numbers[i]) ? used : i + 1;
        }
        for (size_t i = (used + dimensions) / (dimensions + 1) * (dimensions + 1);
             i < rows->columns; i++)
            numbers[i] = i % (dimensions + 1) == dimensions ? INFINITY : 0;
    }
    *rows = rf_doubles(all, rows->rows, rows->columns);
    return all != NULL;
}

rf_ranges ranges_from_rows(const row_form *form, size_t dimensions, rf_array rows)
{
    rf_ranges ranges = rf_ranges_of(form->shape, rows);
    if (form->shape == RF_SHAPE_BALL && rows.columns > dimensions) {
        ranges.rows.columns = dimensions;
        ranges.radii = rows;
        ranges.radii.columns = 1;
        ranges.radii.data = (const char *)rows.data + (ptrdiff_t)dimensions * rows.column_stride;
    }
    return ranges;
}
