#include "io/converted/cells.h"

#include "io/converted/shapes.h"
#include "io/encoding.h"
#include "io/text/cells.h"

#include <inttypes.h>
#include <stdio.h>

enum { UNSIGNED_DIGITS = 20 };

/* One batch of a column. */
typedef struct batch {
    size_t rows;
    const bool *nulls; /* NULL if there are none */
    number_slot *numbers;
    const int64_t *offsets;
    char *text;
} batch;

static bool comes_as_text(const gathering *cells)
{
    return cells->form >= FORM_DECIMAL;
}

static span text_at(const batch *part, size_t row)
{
    return (span){part->text + part->offsets[row], part->text + part->offsets[row + 1]};
}

bool gathering_start(gathering *cells, failure *why)
{
    pool *memory = cells->input->memory;
    if (cells->use == USE_COORDINATE) {
        cells->type = COLUMN_REAL;
        return true;
    }
    if (cells->use == USE_COPY && comes_as_text(cells)) {
        cells->type = COLUMN_TEXT;
        cells->texts = pool_allocate(memory, cells->room, sizeof *cells->texts, why);
        return cells->texts != NULL;
    }
    cells->type = cells->form == FORM_REAL ? COLUMN_REAL : COLUMN_INTEGER;
    cells->stride = 1;
    cells->numbers = pool_allocate(memory, cells->room, sizeof *cells->numbers, why);
    return cells->numbers != NULL;
}

static bool is_gap(const gathering *cells, size_t row)
{
    return cells->witnesses && cells->witnesses[row] < 0;
}

static bool store_gap(gathering *cells, size_t row, failure *why)
{
    if (cells->type == COLUMN_REAL)
        cells->numbers[row * cells->stride].real = NAN;
    if (cells->type == COLUMN_REAL && cells->use != USE_COPY)
        return true;
    if (!cells->witnesses)
        cells->witnesses = pool_allocate(cells->input->memory, cells->room, sizeof(int64_t), why);
    if (cells->witnesses)
        cells->witnesses[row] = -1;
    return cells->witnesses != NULL;
}

static void make_real(gathering *cells, size_t rows)
{
    for (size_t row = 0; row < rows; row++)
        cells->numbers[row].real = is_gap(cells, row) ? NAN : (double)cells->numbers[row].integer;
    pool_free(cells->input->memory, cells->witnesses);
    cells->witnesses = NULL;
    cells->type = COLUMN_REAL;
}

static bool store_numbers(gathering *cells, const batch *part, failure *why)
{
    bool converts = cells->type == COLUMN_REAL && cells->form != FORM_REAL;
    number_slot *out = cells->numbers + cells->rows * cells->stride;
    for (size_t i = 0; i < part->rows; i++) {
        number_slot cell = part->numbers[i];
        if (converts)
            cell.real = cells->form == FORM_UNSIGNED ? (double)(uint64_t)cell.integer
                                                     : (double)cell.integer;
        out[i * cells->stride] = cell;
    }
    for (size_t i = 0; part->nulls && i < part->rows; i++)
        if (part->nulls[i] && !store_gap(cells, cells->rows + i, why))
            return false;
    return true;
}

/* Text is read as a text table's cell would be, but no other cell shows its decimal mark. */
static bool store_numeral(gathering *cells, size_t row, span text, failure *why)
{
    char given = cells->input->options.decimal;
    decimal_mark mark = !given || cells->form == FORM_DECIMAL ? MARK_LIKELY_POINT
                        : given == '.'                        ? MARK_POINT
                                                              : MARK_COMMA;
    number value;
    if (!cell_number(text, mark, &value)) {
        if (cells->lenient || text.begin == text.end)
            return store_gap(cells, row, why);
        char cause[256];
        explain_cell(text, mark, cause, sizeof cause);
        table_blame(cells->input, row, cells->position, cause, why);
        failure_append(why, SKIP_ADVICE);
        return false;
    }
    if (cells->type == COLUMN_INTEGER && !value.is_integer)
        make_real(cells, row);
    cells->numbers[row * cells->stride] = cells->type == COLUMN_REAL
                                              ? (number_slot){.real = value.real}
                                              : (number_slot){.integer = value.integer};
    return true;
}

static bool store_texts(gathering *cells, const batch *part, failure *why)
{
    for (size_t i = 0; i < part->rows; i++) {
        size_t row = cells->rows + i;
        bool is_null = part->nulls && part->nulls[i];
        span text = is_null ? span_of("") : text_at(part, i);
        bool done = cells->type == COLUMN_TEXT
                        ? as_utf8(text, cells->input->memory, &cells->texts[row].text, why) &&
                              (!is_null || store_gap(cells, row, why))
                        : store_numeral(cells, row, text, why);
        if (!done)
            return false;
    }
    return true;
}

static bool receive_batch(const gathering *cells, converter *process, batch *part, pool *scratch,
                          failure *why)
{
    size_t count = 0;
    const bool *nulls = converter_receive(process, FRAME_TRUTHS, &count, scratch, why);
    if (!nulls)
        return false;
    if (count != 0 && count != part->rows) {
        converter_misunderstood(process, why);
        return false;
    }
    part->nulls = count ? nulls : NULL;
    if (!comes_as_text(cells)) {
        part->numbers = pool_allocate(scratch, part->rows, sizeof *part->numbers, why);
        return part->numbers &&
               converter_receive_into(process,
                                      cells->form == FORM_REAL ? FRAME_REALS : FRAME_INTEGERS,
                                      part->numbers, part->rows, why);
    }
    part->offsets = receive_offsets(process, part->rows, scratch, why);
    if (!part->offsets)
        return false;
    size_t bytes = (size_t)part->offsets[part->rows];
    pool *memory = cells->type == COLUMN_TEXT ? cells->input->memory : scratch;
    part->text = pool_allocate(memory, bytes, 1, why);
    return part->text && converter_receive_into(process, FRAME_BYTES, part->text, bytes, why);
}

bool gathering_receive(gathering *cells, converter *process, size_t rows, failure *why)
{
    const pool *memory = cells->input->memory;
    pool scratch = {.limit = memory->limit, .used = memory->used};
    batch part = {.rows = rows};
    bool done = receive_batch(cells, process, &part, &scratch, why) &&
                (part.numbers ? store_numbers : store_texts)(cells, &part, why);
    cells->rows += rows;
    pool_release(&scratch);
    return done;
}

/* The first row whose unsigned integer is beyond int64, or else the number of rows. */
static size_t find_overflow(const gathering *cells)
{
    size_t row = cells->form == FORM_UNSIGNED ? 0 : cells->rows;
    while (row < cells->rows && (cells->numbers[row].integer >= 0 || is_gap(cells, row)))
        row++;
    return row;
}

static bool spell_unsigned(gathering *cells, failure *why)
{
    pool *memory = cells->input->memory;
    cells->type = COLUMN_TEXT;
    cells->texts = pool_allocate(memory, cells->rows, sizeof *cells->texts, why);
    char *next = cells->texts ? pool_allocate(memory, cells->rows, UNSIGNED_DIGITS + 1, why) : NULL;
    for (size_t row = 0; next && row < cells->rows; row++) {
        cells->texts[row].text.begin = next;
        if (!is_gap(cells, row))
            next += snprintf(next, UNSIGNED_DIGITS + 1, "%" PRIu64,
                             (uint64_t)cells->numbers[row].integer);
        cells->texts[row].text.end = next;
    }
    return next != NULL;
}

bool gathering_finish(gathering *cells, column *result, failure *why)
{
    size_t overflow = find_overflow(cells);
    if (overflow < cells->rows && cells->use != USE_COPY) {
        table_blame(cells->input, overflow, cells->position, "the integer does not fit in int64",
                    why);
        return false;
    }
    if (overflow < cells->rows && !spell_unsigned(cells, why))
        return false;
    /* A reader that is not lenient heeds no witnesses, but it cannot take NaN for a value. */
    if (cells->witnesses && cells->use == USE_VALUE && !cells->lenient)
        make_real(cells, cells->rows);
    result->type = cells->type;
    result->data = cells->type == COLUMN_TEXT ? (const void *)cells->texts : cells->numbers;
    result->witnesses = cells->witnesses;
    return true;
}
