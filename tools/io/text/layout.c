#include "io/text/layout.h"

#include "io/text/header.h"

enum { MAX_LINE_BYTES = 64 << 20 };

bool check_line_lengths(const char *name, span text, failure *why)
{
    for (span rest = text; span_length(rest) > MAX_LINE_BYTES;) {
        const char *end = memrchr(rest.begin, '\n', MAX_LINE_BYTES + 1);
        end = end ? end : memrchr(rest.begin, '\r', MAX_LINE_BYTES + 1);
        if (!end)
            return FAIL(why, "%s: line %zu is longer than the limit of 64 MiB", name,
                        1 + count_line_ends((span){text.begin, rest.begin}));
        rest.begin = end + 1;
    }
    return true;
}

/* ---- The columns ---- */

/* A column is numeric unless its words outnumber its numbers, or it has nothing in it. Only
 * records with a number vote, which leaves out headers and titles. */
static bool mark_numeric_columns(table *input, const sample *head, failure *why)
{
    size_t columns = head->form.columns;
    int(*votes)[2] = pool_allocate(input->memory, columns, sizeof *votes, why);
    if (!votes)
        return false;
    for (size_t i = 0; i < head->count; i++) {
        record row = head->records[i];
        for (size_t j = 0; fits(row, columns) && head->numeric_bytes[i] > 0 && j < columns; j++) {
            cell_kind kind = classify_cell(take_cell(&row).text);
            votes[j][0] += is_number(kind);
            votes[j][1] += kind == CELL_WORD;
        }
    }
    size_t geometry = head->form.geometry_column;
    bool voted = sampled_numeric_bytes(head) > 0 || geometry != NO_COLUMN;
    for (size_t j = 0; voted && j < columns; j++)
        input->columns[j].numeric = j != geometry && votes[j][0] > 0 && votes[j][0] >= votes[j][1];
    return true;
}

/* The most fields in any row, if the rows differ in that; else 0. */
static size_t ragged_width(const sample *head)
{
    size_t widest = 0;
    size_t narrowest = SIZE_MAX;
    record next;
    for (scanner text = head->text; next_row(&head->form, &text, &next);) {
        widest = next.filled > widest ? next.filled : widest;
        narrowest = next.fields < narrowest && numeric_bytes(next) > 0 ? next.fields : narrowest;
    }
    return narrowest < widest ? widest : 0;
}

/* Ragged rows cannot vote by column. A header is a first record without a number. */
static bool lay_out_ragged(table *input, text_layout *layout, const sample *head, failure *why)
{
    header_choice choice = input->options.header;
    bool named = choice == HEADER_DETECT ? head->numeric_bytes[0] == 0 : choice == HEADER_PRESENT;
    record first = head->records[0];
    layout->body.at = named ? first.end : first.text.at;
    size_t names = first.filled < input->column_count ? first.filled : input->column_count;
    if (named && !read_names(input, first, 0, names, why))
        return false;
    for (size_t j = names; named && j < input->column_count; j++)
        input->columns[j].name = "...";
    record row = head->records[named && head->count > 1];
    for (size_t j = 0; j < row.filled && j < input->column_count; j++)
        input->columns[j].numeric = classify_cell(take_cell(&row).text) != CELL_WORD;
    if (named && choice == HEADER_DETECT)
        check_numeric_names(layout, head, first);
    return true;
}

bool detect_layout(table *input, text_layout *layout, failure *why)
{
    sample head;
    take_sample(&head, input->text, &input->options);
    if (!find_late_geometry(&head, input->memory, why))
        return false;
    layout->body = head.text;
    layout->form = head.form;
    size_t width = input->options.ragged && head.count ? ragged_width(&head) : 0;
    if (width) {
        layout->form.columns = width;
        layout->form.geometry_column = NO_COLUMN;
    }
    input->geometry_column = layout->form.geometry_column;
    if (!table_set_columns(input, layout->form.columns, why))
        return false;
    layout->form.info = input->columns;
    if (width)
        return lay_out_ragged(input, layout, &head, why);
    return mark_numeric_columns(input, &head, why) && read_header(input, layout, &head, why);
}

/* ---- The decimal mark ---- */

/* The mark of the first cell that can have only one, in the requested columns or, without a
 * request, in all numeric ones. */
static decimal_mark first_telling_mark(const row_form *form, scanner text,
                                       const table_request *request, size_t records)
{
    record row;
    for (size_t i = 0; i < records && next_row(form, &text, &row) && row.fields > 0; i++) {
        for (size_t j = 0; j < row.filled && j < form->columns; j++) {
            span cell = take_cell(&row).text;
            bool counts = request
                              ? is_listed(request->coordinates, j) || is_listed(request->values, j)
                              : form->info[j].numeric;
            cell_kind kind = counts ? classify_cell(cell) : CELL_WORD;
            if (kind == CELL_POINT || kind == CELL_COMMA)
                return kind == CELL_POINT ? MARK_POINT : MARK_COMMA;
        }
    }
    return MARK_UNKNOWN;
}

/* Semicolons are the delimiter of places where 1.234 is an integer. */
static bool has_doubtful_points(scanner text)
{
    return text.delimiter == ';';
}

/* The search for a mark is serial, so it covers the whole file only where a doubt is likely. */
static bool invites_doubt(scanner text)
{
    size_t size = (size_t)(text.end - text.at);
    return (text.delimiter != ',' && memchr(text.at, ',', size)) ||
           (has_doubtful_points(text) && memchr(text.at, '.', size));
}

decimal_mark detect_decimal_mark(const table *input, const text_layout *layout,
                                 const table_request *request)
{
    if (input->options.decimal)
        return input->options.decimal == ',' ? MARK_COMMA : MARK_POINT;
    scanner body = layout->body;
    decimal_mark mark = first_telling_mark(&layout->form, body, request, MARK_SAMPLE_RECORDS);
    if (mark != MARK_UNKNOWN)
        return mark;
    mark = layout->has_agreed_mark
               ? layout->agreed_mark
               : first_telling_mark(&layout->form, body, NULL,
                                    invites_doubt(body) ? SIZE_MAX : MARK_SAMPLE_RECORDS);
    return mark == MARK_UNKNOWN && !has_doubtful_points(body) ? MARK_LIKELY_POINT : mark;
}

bool agree_on_mark(const table *input, text_layout *layout, failure *why)
{
    layout->has_agreed_mark = true;
    layout->agreed_mark =
        first_telling_mark(&layout->form, layout->body, NULL, MARK_SAMPLE_RECORDS);
    if (layout->agreed_mark != MARK_UNKNOWN || input->options.decimal)
        return true;
    const peers *all = input->options.share.peers;
    scanner own = {layout->own.begin, layout->own.end, layout->body.delimiter};
    unsigned doubt = invites_doubt(own);
    if (!peers_unite(all, &doubt, why))
        return false;
    decimal_mark mark = first_telling_mark(&layout->form, own, NULL, doubt ? SIZE_MAX : 0);
    case_count telling = {mark != MARK_UNKNOWN, mark};
    if (!peers_count_cases(all, &telling, why))
        return false;
    layout->agreed_mark = telling.count > 0 ? (decimal_mark)telling.first : MARK_UNKNOWN;
    return true;
}
