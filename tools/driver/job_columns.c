/* Settles which columns a job reads, before it reads any. */
#include "driver/job_input.h"

static bool has_rows_of_queries(const job *work)
{
    const table *queries = &work->queries.contents;
    return queries->column_count > 0 && work->form->shape != RF_SHAPE_POLYGON;
}

/* ---- The points ---- */

static bool request_weights(job *work, failure *why)
{
    const settings *given = work->given;
    input_file *points = &work->points;
    column_list *list = &points->request.values;
    const saved_table *saved = saved_of(&points->contents);
    if (work->sketch)
        return (!given->weight && !given->weights) ||
               FAIL_USAGE(why, "%s is a sketch, whose weights were chosen when it was made",
                          points->contents.file.name);
    size_t axes = saved ? (size_t)rf_index_describe(saved->index)->dimensions : 0;
    /* A weight that is also an axis of a saved index is its later column of that name. */
    table weights = points->contents;
    weights.columns += axes;
    weights.column_count -= axes;
    if (saved && weights.column_count == 0 &&
        (given->weight || (work->plan.needs_weights && !given->weights)))
        return FAIL(why, "%s: holds no weights; build it with --weight, or give --weights FILE",
                    weights.file.name);
    bool implied =
        saved && work->plan.needs_weights && !given->weights && weights.column_count == 1;
    if (!parse_columns(&weights, "--weight",
                       given->weight ? given->weight
                       : implied     ? "1"
                                     : NULL,
                       list, why))
        return false;
    for (size_t i = 0; i < list->count; i++)
        list->positions[i] += axes;
    if (work->plan.needs_weights && !given->weights && list->count == 0)
        return FAIL_USAGE(why, "%s needs --weight COLUMN or --weights FILE", work->plan.name);
    if (list->count > 1 && !work->plan.only_builds)
        return FAIL_USAGE(why, "--weight takes one column");
    work->weight_count = list->count;
    work->weight_source = list->count ? points : NULL;
    return true;
}

static bool take_saved_axes(job *work, const saved_table *saved, failure *why)
{
    const table *contents = &work->points.contents;
    if (work->given->columns)
        return FAIL_USAGE(why, "%s is a saved index, whose columns were chosen when it was built",
                          contents->file.name);
    if (work->plan.only_builds)
        return FAIL(why, "%s: is a saved index already", contents->file.name);
    if (!new_column_list(contents, &work->axes, why))
        return false;
    work->index = saved->index;
    for (int axis = 0; axis < rf_index_describe(saved->index)->dimensions; axis++)
        work->axes.positions[work->axes.count++] = (size_t)axis;
    work->names = (axis_names){.count = work->axes.count / (work->boxes ? 2 : 1),
                               .globe = expects_globe(work),
                               .boxes = work->boxes};
    for (size_t axis = 0; axis < work->names.count; axis++)
        work->names.names[axis] = contents->columns[axis].name;
    return true;
}

/* What the queries are in, for points that have both plane coordinates and angles. */
static axis_family family_of_queries(const job *work)
{
    const table *queries = &work->queries.contents;
    table_heading facts = heading_of(queries);
    if (has_rows_of_queries(work) && !queries->point_axes && !facts.is_cloud)
        return family_of_table(&facts);
    return family_of_crs(queries->crs);
}

static bool choose_axes(job *work, const adviser *advice, failure *why)
{
    input_file *points = &work->points;
    point_use use = {.globe = expects_globe(work),
                     .flat =
                         work->form == &shape_named("polygon")->alone || work->given->grid.width,
                     .boxes = work->boxes,
                     .wanted = family_of_queries(work)};
    table_heading facts;
    if (!begin_choice(&points->contents, advice->columns, work->given->columns,
                      points->request.values, &facts, &work->axes, why) ||
        !choose_point_columns(&facts, use, advice, &work->axes, &work->names, why))
        return false;
    points->request.coordinates = work->axes;
    return true;
}

/* ---- The queries ---- */

static bool choose_row(job *work, const adviser *advice, failure *why)
{
    const table *contents = &work->queries.contents;
    column_list *list = &work->queries.request.coordinates;
    if (contents->is_geometry_file && !contents->point_axes && !work->given->query_columns)
        return FAIL(why, "%s: holds polygons, but a query here is %s", contents->file.name,
                    work->form->contents);
    column_list kept;
    table_heading facts;
    if (!parse_columns(contents, "--keep", work->given->keep, &kept, why) ||
        !begin_choice(contents, advice->query_columns, work->given->query_columns, kept, &facts,
                      list, why))
        return false;
    if (choose_range_columns(&facts, work->form->layout, work->form->contents, &work->names, advice,
                             list, why))
        return true;
    /* A z that is left over would otherwise seem to be the column that the message asks for. */
    if (work->form->layout == ROW_CENTRE_AND_RADIUS && list->count == work->names.count &&
        are_own_axes(contents, *list)) {
        failure_set(why, EXIT_BAD_RUN,
                    "%s: its points are centres, but the radius is missing; give --radius, or list "
                    "a centre and its radius in --query-columns",
                    contents->file.name);
        mention_columns(&facts, why);
    }
    return false;
}

const char *unit_of_radii(const job *work)
{
    column_list row = work->queries.request.coordinates;
    if (work->form->shape != RF_SHAPE_BALL || row.count <= work->names.count)
        return NULL;
    return radius_unit(work->queries.contents.columns[row.positions[row.count - 1]].name);
}

static bool choose_both(job *work, const adviser *advice, failure *why)
{
    const saved_table *saved = saved_of(&work->points.contents);
    if (!(saved ? take_saved_axes(work, saved, why) : choose_axes(work, advice, why)))
        return false;
    work->names.declared = declared_family(&work->points);
    const table *queries = &work->queries.contents;
    return (queries->column_count == 0 && !queries->has_polygons) ||
           work->form->shape == RF_SHAPE_POLYGON || choose_row(work, advice, why);
}

bool choose_columns(job *work, failure *why)
{
    const table *points = &work->points.contents;
    if (points->is_geometry_file && !points->point_axes && !work->given->columns)
        return FAIL(why, "%s: holds no points, and polygons can stand only as QUERIES",
                    points->file.name);
    if (points->column_count == 0)
        return FAIL(why, "%s: is empty: it has neither rows nor a header", points->file.name);
    if (!request_weights(work, why))
        return false;
    /* A column such as radius_km can put the job on the globe, where columns are chosen otherwise,
     * so a first choice is made in silence. */
    failure ignored;
    if (has_rows_of_queries(work) && work->form->shape == RF_SHAPE_BALL &&
        !work->given->radii.count && choose_both(work, &silent_advice, &ignored))
        work->radii_have_unit = unit_of_radii(work) &&
                                (work->names.globe || family_of_axes(&work->names) == AXES_EARTH);
    return choose_both(work, advice_of(work), why);
}
