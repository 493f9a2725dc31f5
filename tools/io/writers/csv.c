/* Writes CSV and TSV in UTF-8. */
#include "io/numbers.h"
#include "io/text/cells.h"
#include "io/writers/blocks.h"

#include <math.h>
#include <stdlib.h>

static char delimiter_of(const writer *sink)
{
    return sink->format == &tsv_writer ? '\t' : ',';
}

/* Also for what is safe in strict CSV, but would mislead a reader that detects the dialect. */
static bool needs_quotes(span text, char delimiter)
{
    for (const char *at = text.begin; at < text.end; at++)
        if (*at == '"' || (unsigned char)*at < ' ' ||
            (delimiter == ',' && (*at == ',' || *at == ';')))
            return true;
    return text.begin < text.end &&
           (*text.begin == ' ' || *text.begin == '#' || text.end[-1] == ' ');
}

/* What a spreadsheet would run. A number with a sign is harmless, and so is a sign alone. */
static bool is_formula(span text)
{
    if (text.begin < text.end && (*text.begin == '\t' || *text.begin == '\r'))
        return true;
    while (text.begin < text.end && (unsigned char)*text.begin <= ' ')
        text.begin++;
    return span_length(text) > 1 && strchr("=+-@", *text.begin) && !is_number(classify_cell(text));
}

static size_t text_bound(text_cell cell)
{
    return 2 * span_length(cell.text) + 3;
}

static char *format_text(char *out, text_cell cell, const writer *sink)
{
    bool quoted = needs_quotes(cell.text, delimiter_of(sink));
    if (quoted)
        *out++ = '"';
    if (!sink->options.raw_text && is_formula(cell.text))
        *out++ = '\'';
    if (!quoted)
        return mempcpy(out, cell.text.begin, span_length(cell.text));
    for (const char *at = cell.text.begin; at < cell.text.end; at++) {
        if (*at == '"' && !cell.quoted)
            *out++ = '"';
        *out++ = *at;
    }
    *out++ = '"';
    return out;
}

static char *format_cell(char *out, const column *values, size_t row, const writer *sink)
{
    if (column_is_empty(values, row))
        return out;
    if (values->type == COLUMN_TEXT)
        return format_text(out, column_text(values, row), sink);
    if (column_is_whole(values))
        return format_int64(out, column_integer(values, row));
    double value = column_real(values, row);
    return isnan(value) ? out : format_double(out, value);
}

static size_t block_bound(const writer *sink, const result_table *piece, size_t first, size_t last)
{
    (void)sink;
    size_t cells = (last - first) * piece->column_count;
    return cells * (NUMBER_MAX_TEXT + 1) + 2 * text_bytes(piece, first, last);
}

static char *format_rows(char *out, const writer *sink, const result_table *piece, size_t first,
                         size_t last)
{
    char delimiter = delimiter_of(sink);
    for (size_t row = first; row < last; row++) {
        const char *start = out;
        for (size_t j = 0; j < piece->column_count; j++) {
            out = format_cell(out, &piece->columns[j], row, sink);
            /* Readers pass over a blank line, and the rows below it would move up. */
            if (out == start && piece->column_count == 1)
                out = mempcpy(out, "\"\"", 2);
            *out++ = delimiter;
        }
        out[-1] = '\n';
    }
    return out;
}

static bool append_rows(writer *sink, const result_table *piece, failure *why)
{
    return write_blocks(sink, piece, (block_format){block_bound, format_rows}, why);
}

static bool write_header(writer *sink, const result_table *layout, failure *why)
{
    bool written = true;
    for (size_t j = 0; written && j < layout->column_count; j++) {
        const char *name = layout->columns[j].name;
        text_cell cell = {{name, name + strlen(name)}, false};
        char *text = malloc(text_bound(cell) + 1);
        size_t size = 0;
        if (text) {
            size = (size_t)(format_text(text, cell, sink) - text);
            text[size++] = (char)(j + 1 < layout->column_count ? delimiter_of(sink) : '\n');
        }
        written = write_text(sink, text, size, why);
        free(text);
    }
    return written;
}

const writer_format csv_writer = {.name = "CSV",
                                  .is_flat = true,
                                  .begin = write_header,
                                  .append = append_rows,
                                  .holds_text = true};
const writer_format tsv_writer = {.name = "TSV",
                                  .is_flat = true,
                                  .begin = write_header,
                                  .append = append_rows,
                                  .holds_text = true};
