/* Writes .npy: int64 if every column holds integers and cannot lack one, else float64. */
#include "io/binary/npy.h"
#include "io/binary/records.h"
#include "io/numbers.h"
#include "io/writers/writer.h"

#include <stdio.h>
#include <unistd.h>

enum { BUFFER_CELLS = 8192, HEADER_BYTES = 128 };

static bool all_integers(const result_table *results)
{
    for (size_t j = 0; j < results->column_count; j++)
        if (!column_is_whole(&results->columns[j]) || results->columns[j].witnesses ||
            results->columns[j].has_gaps)
            return false;
    return true;
}

static bool survives_as_real(const column *values, size_t row)
{
    double real = column_real(values, row);
    return values->type != COLUMN_INTEGER || isnan(real) ||
           (real < 0x1p63 && (int64_t)real == column_integer(values, row));
}

static bool append_rows(writer *sink, const result_table *piece, failure *why)
{
    union {
        int64_t integer;
        double real;
    } buffer[BUFFER_CELLS];
    bool integers = sink->are_integers;
    size_t used = 0;
    for (size_t row = 0; row < piece->rows; row++) {
        for (size_t j = 0; j < piece->column_count; j++) {
            const column *values = &piece->columns[j];
            if (integers)
                buffer[used].integer = column_integer(values, row);
            else if (survives_as_real(values, row))
                buffer[used].real = column_real(values, row);
            else
                return FAIL(why,
                            "%s: an integer in column %s would be rounded in an array of "
                            "float64; write CSV instead",
                            sink->file.name, values->name);
            used = (used + 1) % BUFFER_CELLS;
            if (used == 0 && !output_write(&sink->file, buffer, sizeof buffer, why))
                return false;
        }
    }
    return used == 0 || output_write(&sink->file, buffer, used * sizeof *buffer, why);
}

/* One column makes a one-dimensional array. */
static bool write_header(writer *sink, const result_table *layout, failure *why)
{
    char header[HEADER_BYTES];
    char second[NUMBER_MAX_TEXT] = "";
    sink->are_integers = all_integers(layout);
    if (layout->column_count != 1)
        (void)snprintf(second, sizeof second, " %zu", layout->column_count);
    int used = snprintf(header, sizeof header,
                        "%s%c%c%c%c{'descr': '%c%c8', 'fortran_order': False, 'shape': (%zu,%s), }",
                        NPY_MAGIC, 1, 0, HEADER_BYTES - NPY_PREFIX_BYTES - 2, 0,
                        HOST_IS_BIG_ENDIAN ? '>' : '<', sink->are_integers ? 'i' : 'f',
                        layout->rows, second);
    memset(header + used, ' ', sizeof header - (size_t)used);
    header[sizeof header - 1] = '\n';
    return output_write(&sink->file, header, sizeof header, why);
}

static bool check_seekable(writer *sink, failure *why)
{
    return !sink->options.is_filtered || sink->file.replacement.is_open ||
           FAIL_USAGE(why,
                      "%s: .npy starts with the number of rows, so with --only it must be a "
                      "regular file",
                      sink->file.name);
}

static bool correct_header(writer *sink, const result_table *layout, failure *why)
{
    if (!sink->options.is_filtered)
        return true;
    result_table written = *layout;
    written.rows = sink->rows;
    return lseek(sink->file.descriptor, 0, SEEK_SET) == 0 ? write_header(sink, &written, why)
                                                          : output_failed(sink->file.name, why);
}

const writer_format npy_writer = {.name = "NumPy",
                                  .open = check_seekable,
                                  .begin = write_header,
                                  .append = append_rows,
                                  .finish = correct_header,
                                  .is_flat = true};
