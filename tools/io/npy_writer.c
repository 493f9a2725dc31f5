/* Writes .npy: int64 if every column holds integers and cannot lack one, else float64. */
#include "io/npy.h"
#include "io/writer.h"

enum { BUFFER_CELLS = 8192 };

static bool all_integers(const result_table *results)
{
    for (size_t j = 0; j < results->column_count; j++)
        if (!column_is_whole(&results->columns[j]) || results->columns[j].witnesses)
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
    bool integers = all_integers(piece);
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

static bool write_header(writer *sink, const result_table *layout, failure *why)
{
    char header[NPY_WRITTEN_HEADER];
    npy_format_header(header, all_integers(layout) ? 'i' : 'f', layout->rows, layout->column_count);
    return output_write(&sink->file, header, sizeof header, why);
}

const writer_format npy_writer = {false, write_header, append_rows};
