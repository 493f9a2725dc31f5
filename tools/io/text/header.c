#include "io/text/header.h"

#include "io/geometry/cells.h"
#include "io/meaning/axes.h"

#include <stdio.h>

typedef struct search {
    const sample *head;
    const row_form *form;
    text_layout *layout;
    size_t first; /* the first sampled record that fits the table */

    const record *names; /* NULL if there are none */
    record comment;      /* which `names` may point to */
    bool has_row_names;
} search;

static size_t line_number(const search *s, record row)
{
    return 1 + count_line_ends((span){s->head->text.at, row.text.at});
}

/* ---- What names look like ---- */

/* Names stand above the numbers. Some may be integers, as in x,y,2020, but one word among numbers
 * is a row with a mistake in it. */
static bool looks_like_header(tally found)
{
    return found.gaps == 0 && found.numbers == found.integers &&
           found.words >= (found.numbers > 0 ? 2U : 1U);
}

/* The start of a cell, as a string. */
typedef struct cell_name {
    char text[128];
} cell_name;

static cell_name take_name(record *names)
{
    cell_name name = {""};
    span cell = take_cell(names).text;
    size_t room = sizeof name.text - 1;
    memcpy(name.text, cell.begin, span_length(cell) < room ? span_length(cell) : room);
    return name;
}

/* Whether the names, were the first that of column `first`, put two axes or more above numbers and
 * none elsewhere. */
static bool names_axes(const row_form *form, record names, size_t first)
{
    size_t axes = 0;
    for (size_t j = first; j < first + names.filled; j++) {
        cell_name name = take_name(&names);
        if (read_axis_name(name.text, "").rank > RANK_QUALIFIED)
            continue;
        if (j >= form->columns)
            return false;
        axes += form->info[j].numeric;
    }
    return axes >= 2;
}

/* A data frame without names is saved under the header 0,1,2, which is also a possible row. */
static bool counts_from_zero(record row, size_t columns)
{
    for (size_t j = 0; j < columns; j++) {
        number value;
        if (!cell_number(take_cell(&row).text, MARK_UNKNOWN, &value) || !value.is_integer ||
            value.integer != (int64_t)j)
            return false;
    }
    return true;
}

static bool next_row_lacks_integers(const search *s)
{
    const record *next = &s->head->records[s->first + 1];
    return s->first + 1 < s->head->count && fits(*next, s->form->columns) &&
           tally_record(s->form, *next).integers == 0;
}

/* ---- A header with a name for each column ---- */

static const record *header_above_numbers(const search *s)
{
    for (const record *row = s->head->records; row < s->head->records + s->head->count; row++) {
        if (!fits(*row, s->form->columns))
            continue;
        tally found = tally_record(s->form, *row);
        if (looks_like_header(found))
            return row;
        if (found.numbers == found.cells)
            break;
    }
    return NULL;
}

/* A table of polygons need have no numbers, but its header has a name in place of a geometry. */
static const record *header_above_geometry(const search *s)
{
    const record *names = NULL;
    for (const record *row = s->head->records; row < s->head->records + s->head->count; row++) {
        if (!fits(*row, s->form->columns))
            continue;
        span cell = cell_of(*row, s->form->geometry_column).text;
        if (starts_with_geometry(cell) || memchr(cell.begin, '(', span_length(cell)))
            break;
        /* Below the names, a word in place of a geometry is a row's mistake if the row has numbers.
         */
        bool has_data = names && tally_record(s->form, *row).numbers > 0;
        names = is_null_geometry(cell) || has_data ? names : row;
    }
    return names;
}

/* Titles are passed over above a header, and one that is mostly numbers may be a row. */
static void check_titles(search *s)
{
    for (const record *title = s->head->records; title < s->names; title++) {
        record cells = *title;
        size_t numbers = 0;
        for (size_t j = 0; j < cells.filled; j++)
            numbers += is_number(classify_cell(take_cell(&cells).text));
        if (numbers < 2 || 2 * numbers <= cells.filled)
            continue;
        (void)snprintf(s->layout->remark, sizeof s->layout->remark,
                       "line %zu is taken as the header, and the numbers on line %zu above it as a "
                       "title; give --header no if they are data",
                       line_number(s, *s->names), line_number(s, *title));
        return;
    }
}

void check_numeric_names(text_layout *layout, const sample *head, record names)
{
    const row_form *form = &layout->form;
    size_t words = 0;
    size_t alike = 0;
    record cells = names;
    for (size_t j = 0; j < names.filled && j < form->columns; j++) {
        span cell = take_cell(&cells).text;
        bool counts = form->info[j].numeric && classify_cell(cell) == CELL_WORD;
        words += counts;
        alike += counts && resembles_number(cell);
    }
    if (alike > 0 && 2 * alike >= words && !names_axes(form, names, 0))
        (void)snprintf(layout->remark, sizeof layout->remark,
                       "line %zu is taken as the header, though its cells resemble numbers; if it "
                       "is data, write them as plain numbers, and else give --header yes",
                       1 + count_line_ends((span){head->text.at, names.text.at}));
}

/* ---- A header in a comment ---- */

static bool reads_as_prose(record line)
{
    for (size_t j = 0; j < line.filled; j++) {
        cell_name name = take_name(&line);
        size_t length = strlen(name.text);
        if (length > 0 &&
            (name.text[length - 1] == ':' || is_among(name.text, "and of in is are the vs =")))
            return true;
    }
    return false;
}

static bool starts_with_identifier(record line)
{
    cell_name name = take_name(&line);
    return *name.text && is_identifier(name.text);
}

/* How surely a comment with a word for each column holds their names; 0 if it does not. A remark
 * may have that many words by chance, so any comment but the last must show more. */
static int rank_comment(const row_form *form, record line, bool last)
{
    if (!fits(line, form->columns) || !looks_like_header(tally_record(form, line)))
        return 0;
    if (reads_as_prose(line))
        return last;
    if (names_axes(form, line, 0))
        return 4;
    if (starts_with_identifier(line))
        return 3;
    if (last)
        return 2;
    span text = trimmed((span){line.text.at, line.end});
    return form->columns > 1 && line.text.delimiter != ' ' &&
           !memchr(text.begin, ' ', span_length(text));
}

/* numpy.savetxt writes the names as the last comment above the rows, and halo finders as the first.
 */
static bool find_commented_header(search *s)
{
    const char *last = NULL;
    for (scanner text = s->head->text, line = text; text.at < text.end; line = text) {
        line_kind kind = pass_line(s->form, &text);
        if (kind == LINE_ROW)
            break;
        last = kind == LINE_COMMENT ? line.at : last;
    }
    int best = 0;
    for (scanner text = s->head->text, line = text; last && text.at <= last; line = text) {
        if (pass_line(s->form, &text) != LINE_COMMENT)
            continue;
        bool is_last = line.at == last;
        skip_blanks(&line);
        while (line.at < line.end && *line.at == '#')
            line.at++;
        record names = split_line(s->form, line);
        int rank = rank_comment(s->form, names, is_last);
        if (rank > 0 && rank >= best) {
            best = rank;
            s->comment = names;
            s->names = &s->comment;
        }
    }
    return best > 0;
}

/* ---- A header with fewer or more names than there are columns ---- */

static bool same_text(span a, span b)
{
    return span_length(a) == span_length(b) && memcmp(a.begin, b.begin, span_length(a)) == 0;
}

/* Row names differ from each other, and without quotes they are words or integers. */
static bool rows_have_names(const search *s, bool quoted)
{
    span names[SAMPLE_RECORDS];
    size_t count = 0;
    for (size_t i = s->first; i < s->head->count; i++) {
        if (!fits(s->head->records[i], s->form->columns))
            continue;
        text_cell cell = cell_of(s->head->records[i], 0);
        cell_kind kind = classify_cell(cell.text);
        if (quoted ? !cell.quoted : kind != CELL_WORD && kind != CELL_INTEGER)
            return false;
        for (size_t j = 0; j < count; j++)
            if (same_text(names[j], cell.text))
                return false;
        names[count++] = cell.text;
    }
    return true;
}

/* R's write.table has no name above the names of the rows. Without its quotes, that cannot be told
 * from a header that lacks its last name. */
static bool find_short_header(search *s, const record *names)
{
    if (!fits(*names, s->form->columns - 1))
        return false;
    bool quoted = cell_of(*names, 0).quoted && rows_have_names(s, true);
    /* Between commas, a field too many is as likely a number with a decimal comma. */
    if (!quoted && (names->text.delimiter == ',' || !names_axes(s->form, *names, 1) ||
                    !rows_have_names(s, false)))
        return false;
    if (!quoted)
        (void)snprintf(s->layout->remark, sizeof s->layout->remark,
                       "the header has one field fewer than the rows, so their first is taken as a "
                       "row name; if it is not, give each column a name");
    s->has_row_names = true;
    return true;
}

/* Some programs leave out the empty fields at the end of a row. Between blanks, a field too many
 * is as likely a name of two words. */
static bool find_long_header(search *s, const record *names)
{
    if (names->filled <= s->form->columns || names->text.delimiter == ' ' ||
        !names_axes(s->form, *names, 0))
        return false;
    record cells = *names;
    for (size_t j = 0; j < cells.filled; j++)
        if (classify_cell(take_cell(&cells).text) == CELL_EMPTY)
            return false;
    (void)snprintf(s->layout->remark, sizeof s->layout->remark,
                   "the header has %zu fields and the rows have %zu, which are given its first "
                   "names; if that is wrong, remove the name that has no column",
                   names->filled, s->form->columns);
    return true;
}

static bool find_uneven_header(search *s)
{
    const record *above = s->first ? &s->head->records[s->first - 1] : NULL;
    if (!above || above->fields == 0 || starts_with_hash(above->text) ||
        classify_cell(cell_of(*above, 0).text) != CELL_WORD ||
        !(find_short_header(s, above) || find_long_header(s, above)))
        return false;
    s->names = above;
    return true;
}

/* ---- Choosing ---- */

/* Scanners write the number of points above them. Below the names of a table with a delimiter,
 * such a line is a row that was cut short, unless the names have CloudCompare's // in front. */
static bool starts_with_count(const search *s)
{
    scanner text = s->layout->body;
    record first;
    bool expected = !s->names || s->names == &s->comment || text.delimiter == ' ' ||
                    span_starts_with(cell_of(*s->names, 0).text, "//");
    return expected && next_row(s->form, &text, &first) && count_on_line(first.text) >= 0 &&
           !fits(first, s->form->columns);
}

static bool holds_data(const search *s, record row)
{
    if (s->form->geometry_column != NO_COLUMN)
        return starts_with_geometry(cell_of(row, s->form->geometry_column).text);
    tally found = tally_record(s->form, row);
    return found.words == 0 && found.numbers > 0 && !counts_from_zero(row, s->form->columns);
}

/* The option serves all files of a run, and may be meant for a count or a comment. */
static void take_given_header(search *s, const record *detected)
{
    const record *first = &s->head->records[s->first];
    bool is_data = holds_data(s, *first);
    if (is_data && (find_uneven_header(s) || find_commented_header(s) || starts_with_count(s)))
        return;
    s->names = detected && s->form->geometry_column != NO_COLUMN ? detected : first;
    tally found = tally_record(s->form, *first);
    bool years = found.numbers > 0 && found.integers == found.numbers && next_row_lacks_integers(s);
    if (is_data && !years)
        (void)snprintf(s->layout->remark, sizeof s->layout->remark,
                       "line %zu looks like data, but --header yes makes it the header",
                       line_number(s, *first));
}

static bool find_names(search *s, const table *input, failure *why)
{
    const record *detected =
        s->form->geometry_column != NO_COLUMN ? header_above_geometry(s) : header_above_numbers(s);
    if (input->options.header == HEADER_PRESENT) {
        take_given_header(s, detected);
        return true;
    }
    s->names = detected;
    if (s->names) {
        check_titles(s);
        check_numeric_names(s->layout, s->head, *s->names);
    }
    if (s->names || find_uneven_header(s) || find_commented_header(s))
        return true;
    return s->first > 0 || s->form->columns < 2 ||
           !counts_from_zero(s->head->records[0], s->form->columns) ||
           !next_row_lacks_integers(s) ||
           FAIL(why,
                "%s: the first row counts 0, 1, ... and could be a header or data; "
                "give --header yes or --header no",
                input->file.name);
}

bool read_header(table *input, text_layout *layout, const sample *head, failure *why)
{
    search s = {.head = head, .form = &layout->form, .layout = layout};
    while (s.first < head->count && !fits(head->records[s.first], s.form->columns))
        s.first++;
    if (s.first == head->count)
        return true;
    if (input->options.header != HEADER_ABSENT && !find_names(&s, input, why))
        return false;
    /* Titles are passed over only above a header. Without one they are read as rows, and refused.
     */
    if (s.names && s.names != &s.comment)
        layout->body.at = s.names->end;
    layout->form.has_counts = starts_with_count(&s);
    return !s.names ||
           read_names(input, *s.names, s.has_row_names, s.form->columns - s.has_row_names, why);
}

bool read_names(table *input, record names, size_t first, size_t count, failure *why)
{
    input->has_names = true;
    for (size_t j = 0; j < count; j++) {
        text_cell cell = take_cell(&names);
        if (j == 0 && span_starts_with(cell.text, "//"))
            cell.text.begin += 2;
        span raw = trimmed(cell.text);
        char *name = pool_allocate(input->memory, span_length(raw) + 1, 1, why);
        if (!name)
            return false;
        input->columns[first + j].name = name;
        for (const char *at = raw.begin; at < raw.end; at += cell.quoted && *at == '"' ? 2 : 1)
            *name++ = *at;
    }
    return true;
}
