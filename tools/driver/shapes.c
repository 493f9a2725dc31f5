#include "driver/shapes.h"

#include "driver/columns.h"

/* Appends a column for every axis, or none. */
static bool find_axes(const table *queries, const axes *space, const char *affix, column_list *list)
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

static bool find_centre(const table *queries, const axes *space, column_list *list)
{
    return find_axes(queries, space, "", list);
}

static bool find_centre_and_radius(const table *queries, const axes *space, column_list *list)
{
    static const char *const names[] = {"radius", "r", NULL};
    if (!find_centre(queries, space, list))
        return false;
    size_t radius = find_any_column(queries, names);
    /* Whatever its name, one last column after the centre is the radius; but z is an axis. */
    size_t last = space->count;
    if (radius == NO_COLUMN && queries->column_count == last + 1 &&
        queries->columns[last].numeric && find_axis_column(queries, "z", "") != last)
        radius = last;
    if (radius != NO_COLUMN && !is_listed(*list, radius))
        list->positions[list->count++] = radius;
    return true;
}

static bool find_corners(const table *queries, const axes *space, column_list *list)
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
    return false;
}

const shape shapes[] = {
    {"ball",
     {RF_SHAPE_BALL, 1, true, "a centre, then a radius unless --radius is given",
      find_centre_and_radius},
     {RF_SHAPE_BALL, 1, false, "a centre, since --radius is given", find_centre}},
    {"box",
     {RF_SHAPE_BOX, 2, false, "all lows, then all highs; or a centre if --radius is given",
      find_corners},
     {RF_SHAPE_CUBE, 1, false, "a centre, since --radius is given", find_centre}},
    {0},
};

static bool guess_range_columns(const table *queries, const row_form *form, const axes *space,
                                size_t width, column_list kept, column_list *list)
{
    if (form->find_by_name(queries, space, list))
        return true;
    return find_numeric_columns(queries, queries->column_count > width ? kept : (column_list){0},
                                list);
}

bool choose_range_columns(const table *queries, const row_form *form, const axes *space,
                          const char *text, column_list kept, column_list *list, failure *why)
{
    size_t width = form->per_axis * space->count + form->ends_in_radius;
    if (text ? !parse_columns(queries, "--query-columns", text, list, why)
             : !new_column_list(queries, list, why))
        return false;
    bool found = text || guess_range_columns(queries, form, space, width, kept, list);
    if (found && list->count == width)
        return true;
    failure_set(why, EXIT_BAD_RUN,
                "%s: the points have %zu dimension%s, so a query needs %zu column%s (%s), but ",
                queries->file.name, space->count, space->count == 1 ? "" : "s", width,
                width == 1 ? "" : "s", form->contents);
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

rf_ranges ranges_from_rows(const row_form *form, rf_array rows)
{
    rf_ranges ranges = rf_ranges_of(form->shape, rows);
    if (form->ends_in_radius) {
        ranges.rows.columns--;
        ranges.radii = rows;
        ranges.radii.columns = 1;
        ranges.radii.data =
            (const char *)rows.data + (ptrdiff_t)ranges.rows.columns * rows.column_stride;
    }
    return ranges;
}
