/* Reads a job's queries. */
#include "driver/job/read/steps.h"
#include "driver/job/read/units.h"
#include "io/geometry/columns.h"

/* The shape of a job without --shape. */
static rf_shape usual_shape(const job_inputs *inputs)
{
    bool has_radius = inputs->given->radii.count > 0;
    if (stands_for_outlines(inputs))
        return RF_SHAPE_POLYGON;
    if (inputs->given->grid.width && !has_radius)
        return RF_SHAPE_BOX;
    const rf_shape_info *sketched =
        inputs->sketch ? rf_shape_describe(inputs->sketch->shape) : NULL;
    if (sketched && sketched->shape != RF_SHAPE_CUBE &&
        (!has_radius || shape_with_radius(sketched)))
        return sketched->shape;
    return inputs->boxes ? RF_SHAPE_BOX : RF_SHAPE_BALL;
}

static bool check_metric(const job_inputs *inputs, failure *why)
{
    const rf_shape_info *shape = inputs->form.shape;
    return inputs->given->metric == 0 || shape->shape == RF_SHAPE_BALL ||
           FAIL_USAGE(
               why,
               "--metric %s is for balls and neighbours, but a query here is a %s; leave it out",
               rf_metric_name((size_t)inputs->given->metric),
               shape->shape == RF_SHAPE_CUBE ? "box"
               : has_outlines(shape)         ? "line or polygon"
                                             : shape->name);
}

static bool choose_form(job_inputs *inputs, failure *why)
{
    const settings *given = inputs->given;
    if (inputs->needs.is_search) {
        inputs->form = search_form();
        return !given->radii.count ||
               choose_query_form(inputs->form.shape, true, &inputs->form, why);
    }
    const rf_shape_info *chosen =
        given->shape ? given->shape : rf_shape_describe(usual_shape(inputs));
    if (!choose_query_form(chosen, given->radii.count > 0, &inputs->form, why))
        return false;
    if (given->bandwidth.count && !given->radii.count) {
        inputs->form = (query_form){chosen, RADIUS_OPTIONAL, "a centre, and any radius after it"};
        return true;
    }
    if (given->grid.width && !given->radii.count && chosen->shape != RF_SHAPE_BOX)
        return FAIL_USAGE(why, "balls on a --grid need --radius");
    if (has_outlines(chosen) && !queries_path(given))
        return FAIL_USAGE(why, "--shape %s needs a QUERIES file", chosen->name);
    if (given->half_open && !chosen->has_half_open)
        return FAIL_USAGE(why, "--half-open is for boxes and polygons, not for a %s", chosen->name);
    return true;
}

bool open_queries(job_inputs *inputs, failure *why)
{
    const settings *given = inputs->given;
    const char *path = queries_path(given);
    inputs->range_source = path || given->grid.width ? &inputs->queries : &inputs->points;
    if (inputs->range_source == &inputs->points && !given->radii.count && !given->bandwidth.count &&
        !inputs->needs.is_search && !inputs->boxes)
        return FAIL_USAGE(why, "give --radius to query around every point, or a QUERIES file");
    const rf_shape_info *known =
        given->shape || !inputs->sketch ? given->shape : rf_shape_describe(inputs->sketch->shape);
    bool ragged = known && known->form == RF_ROW_PLANES;
    if (path && !(open_input(inputs, &inputs->queries, path, ragged, why) &&
                  choose_geometry(&inputs->queries.contents, given->query_columns, why)))
        return false;
    if (saved_of(&inputs->queries.contents))
        return FAIL(why, "%s: is a saved index, which can stand only as POINTS",
                    inputs->queries.contents.file.name);
    return choose_form(inputs, why) &&
           (!has_outlines(inputs->form.shape) || choose_outlines(inputs, why));
}

/* A column such as radius_km is converted to the map's unit, or on the globe to metres. */
static bool convert_radii(job_inputs *inputs, failure *why)
{
    rf_array *radii = &inputs->ranges.radii;
    if (!inputs->radii_have_unit)
        return true;
    const char *unit = unit_of_radii(inputs);
    double metres = inputs->map_unit > 0 ? inputs->map_unit : 1;
    double *lengths = pool_allocate(inputs->memory, radii->rows, sizeof *lengths, why);
    for (size_t row = 0; lengths && row < radii->rows; row++)
        lengths[row] = in_map_units(array_at(*radii, row, 0), span_of(unit), metres);
    *radii = rf_doubles(lengths, radii->rows, 1);
    return lengths != NULL;
}

/* A short row of halfspaces ends in NaN. In a copy, those become ones that hold everything. */
static bool pad_polytopes(size_t dimensions, rf_array *rows, pool *memory, failure *why)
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

static rf_ranges ranges_from_rows(const rf_shape_info *shape, size_t dimensions, rf_array rows)
{
    rf_ranges ranges = rf_ranges_of(shape->shape, rows);
    size_t length = rf_row_length(shape->form, dimensions, rows.columns);
    if (shape->has_radius && rows.columns > length) {
        ranges.rows.columns = length;
        ranges.radii = rows;
        ranges.radii.columns = 1;
        ranges.radii.data = (const char *)rows.data + (ptrdiff_t)length * rows.column_stride;
    }
    return ranges;
}

/* They are the first of the queries' values. */
static bool request_query_weights(job_inputs *inputs, failure *why)
{
    column_list *values = &inputs->queries.request.values;
    return parse_columns(&inputs->queries.contents, "--query-weight", inputs->given->query_weight,
                         values, why) &&
           (values->count <= 1 || FAIL_USAGE(why, "--query-weight takes one column"));
}

static bool take_query_weights(job_inputs *inputs, failure *why)
{
    const input_file *queries = &inputs->queries;
    column weights = queries->data.values[0];
    for (size_t place = 0; place < queries->kept.count; place++) {
        size_t row = selected_row(&queries->kept, place);
        if (!isfinite(column_real(&weights, row))) {
            table_blame(&queries->contents, row, queries->request.values.positions[0],
                        "the weight is not a finite number" SKIP_ADVICE, why);
            return false;
        }
    }
    if (!gather_column(&queries->kept, &weights, inputs->memory, why))
        return false;
    inputs->query_weights =
        rf_packed(weights.data, weights.type == COLUMN_INTEGER ? RF_INT64 : RF_FLOAT64,
                  queries->kept.count, 1);
    return true;
}

static bool read_rows(job_inputs *inputs, failure *why)
{
    input_file *queries = &inputs->queries;
    size_t dimensions = range_dimensions(inputs);
    rf_row_form form = inputs->form.shape->form;
    validity rule = {.may_be_infinite = true,
                     .on_globe = inputs->names.globe && dimensions == 2 && form == RF_ROW_CENTRE};
    rf_array *rows = &queries->data.coordinates;
    bool has_weights = inputs->given->query_weight != NULL;
    if (!read_input(queries, why) ||
        (form == RF_ROW_PLANES && !pad_polytopes(dimensions, rows, inputs->memory, why)))
        return false;
    if (form == RF_ROW_CORNERS && !inputs->given->query_columns &&
        !turn_boxes_upright(queries, why))
        return false;
    if (inputs->given->skip_invalid && !(select_valid(*rows, queries->data.values, has_weights,
                                                      rule, &queries->kept, inputs->memory, why) &&
                                         count_skipped(inputs, queries, why) &&
                                         gather_array(&queries->kept, rows, inputs->memory, why)))
        return false;
    inputs->ranges = ranges_from_rows(inputs->form.shape, dimensions, *rows);
    return convert_radii(inputs, why) && (!has_weights || take_query_weights(inputs, why));
}

static bool read_queries(job_inputs *inputs, failure *why)
{
    const table *contents = &inputs->queries.contents;
    if (contents->column_count == 0 && !contents->has_polygons) {
        /* A file with nothing in it has no polygons to prepare, so no boxes or balls stand for
         * them. */
        const rf_shape_info *shape = inputs->form.shape;
        if (has_outlines(shape))
            shape = rf_shape_describe(shape->has_radius ? RF_SHAPE_BALL : RF_SHAPE_BOX);
        size_t length = rf_row_length(shape->form, range_dimensions(inputs), 0);
        inputs->ranges = rf_ranges_of(shape->shape, rf_doubles(NULL, 0, length));
        return true;
    }
    column_list kept;
    if (!request_query_weights(inputs, why) || !request_kept(inputs, &inputs->queries, &kept, why))
        return false;
    if (has_outlines(inputs->form.shape))
        return read_outlines(inputs, why) && convert_radii(inputs, why);
    return read_rows(inputs, why);
}

bool read_ranges(job_inputs *inputs, failure *why)
{
    const settings *given = inputs->given;
    if (!check_metric(inputs, why))
        return false;
    inputs->ranges = rf_ranges_of(inputs->form.shape->shape, rf_doubles(NULL, 0, 0));
    inputs->ranges.around_points = inputs->range_source == &inputs->points;
    if (!inputs->ranges.around_points &&
        !(given->grid.width ? make_grid : read_queries)(inputs, why))
        return false;
    inputs->ranges.metric = given->metric ? rf_metric_name((size_t)given->metric) : NULL;
    inputs->ranges.radius = given->radii.count ? given->radii.values[0]
                            : given->bandwidth.count
                                ? RF_GAUSSIAN_REACH * given->bandwidth.values[0]
                                : INFINITY;
    inputs->radius_count = given->radii.count > 1 ? given->radii.count : 1;
    if (inputs->radius_count > 1)
        inputs->ranges.radii = rf_doubles(given->radii.values, 1, inputs->radius_count);

    const input_file *input = inputs->range_source;
    inputs->query_count = input->kept.count;
    inputs->kept = input->data.copies;
    if (!inputs->keeps_text && inputs->kept_count > 0)
        inputs->kept = input->data.values + (input->request.values.count - inputs->kept_count);
    return true;
}
