/* Queries that are polygons or lines: when a table stands for them, and reading them. */
#include "driver/job/read/steps.h"
#include "io/geometry/columns.h"
#include "io/meaning/line_radius.h"
#include "io/meaning/words.h"

#include <stdio.h>

/* ---- Choosing ---- */

bool stands_for_outlines(const job_inputs *inputs)
{
    const table *queries = &inputs->queries.contents;
    const char *listed = inputs->given->query_columns;
    bool is_meant = chosen_geometry(queries) != NO_COLUMN || (queries->is_geometry_file && !listed);
    if (!inputs->given->radii.count)
        return queries->has_polygons;
    if (queries->point_axes)
        return queries->geometry && queries->geometry->are_mixed && is_meant;
    return queries->has_polygons && is_meant;
}

static void note_unused_radii(const table *queries, size_t position)
{
    const geometry_columns *found = queries->geometry;
    char number[24];
    (void)snprintf(number, sizeof number, "%zu", found->polygons + 1);
    tell_user(
        "%s: its polygons are taken as they are, without the column \"%.40s\"; for the points "
        "within that distance of them, give --query-columns %s,%zu",
        queries->file.name, queries->columns[position].name,
        found->polygons == NO_COLUMN ? found->name : number, position + 1);
}

/* Polygons are ranges by themselves, so only the user can make a column their radius. */
static bool find_radii(job_inputs *inputs, failure *why)
{
    const table *queries = &inputs->queries.contents;
    const char *listed = inputs->given->query_columns;
    column_list *radii = &inputs->queries.request.coordinates;
    bool may_have_column = !inputs->given->radii.count;
    if (listed && !lists_only_geometry(queries, listed))
        return (may_have_column && lists_geometry_and_one(queries, listed, radii) &&
                !is_identifier(queries->columns[radii->positions[0]].name)) ||
               FAIL_USAGE(why,
                          "--query-columns does not apply to %s, except to name their column, and "
                          "then one of radii unless --radius is given",
                          outlines_name(queries));
    if (!may_have_column)
        return true;
    table_heading facts;
    if (!begin_choice(queries, "", NULL, (column_list){0}, &facts, radii, why))
        return false;
    if (!queries->has_lines && !inputs->form.shape->has_radius) {
        if (!listed && choose_radius_column(&facts, &silent_advice, radii))
            note_unused_radii(queries, radii->positions[0]);
        *radii = (column_list){0};
        return true;
    }
    return choose_radius_column(&facts, &driver_advice, radii) || !inputs->form.shape->has_radius ||
           FAIL_USAGE(why, "a line needs --radius, or a column named radius");
}

bool choose_outlines(job_inputs *inputs, failure *why)
{
    input_file *queries = &inputs->queries;
    if (inputs->form.shape->has_radius)
        table_take_outlines(&queries->contents);
    if (!queries->contents.has_polygons)
        return true; /* it is empty, or is refused when it is read */
    if (!find_radii(inputs, why))
        return false;
    if (queries->request.coordinates.count)
        inputs->form.shape = shape_with_radius(inputs->form.shape);
    return !inputs->given->half_open || inputs->form.shape->has_half_open ||
           FAIL_USAGE(why, "--half-open is for boxes and polygons, not for a distance from a line "
                           "or polygon");
}

size_t spare_outlines(const job_inputs *inputs)
{
    const settings *given = inputs->given;
    const table *queries = &inputs->queries.contents;
    if (!queries->geometry || given->shape || given->query_columns || inputs->needs.is_search ||
        has_outlines(inputs->form.shape))
        return NO_COLUMN;
    table_heading facts = heading_of(queries);
    bool names_centres = queries->point_axes || family_of_table(&facts) != AXES_UNKNOWN;
    if (!given->radii.count && names_centres)
        return NO_COLUMN;
    return queries->has_polygons ? queries->geometry->polygons : queries->geometry->lines;
}

bool take_spare_outlines(job_inputs *inputs, failure *why)
{
    inputs->queries.request.coordinates = (column_list){0};
    table_take_outlines(&inputs->queries.contents);
    return choose_query_form(rf_shape_describe(RF_SHAPE_POLYGON), inputs->given->radii.count > 0,
                             &inputs->form, why) &&
           choose_outlines(inputs, why);
}

/* ---- Reading ---- */

/* Leaves out the rows that lack a radius. */
static bool skip_invalid(job_inputs *inputs, failure *why)
{
    input_file *queries = &inputs->queries;
    selection *kept = &queries->kept;
    if (!select_valid(queries->data.coordinates, NULL, 0, (validity){.may_be_infinite = true}, kept,
                      inputs->memory, why) ||
        !count_skipped(inputs, queries, why))
        return false;
    if (!kept->rows)
        return true;
    polygon_room room = {0};
    polygons_add_room(&room, &queries->data.polygons);
    if (!polygons_start(&inputs->outlines, room, inputs->memory, why))
        return false;
    for (size_t i = 0; i < kept->count; i++)
        polygons_append(&inputs->outlines, &queries->data.polygons, selected_row(kept, i),
                        selected_row(kept, i) + 1);
    return gather_array(kept, &queries->data.coordinates, inputs->memory, why);
}

bool read_outlines(job_inputs *inputs, failure *why)
{
    input_file *queries = &inputs->queries;
    if (!queries->contents.has_polygons)
        return FAIL(why, "%s: holds no %s: it is neither GeoJSON nor WKT",
                    queries->contents.file.name,
                    inputs->form.shape->form == RF_ROW_PATHS ? "lines" : "polygons");
    queries->request.polygons = true;
    queries->request.all_parts = inputs->form.shape->has_radius;
    if (!read_input(queries, why))
        return false;
    inputs->outlines = queries->data.polygons;
    if (queries->request.coordinates.count) {
        if (inputs->given->skip_invalid && !skip_invalid(inputs, why))
            return false;
        inputs->ranges.radii = queries->data.coordinates;
    }
    if (queries->request.all_parts) {
        bool has_area = count_parts(&inputs->outlines, PART_POLYGON) > 0;
        if (!peers_any(peers_of(inputs->given), &has_area, why))
            return false;
        inputs->ranges.shape = has_area ? RF_SHAPE_NEAR_POLYGON : RF_SHAPE_NEAR_LINE;
        inputs->form.shape = rf_shape_describe(inputs->ranges.shape);
    }
    return true;
}

/* ---- Preparing ---- */

static bool prepare_lines(job_inputs *inputs, failure *why)
{
    bool done = check_status(inputs, lines_prepare(&inputs->outlines, &inputs->lines), why);
    inputs->ranges.lines = inputs->lines;
    return done;
}

bool prepare_polygons(job_inputs *inputs, failure *why)
{
    if (!inputs->queries.request.polygons)
        return true;
    if (inputs->ranges.shape == RF_SHAPE_NEAR_LINE)
        return prepare_lines(inputs, why);
    /* A ring holds the points on its edges as the map draws them, which a line there does not. */
    if (inputs->space.sphere_radius > 0 && count_parts(&inputs->outlines, PART_LINE) > 0)
        return FAIL(why,
                    "%s: has both lines and polygons, which one run cannot take on the globe; put "
                    "them in two files, or reproject the points to a map",
                    inputs->queries.contents.file.name);
    inputs->rings = inputs->outlines;
    bool done = retrace_lines(&inputs->rings, why) &&
                check_status(inputs, polygons_prepare(&inputs->rings, &inputs->polygons), why);
    inputs->ranges.polygons = inputs->polygons;
    return done;
}
