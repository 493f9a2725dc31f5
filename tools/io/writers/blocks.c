#include "io/writers/blocks.h"

#include <stdatomic.h>
#include <stdlib.h>

enum { BLOCK_ROWS = 8192 };

size_t text_bytes(const result_table *piece, size_t first, size_t last)
{
    size_t bytes = 0;
    for (const column *each = piece->columns; each < piece->columns + piece->column_count; each++)
        for (size_t row = first; each->type == COLUMN_TEXT && row < last; row++)
            bytes += column_is_empty(each, row) ? 0 : span_length(column_text(each, row).text);
    return bytes;
}

bool write_text(writer *sink, const char *text, size_t size, failure *why)
{
    if (!text)
        return FAIL(why, "%s: out of memory", sink->file.name);
    return output_write(&sink->file, text, size, why);
}

bool write_blocks(writer *sink, const result_table *piece, block_format rows, failure *why)
{
    atomic_bool written = true;
#pragma omp parallel for ordered schedule(dynamic) \
    num_threads(piece->rows > BLOCK_ROWS ? sink->options.threads : 1)
    for (size_t first = 0; first < piece->rows; first += BLOCK_ROWS) {
        size_t last = piece->rows - first < BLOCK_ROWS ? piece->rows : first + BLOCK_ROWS;
        char *text = written ? malloc(rows.most_bytes(sink, piece, first, last) + 1) : NULL;
        size_t size = text ? (size_t)(rows.format(text, sink, piece, first, last) - text) : 0;
#pragma omp ordered
        written = written && write_text(sink, text, size, why);
        free(text);
    }
    return written;
}
