#include "driver/job/kept.h"

#include "io/fields.h"
#include "io/numbers.h"
#include "io/text/layout.h"

#include <ctype.h>
#include <float.h>
#include <stdio.h>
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

enum { MOST_DIGITS = 800 }; /* more than any double has */

/* Writes a numeral's digits without the zeros at either end, and counts them. */
static size_t significant_digits(span numeral, char digits[MOST_DIGITS])
{
    size_t seen = 0;
    size_t count = 0;
    for (const char *at = numeral.begin; at < numeral.end && *at != 'e' && *at != 'E'; at++) {
        if (!isdigit((unsigned char)*at) || (seen == 0 && *at == '0'))
            continue;
        seen += seen < MOST_DIGITS;
        digits[seen - 1] = *at;
        count = *at == '0' ? count : seen;
    }
    return count;
}

static bool has_digits(span numeral, const char *digits, size_t count)
{
    char own[MOST_DIGITS];
    return significant_digits(numeral, own) == count && memcmp(own, digits, count) == 0;
}

/* Whether the double gives the cell's digits back. In a file of text it may be asked for as many as
 * the cell has, since programs print doubles so: 0.1 as 0.10000000000000001. */
static bool survives_as_double(span cell, double value, bool is_printed)
{
    char digits[MOST_DIGITS];
    char text[MOST_DIGITS + NUMBER_MAX_TEXT];
    size_t count = significant_digits(cell, digits);
    if (count == 0 || (count <= DBL_DIG && isnormal(value)) ||
        has_digits((span){text, format_double(text, value)}, digits, count))
        return true;
    return is_printed && snprintf(text, sizeof text, "%.*e", (int)count - 1, value) > 0 &&
           has_digits(span_of(text), digits, count);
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

/* What the cells of a column have been seen to be. */
enum {
    SEEN_TEXT = 1,
    SEEN_TRUTH = 2,
    SEEN_INTEGER = 4,
    SEEN_REAL = 8,
    SEEN_TOO_LONG = 16, /* an integer, for a double */
    SEEN_GAP = 32
};

static unsigned survey_cells(const column *texts, size_t rows, copy_spelling spelling)
{
    if (!spelling.may_be_numbers)
        return SEEN_TEXT;
    unsigned seen = 0;
    for (size_t row = 0; row < rows; row++) {
        span cell = cell_at(texts, row);
        number value = {0};
        if (span_length(cell) > 0 && cell_number(cell, spelling.mark, &value)) {
            if (is_code(cell, &value) ||
                (!value.is_integer && !survives_as_double(cell, value.real, spelling.is_printed)))
                return SEEN_TEXT;
            seen |= value.is_integer ? SEEN_INTEGER : SEEN_REAL;
            seen |= value.is_integer && fabs(value.real) >= 0x1p53 ? SEEN_TOO_LONG : 0;
        } else if (is_word(cell, "true") || is_word(cell, "false")) {
            seen |= SEEN_TRUTH;
        } else if (!lacks_value(cell)) {
            return SEEN_TEXT;
        }
    }
    return seen;
}

static column_type type_of_seen(unsigned seen)
{
    if (seen & (SEEN_TEXT | SEEN_TRUTH))
        return seen == SEEN_TRUTH ? COLUMN_TRUTH : COLUMN_TEXT;
    if (seen & SEEN_REAL)
        return seen & SEEN_TOO_LONG ? COLUMN_TEXT : COLUMN_REAL;
    return seen & SEEN_INTEGER ? COLUMN_INTEGER : COLUMN_TEXT;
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

copy_spelling spelling_of(const input_file *input, size_t copy)
{
    const table *contents = &input->contents;
    size_t *position = &input->request.copies.positions[copy];
    bool is_plain = contents->format == &text_format;
    copy_spelling found = {MARK_LIKELY_POINT, is_plain || contents->format->is_lonlat, false};
    if (is_plain) {
        table_request numbers = input->request;
        numbers.values = (column_list){1, position};
        found.mark = detect_decimal_mark(contents, contents->state, &numbers);
    }
    found.may_be_numbers = (found.is_printed || contents->columns[*position].numeric) &&
                           !input->data.copies[copy].has_strings;
    return found;
}

column_type type_of_texts(const column *texts, size_t rows, copy_spelling spelling)
{
    return type_of_seen(survey_cells(texts, rows, spelling));
}

bool give_type(const input_file *input, size_t copy, column *kept, pool *memory, failure *why)
{
    if (kept->type != COLUMN_TEXT)
        return true;
    size_t rows = input->data.rows;
    copy_spelling spelling = spelling_of(input, copy);
    unsigned seen = survey_cells(kept, rows, spelling);
    if (!peers_unite(input->contents.options.share.peers, &seen, why))
        return false;
    column_type type = type_of_seen(seen);
    return type == COLUMN_TEXT ? mark_empty_cells(kept, rows, memory, why)
                               : parse_cells(kept, rows, type, spelling.mark, memory, why);
}

bool give_numbers(const input_file *input, size_t copy, column *kept, pool *memory, failure *why)
{
    if (kept->type != COLUMN_TEXT)
        return true;
    decimal_mark mark = spelling_of(input, copy).mark;
    unsigned seen = 0;
    for (size_t row = 0; row < input->data.rows; row++) {
        span cell = cell_at(kept, row);
        number value = {0};
        if (span_length(cell) > 0 && cell_number(cell, mark, &value)) {
            seen |= value.is_integer ? SEEN_INTEGER : SEEN_REAL;
        } else if (lacks_value(cell)) {
            seen |= SEEN_GAP;
        } else {
            table_blame(&input->contents, row, input->request.copies.positions[copy],
                        "the cell holds text, which the output cannot; write CSV instead", why);
            return false;
        }
    }
    if (!peers_unite(input->contents.options.share.peers, &seen, why) ||
        !parse_cells(kept, input->data.rows, seen & SEEN_REAL ? COLUMN_REAL : COLUMN_INTEGER, mark,
                     memory, why))
        return false;
    kept->witnesses = seen & SEEN_GAP ? kept->witnesses : NULL;
    return true;
}
