#include "io/text/records.h"

#include "io/geometry/cells.h"
#include "io/numbers.h"
#include "io/text/cells.h"

static bool is_empty(span cell)
{
    bool starts_plainly = cell.begin<cell.end && * cell.begin> ' ' && *cell.begin <= '~';
    return !starts_plainly && span_length(trimmed(cell)) == 0;
}

static record split_as(scanner text, bool literal)
{
    record found = {.text = text, .literal = literal};
    for (field_end end = FIELD_MORE; end == FIELD_MORE;) {
        text_cell cell;
        end = literal ? next_literal_field(&text, &cell) : next_field(&text, &cell);
        found.has_quoted |= cell.quoted;
        if (end == FIELD_BAD_QUOTE) {
            found.fields = found.filled = 0;
            found.unclosed = text.at < cell.text.begin;
            text.at = next_line(found.text.at, text.end);
            break;
        }
        found.fields++;
        found.filled = is_empty(cell.text) ? found.filled : found.fields;
    }
    found.end = text.at;
    return found;
}

text_cell take_cell(record *row)
{
    text_cell cell;
    (row->literal ? next_literal_field : next_field)(&row->text, &cell);
    return cell;
}

text_cell cell_of(record row, size_t position)
{
    for (; position > 0; position--)
        take_cell(&row);
    return take_cell(&row);
}

tally tally_record(const row_form *form, record row)
{
    tally found = {0};
    for (size_t j = 0; form->info && j < form->columns; j++) {
        cell_kind kind = classify_cell(take_cell(&row).text);
        if (!form->info[j].numeric)
            continue;
        found.cells++;
        found.words += kind == CELL_WORD;
        found.numbers += is_number(kind);
        found.integers += kind == CELL_INTEGER;
        found.gaps += kind == CELL_EMPTY && j > 0;
    }
    return found;
}

size_t numeric_bytes(record row)
{
    size_t bytes = 0;
    for (size_t j = 0; j < row.filled && j <= TABLE_MAX_COLUMNS; j++) {
        span cell = take_cell(&row).text;
        bytes += is_number(classify_cell(cell)) ? span_length(cell) : 0;
    }
    return bytes;
}

/* ---- Quotes ---- */

static const char *last_line(record row)
{
    const char *end = row.end;
    while (end > row.text.at && is_line_end(end[-1]))
        end--;
    const char *feed = memrchr(row.text.at, '\n', (size_t)(end - row.text.at));
    const char *start = feed ? feed + 1 : row.text.at;
    const char *bare_return = memrchr(start, '\r', (size_t)(end - start));
    return bare_return ? bare_return + 1 : start;
}

static bool may_be_row(const row_form *form, record line)
{
    if (!fits(line, form->columns))
        return false;
    tally found = tally_record(form, line);
    return found.words <= found.numbers;
}

/* A field that is rightly quoted hardly ever has just the delimiters that make rows of both the
 * first and the last line of its record. Two stray quotes in one column always do that. */
record split_record(const row_form *form, scanner text)
{
    record quoted = split_as(text, form->quotes == QUOTES_LITERAL);
    if (!quoted.has_quoted || form->quotes == QUOTES_STRICT || form->columns < 2)
        return quoted;
    if (!fits(quoted, form->columns)) {
        record line = split_as(text, true);
        line.unclosed = quoted.unclosed;
        bool may_stray = form->quotes == QUOTES_LIKELY || form->quotes == QUOTES_STRAY;
        return may_stray && fits(line, form->columns) ? line : quoted;
    }
    scanner last = {last_line(quoted), text.end, text.delimiter};
    if (last.at == text.at)
        return quoted;
    record line = split_as(text, true);
    quoted.doubtful = line.doubtful =
        may_be_row(form, line) && may_be_row(form, split_as(last, true));
    return line.doubtful && form->quotes == QUOTES_STRAY ? line : quoted;
}

record split_line(const row_form *form, scanner text)
{
    text.end = next_line(text.at, text.end);
    return split_record(form, text);
}

/* ---- Lines that are no rows ---- */

bool starts_with_hash(scanner text)
{
    skip_blanks(&text);
    return text.at < text.end && *text.at == '#';
}

static bool has_geometry(const row_form *form, record row)
{
    return form->geometry_column != NO_COLUMN &&
           is_whole_geometry(cell_of(row, form->geometry_column).text);
}

/* Such as #12, in a column of text. */
static bool is_label(const row_form *form, span cell)
{
    return !form->info[0].numeric && !span_starts_with(cell, "# ");
}

/* Whether a line that starts with # is a row all the same: its first cell is a spreadsheet's
 * #N/A, or a label with data beside it. */
static bool hash_starts_row(const row_form *form, scanner text)
{
    record line = split_line(form, text);
    if (!form->info || form->columns == 0 || !fits(line, form->columns))
        return false;
    span first = cell_of(line, 0).text;
    return classify_cell(first) == CELL_MISSING ||
           (is_label(form, first) && (numeric_bytes(line) > 0 || has_geometry(form, line)));
}

bool comment_resembles_row(const row_form *form, scanner text)
{
    record line = split_line(form, text);
    if (form->columns < 2 || !fits(line, form->columns))
        return false;
    tally found = tally_record(form, line);
    return found.words <= (size_t)form->info[0].numeric &&
           (found.numbers > 0 || has_geometry(form, line) ||
            (found.cells > 0 && is_label(form, cell_of(line, 0).text)));
}

int64_t count_on_line(scanner text)
{
    int64_t count = 0;
    skip_blanks(&text);
    text.at = parse_int64(text.at, text.end, &count);
    if (!text.at || count < 0)
        return -1;
    field_end end = finish_field(&text);
    /* Some programs put a delimiter after every field. */
    if (end == FIELD_MORE && text.delimiter != ' ')
        end = finish_field(&text);
    return end == FIELD_LAST ? count : -1;
}

/* Spares nearly every row a closer look. */
static bool starts_with_content(scanner text)
{
    text.at += text.at < text.end && *text.at == '"';
    unsigned char first = text.at < text.end ? (unsigned char)*text.at : 0;
    bool no_break_space = first == 0xc2;
    return first > '#' && first != (unsigned char)text.delimiter && !no_break_space;
}

static line_kind pass_empty_line(const row_form *form, scanner *text)
{
    scanner ahead = *text;
    size_t fields = 0;
    bool quoted = false;
    for (field_end end = FIELD_MORE; end == FIELD_MORE; fields++) {
        text_cell cell;
        end = (form->quotes == QUOTES_LITERAL ? next_literal_field : next_field)(&ahead, &cell);
        if (end == FIELD_BAD_QUOTE || !is_empty(cell.text))
            return LINE_ROW;
        quoted |= cell.quoted;
    }
    /* No spreadsheet pads a single column with "", so that is a row even at the end. */
    bool is_row = fields == 1 ? quoted && form->columns == 1
                              : fields >= form->columns && form->tail && text->at < form->tail;
    if (is_row && form->keeps_empty_rows)
        return LINE_ROW;
    *text = ahead;
    return is_row ? LINE_EMPTY_ROW : LINE_BLANK;
}

line_kind pass_line(const row_form *form, scanner *text)
{
    scanner start = *text;
    skip_blanks(&start);
    if (form->has_counts && count_on_line(start) >= 0 &&
        !fits(split_line(form, start), form->columns)) {
        text->at = next_line(text->at, text->end);
        return LINE_COUNT;
    }
    if (starts_with_content(start))
        return LINE_ROW;
    if (!starts_with_hash(start))
        return pass_empty_line(form, text);
    if (!form->has_comments || hash_starts_row(form, start))
        return LINE_ROW;
    text->at = next_line(text->at, text->end);
    return LINE_COMMENT;
}

bool next_row(const row_form *form, scanner *text, record *row)
{
    while (text->at < text->end)
        if (pass_line(form, text) == LINE_ROW) {
            *row = split_record(form, *text);
            text->at = row->end;
            return true;
        }
    return false;
}

const char *find_tail(scanner text)
{
    while (text.end > text.at &&
           (text.end[-1] == text.delimiter || strchr(" \t\r\n\"", text.end[-1])))
        text.end--;
    return text.end;
}
