/* What the fuzz targets share. */
#ifndef RF_TESTS_FUZZ_H
#define RF_TESTS_FUZZ_H

#include "io/input/file.h"
#include "io/input/formats.h"
#include "io/input/open.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

enum { FUZZ_MEMORY = 64 << 20, FUZZ_COLUMNS = 8 };

static inline void require(bool holds)
{
    if (!holds)
        abort();
}

/* Up to two numeric columns are coordinates and the next are values. The first few are copied. */
static inline table_request request_for(const table *input, size_t positions[2][FUZZ_COLUMNS])
{
    size_t numeric = 0, copies = 0;
    for (; copies < input->column_count && copies < FUZZ_COLUMNS; copies++) {
        positions[1][copies] = copies;
        if (input->columns[copies].numeric)
            positions[0][numeric++] = copies;
    }
    size_t axes = input->has_polygons ? 0 : numeric < 2 ? numeric : 2;
    return (table_request){{axes, positions[0]},
                           {numeric - axes, positions[0] + axes},
                           {copies, positions[1]},
                           .polygons = input->has_polygons,
                           .all_parts = input->has_lines};
}

#endif
