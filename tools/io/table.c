#include "io/table.h"

#include "io/encoding.h"
#include "io/foreign.h"
#include "io/geometry/columns.h"
#include "io/gzip.h"
#include "io/threads.h"

#include <stdio.h>

static const table_format *const binary_formats[] = {&npy_format, &las_format, &ply_format,
                                                     &saved_format, NULL};
static const table_format *const text_formats[] = {&geojson_format, &wkt_format, &text_format,
                                                   NULL};

static const table_format *recognise(const table_format *const *formats, span content)
{
    while (*formats && !(*formats)->recognises(content))
        formats++;
    return *formats;
}

bool table_open(table *input, const char *path, const table_options *options, pool *memory,
                failure *why)
{
    *input = (table){.options = *options, .memory = memory};
    return source_open(&input->file, path, memory, why) && gunzip(&input->file, memory, why) &&
           table_recognise(input, why);
}

bool table_recognise(table *input, failure *why)
{
    if (!refuse_foreign(&input->file, why))
        return false;
    input->geometry_column = NO_COLUMN;
    input->format = recognise(binary_formats, input->file.bytes);
    if (!input->format) {
        if (!decode_text(&input->file, input->options.threads, input->memory, &input->text,
                         &input->encoding, why))
            return false;
        input->format = recognise(text_formats, input->text);
        if (ply_format.recognises(input->text)) { /* in UTF-16, so the text is a copy */
            source_close(&input->file);
            input->file.bytes = input->text;
            input->format = &ply_format;
        }
    }
    input->is_geometry_file = input->format->geometries != NULL;
    return input->format->open(input, why) && open_geometries(input, why);
}

bool table_set_columns(table *input, size_t count, failure *why)
{
    if (count > TABLE_MAX_COLUMNS)
        return FAIL(why, "%s: has more columns than the limit of %d", input->file.name,
                    TABLE_MAX_COLUMNS);
    input->columns = pool_allocate(input->memory, count, sizeof *input->columns, why);
    if (!input->columns)
        return false;
    input->column_count = count;
    for (size_t i = 0; i < count; i++)
        input->columns[i] = (column_info){.name = "", .numeric = true};
    return true;
}

static column *named_columns(const table *input, column_list list, failure *why)
{
    column *columns = pool_allocate(input->memory, list.count, sizeof *columns, why);
    for (size_t i = 0; columns && i < list.count; i++) {
        const char *name = input->columns[list.positions[i]].name;
        if (!*name) {
            char label[32];
            int length = snprintf(label, sizeof label, "column%zu", list.positions[i] + 1);
            name = pool_string(input->memory, label, (size_t)length, why);
        }
        if (!name)
            return NULL;
        columns[i] = (column){.name = name, .stride = 1};
    }
    return columns;
}

static bool read_own_columns(table *input, const table_request *request, table_data *data,
                             failure *why)
{
    *data = (table_data){0};
    data->values = named_columns(input, request->values, why);
    data->copies = named_columns(input, request->copies, why);
    return data->values && data->copies && input->format->read(input, request, data, why);
}

bool table_read(table *input, const table_request *request, table_data *data, failure *why)
{
    bool done = input->geometry ? read_with_geometries(input, request, read_own_columns, data, why)
                                : read_own_columns(input, request, data, why);
    threads_rest();
    return done;
}

void table_close(table *input)
{
    if (input->format && input->format->close)
        input->format->close(input);
    source_close(&input->file);
}

void table_blame(const table *input, size_t row, size_t position, const char *cause, failure *why)
{
    failure_set(why, EXIT_BAD_RUN, "%s: row %zu", input->file.name, input->rows_before + row + 1);
    table own = *input; /* as its format knows it */
    own.column_count -= own.point_axes;
    own.point_axes = 0;
    if (input->format->line_of)
        failure_append(why, " (line %zu)", input->lines_before + input->format->line_of(&own, row));
    else
        failure_append(why, " (index %zu)", input->rows_before + row);
    if (position != NO_COLUMN) {
        failure_append(why, ", column %zu", position + 1);
        if (*input->columns[position].name)
            failure_append(why, " (%s)", input->columns[position].name);
    }
    failure_append(why, ": %s", cause);
}
