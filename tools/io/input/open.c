#include "io/input/open.h"

#include "io/encoding.h"
#include "io/geometry/columns.h"
#include "io/input/file.h"
#include "io/input/folder.h"
#include "io/input/folder_listing.h"
#include "io/input/foreign.h"
#include "io/input/formats.h"
#include "io/input/gzip.h"
#include "io/input/survey.h"
#include "io/input/together.h"
#include "io/threads.h"

#include <stdio.h>

bool table_open(table *input, const char *path, const table_options *options, pool *memory,
                failure *why)
{
    return table_open_all(input, &path, 1, options, memory, why);
}

bool table_open_all(table *input, const char *const *paths, size_t count,
                    const table_options *options, pool *memory, failure *why)
{
    const peers *all = options->share.peers;
    *input = (table){.options = *options, .memory = memory};
    unsigned are_many = count > 1 || ((!all || all->own == 0) && names_many_files(*paths));
    if (!peers_unite(all, &are_many, why))
        return false;
    if (are_many)
        return folder_open(input, paths, count, why);
    return (all ? source_open_together(&input->file, *paths, all, memory, why)
                : source_open(&input->file, *paths, memory, why)) &&
           gunzip(&input->file, memory, why) && table_recognise(input, why);
}

bool table_recognise(table *input, failure *why)
{
    if (!refuse_foreign(&input->file, why))
        return false;
    input->geometry_column = NO_COLUMN;
    input->format = binary_format_of(input->file.bytes);
    if (!input->format) {
        if (!decode_text(&input->file, input->options.threads, input->options.share.peers,
                         input->memory, &input->text, &input->encoding, why))
            return false;
        input->format = text_format_of(input->text);
        if (ply_format.recognises(input->text)) { /* in UTF-16, so the text is a copy */
            source_close(&input->file);
            input->file.bytes = input->text;
            input->format = &ply_format;
        }
    }
    if (!input->format->open(input, why))
        return false;
    input->is_geometry_file = input->format->geometries != NULL;
    return open_geometries(input, why);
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

static bool needs_geometries(const table *input, const table_request *request)
{
    bool needs = request->polygons;
    for (size_t i = input->column_count - input->point_axes; i < input->column_count; i++)
        needs |= is_listed(request->coordinates, i) || is_listed(request->values, i) ||
                 is_listed(request->copies, i);
    return needs;
}

bool table_read(table *input, const table_request *request, table_data *data, failure *why)
{
    input->wants_geometries = needs_geometries(input, request);
    bool done = input->geometry && !input->format->reads_geometries
                    ? read_with_geometries(input, request, read_own_columns, data, why)
                    : read_own_columns(input, request, data, why);
    if (input->format->drop_geometries)
        input->format->drop_geometries(input);
    threads_rest();
    return done && (!input->options.share.peers || agree_on_types(input, request, data, why));
}

void table_close(table *input)
{
    if (input->format && input->format->close)
        input->format->close(input);
    source_close(&input->file);
}
