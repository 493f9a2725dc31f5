/* Writes CSV in UTF-8. Blocks of rows are formatted in parallel and written in order. */
#include "io/numbers.h"
#include "io/text/cells.h"
#include "io/writers/writer.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>

enum { BLOCK_ROWS = 8192 };

/* Also for what is safe in strict CSV, but would mislead a reader that detects the dialect. */
static bool needs_quotes(span text)
{
    for (const char *at = text.begin; at < text.end; at++)
        if (*at == ',' || *at == '"' || *at == ';' || (unsigned char)*at < ' ')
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

static char *format_text(char *out, text_cell cell, bool raw)
{
    bool quoted = needs_quotes(cell.text);
    if (quoted)
        *out++ = '"';
    if (!raw && is_formula(cell.text))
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

static char *format_cell(char *out, const column *values, size_t row, bool raw)
{
    if (values->type == COLUMN_TEXT)
        return format_text(out, column_text(values, row), raw);
    if (column_is_whole(values) && !column_is_empty(values, row))
        return format_int64(out, column_integer(values, row));
    double value = column_real(values, row);
    return isnan(value) ? out : format_double(out, value);
}

static size_t block_bound(const result_table *piece, size_t first, size_t last)
{
    size_t bytes = (last - first) * piece->column_count * (NUMBER_MAX_TEXT + 1);
    for (size_t j = 0; j < piece->column_count; j++)
        for (size_t row = first; piece->columns[j].type == COLUMN_TEXT && row < last; row++)
            bytes += text_bound(column_text(&piece->columns[j], row));
    return bytes;
}

/* The caller frees the text, which is NULL if memory ran out. */
static char *format_block(const result_table *piece, size_t first, bool raw, size_t *size)
{
    size_t last = piece->rows - first < BLOCK_ROWS ? piece->rows : first + BLOCK_ROWS;
    char *text = malloc(block_bound(piece, first, last) + 1);
    if (!text)
        return NULL;
    char *out = text;
    for (size_t row = first; row < last; row++) {
        const char *start = out;
        for (size_t j = 0; j < piece->column_count; j++) {
            out = format_cell(out, &piece->columns[j], row, raw);
            /* Readers pass over a blank line, and the rows below it would move up. */
            if (out == start && piece->column_count == 1)
                out = mempcpy(out, "\"\"", 2);
            *out++ = j + 1 < piece->column_count ? ',' : '\n';
        }
    }
    *size = (size_t)(out - text);
    return text;
}

static bool write_text(writer *sink, const char *text, size_t size, failure *why)
{
    if (!text)
        return FAIL(why, "%s: out of memory", sink->file.name);
    return output_write(&sink->file, text, size, why);
}

static bool append_rows(writer *sink, const result_table *piece, failure *why)
{
    atomic_bool written = true;
#pragma omp parallel for ordered schedule(dynamic) \
    num_threads(piece->rows > BLOCK_ROWS ? sink->options.threads : 1)
    for (size_t first = 0; first < piece->rows; first += BLOCK_ROWS) {
        size_t size = 0;
        char *text = written ? format_block(piece, first, sink->options.raw_text, &size) : NULL;
#pragma omp ordered
        written = written && write_text(sink, text, size, why);
        free(text);
    }
    return written;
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
            size = (size_t)(format_text(text, cell, sink->options.raw_text) - text);
            text[size++] = j + 1 < layout->column_count ? ',' : '\n';
        }
        written = write_text(sink, text, size, why);
        free(text);
    }
    return written;
}

const writer_format csv_writer = {.holds_text = true, .begin = write_header, .append = append_rows};
