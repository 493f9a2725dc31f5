#include "io/text/sample.h"

#include "io/geometry/cells.h"

/* The commonest number of fields. Records with numbers outvote titles. */
static size_t usual_fields(const sample *head)
{
    size_t usual = 0;
    size_t most = 0;
    for (size_t i = 0; i < head->count; i++) {
        size_t fields = head->records[i].fields;
        size_t votes = 0;
        for (size_t j = 0; fields != usual && j < head->count; j++)
            if (head->records[j].fields == fields)
                votes += head->numeric_bytes[j] > 0 ? 8 : 1;
        if (fields > 0 && (votes > most || (votes == most && fields > usual))) {
            most = votes;
            usual = fields;
        }
    }
    return usual;
}

static void add_record(sample *head, record next)
{
    head->numeric_bytes[head->count] = numeric_bytes(next);
    head->records[head->count++] = next;
}

/* Lines that start with # count only if they could hold a row's label, and `labels` is set. */
static void split_head(sample *head, scanner text, row_form form, bool labels)
{
    head->text = text;
    head->count = 0;
    while (text.at < text.end && head->count < SAMPLE_RECORDS) {
        scanner line = text;
        line_kind kind = pass_line(&form, &text);
        if (kind == LINE_ROW) {
            add_record(head, split_record(&form, text));
            text.at = head->records[head->count - 1].end;
        } else if (kind == LINE_COMMENT && labels &&
                   !span_starts_with((span){line.at, line.end}, "# ")) {
            add_record(head, split_line(&form, line));
        }
    }
    size_t usual = usual_fields(head);
    form.columns = head->count > 0;
    for (size_t i = 0; i < head->count; i++)
        if (head->records[i].fields == usual && head->records[i].filled > form.columns)
            form.columns = head->records[i].filled;
    head->form = form;
}

size_t sampled_numeric_bytes(const sample *head)
{
    size_t bytes = 0;
    for (size_t i = 0; i < head->count; i++)
        if (fits(head->records[i], head->form.columns))
            bytes += head->numeric_bytes[i];
    return bytes;
}

/* The first column in which a sampled record has a whole geometry, or NO_COLUMN. */
static size_t find_geometry(const sample *head)
{
    for (size_t i = 0; i < head->count; i++) {
        record row = head->records[i];
        for (size_t j = 0; fits(row, head->form.columns) && j < row.filled; j++) {
            span cell = take_cell(&row).text;
            if (ends_with_srid(cell)) /* the delimiter has cut a geometry in two */
                return NO_COLUMN;
            if (is_whole_geometry(cell))
                return j;
        }
    }
    return NO_COLUMN;
}

/* Counts the values of each column in the sample. One may be its name. */
static size_t count_null_columns(const sample *head, size_t *values)
{
    size_t nulls = head->form.columns;
    for (size_t i = 0; i < head->count && nulls > 0; i++) {
        record row = head->records[i];
        for (size_t j = 0; fits(row, head->form.columns) && j < row.filled; j++)
            nulls -= !is_null_geometry(take_cell(&row).text) && ++values[j] == 2;
    }
    return nulls;
}

bool find_late_geometry(sample *head, pool *memory, failure *why)
{
    row_form *form = &head->form;
    if (form->geometry_column != NO_COLUMN || head->count < SAMPLE_RECORDS)
        return true;
    size_t *values = pool_allocate(memory, form->columns, sizeof *values, why);
    if (!values)
        return false;
    size_t nulls = count_null_columns(head, values);
    scanner text = head->text;
    text.at = head->records[head->count - 1].end;
    span window = {text.at,
                   text.end - text.at > NULL_SEARCH_BYTES ? text.at + NULL_SEARCH_BYTES : text.end};
    bool sought = nulls > 0 && may_hold_geometry(window);
    for (record row; sought && text.at < window.end && next_row(form, &text, &row);) {
        for (size_t j = 0; j < row.filled && j < form->columns; j++) {
            span cell = take_cell(&row).text;
            if (values[j] >= 2 || is_null_geometry(cell))
                continue;
            values[j] = 2;
            nulls--;
            if (form->geometry_column == NO_COLUMN && is_whole_geometry(cell))
                form->geometry_column = j;
        }
        sought = nulls > 0 && form->geometry_column == NO_COLUMN;
    }
    pool_free(memory, values);
    return true;
}

/* Stray quotes are told by the number of `columns`, which is 0 if it is not known. */
static void sample_rows(sample *head, scanner text, quoting quotes, size_t columns)
{
    row_form form = {
        .columns = columns, .geometry_column = NO_COLUMN, .quotes = quotes, .has_comments = true};
    split_head(head, text, form, false);
    if (head->count > 0 && sampled_numeric_bytes(head) == 0) {
        size_t unlabelled = head->form.columns;
        split_head(head, text, form, true);
        if (head->form.columns != unlabelled)
            split_head(head, text, form, false);
    }
    head->form.geometry_column = find_geometry(head);
}

/* ---- Quotes ---- */

static size_t misfits(const sample *head)
{
    size_t count = 0;
    for (size_t i = 0; i < head->count; i++)
        count += !fits(head->records[i], head->form.columns);
    return count;
}

static bool has_doubled_quote(record row)
{
    for (size_t j = 0; j < row.filled; j++) {
        text_cell cell = take_cell(&row);
        if (cell.quoted && memchr(cell.text.begin, '"', span_length(cell.text)))
            return true;
    }
    return false;
}

/* Whether the file's writer is seen to quote: its names, or a field that needs it. */
static bool shows_quoting(const sample *head)
{
    row_form literal = {.quotes = QUOTES_LITERAL};
    for (size_t i = 0; i < head->count; i++) {
        record row = head->records[i];
        if (row.has_quoted && fits(row, head->form.columns) &&
            ((i == 0 && head->numeric_bytes[i] == 0) || has_doubled_quote(row) ||
             !fits(split_record(&literal, row.text), head->form.columns)))
            return true;
    }
    return false;
}

/* Takes a sample again that may have been split at stray quotes. */
static void allow_stray_quotes(sample *head)
{
    bool has_quoted = false;
    for (size_t i = 0; i < head->count; i++)
        has_quoted |= head->records[i].has_quoted;
    head->form.quotes = shows_quoting(head) ? QUOTES_LIKELY : QUOTES_STRAY;
    if (!has_quoted)
        return;
    row_form form = head->form;
    size_t count = head->count;
    size_t wrong = misfits(head);
    sample_rows(head, head->text, QUOTES_LITERAL, 0);
    bool more_regular = misfits(head) * count < wrong * head->count;
    sample_rows(head, head->text, form.quotes, more_regular ? head->form.columns : form.columns);
}

/* ---- The delimiter ---- */

/* The right delimiter turns the most text into numbers: "1,5;2,5" has six bytes of them when split
 * at the semicolon, and two when split at the commas. A header that splits alike confirms it. */
static size_t delimiter_score(const sample *head)
{
    if (usual_fields(head) < 2)
        return 0;
    size_t score = 1 + sampled_numeric_bytes(head);
    for (size_t i = 0; i < head->count && head->numeric_bytes[i] == 0; i++)
        if (fits(head->records[i], head->form.columns))
            return 2 * score;
    return score;
}

static char detect_delimiter(sample *head, span text, quoting quotes)
{
    char best = ',';
    size_t best_score = 0;
    for (const char *candidate = "\t;|, "; *candidate; candidate++) {
        /* Splitting at blanks too would cut up the text cells of a tab-separated table. */
        if (*candidate == ' ' && best == '\t' && best_score > 2)
            break;
        sample_rows(head, (scanner){text.begin, text.end, *candidate}, quotes, 0);
        /* Not for bars, which often separate the items of a list within a quoted field. */
        if (*candidate == '\t' && quotes == QUOTES_CHECKED)
            allow_stray_quotes(head);
        /* A geometry is full of numbers between blanks and commas, and must stay in one piece. */
        if (*candidate != ' ' && head->form.geometry_column != NO_COLUMN)
            return *candidate;
        size_t score = delimiter_score(head);
        if (score > best_score) {
            best = *candidate;
            best_score = score;
        }
    }
    return best;
}

void take_sample(sample *head, span text, const table_options *options)
{
    quoting quotes = options->plain_quotes    ? QUOTES_LITERAL
                     : options->strict_quotes ? QUOTES_STRICT
                                              : QUOTES_CHECKED;
    char delimiter = options->delimiter;
    if (!delimiter)
        delimiter = detect_delimiter(head, text, quotes);
    sample_rows(head, (scanner){text.begin, text.end, delimiter}, quotes, 0);
    if (quotes == QUOTES_CHECKED && (delimiter == '\t' || delimiter == '|'))
        allow_stray_quotes(head);
}

const char *delimiter_name(char delimiter)
{
    switch (delimiter) {
    case ',':
        return "commas";
    case ';':
        return "semicolons";
    case '\t':
        return "tabs";
    case '|':
        return "bars";
    default:
        return "spaces";
    }
}
