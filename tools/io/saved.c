#include "io/saved.h"

#include <stdio.h>

enum { NAMES, ROWS, KEPT_ROWS, FIRST_WEIGHT };

static const char *const labels[] = {"rangefold/names", "rangefold/rows", "rangefold/kept rows"};
static const char real_label[] = "rangefold/real";
static const char integer_label[] = "rangefold/integer";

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

bool saved_write(output *file, const saved_table *what, const column *columns, size_t count,
                 pool *memory, failure *why)
{
    const rf_index_info *info = rf_index_describe(what->index);
    /* The CRS follows the last name, where release 1.0 does not look. */
    size_t crs_bytes = what->crs ? strlen(what->crs) : 0;
    size_t name_bytes = crs_bytes;
    for (size_t i = 0; i < count; i++)
        name_bytes += strlen(columns[i].name) + 1;
    char *names = pool_allocate(memory, name_bytes, 1, why);
    rf_attachment *all = pool_allocate(memory, FIRST_WEIGHT + count, sizeof *all, why);
    if (!names || !all)
        return false;
    uint64_t rows = what->rows;
    all[NAMES] = (rf_attachment){labels[NAMES], names, name_bytes};
    all[ROWS] = (rf_attachment){labels[ROWS], &rows, sizeof rows};
    all[KEPT_ROWS] = (rf_attachment){labels[KEPT_ROWS], what->kept_rows,
                                     what->kept_rows ? info->points * sizeof(int64_t) : 0};
    size_t used = FIRST_WEIGHT;
    for (size_t i = 0; i < count; i++) {
        names = stpcpy(names, columns[i].name) + 1;
        if (i >= (size_t)info->dimensions)
            all[used++] =
                (rf_attachment){columns[i].type == COLUMN_INTEGER ? integer_label : real_label,
                                columns[i].data, what->rows * sizeof(double)};
    }
    if (what->crs)
        memcpy(names, what->crs, crs_bytes);
    file->durable = true;
    rf_status status = rf_index_write(what->index, all, used, write_bytes, &(sink){file, why});
    return status == RF_OK ||
           (status != RF_ERROR_CANCELLED && FAIL(why, "%s", rf_last_error()->message));
}

/* ---- Reading ---- */

static bool read_rows(saved_table *own, const rf_attachment *all, size_t points)
{
    if (all[ROWS].bytes != sizeof(uint64_t))
        return false;
    own->rows = *(const uint64_t *)all[ROWS].data;
    if (own->rows == points)
        return true;
    own->kept_rows = all[KEPT_ROWS].data;
    if (own->rows > RF_MAX_ROWS || all[KEPT_ROWS].bytes != points * sizeof(int64_t))
        return false;
    for (size_t i = 0; i < points; i++)
        if (own->kept_rows[i] < (i ? own->kept_rows[i - 1] + 1 : 0) ||
            (size_t)own->kept_rows[i] >= own->rows)
            return false;
    return true;
}

static bool read_columns(table *input, saved_table *own, const rf_index_info *info, span *crs)
{
    const rf_attachment *all = info->attachments;
    const char *name = all[NAMES].data;
    const char *end = name + all[NAMES].bytes;
    for (size_t i = 0; i < input->column_count; i++) {
        if (!memchr(name, 0, (size_t)(end - name)))
            return false;
        input->columns[i].name = name;
        input->has_names |= *name != 0;
        name += strlen(name) + 1;
    }
    *crs = (span){name, end};
    own->weights = all + FIRST_WEIGHT;
    if (!read_rows(own, all, info->points))
        return false;
    for (size_t i = FIRST_WEIGHT; i < info->attachment_count; i++)
        if (all[i].bytes != own->rows * sizeof(double))
            return false;
    return true;
}

/* An index that another program saved has only its axes. */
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
    const rf_index_info *info = rf_index_describe(own->index);
    bool ours = info->attachment_count >= FIRST_WEIGHT;
    for (size_t i = 0; ours && i < FIRST_WEIGHT; i++)
        ours = strcmp(info->attachments[i].name, labels[i]) == 0;
    own->rows = info->points;
    (void)snprintf(input->description, sizeof input->description, "a saved index");
    size_t weights = ours ? info->attachment_count - FIRST_WEIGHT : 0;
    if (!table_set_columns(input, (size_t)info->dimensions + weights, why))
        return false;
    span crs = {0};
    if (ours && !read_columns(input, own, info, &crs))
        return FAIL(why, "%s: the saved index is damaged: its columns do not fit it",
                    input->file.name);
    if (crs.begin == crs.end)
        return true;
    input->crs = pool_string(input->memory, crs.begin, span_length(crs), why);
    return input->crs != NULL;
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
        const rf_attachment *weights = &own->weights[list.positions[i] - axes];
        columns[i].type = strcmp(weights->name, integer_label) == 0 ? COLUMN_INTEGER : COLUMN_REAL;
        columns[i].data = weights->data;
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
