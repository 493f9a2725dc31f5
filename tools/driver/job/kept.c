#include "driver/job/kept.h"

#include "io/fields.h"
#include "io/text/layout.h"

#include <ctype.h>
#include <strings.h>

/* Such as 007 and +4930123, which as numbers would lose how they are written. */
static bool is_code(span cell, const number *value)
{
    if (*cell.begin == '+' && value->is_integer)
        return true;
    cell.begin += *cell.begin == '-' || *cell.begin == '+';
    size_t digits = 0;
    while (digits < span_length(cell) && isdigit((unsigned char)cell.begin[digits]))
        digits++;
    return (digits > 1 && *cell.begin == '0') ||
           (digits == span_length(cell) && !value->is_integer);
}

static bool is_word(span cell, const char *word)
{
    return span_length(cell) == strlen(word) && strncasecmp(cell.begin, word, strlen(word)) == 0;
}

static bool lacks_value(span cell)
{
    cell_kind kind = classify_cell(cell);
    return kind == CELL_EMPTY || kind == CELL_MISSING;
}

static span cell_at(const column *texts, size_t row)
{
    return column_is_empty(texts, row) ? span_of("") : trimmed(column_text(texts, row).text);
}

static column_type type_of_cells(const column *texts, size_t rows, decimal_mark mark)
{
    bool truths = false;
    bool integers = false;
    bool reals = false;
    bool too_long = false; /* for a double */
    for (size_t row = 0; row < rows; row++) {
        span cell = cell_at(texts, row);
        number value = {0};
        if (span_length(cell) > 0 && cell_number(cell, mark, &value)) {
            if (is_code(cell, &value))
                return COLUMN_TEXT;
            integers |= value.is_integer;
            reals |= !value.is_integer;
            too_long |= value.is_integer && fabs(value.real) >= 0x1p53;
        } else if (is_word(cell, "true") || is_word(cell, "false")) {
            truths = true;
        } else if (!lacks_value(cell)) {
            return COLUMN_TEXT;
        }
    }
    if (truths)
        return integers || reals ? COLUMN_TEXT : COLUMN_TRUTH;
    if (reals)
        return too_long ? COLUMN_TEXT : COLUMN_REAL;
    return integers ? COLUMN_INTEGER : COLUMN_TEXT;
}

static bool parse_cells(column *texts, size_t rows, column_type type, decimal_mark mark,
                        pool *memory, failure *why)
{
    void *data = pool_allocate(memory, rows, sizeof(int64_t), why);
    int64_t *witnesses = pool_allocate(memory, rows, sizeof *witnesses, why);
    if (!data || !witnesses)
        return false;
    for (size_t row = 0; row < rows; row++) {
        span cell = cell_at(texts, row);
        number value = {0};
        if (type == COLUMN_TRUTH) {
            witnesses[row] = -lacks_value(cell);
            ((bool *)data)[row] = is_word(cell, "true");
        } else if (span_length(cell) == 0 || !cell_number(cell, mark, &value)) {
            witnesses[row] = -1;
        } else if (type == COLUMN_INTEGER) {
            ((int64_t *)data)[row] = value.integer;
        } else {
            ((double *)data)[row] = value.real;
        }
    }
    *texts = (column){
        .name = texts->name, .type = type, .data = data, .stride = 1, .witnesses = witnesses};
    return true;
}

/* Where the file does not mark its nulls, they are the empty cells. */
static bool mark_empty_cells(column *texts, size_t rows, pool *memory, failure *why)
{
    if (texts->witnesses)
        return true;
    int64_t *witnesses = pool_allocate(memory, rows, texts->stride * sizeof *witnesses, why);
    for (size_t row = 0; witnesses && row < rows; row++)
        witnesses[column_index(texts, row)] = -(span_length(column_text(texts, row).text) == 0);
    texts->witnesses = witnesses;
    return witnesses != NULL;
}

bool give_types(const job_inputs *inputs, column *kept, failure *why)
{
    const input_file *input = inputs->range_source;
    const table *contents = &input->contents;
    size_t rows = input->data.rows;
    for (size_t i = 0; i < inputs->kept_count; i++) {
        if (kept[i].type != COLUMN_TEXT)
            continue;
        size_t *position = &input->request.copies.positions[i];
        bool is_plain = contents->format == &text_format;
        decimal_mark mark = MARK_LIKELY_POINT;
        if (is_plain) {
            table_request numbers = input->request;
            numbers.values = (column_list){1, position};
            mark = detect_decimal_mark(contents, contents->state, &numbers);
        }
        bool is_spelled =
            is_plain || contents->format->is_lonlat || contents->columns[*position].numeric;
        column_type type =
            is_spelled && !kept[i].has_strings ? type_of_cells(&kept[i], rows, mark) : COLUMN_TEXT;
        if (!(type == COLUMN_TEXT ? mark_empty_cells(&kept[i], rows, inputs->memory, why)
                                  : parse_cells(&kept[i], rows, type, mark, inputs->memory, why)))
            return false;
    }
    return true;
}

/* Databases take no notice of letter case. Of two kept columns, the first keeps its name. */
static bool is_taken(const column *columns, size_t own, size_t kept, size_t count)
{
    for (size_t j = 0; j < count; j++)
        if ((j < own || j >= kept) && strcasecmp(columns[j].name, columns[own].name) == 0)
            return true;
    return false;
}

bool give_own_names(column *columns, size_t kept, size_t count, pool *memory, failure *why)
{
    static const char prefix[] = "query_";
    for (size_t i = 0; i < kept; i++)
        while (is_taken(columns, i, kept, count)) {
            char *name = pool_allocate(memory, sizeof prefix + strlen(columns[i].name), 1, why);
            if (!name)
                return false;
            memcpy(stpcpy(name, prefix), columns[i].name, strlen(columns[i].name) + 1);
            columns[i].name = name;
        }
    return true;
}
