/* Reads any bytes in small pieces. Binary records must come out as they do when read whole. */
#include "fuzz.h"

#include "driver/job/read/selection.h"
#include "io/binary/records.h"
#include "io/input/stream.h"

#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

static void compare(const table_data *piece, const table_data *whole, size_t first)
{
    require(first + piece->rows <= whole->rows);
    for (size_t row = 0; row < piece->rows; row++)
        for (size_t i = 0; i < piece->coordinates.columns; i++) {
            double a = array_at(piece->coordinates, row, i),
                   b = array_at(whole->coordinates, first + row, i);
            require(a == b || (isnan(a) && isnan(b)));
        }
}

static void read_both_ways(const char *path, pool *memory)
{
    table_options options = {.threads = 1};
    failure why = {0};
    stream pieces;
    table whole = {0};
    if (stream_open(&pieces, path, &options, memory, &why) && pieces.contents.partial) {
        size_t positions[2][FUZZ_COLUMNS], rows = 0;
        table_request request = request_for(&pieces.contents, positions);
        table_data all, piece;
        request.copies.count = request.polygons = 0;
        bool binary = pieces.contents.format->read == read_records &&
                      table_open(&whole, path, &options, memory, &why) &&
                      table_read(&whole, &request, &all, &why);
        for (; !pieces.ended && stream_read(&pieces, &request, &piece, &why); rows += piece.rows)
            if (binary)
                compare(&piece, &all, rows);
    }
    table_close(&whole);
    stream_close(&pieces);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    int file = memfd_create("input", 0);
    require(file >= 0 && write(file, bytes, size) == (ssize_t)size);
    char path[32];
    (void)snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    pool memory = {.limit = FUZZ_MEMORY};
    read_both_ways(path, &memory);
    pool_release(&memory);
    close(file);
    return 0;
}
