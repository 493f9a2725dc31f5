/* Reads a job's points and their weights. */
#include "driver/job_input.h"

static bool is_own_query(const job *work)
{
    return !work->plan.only_builds && work->range_source == &work->points;
}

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

static bool request_corners(job *work, failure *why)
{
    input_file *points = &work->points;
    bool found = choose_corner_columns(&points->contents, work->given->columns,
                                       points->request.values, &points->request.coordinates, why);
    work->axes = points->request.coordinates;
    return found;
}

static bool request_coordinates(job *work, failure *why)
{
    const table *contents = &work->points.contents;
    column_list *list = &work->points.request.coordinates;
    bool globe = expects_globe(work);
    if (globe && !work->given->columns && !new_column_list(contents, list, why))
        return false;
    if (!(globe && !work->given->columns && find_lonlat(contents, list)) &&
        !choose_coordinates(contents, work->given->columns, work->points.request.values, list, why))
        return false;
    if (globe)
        put_longitude_first(contents, *list);
    /* Polygons and rasters see the points from above, and the globe has no height. */
    bool flat = work->form == &shape_named("polygon")->alone || work->given->grid.width;
    if (list->count > 2 && (flat || (globe && !work->given->columns && contents->has_names)))
        list->count = 2;
    work->axes = *list;
    return true;
}

static bool take_saved_axes(job *work, const saved_table *saved, failure *why)
{
    const char *name = work->points.contents.file.name;
    if (work->given->columns)
        return FAIL_USAGE(why, "%s is a saved index, whose columns were chosen when it was built",
                          name);
    if (work->plan.only_builds)
        return FAIL(why, "%s: is a saved index already", name);
    if (!new_column_list(&work->points.contents, &work->axes, why))
        return false;
    work->index = saved->index;
    for (int axis = 0; axis < rf_index_describe(saved->index)->dimensions; axis++)
        work->axes.positions[work->axes.count++] = (size_t)axis;
    return true;
}

static bool read_weight_file(job *work, failure *why)
{
    input_file *file = &work->weight_file;
    work->weight_source = file;
    work->weight_count = 1;
    if (!open_input(work, file, work->given->weights, false, why))
        return false;
    const char *name = file->contents.file.name;
    if (!choose_only_column(&file->contents, &file->request.values, why) || !read_input(file, why))
        return false;
    if (file->data.rows != work->points.data.rows)
        return FAIL(why, "%s: has %zu weights, but %s has %zu points", name, file->data.rows,
                    work->points.contents.file.name, work->points.data.rows);
    return true;
}

/* A saved index has skipped what it skips. */
static bool select_points(job *work, failure *why)
{
    input_file *points = &work->points;
    const saved_table *saved = saved_of(&points->contents);
    const column *weights = work->weight_source ? work->weight_source->data.values : NULL;
    if (saved) {
        points->kept = (selection){rf_index_describe(saved->index)->points, saved->kept_rows, NULL};
        if (saved->kept_rows && !find_places(&points->kept, saved->rows, work->memory, why))
            return false;
        for (size_t place = 0; weights && weights->witnesses && place < points->kept.count; place++)
            if (column_is_empty(weights, selected_row(&points->kept, place)))
                return FAIL(why,
                            "%s: row %zu has no weight, and a saved index cannot skip its point",
                            work->weight_source->contents.file.name,
                            selected_row(&points->kept, place) + 1);
    } else if (work->given->skip_invalid) {
        if (!select_valid(points->data.coordinates, weights, work->weight_count, false,
                          &points->kept, work->memory, why) ||
            !gather_array(&points->kept, &points->data.coordinates, work->memory, why))
            return false;
        report_skipped(points);
    }
    work->weight_file.kept = points->kept;
    return true;
}

bool open_points(job *work, failure *why)
{
    const settings *given = work->given;
    if (!open_input(work, &work->points, given->operands[0], false, why))
        return false;
    const saved_table *saved = saved_of(&work->points.contents);
    const rf_index_info *info = saved ? rf_index_describe(saved->index) : NULL;
    const char *name = work->points.contents.file.name;
    if (info && given->boxes && !info->boxes)
        return FAIL(why, "%s: was not built with --boxes; build it again with that", name);
    if (info && given->index != ANY_KIND && given->index != (int)info->kind)
        return FAIL(why, "%s: is a %s index; leave out --index, or build it again", name,
                    rf_kind_name(info->kind));
    work->sketch = info ? info->sketch : NULL;
    if (work->sketch && (given->ids || !(queries_path(given) || given->grid.width)))
        return FAIL(why,
                    "%s: is a sketch, which keeps no points: it needs QUERIES or --grid, and gives "
                    "no --ids",
                    name);
    work->boxes = info ? info->boxes : given->boxes;
    return true;
}

bool read_points(job *work, failure *why)
{
    input_file *points = &work->points;
    const table *contents = &points->contents;
    if (contents->is_geometry_file)
        return FAIL(why, "%s: is %s, which is read only as polygons, in the place of QUERIES",
                    contents->file.name, contents->description);
    if (contents->column_count == 0)
        return FAIL(why, "%s: is empty: it has neither rows nor a header", contents->file.name);
    column_list kept;
    const saved_table *saved = saved_of(contents);
    return request_weights(work, why) &&
           (saved         ? take_saved_axes(work, saved, why)
            : work->boxes ? request_corners(work, why)
                          : request_coordinates(work, why)) &&
           (!is_own_query(work) || request_kept(work, points, &kept, why)) &&
           read_input(points, why) && (!work->given->weights || read_weight_file(work, why)) &&
           select_points(work, why);
}
