/* Reads the converter's formats that are tables of columns, with or without a geometry. */
#include "io/converted/cells.h"
#include "io/converted/connection.h"
#include "io/converted/converted.h"
#include "io/converted/shapes.h"
#include "io/geometry/columns.h"

#include <stdio.h>

typedef struct converted {
    connection link;
    int64_t *forms;       /* a cell_form for each column */
    shape_batches shapes; /* of the rows that are being read; at first, of a sample */
} converted;

static const table_format format_with_geometries;

/* ---- Opening ---- */

static bool receive_columns(table *input, converted *file, failure *why)
{
    converter *process = &file->link.process;
    size_t count = 0;
    file->forms = converter_receive(process, FRAME_INTEGERS, &count, input->memory, why);
    if (!file->forms || !table_set_columns(input, count, why))
        return false;
    for (size_t i = 0; i < count; i++) {
        if (file->forms[i] < 0 || file->forms[i] >= CELL_FORMS)
            return converter_misunderstood(process, why);
        const char *name = converter_receive(process, FRAME_BYTES, NULL, input->memory, why);
        if (!name)
            return false;
        input->columns[i] = (column_info){.name = name, .numeric = file->forms[i] != FORM_TEXT};
        input->has_names |= *name != 0;
    }
    return true;
}

static bool receive_samples(table *input, converter *process, failure *why)
{
    pool *memory = input->memory;
    size_t count = 0;
    const int64_t *positions = converter_receive(process, FRAME_INTEGERS, &count, memory, why);
    column_sample *samples =
        positions ? pool_allocate(memory, input->column_count, sizeof *samples, why) : NULL;
    for (size_t i = 0; samples && i < count; i++) {
        if ((uint64_t)positions[i] >= input->column_count)
            return converter_misunderstood(process, why);
        const char *crs = converter_receive(process, FRAME_BYTES, NULL, memory, why);
        const char *lines = crs ? converter_receive(process, FRAME_BYTES, NULL, memory, why) : NULL;
        if (!lines)
            return false;
        samples[positions[i]] = (column_sample){lines, *crs ? crs : NULL};
        input->samples = samples;
    }
    return samples != NULL;
}

static bool receive_description(table *input, converted *file, failure *why)
{
    converter *process = &file->link.process;
    pool *memory = input->memory;
    int64_t counts[2]; /* of the rows, and of the geometries in the sample; -1 if it has none */
    if (!converter_receive_into(process, FRAME_INTEGERS, counts, 2, why))
        return false;
    if (counts[0] < 0)
        return converter_misunderstood(process, why);
    file->link.rows = (size_t)counts[0];
    const char *description = converter_receive(process, FRAME_BYTES, NULL, memory, why);
    const char *crs =
        description ? converter_receive(process, FRAME_BYTES, NULL, memory, why) : NULL;
    input->geometry_name = crs ? converter_receive(process, FRAME_BYTES, NULL, memory, why) : NULL;
    if (!input->geometry_name || !receive_columns(input, file, why) ||
        !receive_samples(input, process, why))
        return false;
    (void)snprintf(input->description, sizeof input->description, "%s", description);
    input->crs = *crs ? crs : NULL;
    if (counts[1] >= 0)
        input->format = &format_with_geometries;
    return counts[1] <= 0 || receive_shapes(&file->shapes, process, (size_t)counts[1], memory, why);
}

static bool open_converted(table *input, failure *why)
{
    converted *file = input->state = pool_allocate(input->memory, 1, sizeof *file, why);
    if (!file)
        return false;
    file->link.kind = kind_of_file(input->file.bytes);
    file->link.is_at_rest =
        connection_open(&file->link, input, true, why) && receive_description(input, file, why);
    return file->link.is_at_rest;
}

/* ---- Reading ---- */

/* Geometries that are in a column come as copies of its cells instead. */
static bool wants_shapes(const table *input)
{
    return input->wants_geometries && input->format->geometries &&
           input->geometry->points == NO_COLUMN && input->geometry->polygons == NO_COLUMN;
}

/* One for each entry of the request's lists: the coordinates, the values and then the copies. */
static gathering *plan_columns(const table *input, const table_request *request, size_t *count,
                               failure *why)
{
    const converted *file = input->state;
    const column_list lists[] = {[USE_COORDINATE] = request->coordinates,
                                 [USE_VALUE] = request->values,
                                 [USE_COPY] = request->copies};
    gathering *all = pool_allocate(input->memory, lists[0].count + lists[1].count + lists[2].count,
                                   sizeof *all, why);
    for (cell_use use = USE_COORDINATE; all && use <= USE_COPY; use++)
        for (size_t i = 0; i < lists[use].count; i++) {
            size_t position = lists[use].positions[i];
            all[(*count)++] = (gathering){.input = input,
                                          .position = position,
                                          .form = (cell_form)file->forms[position],
                                          .use = use,
                                          .lenient = request->lenient};
        }
    return all;
}

static bool request_columns(table *input, const gathering *all, size_t count, size_t *most_rows,
                            failure *why)
{
    converted *file = input->state;
    int64_t *wanted = pool_allocate(input->memory, count + 1, sizeof *wanted, why);
    if (!wanted)
        return false;
    wanted[0] = wants_shapes(input);
    for (size_t i = 0; i < count; i++)
        wanted[i + 1] = (int64_t)all[i].position;
    return connection_request(&file->link, input, wanted, count + 1, most_rows, why);
}

static bool receive_batches(table *input, gathering *all, size_t count, size_t *rows, failure *why)
{
    converted *file = input->state;
    connection *link = &file->link;
    for (*rows = 0; connection_continues(link, input, *rows);) {
        for (size_t i = 0; i < count; i++)
            if (!gathering_receive(&all[i], &link->process, link->batch_rows, why))
                return false;
        if (wants_shapes(input) &&
            !receive_shapes(&file->shapes, &link->process, link->batch_rows, input->memory, why))
            return false;
        *rows += link->batch_rows;
        if (!connection_next_batch(link, why))
            return false;
    }
    return true;
}

static bool read_converted(table *input, const table_request *request, table_data *data,
                           failure *why)
{
    ((converted *)input->state)->shapes = (shape_batches){0};
    size_t count = 0;
    size_t most_rows = 0;
    size_t axes = request->coordinates.count;
    gathering *all = plan_columns(input, request, &count, why);
    if (!all || !request_columns(input, all, count, &most_rows, why))
        return false;
    number_slot *coordinates =
        pool_allocate(input->memory, most_rows, axes * sizeof *coordinates, why);
    bool done = coordinates != NULL;
    for (size_t i = 0; done && i < count; i++) {
        all[i].room = most_rows;
        all[i].numbers = i < axes ? coordinates + i : NULL;
        all[i].stride = axes;
        done = gathering_start(&all[i], why);
    }
    done = done && receive_batches(input, all, count, &data->rows, why);
    data->coordinates = rf_doubles((const double *)coordinates, data->rows, axes);
    for (size_t i = 0; done && i < request->values.count; i++)
        done = gathering_finish(&all[axes + i], &data->values[i], why);
    for (size_t i = 0; done && i < request->copies.count; i++)
        done = gathering_finish(&all[axes + request->values.count + i], &data->copies[i], why);
    return done;
}

static geometry_rows geometries_of(const table *input)
{
    return rows_of_shapes(&((const converted *)input->state)->shapes);
}

static void drop_geometries(table *input)
{
    free_shapes(&((converted *)input->state)->shapes, input->memory);
}

static bool has_batches(const table *input)
{
    return ((const converted *)input->state)->link.is_reading;
}

static void close_converted(table *input)
{
    if (input->state)
        connection_close(&((converted *)input->state)->link);
}

static bool is_converted(span bytes)
{
    const file_kind *kind = kind_of_file(bytes);
    return kind && kind != &laz_kind;
}

const table_format converted_format = {.recognises = is_converted,
                                       .open = open_converted,
                                       .read = read_converted,
                                       .has_batches = has_batches,
                                       .close = close_converted};

/* A table takes this format when it turns out to have geometries. */
static const table_format format_with_geometries = {.read = read_converted,
                                                    .has_batches = has_batches,
                                                    .close = close_converted,
                                                    .geometries = geometries_of,
                                                    .drop_geometries = drop_geometries};
