#include "io/text/cells.h"

#include "io/fields.h"
#include "io/numbers.h"

#include <ctype.h>
#include <stdio.h>
#include <strings.h>

enum { LONGEST_NUMBER = 512, LONGEST_QUOTE = 40 };

static size_t count_digits(span text)
{
    const char *at = text.begin;
    while (at < text.end && *at >= '0' && *at <= '9')
        at++;
    return (size_t)(at - text.begin);
}

/* The length of the digit-group separator that `text` starts with, or 0. */
static size_t separator_length(span text, decimal_mark mark)
{
    static const char *const separators[] = {"'", "\xc2\xa0", "\xe2\x80\xaf", "\xe2\x80\x99"};
    if ((mark == MARK_POINT && span_starts_with(text, ",")) ||
        (mark == MARK_COMMA && span_starts_with(text, ".")))
        return 1;
    /* A plain space is left out: "1 234" may be two numbers that lost their delimiter. */
    for (size_t i = 0; i < sizeof separators / sizeof *separators; i++)
        if (span_starts_with(text, separators[i]))
            return strlen(separators[i]);
    return 0;
}

/* Moves the sign and the integer part from `cell` to `out`, less the separators between groups of
 * three digits. */
static char *copy_integer_part(span *cell, decimal_mark mark, char *out)
{
    static const char minus_sign[] = "\xe2\x88\x92";
    if (span_starts_with(*cell, minus_sign)) {
        *out++ = '-';
        cell->begin += strlen(minus_sign);
    } else if (span_starts_with(*cell, "-") || span_starts_with(*cell, "+")) {
        *out++ = *cell->begin++;
    }
    size_t digits = count_digits(*cell);
    bool may_group = digits >= 1 && digits <= 3 && *cell->begin != '0';
    for (;;) {
        out = mempcpy(out, cell->begin, digits);
        cell->begin += digits;
        size_t gap = may_group ? separator_length(*cell, mark) : 0;
        digits = count_digits((span){cell->begin + gap, cell->end});
        if (gap == 0 || digits != 3)
            return out;
        cell->begin += gap;
    }
}

bool cell_number(span cell, decimal_mark mark, number *value)
{
    if (parse_int64(cell.begin, cell.end, &value->integer) == cell.end) {
        value->real = (double)value->integer;
        value->is_integer = true;
        return true;
    }
    char plain[LONGEST_NUMBER];
    cell = trimmed(cell);
    if (span_length(cell) == 0 || span_length(cell) > sizeof plain)
        return false;
    char *end = copy_integer_part(&cell, mark, plain);
    bool has_rest = cell.begin < cell.end;
    if (has_rest && *cell.begin == '.' && (mark == MARK_COMMA || mark == MARK_UNKNOWN))
        return false;
    if (span_length(cell) > 1 && *cell.begin == ',' && mark == MARK_COMMA) {
        *end++ = '.';
        cell.begin++;
    }
    end = mempcpy(end, cell.begin, span_length(cell));
    value->is_integer = !has_rest && parse_int64(plain, end, &value->integer) == end;
    return parse_double(plain, end, &value->real) == end;
}

static bool is_missing(span cell)
{
    static const char *const markers[] = {"NA",    "N/A",    "null",   "None",    "-",
                                          "?",     "\\N",    "#N/A",   "#VALUE!", "#REF!",
                                          "#NUM!", "#NAME?", "#NULL!", "#DIV/0!"};
    size_t length = span_length(cell);
    for (size_t i = 0; i < sizeof markers / sizeof *markers; i++)
        if (strlen(markers[i]) == length && strncasecmp(cell.begin, markers[i], length) == 0)
            return true;
    return false;
}

cell_kind classify_cell(span cell)
{
    cell = trimmed(cell);
    if (cell.begin == cell.end)
        return CELL_EMPTY;
    number value;
    if (cell_number(cell, MARK_UNKNOWN, &value))
        return value.is_integer ? CELL_INTEGER : CELL_EITHER;
    bool point = cell_number(cell, MARK_POINT, &value);
    if (cell_number(cell, MARK_COMMA, &value))
        return point ? CELL_EITHER : CELL_COMMA;
    if (point)
        return CELL_POINT;
    return is_missing(cell) ? CELL_MISSING : CELL_WORD;
}

/* ASCII's signs and marks, and in UTF-8 the blocks of dashes, currencies and other symbols. */
static size_t symbol_length(span text)
{
    unsigned char first = (unsigned char)*text.begin;
    size_t length = first == 0xc2 ? 2 : first == 0xe2 || first == 0xef ? 3 : 0;
    if (first < 0x80)
        return !isalnum(first);
    return length <= span_length(text) ? length : 0;
}

static bool starts_with_digit(span text)
{
    const unsigned char *at = (const unsigned char *)text.begin;
    bool full_width = span_length(text) > 2 && span_starts_with(text, "\xef\xbc");
    bool arabic = span_length(text) > 1 && at[0] == 0xd9;
    return count_digits(text) > 0 || (full_width && at[2] >= 0x90 && at[2] <= 0x99) ||
           (arabic && at[1] >= 0xa0 && at[1] <= 0xa9);
}

bool resembles_number(span cell)
{
    cell = trimmed(cell);
    if (memchr(cell.begin, '_', span_length(cell)))
        return false;
    /* N1 and E2 are as likely names. */
    if (span_length(cell) > 2 && *cell.begin && strchr("NSEW", *cell.begin))
        cell.begin++;
    while (cell.begin < cell.end && !starts_with_digit(cell) && symbol_length(cell) > 0)
        cell.begin += symbol_length(cell);
    return starts_with_digit(cell);
}

static const char *objection(cell_kind kind, decimal_mark mark)
{
    if (!is_number(kind))
        return "is not a number, or not one that a double can hold";
    if (mark == MARK_POINT)
        return "has a decimal comma, but the file is being read with decimal points";
    if (mark == MARK_COMMA)
        return "has a decimal point, but the file is being read with decimal commas";
    return "could have a decimal mark or a thousands separator; "
           "give --decimal point or --decimal comma";
}

void explain_cell(span cell, decimal_mark mark, char *cause, size_t size)
{
    cell_kind kind = classify_cell(cell);
    if (kind == CELL_EMPTY) {
        (void)snprintf(cause, size, "the cell is empty");
        return;
    }
    size_t length = 0;
    while (length < span_length(cell) && (unsigned char)cell.begin[length] >= ' ' &&
           (length < LONGEST_QUOTE || (cell.begin[length] & 0xc0) == 0x80))
        length++;
    (void)snprintf(cause, size, "\"%.*s%s\" %s", (int)length, cell.begin,
                   length < span_length(cell) ? "..." : "", objection(kind, mark));
}
