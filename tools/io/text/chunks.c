#include "io/text/chunks.h"

#include "io/numbers.h"

/* For the loop over fields, which is compiled once for each meaning of quotes. */
#define ALWAYS_INLINE inline __attribute__((always_inline))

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
        if (!to->integers || value.is_integer)
            continue;
        non_integers *seen = &part->seen[to->value];
        size_t *first = isnan(value.real) && job->request->lenient ? &seen->gap : &seen->fraction;
        if (*first == 0)
            *first = part->rows + 1;
    }
    return true;
}

/* Nearly every cell is a bare number, whose end the number parser finds by itself. Anything else
 * leaves the scanner where it was. */
static ALWAYS_INLINE field_end parse_plain_field(scanner *text, double *value)
{
    scanner ahead = *text;
    skip_blanks(&ahead);
    ahead.at = parse_double(ahead.at, ahead.end, value);
    field_end end = ahead.at ? finish_field(&ahead) : FIELD_BAD_QUOTE;
    if (end != FIELD_BAD_QUOTE)
        text->at = ahead.at;
    return end;
}

static void add_doubt(chunk *part, doubt_kind kind, const char *line)
{
    if (part->doubtful[kind].count++ == 0)
        part->doubtful[kind].first = line;
}

/* Sets `has_quoted` if a field is in quotes. */
static ALWAYS_INLINE bool parse_fields(const reading *job, chunk *part, scanner *text, bool literal,
                                       bool *has_quoted)
{
    size_t columns = job->form.columns;
    size_t fields = 0;
    bool surplus = false;
    for (field_end end = FIELD_MORE; end == FIELD_MORE; fields++) {
        column_plan plan = fields < columns ? job->plans[fields] : (column_plan){0};
        if (plan.plain) {
            const target *to = plan.targets;
            end = parse_plain_field(text, &to->reals[(part->slot + part->rows) * to->stride]);
            if (end != FIELD_BAD_QUOTE)
                continue;
        }
        text_cell cell;
        end = literal ? next_literal_field(text, &cell) : next_field(text, &cell);
        *has_quoted |= cell.quoted;
        if (end == FIELD_BAD_QUOTE)
            return set_fault(part, FAULT_QUOTE, fields < columns ? fields : NO_COLUMN, cell.text);
        if (plan.targets && !store_cell(job, part, plan.targets, cell))
            return set_fault(part, FAULT_NUMBER, fields, cell.text);
        surplus |= fields >= columns && span_length(cell.text) > 0;
    }
    for (; fields < columns && job->input->options.ragged; fields++)
        store_cell(job, part, job->plans[fields].targets, (text_cell){{text->at, text->at}, false});
    if (fields < columns || surplus)
        return set_fault(part, FAULT_FIELDS, fields, (span){0});
    return true;
}

/* A record of several lines has its own kind of line end before its last, too. */
static bool has_several_lines(const char *start, const char *end)
{
    return !is_line_end(end[-1]) || memchr(start, end[-1], (size_t)(end - start) - 1);
}

/* Takes back what a wrong reading of the current row has left. */
static void forget_row(const reading *job, chunk *part)
{
    part->fault = FAULT_NONE;
    for (non_integers *seen = part->seen; seen < part->seen + job->request->values.count; seen++) {
        seen->fraction = seen->fraction > part->rows ? 0 : seen->fraction;
        seen->gap = seen->gap > part->rows ? 0 : seen->gap;
    }
}

/* Quotes are first taken to enclose fields. They are judged only if that fails or joins lines. */
static bool parse_row(const reading *job, chunk *part, scanner *text)
{
    const char *start = text->at;
    bool has_quoted = false;
    if (job->form.quotes != QUOTES_LITERAL) {
        bool parsed = parse_fields(job, part, text, false, &has_quoted);
        if (!has_quoted || (parsed && !has_several_lines(start, text->at)))
            return parsed;
        record row = split_record(&job->form, (scanner){start, text->end, text->delimiter});
        if (row.doubtful)
            add_doubt(part, DOUBT_QUOTE, start);
        if (!row.literal)
            return parsed;
        forget_row(job, part);
        text->at = start;
    }
    return parse_fields(job, part, text, true, &has_quoted);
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
        forget_row(job, &part);
    }
    part.stop = text.at;
    *shared = part;
}
