/* Reads a job's points and their weights. */
#include "driver/job_input.h"

static bool is_own_query(const job *work)
{
    return !work->plan.only_builds && work->range_source == &work->points;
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
        validity rule = {.on_globe = work->names.globe && work->axes.count == 2 && !work->boxes};
        if (!select_valid(points->data.coordinates, weights, work->weight_count, rule,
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
    if (!open_input(work, &work->points, given->operands[0], false, why) ||
        !choose_geometry(&work->points.contents, given->geometry ? given->geometry : given->columns,
                         why))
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
    column_list kept;
    return (!is_own_query(work) || request_kept(work, points, &kept, why)) &&
           read_input(points, why) && (!work->given->weights || read_weight_file(work, why)) &&
           select_points(work, why);
}
