#include "io/binary/saved.h"

#include <stdio.h>

const saved_table *saved_of(const table *input)
{
    return input->format == &saved_format ? input->state : NULL;
}

/* ---- Writing ---- */

typedef struct sink {
    output *file;
    failure *why;
} sink;

static bool write_bytes(void *context, const void *bytes, size_t count)
{
    const sink *own = context;
    return output_write(own->file, bytes, count, own->why);
}

/* A cell without a value is saved as NaN, or among integers as 0. Only skipped rows have such. */
static bool fill_gaps(const column *values, size_t rows, saved_weight *saved, pool *memory,
                      failure *why)
{
    *saved = (saved_weight){values->data, values->type == COLUMN_INTEGER};
    if (!values->witnesses)
        return true;
    void *filled = pool_allocate(memory, rows, sizeof(double), why);
    for (size_t row = 0; filled && row < rows; row++)
        if (saved->integers)
            ((int64_t *)filled)[row] =
                column_is_empty(values, row) ? 0 : column_integer(values, row);
        else
            ((double *)filled)[row] = column_real(values, row);
    saved->data = filled;
    return filled != NULL;
}

bool saved_write(output *file, const saved_table *what, const column *columns, size_t count,
                 pool *memory, failure *why)
{
    const rf_index_info *info = rf_index_describe(what->index);
    size_t axes = (size_t)info->dimensions;
    saved_columns saved = {pool_allocate(memory, count, sizeof *saved.names, why),
                           pool_allocate(memory, count, sizeof *saved.weights, why),
                           .rows = what->rows,
                           .kept_rows = what->kept_rows,
                           .crs = what->crs,
                           .crs_bytes = what->crs ? strlen(what->crs) : 0};
    rf_attachment *all = pool_allocate(memory, FIXED_ATTACHMENTS + count, sizeof *all, why);
    if (!saved.names || !saved.weights || !all)
        return false;
    for (size_t i = 0; i < count; i++) {
        saved.names[i] = columns[i].name;
        if (i >= axes &&
            !fill_gaps(&columns[i], what->rows, &saved.weights[saved.weight_count++], memory, why))
            return false;
    }
    char *text = pool_allocate(memory, packed_text_bytes(&saved, info), 1, why);
    if (!text)
        return false;
    size_t used = pack_columns(&saved, info, text, all);
    file->durable = true;
    rf_status status = rf_index_write(what->index, all, used, write_bytes, &(sink){file, why});
    return status == RF_OK ||
           (status != RF_ERROR_CANCELLED && FAIL(why, "%s", rf_last_error()->message));
}

/* ---- Reading ---- */

/* An index that another program saved has only its axes, and so has one whose weights go by id. */
static bool read_columns(table *input, saved_table *own, failure *why)
{
    const rf_index_info *info = rf_index_describe(own->index);
    size_t axes = (size_t)info->dimensions;
    saved_columns saved = {.names = pool_allocate(input->memory, axes + info->attachment_count,
                                                  sizeof *saved.names, why),
                           .weights = pool_allocate(input->memory, info->attachment_count,
                                                    sizeof *saved.weights, why)};
    if (!saved.names || !saved.weights)
        return false;
    unpacking outcome = unpack_columns(info, &saved);
    own->rows = info->points;
    if (saved.by_id)
        return table_set_columns(input, axes, why);
    if (outcome == COLUMNS_DAMAGED)
        return FAIL(why, "%s: " DAMAGED_COLUMNS, input->file.name);
    if (!table_set_columns(input, axes + saved.weight_count, why))
        return false;
    for (size_t i = 0; i < input->column_count; i++) {
        input->columns[i].name = saved.names[i];
        input->has_names |= *saved.names[i] != 0;
    }
    *own = (saved_table){own->index, saved.rows, saved.kept_rows, saved.weights, NULL};
    if (saved.crs_bytes == 0)
        return true;
    input->crs = pool_string(input->memory, saved.crs, saved.crs_bytes, why);
    return input->crs != NULL;
}

static bool open_saved(table *input, failure *why)
{
    saved_table *own = input->state = pool_allocate(input->memory, 1, sizeof *own, why);
    if (!own)
        return false;
    rf_build_options options = rf_build_defaults();
    options.isa = input->options.isa;
    options.numa = input->options.numa;
    options.threads = input->options.threads;
    options.max_memory = input->memory->limit ? input->memory->limit - input->memory->used + 1 : 0;
    if (rf_index_view(input->file.bytes.begin, span_length(input->file.bytes), &options,
                      &own->index) != RF_OK)
        return FAIL(why, "%s: %s", input->file.name, rf_last_error()->message);
    (void)snprintf(input->description, sizeof input->description, "a saved index");
    return read_columns(input, own, why);
}

/* The file cannot tell an integer 0 in a skipped row from a missing one, so neither is shown. */
static bool mark_gaps(const table *input, column *values, failure *why)
{
    const saved_table *own = input->state;
    if (!own->kept_rows)
        return true;
    int64_t *witnesses = pool_allocate(input->memory, own->rows, sizeof *witnesses, why);
    if (!witnesses)
        return false;
    for (size_t row = 0; row < own->rows; row++)
        witnesses[row] =
            -(values->type == COLUMN_INTEGER ? ((const int64_t *)values->data)[row] == 0
                                             : isnan(((const double *)values->data)[row]) != 0);
    size_t points = rf_index_describe(own->index)->points;
    for (size_t point = 0; point < points; point++)
        witnesses[own->kept_rows[point]] = 0;
    values->witnesses = witnesses;
    return true;
}

static bool give_weights(const table *input, column_list list, column *columns, failure *why)
{
    const saved_table *own = input->state;
    size_t axes = (size_t)rf_index_describe(own->index)->dimensions;
    for (size_t i = 0; i < list.count; i++) {
        if (list.positions[i] < axes)
            return FAIL(why,
                        "%s: is a saved index, which gives no coordinates back; to use one as a "
                        "column, name it in `build --weight` too",
                        input->file.name);
        const saved_weight *weights = &own->weights[list.positions[i] - axes];
        columns[i].type = weights->integers ? COLUMN_INTEGER : COLUMN_REAL;
        columns[i].data = weights->data;
        if (!mark_gaps(input, &columns[i], why))
            return false;
    }
    return true;
}

static bool read_saved(table *input, const table_request *request, table_data *data, failure *why)
{
    data->rows = saved_of(input)->rows;
    if (request->coordinates.count)
        return FAIL(why, "%s: is a saved index, which can stand only as POINTS", input->file.name);
    return give_weights(input, request->values, data->values, why) &&
           give_weights(input, request->copies, data->copies, why);
}

static void close_saved(table *input)
{
    if (input->state)
        rf_index_free(saved_of(input)->index);
}

static bool is_saved(span bytes)
{
    return span_starts_with(bytes, "\x89RFOLD");
}

const table_format saved_format = {
    .recognises = is_saved, .open = open_saved, .read = read_saved, .close = close_saved};
