#include "io/text_chunks.h"

#include "io/numbers.h"

static bool set_fault(chunk *part, fault_kind kind, size_t position, span cell)
{
    part->fault = kind;
    part->fault_column = position;
    part->fault_cell = cell;
    return false;
}

static bool store_cell(const reading *job, chunk *part, const target *to, text_cell cell)
{
    size_t slot = part->slot + part->rows;
    for (; to; to = to->next) {
        if (to->cells) {
            to->cells[slot] = cell;
            continue;
        }
        number value;
        if (!cell_number(cell.text, job->mark, &value)) {
            bool gap = job->input->options.ragged && cell.text.begin == cell.text.end;
            /* A number with the wrong decimal mark is not missing, and skipping it would hide that.
             */
            if (!gap && (!job->request->lenient || is_number(classify_cell(cell.text))))
                return false;
            value = (number){.real = NAN};
        }
        to->reals[slot * to->stride] = value.real;
        if (to->integers && value.is_integer)
            to->integers[slot] = value.integer;
        int seen = isnan(value.real) && job->request->lenient ? SAW_GAP : SAW_FRACTION;
        if (to->integers && !value.is_integer && !(part->seen[to->value] & seen))
            part->seen[to->value] |= seen;
    }
    return true;
}

/* Nearly every cell is a bare number, whose end the number parser finds by itself. Anything else
 * leaves the scanner where it was. */
static field_end parse_plain_field(scanner *text, double *value)
{
    scanner ahead = *text;
    skip_blanks(&ahead);
    ahead.at = parse_double(ahead.at, ahead.end, value);
    field_end end = ahead.at ? finish_field(&ahead) : FIELD_BAD_QUOTE;
    if (end != FIELD_BAD_QUOTE)
        *text = ahead;
    return end;
}

static void add_doubt(chunk *part, doubt_kind kind, const char *line)
{
    if (part->doubtful[kind].count++ == 0)
        part->doubtful[kind].first = line;
}

/* Whether the quotes of the record at `start` are text. */
static bool judge_quotes(const reading *job, chunk *part, const char *start)
{
    record row = split_record(&job->form, (scanner){start, job->body.end, job->body.delimiter});
    if (row.doubtful)
        add_doubt(part, DOUBT_QUOTE, start);
    return row.literal;
}

/* Up to the first such field, a record splits alike whatever its quotes mean. */
static bool may_be_stray(const reading *job, span field, field_end end)
{
    size_t length = span_length(field);
    return end == FIELD_BAD_QUOTE || memchr(field.begin, job->body.delimiter, length) ||
           memchr(field.begin, '\n', length) || memchr(field.begin, '\r', length);
}

/* What is known of the quotes in the record that is being parsed. */
typedef enum row_quotes { ROW_UNQUOTED, ROW_UNJUDGED, ROW_QUOTED, ROW_LITERAL } row_quotes;

/* Looks again at a field that was read as a quoted one. */
static field_end review_field(const reading *job, chunk *part, const char *start,
                              row_quotes *quotes, scanner *text, text_cell *cell, field_end end)
{
    if (*quotes < ROW_QUOTED && may_be_stray(job, cell->text, end))
        *quotes = judge_quotes(job, part, start) ? ROW_LITERAL : ROW_QUOTED;
    if (*quotes != ROW_LITERAL)
        return end;
    text->at = cell->text.begin - 1;
    return next_literal_field(text, cell);
}

/* A record of several lines has its own line end before its last, too. */
static bool has_several_lines(const char *start, const char *end)
{
    return memchr(start, end[-1] == '\r' ? '\r' : '\n', (size_t)(end - start) - 1) ||
           (!is_line_end(end[-1]) && memchr(start, '\r', (size_t)(end - start)));
}

static bool parse_row(const reading *job, chunk *part, scanner *text)
{
    const char *start = text->at;
    size_t columns = job->form.columns;
    size_t fields = 0;
    bool surplus = false;
    row_quotes quotes = ROW_UNQUOTED;
    for (field_end end = FIELD_MORE; end == FIELD_MORE; fields++) {
        column_plan plan = fields < columns ? job->plans[fields] : (column_plan){0};
        if (plan.plain) {
            const target *to = plan.targets;
            end = parse_plain_field(text, &to->reals[(part->slot + part->rows) * to->stride]);
            if (end != FIELD_BAD_QUOTE)
                continue;
        }
        text_cell cell;
        end = job->next_field(text, &cell);
        if (cell.quoted && allows_stray_quotes(job->form.quotes))
            end = review_field(job, part, start, &quotes, text, &cell, end);
        else if (cell.quoted)
            quotes = ROW_UNJUDGED;
        if (end == FIELD_BAD_QUOTE)
            return set_fault(part, FAULT_QUOTE, fields < columns ? fields : NO_COLUMN, cell.text);
        if (plan.targets && !store_cell(job, part, plan.targets, cell))
            return set_fault(part, FAULT_NUMBER, fields, cell.text);
        surplus |= fields >= columns && span_length(cell.text) > 0;
    }
    if (quotes == ROW_UNJUDGED && has_several_lines(start, text->at))
        judge_quotes(job, part, start);
    for (; fields < columns && job->input->options.ragged; fields++)
        store_cell(job, part, job->plans[fields].targets, (text_cell){{text->at, text->at}, false});
    if (fields < columns || surplus)
        return set_fault(part, FAULT_FIELDS, fields, (span){0});
    return true;
}

/* Steps over the next line if it is no row, and accounts for it. */
static bool pass_other_line(const reading *job, chunk *part, scanner *text)
{
    scanner line = *text;
    line_kind kind = pass_line(&job->form, text);
    if (kind == LINE_ROW)
        return false;
    if (kind == LINE_EMPTY_ROW)
        add_doubt(part, DOUBT_EMPTY_ROW, line.at);
    if (kind == LINE_COMMENT && job->hash_may_be_data && comment_resembles_row(&job->form, line))
        add_doubt(part, DOUBT_COMMENT, line.at);
    part->has_counts |= kind == LINE_COUNT;
    return true;
}

void parse_chunk(const reading *job, chunk *shared)
{
    /* A copy, because neighbouring chunks share cache lines. */
    chunk part = {.text = shared->text, .slot = shared->slot, .seen = shared->seen};
    memset(part.seen, 0, job->request->values.count * sizeof *part.seen);
    scanner text = {part.text.begin, job->body.end, job->body.delimiter};
    while (text.at < part.text.end) {
        const char *start = text.at;
        bool starts_number = *start >= '-' && *start <= '9';
        if (!starts_number && pass_other_line(job, &part, &text))
            continue;
        if (parse_row(job, &part, &text)) {
            part.rows++;
            continue;
        }
        /* A count starts like a row, and is told only when it fails as one. */
        text.at = start;
        if (!starts_number || !pass_other_line(job, &part, &text))
            break;
        part.fault = FAULT_NONE;
    }
    part.stop = text.at;
    *shared = part;
}
