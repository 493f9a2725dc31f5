#include "driver/shapes.h"

#include "driver/selection.h"

#include <math.h>

#define CENTRE_ALONE ROW_CENTRE, "a centre, since --radius is given"

const shape shapes[] = {
    {"ball",
     {RF_SHAPE_BALL, ROW_CENTRE_AND_RADIUS, "a centre, then a radius unless --radius is given"},
     {RF_SHAPE_BALL, CENTRE_ALONE},
     false},
    {"box",
     {RF_SHAPE_BOX, ROW_CORNERS, "all lows, then all highs; or a centre if --radius is given"},
     {RF_SHAPE_CUBE, CENTRE_ALONE},
     true},
    {.name = "halfspace", .alone = {RF_SHAPE_HALFSPACE, ROW_PLANE, "a normal, then an offset"}},
    {.name = "simplex",
     .alone = {RF_SHAPE_SIMPLEX, ROW_VERTICES, "its vertices, one after the other"}},
    {.name = "polytope",
     .alone = {RF_SHAPE_POLYTOPE, ROW_PLANES, "a normal and an offset for each halfspace"}},
    {.name = "polygon",
     .alone = {.shape = RF_SHAPE_POLYGON, .contents = "a polygon"},
     .has_half_open = true},
    {0},
};

const row_form search_form = {RF_SHAPE_BALL, ROW_CENTRE_OR_MORE, "a centre"};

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
