/* Reads LAZ and COPC. The header is that of LAS, so the LAS reader makes the columns, and the
 * converter only unpacks the records and sends the bytes of each that are needed. */
#include "io/binary/las.h"
#include "io/binary/records.h"
#include "io/converted/connection.h"
#include "io/converted/converted.h"

typedef struct laz {
    connection link;
    const records *layout; /* of an unpacked record */
} laz;

static bool open_laz(table *input, failure *why)
{
    bool done = open_las_header(input, true, why);
    const records *layout = input->state;
    laz *file = input->state = done ? pool_allocate(input->memory, 1, sizeof *file, why) : NULL;
    if (!file)
        return false;
    *file = (laz){{.kind = &laz_kind, .rows = layout->rows}, layout};
    return file->link.is_at_rest = connection_open(&file->link, input, false, why);
}

/* Lays the requested fields side by side. `wanted` gets the offset and the size of each. */
static size_t pack_fields(const table *input, const table_request *request, records *packed,
                          int64_t *wanted)
{
    const laz *file = input->state;
    size_t count = 0;
    for (size_t i = 0; i < input->column_count; i++) {
        if (!is_listed(request->coordinates, i) && !is_listed(request->values, i) &&
            !is_listed(request->copies, i))
            continue;
        record_field field = file->layout->fields[i];
        wanted[count++] = (int64_t)field.offset;
        wanted[count++] = (int64_t)field.size;
        field.offset = packed->stride;
        packed->fields[i] = field;
        packed->stride += field.size;
    }
    return count;
}

static bool read_laz(table *input, const table_request *request, table_data *data, failure *why)
{
    connection *link = &((laz *)input->state)->link;
    pool *memory = input->memory;
    records packed = {.fields =
                          pool_allocate(memory, input->column_count, sizeof(record_field), why)};
    int64_t *wanted = pool_allocate(memory, input->column_count, 2 * sizeof *wanted, why);
    size_t most_rows = 0;
    if (!packed.fields || !wanted ||
        !connection_request(link, input, wanted, pack_fields(input, request, &packed, wanted),
                            &most_rows, why))
        return false;
    char *bytes = pool_allocate(memory, most_rows, packed.stride, why);
    if (!bytes)
        return false;
    while (connection_continues(link, input, packed.rows)) {
        char *next = bytes + packed.rows * packed.stride;
        packed.rows += link->batch_rows;
        if (!converter_receive_into(&link->process, FRAME_BYTES, next,
                                    link->batch_rows * packed.stride, why) ||
            !connection_next_batch(link, why))
            return false;
    }
    packed.data = bytes;
    table unpacked = *input;
    unpacked.state = &packed;
    unpacked.options.share = (table_share){0};
    if (!read_records(&unpacked, request, data, why))
        return false;
    bool is_viewed = (uintptr_t)data->coordinates.data - (uintptr_t)bytes <= packed.stride;
    if (!is_viewed)
        pool_free(memory, bytes);
    return true;
}

static bool has_batches(const table *input)
{
    return ((const laz *)input->state)->link.is_reading;
}

static void close_laz(table *input)
{
    if (input->state)
        connection_close(&((laz *)input->state)->link);
}

static bool is_laz(span bytes)
{
    return laz_kind.matches(bytes);
}

const table_format laz_format = {.recognises = is_laz,
                                 .open = open_laz,
                                 .read = read_laz,
                                 .has_batches = has_batches,
                                 .close = close_laz,
                                 .is_cloud = true};
