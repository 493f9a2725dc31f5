#include "driver/job/write.h"

static result_table after_kept(const job_output *out, const result_table *results,
                               const int64_t *queries)
{
    size_t kept = out->inputs->kept_count;
    for (size_t i = 0; i < kept; i++) {
        out->columns[i] = out->inputs->kept[i];
        out->columns[i].rows = queries;
    }
    memcpy(out->columns + kept, results->columns, results->column_count * sizeof(column));
    return (result_table){results->rows, kept + results->column_count, out->columns};
}

/* Such as "sum of population within 100km". */
static const char *title_of(const job_inputs *inputs, const result_table *layout, failure *why)
{
    const settings *given = inputs->given;
    const char *weight =
        inputs->weight_source == &inputs->points ? inputs->points.data.values[0].name : NULL;
    span radius = given->radii.count ? given->radii.labels[0] : span_of("");
    char title[256];
    (void)snprintf(title, sizeof title, "%.40s%s%.80s%s%.*s", layout->columns[0].name,
                   weight ? " of " : "", weight ? weight : "", given->radii.count ? " within " : "",
                   (int)(span_length(radius) % 64), radius.begin);
    return pool_string(inputs->memory, title, strlen(title), why);
}

bool begin_results(job_output *out, const result_table *layout, failure *why)
{
    const job_inputs *inputs = out->inputs;
    out->columns = pool_allocate(inputs->memory, inputs->kept_count + layout->column_count,
                                 sizeof(column), why);
    if (!out->columns)
        return false;
    result_table all = after_kept(out, layout, NULL);
    const settings *given = inputs->given;
    writer_options options = {given->tables.threads, given->raw_text,
                              given->grid.width,     given->grid.height,
                              given->scale,          title_of(inputs, layout, why)};
    return options.title && writer_open(&out->sink, given->output, &all, options, why);
}

bool append_results(job_output *out, const result_table *piece, const int64_t *queries,
                    failure *why)
{
    result_table all = after_kept(out, piece, queries);
    return writer_append(&out->sink, &all, why);
}
