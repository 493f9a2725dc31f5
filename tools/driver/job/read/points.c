/* Reads a job's points and their weights. */
#include "driver/job/read/steps.h"

static bool is_own_query(const job_inputs *inputs)
{
    return !inputs->needs.only_builds && inputs->range_source == &inputs->points;
}

static bool read_weight_file(job_inputs *inputs, failure *why)
{
    input_file *file = &inputs->weight_file;
    inputs->weight_source = file;
    inputs->weight_count = 1;
    if (!open_input(inputs, file, inputs->given->weights, false, why))
        return false;
    const char *name = file->contents.file.name;
    if (!choose_only_column(&file->contents, &file->request.values, why) || !read_input(file, why))
        return false;
    if (file->all_rows != inputs->points.all_rows)
        return FAIL(why, "%s: has %zu weights, but %s has %zu points", name, file->all_rows,
                    inputs->points.contents.file.name, inputs->points.all_rows);
    return align_weights(inputs, why);
}

/* A saved index has skipped what it skips. */
static bool select_points(job_inputs *inputs, failure *why)
{
    input_file *points = &inputs->points;
    const saved_table *saved = saved_of(&points->contents);
    const column *weights = inputs->weight_source ? inputs->weight_source->data.values : NULL;
    if (saved) {
        points->kept = (selection){rf_index_describe(saved->index)->points, saved->kept_rows, NULL};
        points->all_kept = points->kept.count;
        if (saved->kept_rows && !find_places(&points->kept, saved->rows, inputs->memory, why))
            return false;
        for (size_t place = 0; weights && weights->witnesses && place < points->kept.count; place++)
            if (column_is_empty(weights, selected_row(&points->kept, place)))
                return FAIL(why,
                            "%s: row %zu has no weight, and a saved index cannot skip its point",
                            inputs->weight_source->contents.file.name,
                            selected_row(&points->kept, place) + 1);
    } else if (inputs->given->skip_invalid) {
        validity rule = {.on_globe =
                             inputs->names.globe && inputs->axes.count == 2 && !inputs->boxes};
        if (!select_valid(points->data.coordinates, weights, inputs->weight_count, rule,
                          &points->kept, inputs->memory, why) ||
            !count_skipped(inputs, points, why) ||
            !gather_array(&points->kept, &points->data.coordinates, inputs->memory, why))
            return false;
    }
    /* With peers, the rank that has a weight need not be the one that read it. */
    if (!peers_of(inputs->given))
        inputs->weight_file.kept = points->kept;
    return true;
}

bool open_points(job_inputs *inputs, failure *why)
{
    const settings *given = inputs->given;
    if (!open_input(inputs, &inputs->points, given->operands[0], false, why) ||
        !choose_geometry(&inputs->points.contents, given->columns, why))
        return false;
    const saved_table *saved = saved_of(&inputs->points.contents);
    const rf_index_info *info = saved ? rf_index_describe(saved->index) : NULL;
    const char *name = inputs->points.contents.file.name;
    if (info && peers_of(given))
        return FAIL(why, "%s: is saved already; the rangefold program answers from it", name);
    if (info && given->boxes && !info->boxes)
        return FAIL(why, "%s: was not built with --boxes; build it again with that", name);
    if (info && given->index != ANY_KIND && given->index != (int)info->kind)
        return FAIL(why, "%s: is a %s index; leave out --index, or build it again", name,
                    rf_kind_name(info->kind));
    inputs->sketch = info ? info->sketch : NULL;
    if (inputs->sketch && (given->ids || !(queries_path(given) || given->grid.width)))
        return FAIL(why,
                    "%s: is a sketch, which keeps no points: it needs QUERIES or --grid, and gives "
                    "no --ids",
                    name);
    if (inputs->sketch && (given->keep_point || given->by || inputs->needs.needs_points))
        return FAIL(why, "%s: is a sketch, which keeps no points; %s needs them, or a saved index",
                    name,
                    given->keep_point ? "--keep-point"
                    : given->by       ? "--by"
                                      : inputs->needs.name);
    inputs->boxes = info ? info->boxes : given->boxes;
    return !(inputs->boxes && inputs->needs.between_points) ||
           FAIL(why, "%s: holds boxes, and %s measures between points", name, inputs->needs.name);
}

bool read_points(job_inputs *inputs, failure *why)
{
    input_file *points = &inputs->points;
    column_list kept;
    return (!is_own_query(inputs) || request_kept(inputs, points, &kept, why)) &&
           request_point_copies(inputs, why) && read_input(points, why) &&
           (!inputs->boxes || inputs->given->columns || turn_boxes_upright(points, why)) &&
           (!inputs->given->weights || read_weight_file(inputs, why)) && select_points(inputs, why);
}
