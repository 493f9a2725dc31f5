/* Decides which columns a job reads, before it reads any. */
#include "io/geometry/columns.h"
#include "driver/job/read/steps.h"
#include "driver/job/read/units.h"
#include "io/meaning/axes.h"
#include "io/meaning/line_radius.h"

static bool asks_polygons(const job_inputs *inputs)
{
    return inputs->form.shape && has_outlines(inputs->form.shape);
}

static bool has_rows_of_queries(const job_inputs *inputs)
{
    const table *queries = &inputs->queries.contents;
    return queries->column_count > 0 && !asks_polygons(inputs);
}

/* ---- The points ---- */

static size_t saved_axes(const job_inputs *inputs)
{
    const saved_table *saved = saved_of(&inputs->points.contents);
    return saved ? (size_t)rf_index_describe(saved->index)->dimensions : 0;
}

bool parse_point_columns(const job_inputs *inputs, const char *option, const char *text,
                         column_list *list, failure *why)
{
    /* A column that is also an axis of a saved index is its later column of that name. */
    size_t axes = saved_axes(inputs);
    table rest = inputs->points.contents;
    rest.columns += axes;
    rest.column_count -= axes;
    if (!parse_columns(&rest, option, text, list, why)) {
        if (axes > 0)
            failure_append(why,
                           "; a saved index has only the numbers that `build --weight` listed");
        return false;
    }
    for (size_t i = 0; i < list->count; i++)
        list->positions[i] += axes;
    return true;
}

static bool request_weights(job_inputs *inputs, failure *why)
{
    const settings *given = inputs->given;
    input_file *points = &inputs->points;
    column_list *list = &points->request.values;
    const saved_table *saved = saved_of(&points->contents);
    if (inputs->sketch)
        return (!given->weight && !given->weights) ||
               FAIL_USAGE(why, "%s is a sketch, whose weights were chosen when it was made",
                          points->contents.file.name);
    size_t columns = points->contents.column_count - saved_axes(inputs);
    if (saved && columns == 0 &&
        (given->weight || (inputs->needs.needs_weights && !given->weights)))
        return FAIL(why, "%s: holds no weights; build it with --weight, or give --weights FILE",
                    points->contents.file.name);
    bool implied = saved && inputs->needs.needs_weights && !given->weights && columns == 1;
    if (!parse_point_columns(inputs, given->of ? "--of" : "--weight",
                             given->weight ? given->weight
                             : implied     ? "1"
                                           : NULL,
                             list, why))
        return false;
    if (inputs->needs.needs_weights && !given->weights && list->count == 0)
        return FAIL_USAGE(why, "%s needs --weight COLUMN or --weights FILE", inputs->needs.name);
    if (list->count > 1 && !inputs->needs.only_builds && !inputs->needs.several_weights)
        return FAIL_USAGE(why, "--weight takes one column");
    inputs->weight_count = list->count;
    inputs->weight_source = list->count ? points : NULL;
    return true;
}

static bool take_saved_axes(job_inputs *inputs, const saved_table *saved, failure *why)
{
    const table *contents = &inputs->points.contents;
    if (inputs->given->columns)
        return FAIL_USAGE(why, "%s is a saved index, whose columns were chosen when it was built",
                          contents->file.name);
    if (inputs->needs.only_builds)
        return FAIL(why, "%s: is a saved index already", contents->file.name);
    if (!new_column_list(contents, &inputs->axes, why))
        return false;
    inputs->saved = saved->index;
    for (int axis = 0; axis < rf_index_describe(saved->index)->dimensions; axis++)
        inputs->axes.positions[inputs->axes.count++] = (size_t)axis;
    inputs->names = (axis_names){.count = inputs->axes.count / (inputs->boxes ? 2 : 1),
                                 .globe = expects_globe(inputs),
                                 .boxes = inputs->boxes};
    for (size_t axis = 0; axis < inputs->names.count; axis++)
        inputs->names.names[axis] = contents->columns[axis].name;
    return true;
}

/* What the queries are in, for points that have both plane coordinates and angles. */
static axis_family family_of_queries(const job_inputs *inputs)
{
    const table *queries = &inputs->queries.contents;
    table_heading facts = heading_of(queries);
    if (has_rows_of_queries(inputs) && !queries->point_axes && !facts.is_cloud)
        return family_of_table(&facts);
    return family_of_crs(queries->crs);
}

static bool choose_axes(job_inputs *inputs, const adviser *advice, failure *why)
{
    input_file *points = &inputs->points;
    point_use use = {.globe = expects_globe(inputs),
                     .flat = asks_polygons(inputs) || inputs->given->grid.width,
                     .boxes = inputs->boxes,
                     .wanted = family_of_queries(inputs)};
    table_heading facts;
    column_list aside;
    if (!parse_point_columns(inputs, "--by", inputs->given->by, &aside, why) ||
        !extend_list(&aside, points->request.values, inputs->memory, why) ||
        !begin_choice(&points->contents, advice->columns, inputs->given->columns, aside, &facts,
                      &inputs->axes, why) ||
        !choose_point_columns(&facts, use, advice, &inputs->axes, &inputs->names, why))
        return false;
    points->request.coordinates = inputs->axes;
    return true;
}

/* ---- The queries ---- */

/* A column without a name says nothing against being an axis. */
static bool may_be_axis(const job_inputs *inputs, size_t position)
{
    const column_info *own = &inputs->queries.contents.columns[position];
    bool found = !*own->name || read_axis_name(own->name, "").rank < RANK_DERIVED;
    for (size_t axis = 0; axis < inputs->names.count; axis++)
        found |= is_spelled(own->name, inputs->names.names[axis], "");
    return found && own->numeric;
}

/* Whether the queries are lines or polygons, with too few columns named like axes for a centre. */
static bool has_only_outlines(const job_inputs *inputs)
{
    const table *queries = &inputs->queries.contents;
    if (queries->point_axes || inputs->given->query_columns || !queries->geometry)
        return false;
    if (queries->is_geometry_file)
        return true;
    size_t axes = 0;
    for (size_t i = 0; i < queries->column_count; i++)
        axes += may_be_axis(inputs, i);
    return (inputs->needs.is_search || inputs->needs.between_points) &&
           axes < (inputs->names.count > 1 ? 2 : 1) &&
           (queries->has_polygons || queries->geometry->lines != NO_COLUMN);
}

static bool choose_row(job_inputs *inputs, const adviser *advice, failure *why)
{
    const table *contents = &inputs->queries.contents;
    column_list *list = &inputs->queries.request.coordinates;
    if (has_only_outlines(inputs))
        return FAIL(why, "%s: holds %s, but a query here is %s%s", contents->file.name,
                    contents->has_polygons ? outlines_name(contents) : "lines",
                    inputs->form.contents,
                    contents->column_count > 2 ? "; --query-columns can list its columns" : "");
    column_list aside;
    column_list weight;
    table_heading facts;
    if (!parse_columns(contents, "--keep", inputs->given->keep, &aside, why) ||
        !parse_columns(contents, "--query-weight", inputs->given->query_weight, &weight, why) ||
        !extend_list(&aside, weight, inputs->memory, why) ||
        !begin_choice(contents, advice->query_columns, inputs->given->query_columns, aside, &facts,
                      list, why))
        return false;
    row_kind kind = {inputs->form.shape->form, inputs->form.radius, inputs->form.contents};
    if (choose_row_columns(&facts, kind, &inputs->names, advice, list, why))
        return true;
    /* A z that is left over would otherwise seem to be the column that the message asks for. */
    if (kind.radius == RADIUS_NEEDED && list->count == inputs->names.count &&
        are_own_axes(contents, *list)) {
        failure_set(why, EXIT_BAD_RUN,
                    "%s: its points are centres, but the radius is missing; give --radius, or list "
                    "a centre and its radius in --query-columns",
                    contents->file.name);
        mention_columns(&facts, why);
    }
    return false;
}

const char *unit_of_radii(const job_inputs *inputs)
{
    column_list row = inputs->queries.request.coordinates;
    if (!inputs->form.shape->has_radius ||
        row.count <= (asks_polygons(inputs) ? 0 : inputs->names.count))
        return NULL;
    return radius_unit(inputs->queries.contents.columns[row.positions[row.count - 1]].name);
}

static bool choose_both(job_inputs *inputs, const adviser *advice, failure *why)
{
    const saved_table *saved = saved_of(&inputs->points.contents);
    if (!(saved ? take_saved_axes(inputs, saved, why) : choose_axes(inputs, advice, why)))
        return false;
    inputs->names.declared = declared_family(&inputs->points);
    inputs->names.reprojects = inputs->names.declared == AXES_PLANE;
    inputs->names.converts_radii = inputs->radii_have_unit;
    const table *queries = &inputs->queries.contents;
    column_list radii = inputs->queries.request.coordinates;
    if (asks_polygons(inputs) && radii.count) {
        table_heading facts = heading_of(queries);
        note_radius_column(&facts, &inputs->names, advice, radii.positions[0]);
    }
    return (queries->column_count == 0 && !queries->has_polygons) || asks_polygons(inputs) ||
           choose_row(inputs, advice, why);
}

/* ---- Lengths with a unit ---- */

static bool is_on_map(const job_inputs *inputs)
{
    return !inputs->given->lonlat && has_linear_unit(crs_of(&inputs->points));
}

/* A unit on the command line is the map's to convert, unless the table has longitude and latitude
 * beside its projected coordinates. So the axes are chosen both ways, in silence. */
static bool measures_on_map(job_inputs *inputs)
{
    const saved_table *saved = saved_of(&inputs->points.contents);
    if (!lengths_have_unit(inputs->given) || !has_linear_unit(inputs->points.contents.crs))
        return false;
    if (saved)
        return is_on_map(inputs) && rf_index_describe(saved->index)->sphere_radius == 0;
    failure ignored;
    if (choose_axes(inputs, &silent_advice, &ignored) && !crs_of(&inputs->points) &&
        family_of_axes(&inputs->names) == AXES_EARTH)
        return false;
    inputs->map_unit = 1;
    bool on_map = !choose_axes(inputs, &silent_advice, &ignored) || is_on_map(inputs);
    inputs->map_unit = 0;
    return on_map;
}

/* A column such as radius_km can put the job on the globe, where columns are chosen otherwise, so a
 * first choice is made in silence. */
static void find_unit_of_radii(job_inputs *inputs)
{
    failure why;
    if (inputs->queries.contents.column_count == 0 || !inputs->form.shape->has_radius ||
        inputs->given->radii.count || !choose_both(inputs, &silent_advice, &why) ||
        !unit_of_radii(inputs))
        return;
    if (inputs->names.globe || !is_on_map(inputs))
        inputs->radii_have_unit =
            inputs->names.globe || unit_implies_globe(&inputs->names, unit_of_radii(inputs));
    else if (units_per_degree(unit_of_radii(inputs)) > 0)
        inputs->radii_have_unit = false;
    else if (inputs->map_unit > 0 || take_map_unit(inputs, &why))
        inputs->radii_have_unit = true;
    else
        tell_user("the radii are taken as they are (%s)", why.message);
}

static bool has_centres(job_inputs *inputs)
{
    if (!choose_both(inputs, &silent_advice, &(failure){0}))
        return false;
    column_list row = inputs->queries.request.coordinates;
    bool is_centre = inputs->form.shape->form == RF_ROW_CENTRE;
    for (size_t i = 0; i < row.count; i++) {
        /* The first two axes tell, as a third may be named anything. */
        bool needs_name = is_centre && i < 2 && i < inputs->names.count;
        if (is_identifier(inputs->queries.contents.columns[row.positions[i]].name) ||
            (needs_name && !may_be_axis(inputs, row.positions[i])))
            return false;
    }
    return true;
}

/* Columns that are named as centres come before a column of lines or polygons beside them. */
static bool weigh_spare_outlines(job_inputs *inputs, failure *why)
{
    size_t spare = spare_outlines(inputs);
    const table *queries = &inputs->queries.contents;
    if (spare == NO_COLUMN)
        return true;
    if (spare == queries->geometry->points || !has_centres(inputs))
        return take_spare_outlines(inputs, why);
    tell_user("%s: its rows are taken as centres; for the points near the geometries of column "
              "%zu, give --query-columns %zu",
              queries->file.name, spare + 1, spare + 1);
    return true;
}

bool choose_columns(job_inputs *inputs, failure *why)
{
    const table *points = &inputs->points.contents;
    if (points->is_geometry_file && !points->point_axes && !inputs->given->columns)
        return FAIL(why, "%s: holds no points, and %s can stand only as QUERIES", points->file.name,
                    outlines_name(points));
    if (points->column_count == 0)
        return FAIL(why, "%s: is empty: it has neither rows nor a header", points->file.name);
    if (!request_weights(inputs, why) || (measures_on_map(inputs) && !take_map_unit(inputs, why)))
        return false;
    if (!weigh_spare_outlines(inputs, why))
        return false;
    find_unit_of_radii(inputs);
    return choose_both(inputs, &driver_advice, why);
}

/* With peers, a box that is reversed for certain tests the names, and then all ranks' rows count.
 */
static bool find_upside_down(const input_file *input, const char *low, const char *high,
                             bool *found, failure *why)
{
    static const double reversed[] = {0, 1, 0, 0};
    const peers *all = input->contents.options.share.peers;
    rf_array boxes = input->data.coordinates;
    *found = are_upside_down(low, high, all ? rf_doubles(reversed, 1, 4) : boxes);
    if (!all || !*found)
        return true;
    bool has_reversed = false;
    bool has_upright = false;
    for (size_t row = 0; row < boxes.rows; row++) {
        has_reversed |= array_at(boxes, row, 1) > array_at(boxes, row, 3);
        has_upright |= array_at(boxes, row, 1) < array_at(boxes, row, 3);
    }
    bool done = peers_any(all, &has_reversed, why) && peers_any(all, &has_upright, why);
    *found = has_reversed && !has_upright;
    return done;
}

bool turn_boxes_upright(input_file *input, failure *why)
{
    rf_array *boxes = &input->data.coordinates;
    size_t *positions = input->request.coordinates.positions;
    const column_info *columns = input->contents.columns;
    bool is_turned = false;
    if (input->request.coordinates.count == 4 &&
        !find_upside_down(input, columns[positions[1]].name, columns[positions[3]].name, &is_turned,
                          why))
        return false;
    if (!is_turned)
        return true;
    static const size_t order[] = {0, 3, 2, 1};
    double *turned = pool_allocate(input->contents.memory, boxes->rows, 4 * sizeof *turned, why);
    for (size_t i = 0; turned && i < 4 * boxes->rows; i++)
        turned[i] = array_at(*boxes, i / 4, order[i % 4]);
    *boxes = rf_doubles(turned, boxes->rows, 4);
    size_t low = positions[3];
    positions[3] = positions[1];
    positions[1] = low;
    return turned != NULL;
}
