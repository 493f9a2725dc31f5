/* Opens and reads any bytes that are taken for the table format FORMAT, as they are or gzipped. */
#include "fuzz.h"

#include "driver/job/read/selection.h"
#include "io/input/gzip.h"

static void touch(const table *input, const table_request *request, const table_data *data)
{
    volatile double sink = 0;
    for (size_t row = 0; row < data->rows && row < 100000; row++) {
        for (size_t i = 0; i < request->coordinates.count; i++)
            sink = array_at(data->coordinates, row, i);
        for (size_t i = 0; i < request->values.count; i++)
            sink = column_real(&data->values[i], row);
        for (const column *copy = data->copies; copy < data->copies + request->copies.count;
             copy++) {
            span text = copy->type == COLUMN_TEXT ? column_text(copy, row).text : (span){0};
            sink = copy->type != COLUMN_TEXT ? column_real(copy, row)
                   : text.begin < text.end   ? *text.begin + text.end[-1]
                                             : 0;
        }
    }
    (void)sink;
    if (data->rows)
        table_blame(input, data->rows - 1, NO_COLUMN, "", &(failure){0});
    rf_polygons *polygons = NULL;
    rf_lines *lines = NULL;
    polygon_set set = data->polygons;
    if (request->all_parts && count_parts(&set, PART_POLYGON) == 0)
        lines_prepare(&set, &lines);
    else if (request->polygons && retrace_lines(&set, &(failure){0}))
        polygons_prepare(&set, &polygons);
    rf_lines_free(lines);
    rf_polygons_free(polygons);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    pool memory = {.limit = FUZZ_MEMORY};
    failure why = {0};
    table input = {
        .file = {.name = "input", .bytes = {(const char *)bytes, (const char *)bytes + size}},
        .options = {.threads = 1, .ragged = size % 5 == 0},
        .memory = &memory};
    bool done = gunzip(&input.file, &memory, &why) && table_recognise(&input, &why);
    bool ours = input.format == &FORMAT || FORMAT.recognises(input.file.bytes);
    if (done && ours && input.format != &saved_format) {
        size_t positions[2][FUZZ_COLUMNS];
        table_request request = request_for(&input, positions);
        table_data data;
        request.lenient = size % 2;
        done = table_read(&input, &request, &data, &why);
        if (done)
            touch(&input, &request, &data);
    }
    require(done || *why.message);
    table_close(&input);
    pool_release(&memory);
    return 0;
}
