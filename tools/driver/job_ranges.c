/* Reads a job's queries. */
#include "driver/job_input.h"
#include "io/geometry/columns.h"

static bool choose_form(job *work, failure *why)
{
    const settings *given = work->given;
    const table *queries = &work->queries.contents;
    if (work->plan.is_search) {
        work->form = given->radii.count ? &shapes[0].with_radius : &search_form;
        return true;
    }
    bool polygons = queries->has_polygons &&
                    !(given->radii.count && (queries->point_axes || !queries->is_geometry_file));
    bool cells = given->grid.width && !given->radii.count;
    const shape *chosen = given->shape;
    if (!chosen && work->sketch && !polygons && !cells)
        chosen = shape_for(work->sketch->shape);
    if (!chosen || (!given->shape && given->radii.count && !chosen->with_radius.contents))
        chosen = shape_named(polygons ? "polygon" : cells || work->boxes ? "box" : "ball");
    work->form = given->radii.count ? &chosen->with_radius : &chosen->alone;
    if (!work->form->contents)
        return FAIL_USAGE(why, "a %s takes no --radius", chosen->name);
    if (cells && work->form->shape != RF_SHAPE_BOX)
        return FAIL_USAGE(why, "balls on a --grid need --radius");
    if (given->half_open && !chosen->has_half_open)
        return FAIL_USAGE(why, "--half-open is for boxes and polygons, not for a %s", chosen->name);
    return true;
}

bool open_queries(job *work, failure *why)
{
    const settings *given = work->given;
    const char *path = queries_path(given);
    work->range_source = path || given->grid.width ? &work->queries : &work->points;
    if (work->range_source == &work->points && !given->radii.count && !work->plan.is_search &&
        !work->boxes)
        return FAIL_USAGE(why, "give --radius to query around every point, or a QUERIES file");
    bool ragged = given->shape ? given->shape->alone.shape == RF_SHAPE_POLYTOPE
                               : work->sketch && work->sketch->shape == RF_SHAPE_POLYTOPE;
    if (path && !(open_input(work, &work->queries, path, ragged, why) &&
                  choose_geometry(&work->queries.contents, given->query_columns, why)))
        return false;
    if (saved_of(&work->queries.contents))
        return FAIL(why, "%s: is a saved index, which can stand only as POINTS",
                    work->queries.contents.file.name);
    return choose_form(work, why);
}

static bool read_polygons(job *work, failure *why)
{
    input_file *queries = &work->queries;
    if (!queries->contents.has_polygons)
        return FAIL(why, "%s: holds no polygons: it is neither GeoJSON nor WKT",
                    queries->contents.file.name);
    const char *text = work->given->query_columns;
    column_list listed;
    if (text && !(chosen_geometry(&queries->contents) != NO_COLUMN &&
                  parse_columns(&queries->contents, "--query-columns", text, &listed, why) &&
                  listed.count == 1))
        return FAIL_USAGE(
            why, "--query-columns does not apply to polygons, except to name their column");
    queries->request.polygons = true;
    if (!read_input(queries, why) ||
        !job_check(work, polygons_prepare(&queries->data.polygons, &work->polygons), why))
        return false;
    work->ranges = rf_polygon_ranges(work->polygons);
    return true;
}

/* A column such as radius_km is converted to metres. */
static bool convert_radii(job *work, failure *why)
{
    rf_array *radii = &work->ranges.radii;
    if (!work->radii_have_unit)
        return true;
    const char *unit = unit_of_radii(work);
    double *metres = pool_allocate(work->memory, radii->rows, sizeof *metres, why);
    for (size_t row = 0; metres && row < radii->rows; row++)
        metres[row] = in_metres(array_at(*radii, row, 0), span_of(unit));
    *radii = rf_doubles(metres, radii->rows, 1);
    return metres != NULL;
}

static bool read_rows(job *work, failure *why)
{
    input_file *queries = &work->queries;
    size_t dimensions = range_dimensions(work);
    validity rule = {.may_be_infinite = true,
                     .on_globe = work->names.globe && dimensions == 2 &&
                                 work->form->shape == RF_SHAPE_BALL};
    rf_array *rows = &queries->data.coordinates;
    if (!read_input(queries, why) ||
        (work->form->layout == ROW_PLANES && !pad_polytopes(dimensions, rows, work->memory, why)))
        return false;
    if (work->given->skip_invalid &&
        !(select_valid(*rows, NULL, 0, rule, &queries->kept, work->memory, why) &&
          gather_array(&queries->kept, rows, work->memory, why)))
        return false;
    report_skipped(queries);
    work->ranges = ranges_from_rows(work->form, dimensions, *rows);
    return convert_radii(work, why);
}

static bool read_queries(job *work, failure *why)
{
    const table *contents = &work->queries.contents;
    if (contents->column_count == 0 && !contents->has_polygons) {
        bool boxes = work->form->shape == RF_SHAPE_BOX || work->form->shape == RF_SHAPE_CUBE ||
                     work->given->half_open;
        size_t dimensions = range_dimensions(work);
        work->ranges = boxes ? rf_boxes(rf_doubles(NULL, 0, 2 * dimensions))
                             : rf_ranges_of(RF_SHAPE_BALL, rf_doubles(NULL, 0, dimensions));
        if (work->form->shape == RF_SHAPE_HALFSPACE && !boxes)
            work->ranges = rf_ranges_of(RF_SHAPE_HALFSPACE, rf_doubles(NULL, 0, dimensions + 1));
        return true;
    }
    column_list kept;
    if (!request_kept(work, &work->queries, &kept, why))
        return false;
    if (work->form->shape == RF_SHAPE_POLYGON)
        return read_polygons(work, why);
    return read_rows(work, why);
}

bool read_ranges(job *work, failure *why)
{
    const settings *given = work->given;
    work->ranges = rf_ranges_of(work->form->shape, rf_doubles(NULL, 0, 0));
    work->ranges.around_points = work->range_source == &work->points;
    if (!work->ranges.around_points && !(given->grid.width ? make_grid : read_queries)(work, why))
        return false;
    work->ranges.radius = given->radii.count ? given->radii.values[0] : INFINITY;
    work->radius_count = given->radii.count > 1 ? given->radii.count : 1;
    if (work->radius_count > 1 && work->ranges.shape != RF_SHAPE_BOX)
        work->ranges.radii = rf_doubles(given->radii.values, 1, work->radius_count);

    const input_file *input = work->range_source;
    work->query_count = input->kept.count;
    work->kept = input->data.copies;
    if (!work->keeps_text && work->kept_count > 0)
        work->kept = input->data.values + (input->request.values.count - work->kept_count);
    return true;
}
