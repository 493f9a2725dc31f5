#include "io/text_layout.h"

#include "io/geometry_cells.h"

enum { SAMPLE_RECORDS = 200, MARK_SAMPLE_RECORDS = 1000 };

typedef struct record {
    const char *begin;
    size_t fields;        /* 0 if its quotes are bad */
    size_t filled;        /* fields up to the last that is not empty */
    size_t numeric_bytes; /* in the cells that are numbers */
} record;

/* The first records of a file, were it split at one delimiter. */
typedef struct sample {
    scanner text;
    record records[SAMPLE_RECORDS];
    size_t count;
    size_t columns;
} sample;

static record measure_record(scanner *text)
{
    record found = {.begin = text->at};
    for (field_end end = FIELD_MORE; end == FIELD_MORE;) {
        text_cell cell;
        end = next_field(text, &cell);
        if (end == FIELD_BAD_QUOTE) {
            text->at = next_line(found.begin, text->end);
            return (record){.begin = found.begin};
        }
        found.fields++;
        if (found.fields > 2 * (size_t)TABLE_MAX_COLUMNS && end == FIELD_MORE) {
            text->at = next_line(text->at, text->end);
            return (record){found.begin, found.fields, found.fields, found.numeric_bytes};
        }
        cell_kind kind = classify_cell(cell.text);
        if (kind != CELL_EMPTY)
            found.filled = found.fields;
        if (is_number(kind))
            found.numeric_bytes += span_length(cell.text);
    }
    return found;
}

void skip_record(scanner *text)
{
    const char *begin = text->at;
    text_cell cell;
    field_end end = FIELD_MORE;
    while (end == FIELD_MORE)
        end = next_field(text, &cell);
    if (end == FIELD_BAD_QUOTE)
        text->at = next_line(begin, text->end);
}

/* Empty fields after the last column are what a trailing delimiter leaves. */
static bool fits(record candidate, size_t columns)
{
    return candidate.fields >= columns && candidate.filled <= columns;
}

static bool at_hash(scanner text)
{
    skip_blanks(&text);
    return text.at < text.end && *text.at == '#';
}

/* Whether a line that starts with # is a row all the same: its first cell is a spreadsheet's
 * #N/A, or a label such as #12 in a column of text. */
static bool hash_starts_row(scanner text, size_t columns, bool labelled)
{
    text.end = next_line(text.at, text.end);
    scanner first = text;
    text_cell cell;
    next_field(&first, &cell);
    record line = measure_record(&text);
    if (!fits(line, columns))
        return false;
    return classify_cell(cell.text) == CELL_MISSING ||
           (labelled && line.numeric_bytes > 0 && !span_starts_with(cell.text, "# "));
}

bool skip_non_row(const table *input, scanner *text)
{
    if (!at_hash(*text))
        return skip_empty_record(text);
    if (input->column_count > 0 &&
        hash_starts_row(*text, input->column_count, !input->columns[0].numeric))
        return false;
    text->at = next_line(text->at, text->end);
    return true;
}

/* ---- The delimiter ---- */

/* The commonest number of fields. Records with numbers outvote titles. */
static size_t usual_fields(const sample *head)
{
    size_t usual = 0;
    size_t most = 0;
    for (size_t i = 0; i < head->count; i++) {
        size_t fields = head->records[i].fields;
        size_t votes = 0;
        for (size_t j = 0; j < head->count; j++)
            if (head->records[j].fields == fields)
                votes += head->records[j].numeric_bytes > 0 ? 8 : 1;
        if (fields > 0 && (votes > most || (votes == most && fields > usual))) {
            most = votes;
            usual = fields;
        }
    }
    return usual;
}

/* Lines that start with # count only if they could hold a row's label, and `labels` is set. */
static void take_sample(sample *head, span text, char delimiter, bool labels)
{
    scanner cursor = {text.begin, text.end, delimiter};
    *head = (sample){.text = cursor};
    while (cursor.at < cursor.end && head->count < SAMPLE_RECORDS) {
        if (at_hash(cursor)) {
            scanner line = {cursor.at, next_line(cursor.at, cursor.end), delimiter};
            cursor.at = line.end;
            if (labels && !span_starts_with((span){line.at, line.end}, "# "))
                head->records[head->count++] = measure_record(&line);
        } else if (!skip_empty_record(&cursor)) {
            head->records[head->count++] = measure_record(&cursor);
        }
    }
    size_t usual = usual_fields(head);
    head->columns = head->count > 0;
    for (size_t i = 0; i < head->count; i++)
        if (head->records[i].fields == usual && head->records[i].filled > head->columns)
            head->columns = head->records[i].filled;
}

static size_t numeric_bytes(const sample *head)
{
    size_t bytes = 0;
    for (size_t i = 0; i < head->count; i++)
        if (fits(head->records[i], head->columns))
            bytes += head->records[i].numeric_bytes;
    return bytes;
}

static void sample_rows(sample *head, span text, char delimiter)
{
    take_sample(head, text, delimiter, false);
    if (head->count > 0 && numeric_bytes(head) == 0) {
        sample labelled;
        take_sample(&labelled, text, delimiter, true);
        if (labelled.columns == head->columns)
            *head = labelled;
    }
}

/* The right delimiter turns the most text into numbers: "1,5;2,5" has six bytes of them when split
 * at the semicolon, and two when split at the commas. A header that splits alike confirms it. */
static size_t delimiter_score(const sample *head)
{
    if (usual_fields(head) < 2)
        return 0;
    size_t score = 1 + numeric_bytes(head);
    for (size_t i = 0; i < head->count && head->records[i].numeric_bytes == 0; i++)
        if (fits(head->records[i], head->columns))
            return 2 * score;
    return score;
}

/* The first column in which a sampled record has a whole WKT geometry, or NO_COLUMN. */
static size_t find_geometry(const sample *head)
{
    for (size_t i = 0; i < head->count; i++) {
        scanner text = {head->records[i].begin, head->text.end, head->text.delimiter};
        for (size_t j = 0; j < head->records[i].filled; j++) {
            text_cell cell;
            next_field(&text, &cell);
            if (is_whole_geometry(cell.text) && fits(head->records[i], head->columns))
                return j;
        }
    }
    return NO_COLUMN;
}

static char detect_delimiter(span text)
{
    char best = ',';
    size_t best_score = 0;
    for (const char *candidate = "\t;|, "; *candidate; candidate++) {
        /* Splitting at blanks too would cut up the text cells of a tab-separated table. */
        if (*candidate == ' ' && best == '\t' && best_score > 2)
            break;
        sample head;
        sample_rows(&head, text, *candidate);
        /* A geometry is full of numbers between blanks and commas, and must stay in one piece. */
        if (*candidate != ' ' && find_geometry(&head) != NO_COLUMN)
            return *candidate;
        size_t score = delimiter_score(&head);
        if (score > best_score) {
            best = *candidate;
            best_score = score;
        }
    }
    return best;
}

/* ---- The header ---- */

static scanner scanner_at(const sample *head, const char *at)
{
    return (scanner){at, head->text.end, head->text.delimiter};
}

static cell_kind next_kind(scanner *text)
{
    text_cell cell;
    next_field(text, &cell);
    return classify_cell(cell.text);
}

/* A column is numeric unless its words outnumber its numbers, or it has nothing in it. Only
 * records with a number vote, which leaves out headers and titles. */
static bool mark_numeric_columns(table *input, const sample *head, failure *why)
{
    int(*votes)[2] = pool_allocate(input->memory, head->columns, sizeof *votes, why);
    if (!votes)
        return false;
    for (size_t i = 0; i < head->count; i++) {
        if (!fits(head->records[i], head->columns) || head->records[i].numeric_bytes == 0)
            continue;
        scanner text = scanner_at(head, head->records[i].begin);
        for (size_t j = 0; j < head->columns; j++) {
            cell_kind kind = next_kind(&text);
            votes[j][0] += is_number(kind);
            votes[j][1] += kind == CELL_WORD;
        }
    }
    bool voted = numeric_bytes(head) > 0;
    for (size_t j = 0; voted && j < head->columns; j++)
        input->columns[j].numeric = votes[j][0] > 0 && votes[j][0] >= votes[j][1];
    return true;
}

/* What a record has in the numeric columns. */
typedef struct tally {
    size_t cells, words, numbers, integers;
    size_t gaps; /* empty cells after the first, where a data frame has its unnamed index */
} tally;

static tally tally_record(const table *input, scanner text)
{
    tally found = {0};
    for (size_t j = 0; j < input->column_count; j++) {
        cell_kind kind = next_kind(&text);
        if (!input->columns[j].numeric)
            continue;
        found.cells++;
        found.words += kind == CELL_WORD;
        found.numbers += is_number(kind);
        found.integers += kind == CELL_INTEGER;
        found.gaps += kind == CELL_EMPTY && j > 0;
    }
    return found;
}

/* Names stand above the numbers. Some may be integers, as in x,y,2020, but one word among numbers
 * is a row with a mistake in it. */
static bool looks_like_header(tally found)
{
    return found.gaps == 0 && found.numbers == found.integers &&
           found.words >= (found.numbers > 0 ? 2U : 1U);
}

static const char *find_header(const table *input, const sample *head)
{
    if (input->options.header == HEADER_ABSENT)
        return NULL;
    for (size_t i = 0; i < head->count; i++) {
        if (!fits(head->records[i], head->columns))
            continue;
        tally found = tally_record(input, scanner_at(head, head->records[i].begin));
        if (input->options.header == HEADER_PRESENT || looks_like_header(found))
            return head->records[i].begin;
        if (found.numbers == found.cells)
            break;
    }
    return NULL;
}

/* A table of polygons need have no numbers, but its header has a name in place of a geometry. */
static const char *header_above_geometry(table *input, const sample *head)
{
    input->columns[input->geometry_column].numeric = false;
    for (size_t j = 0; numeric_bytes(head) == 0 && j < head->columns; j++)
        input->columns[j].numeric = false;
    const char *names = NULL;
    for (size_t i = 0; i < head->count && input->options.header != HEADER_ABSENT; i++) {
        if (!fits(head->records[i], head->columns))
            continue;
        scanner text = scanner_at(head, head->records[i].begin);
        text_cell cell;
        for (size_t j = 0; j <= input->geometry_column; j++)
            next_field(&text, &cell);
        if (starts_with_geometry(cell.text) || memchr(cell.text.begin, '(', span_length(cell.text)))
            return names || input->options.header == HEADER_DETECT ? names : head->records[i].begin;
        names = span_length(cell.text) > 0 ? head->records[i].begin : names;
    }
    return names;
}

/* numpy.savetxt and its like write the names as the last comment above the rows. */
static const char *find_commented_header(const table *input, const sample *head)
{
    const char *names = NULL;
    scanner text = head->text;
    for (scanner line = text; text.at < text.end && skip_non_row(input, &text); line = text) {
        if (!at_hash(line))
            continue;
        skip_blanks(&line);
        line = (scanner){line.at + 1, text.at, line.delimiter};
        scanner measured = line;
        bool named = fits(measure_record(&measured), head->columns) &&
                     looks_like_header(tally_record(input, line));
        names = named ? line.at : NULL;
    }
    return names;
}

/* A data frame without names is saved under the header 0,1,2, which is also a possible row. */
static bool may_be_numbered_header(const table *input, const sample *head)
{
    if (head->columns < 2 || head->count < 2 || !fits(head->records[0], head->columns) ||
        !fits(head->records[1], head->columns))
        return false;
    scanner text = scanner_at(head, head->records[0].begin);
    for (size_t j = 0; j < head->columns; j++) {
        text_cell cell;
        number value;
        next_field(&text, &cell);
        if (!cell_number(cell.text, MARK_UNKNOWN, &value) || !value.is_integer ||
            value.integer != (int64_t)j)
            return false;
    }
    return tally_record(input, scanner_at(head, head->records[1].begin)).integers == 0;
}

static bool read_names(table *input, scanner text, size_t count, failure *why)
{
    input->has_names = true;
    for (size_t j = 0; j < count; j++) {
        text_cell cell;
        next_field(&text, &cell);
        if (j == 0 && span_starts_with(cell.text, "//"))
            cell.text.begin += 2;
        span raw = trimmed(cell.text);
        char *name = pool_allocate(input->memory, span_length(raw) + 1, 1, why);
        if (!name)
            return false;
        input->columns[j].name = name;
        for (const char *at = raw.begin; at < raw.end; at += cell.quoted && *at == '"' ? 2 : 1)
            *name++ = *at;
    }
    return true;
}

/* The most fields in any row, if the rows differ in that; else 0. */
static size_t ragged_width(const table *input, scanner text)
{
    size_t widest = 0;
    size_t narrowest = SIZE_MAX;
    while (text.at < text.end) {
        if (skip_non_row(input, &text))
            continue;
        record next = measure_record(&text);
        widest = next.filled > widest ? next.filled : widest;
        narrowest = next.numeric_bytes > 0 && next.fields < narrowest ? next.fields : narrowest;
    }
    return narrowest < widest ? widest : 0;
}

/* Ragged rows cannot vote by column. A header is a first record without a number. */
static bool lay_out_ragged(table *input, text_layout *layout, const sample *head, size_t width,
                           failure *why)
{
    header_choice choice = input->options.header;
    bool named =
        choice == HEADER_DETECT ? head->records[0].numeric_bytes == 0 : choice == HEADER_PRESENT;
    if (!table_set_columns(input, width, why))
        return false;
    layout->body = scanner_at(head, head->records[0].begin);
    if (named && !read_names(input, layout->body, head->records[0].filled, why))
        return false;
    for (size_t j = head->records[0].filled; named && j < width; j++)
        input->columns[j].name = "...";
    if (named)
        skip_record(&layout->body);
    scanner first = scanner_at(head, head->records[named && head->count > 1].begin);
    for (size_t j = 0; j < head->records[named && head->count > 1].filled; j++)
        input->columns[j].numeric = next_kind(&first) != CELL_WORD;
    return true;
}

bool detect_layout(table *input, text_layout *layout, failure *why)
{
    char delimiter = input->options.delimiter;
    if (!delimiter)
        delimiter = detect_delimiter(input->text);
    sample head;
    sample_rows(&head, input->text, delimiter);
    size_t width = input->options.ragged && head.count ? ragged_width(input, head.text) : 0;
    if (width)
        return lay_out_ragged(input, layout, &head, width, why);
    input->geometry_column = find_geometry(&head);
    bool has_geometry = input->geometry_column != NO_COLUMN;
    if (!table_set_columns(input, head.columns, why) || !mark_numeric_columns(input, &head, why))
        return false;

    /* Titles are passed over only above a header. Without one they are read as rows, and refused.
     */
    layout->body = head.text;
    const char *names =
        has_geometry ? header_above_geometry(input, &head) : find_header(input, &head);
    if (names) {
        layout->body.at = names;
        skip_record(&layout->body);
    } else if (input->options.header == HEADER_DETECT) {
        names = find_commented_header(input, &head);
        if (!names && may_be_numbered_header(input, &head))
            return FAIL(why,
                        "%s: the first row counts 0, 1, ... and could be a header or data; "
                        "give --header yes or --header no",
                        input->file.name);
    }
    return !names || read_names(input, scanner_at(&head, names), head.columns, why);
}

/* ---- The decimal mark ---- */

/* The mark of the first cell that can have only one, in the requested columns or, without a
 * request, in all numeric ones. */
static decimal_mark first_telling_mark(const table *input, scanner text,
                                       const table_request *request, size_t records)
{
    for (size_t i = 0; i < records && text.at < text.end; i++) {
        if (skip_non_row(input, &text))
            continue;
        field_end end = FIELD_MORE;
        for (size_t j = 0; end == FIELD_MORE; j++) {
            text_cell cell;
            end = next_field(&text, &cell);
            bool counts = request
                              ? is_listed(request->coordinates, j) || is_listed(request->values, j)
                              : j < input->column_count && input->columns[j].numeric;
            cell_kind kind = counts ? classify_cell(cell.text) : CELL_WORD;
            if (kind == CELL_POINT || kind == CELL_COMMA)
                return kind == CELL_POINT ? MARK_POINT : MARK_COMMA;
        }
        if (end == FIELD_BAD_QUOTE)
            break;
    }
    return MARK_UNKNOWN;
}

decimal_mark detect_decimal_mark(const table *input, const text_layout *layout,
                                 const table_request *request)
{
    if (input->options.decimal)
        return input->options.decimal == ',' ? MARK_COMMA : MARK_POINT;
    scanner body = layout->body;
    size_t size = (size_t)(body.end - body.at);
    decimal_mark mark = first_telling_mark(input, body, request, MARK_SAMPLE_RECORDS);
    if (mark != MARK_UNKNOWN)
        return mark;

    /* Semicolons are the delimiter of places where 1.234 is an integer. */
    bool doubtful_points = body.delimiter == ';';
    /* This search is serial, so it covers the whole file only where a doubt is likely. */
    bool doubt = (body.delimiter != ',' && memchr(body.at, ',', size)) ||
                 (doubtful_points && memchr(body.at, '.', size));
    mark = first_telling_mark(input, body, NULL, doubt ? SIZE_MAX : MARK_SAMPLE_RECORDS);
    return mark == MARK_UNKNOWN && !doubtful_points ? MARK_LIKELY_POINT : mark;
}
