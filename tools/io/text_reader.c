/* Reads delimited text, in parallel.
 *
 * The text is cut into chunks at line starts. A chunk's line count bounds its rows, so each chunk
 * parses straight into its own part of the final arrays. A cut may fall inside a quoted field; that
 * shows when the chunk before runs past it, and the chunk is then parsed again from there. */
#include "io/encoding.h"
#include "io/numbers.h"
#include "io/text_layout.h"
#include "io/text_totals.h"

#include <math.h>
#include <stdio.h>

enum { CHUNK_BYTES = 1 << 18, MAX_LINE_BYTES = 64 << 20 };

/* What the cells of a value column have been, other than integers. */
enum { SAW_FRACTION = 1, SAW_GAP = 2 };

/* Where the cells of a column go. A column that is requested twice has two. */
typedef struct target {
    struct target *next;
    double *reals;
    size_t stride;
    int64_t *integers; /* beside the reals, for a value column */
    size_t value;      /* which value column */
    text_cell *cells;  /* instead of the numbers, for a copy */
} target;

typedef enum fault_kind { FAULT_NONE, FAULT_QUOTE, FAULT_FIELDS, FAULT_NUMBER } fault_kind;

typedef struct chunk {
    span text;        /* its rows are those that start in here */
    const char *stop; /* the end of its last record */
    size_t slot;      /* of its first row in the arrays */
    size_t rows;
    unsigned char *seen; /* for each value column */
    fault_kind fault;    /* in the row after its last */
    size_t fault_column;
    span fault_cell;
} chunk;

typedef struct column_plan {
    target *targets;
    bool plain; /* wanted once, as a coordinate, with a decimal point */
} column_plan;

typedef struct reading {
    table *input;
    const table_request *request;
    scanner body;
    decimal_mark mark;
    column_plan *plans; /* for each column of the file */
    double *coordinates;
    target *values;
    target *copies;
    size_t copy_count;
    chunk *chunks;
    size_t chunk_count;
    size_t slots;
} reading;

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

static bool parse_row(const reading *job, chunk *part, scanner *text)
{
    size_t columns = job->input->column_count;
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
        end = next_field(text, &cell);
        if (end == FIELD_BAD_QUOTE)
            return set_fault(part, FAULT_QUOTE, fields < columns ? fields : NO_COLUMN, cell.text);
        if (plan.targets && !store_cell(job, part, plan.targets, cell))
            return set_fault(part, FAULT_NUMBER, fields, cell.text);
        surplus |= fields >= columns && span_length(cell.text) > 0;
    }
    for (; job->input->options.ragged && fields < columns; fields++)
        store_cell(job, part, job->plans[fields].targets, (text_cell){{text->at, text->at}, false});
    if (fields < columns || surplus)
        return set_fault(part, FAULT_FIELDS, fields, (span){0});
    return true;
}

static void parse_chunk(const reading *job, chunk *shared)
{
    /* A copy, because neighbouring chunks share cache lines. */
    chunk part = {.text = shared->text, .slot = shared->slot, .seen = shared->seen};
    memset(part.seen, 0, job->request->values.count * sizeof *part.seen);
    scanner text = {part.text.begin, job->body.end, job->body.delimiter};
    while (text.at < part.text.end) {
        bool starts_number = *text.at >= '-' && *text.at <= '9';
        if (!starts_number && skip_non_row(job->input, &text))
            continue;
        if (!parse_row(job, &part, &text))
            break;
        part.rows++;
    }
    part.stop = text.at;
    *shared = part;
}

static int team_size(const reading *job)
{
    int threads = job->input->options.threads;
    return job->chunk_count < (size_t)threads ? (int)job->chunk_count : threads;
}

static bool cut_chunks(reading *job, failure *why)
{
    pool *memory = job->input->memory;
    const char *at = job->body.at;
    const char *end = job->body.end;
    size_t most = (size_t)(end - at) / CHUNK_BYTES + 1;
    size_t values = job->request->values.count;
    job->chunks = pool_allocate(memory, most, sizeof *job->chunks, why);
    unsigned char *flags = pool_allocate(memory, most, values * sizeof *flags, why);
    if (!job->chunks || !flags)
        return false;
    do {
        const char *cut = end - at > CHUNK_BYTES ? next_line(at + CHUNK_BYTES, end) : end;
        job->chunks[job->chunk_count] =
            (chunk){.text = {at, cut}, .seen = flags + job->chunk_count * values};
        job->chunk_count++;
        at = cut;
    } while (at < end);

#pragma omp parallel for num_threads(team_size(job))
    for (size_t i = 0; i < job->chunk_count; i++)
        job->chunks[i].rows = count_line_ends(job->chunks[i].text);
    for (size_t i = 0; i < job->chunk_count; i++) {
        job->chunks[i].slot = job->slots;
        job->slots += job->chunks[i].rows;
    }
    job->slots++; /* the last line may have no end */
    return true;
}

static void attach(reading *job, size_t position, target *to)
{
    column_plan *plan = &job->plans[position];
    bool point = job->mark == MARK_POINT || job->mark == MARK_LIKELY_POINT;
    plan->plain = point && !plan->targets && !to->integers && !to->cells;
    to->next = plan->targets;
    plan->targets = to;
}

static bool plan_columns(reading *job, failure *why)
{
    pool *memory = job->input->memory;
    const table_request *request = job->request;
    size_t width = request->coordinates.count;
    target *to =
        pool_allocate(memory, width + request->values.count + job->copy_count, sizeof *to, why);
    job->plans = pool_allocate(memory, job->input->column_count, sizeof *job->plans, why);
    job->coordinates = pool_allocate(memory, job->slots, width * sizeof(double), why);
    if (!to || !job->plans || !job->coordinates)
        return false;
    for (size_t i = 0; i < width; i++, to++) {
        *to = (target){.reals = job->coordinates + i, .stride = width};
        attach(job, request->coordinates.positions[i], to);
    }
    job->values = to;
    for (size_t i = 0; i < request->values.count; i++, to++) {
        *to = (target){.stride = 1, .value = i};
        to->reals = pool_allocate(memory, job->slots, sizeof *to->reals, why);
        to->integers = pool_allocate(memory, job->slots, sizeof *to->integers, why);
        if (!to->reals || !to->integers)
            return false;
        attach(job, request->values.positions[i], to);
    }
    job->copies = to;
    for (size_t i = 0; i < job->copy_count; i++, to++) {
        to->cells = pool_allocate(memory, job->slots, sizeof *to->cells, why);
        if (!to->cells)
            return false;
        attach(job, request->copies.positions[i], to);
    }
    return true;
}

static const char *delimiter_name(char delimiter)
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

static void report_fault(const reading *job, const chunk *part, size_t row, failure *why)
{
    char cause[256] = "a quote is not closed, or text follows the closing quote";
    size_t position = part->fault_column;
    if (part->fault == FAULT_NUMBER)
        explain_cell(part->fault_cell, job->mark, cause, sizeof cause);
    if (part->fault == FAULT_FIELDS) {
        (void)snprintf(cause, sizeof cause,
                       "has %zu field%s, but the table has %zu, separated by %s", position,
                       position == 1 ? "" : "s", job->input->column_count,
                       delimiter_name(job->body.delimiter));
        position = NO_COLUMN;
    }
    table_blame(job->input, row, position, cause, why);
    if (part->fault == FAULT_NUMBER && !is_number(classify_cell(part->fault_cell)))
        failure_append(why, SKIP_ADVICE);
    if (row + job->input->rows_before == 0 && !job->input->has_names)
        failure_append(why, "; if this line is no data, start it with #, or see --header and "
                            "--delimiter");
}

static void move_rows(void *array, size_t row_bytes, const chunk *part, size_t row)
{
    char *bytes = array;
    memmove(bytes + row * row_bytes, bytes + part->slot * row_bytes, part->rows * row_bytes);
}

/* Lines that were no rows leave slots unused. */
static void close_gap(const reading *job, const chunk *part, size_t row)
{
    move_rows(job->coordinates, job->request->coordinates.count * sizeof(double), part, row);
    for (size_t i = 0; i < job->request->values.count; i++) {
        move_rows(job->values[i].reals, sizeof(double), part, row);
        move_rows(job->values[i].integers, sizeof(int64_t), part, row);
    }
    for (size_t i = 0; i < job->copy_count; i++)
        move_rows(job->copies[i].cells, sizeof(text_cell), part, row);
}

static bool join_chunks(const reading *job, size_t *rows, failure *why)
{
    const char *reached = job->body.at;
    for (size_t i = 0; i < job->chunk_count; i++) {
        chunk *part = &job->chunks[i];
        if (part->text.begin != reached) {
            part->text.begin = reached;
            parse_chunk(job, part);
        }
        if (part->fault != FAULT_NONE) {
            report_fault(job, part, *rows + part->rows, why);
            return false;
        }
        if (part->slot != *rows)
            close_gap(job, part, *rows);
        *rows += part->rows;
        reached = part->stop;
    }
    return true;
}

static void hand_over(const reading *job, table_data *data)
{
    data->coordinates = rf_doubles(job->coordinates, data->rows, job->request->coordinates.count);
    for (size_t i = 0; i < job->request->values.count; i++) {
        const target *from = &job->values[i];
        int seen = 0;
        for (size_t j = 0; j < job->chunk_count; j++)
            seen |= job->chunks[j].seen[i];
        data->values[i].type = seen & SAW_FRACTION ? COLUMN_REAL : COLUMN_INTEGER;
        data->values[i].data = seen & SAW_FRACTION ? (void *)from->reals : (void *)from->integers;
        /* Integers stay exact beside gaps. Their reals are not needed, and become the witnesses. */
        for (size_t row = 0; seen == SAW_GAP && row < data->rows; row++)
            memcpy(&from->reals[row], &(int64_t){-(int64_t)(isnan(from->reals[row]) != 0)},
                   sizeof(int64_t));
        data->values[i].witnesses = seen == SAW_GAP ? (const int64_t *)from->reals : NULL;
    }
    for (size_t i = 0; i < job->request->copies.count; i++) {
        data->copies[i].type = COLUMN_TEXT;
        data->copies[i].data = job->copies[i].cells;
    }
}

static bool read_text(table *input, const table_request *request, table_data *data, failure *why)
{
    const text_layout *layout = input->state;
    reading job = {.input = input, .request = request, .body = layout->body};
    if (input->options.share.part > 0)
        job.body.end = job.body.at;
    job.copy_count = request->copies.count;
    job.mark = detect_decimal_mark(input, layout, request);
    if (!cut_chunks(&job, why) || !plan_columns(&job, why))
        return false;
#pragma omp parallel for schedule(dynamic) num_threads(team_size(&job))
    for (size_t i = 0; i < job.chunk_count; i++)
        parse_chunk(&job, &job.chunks[i]);
    if (!join_chunks(&job, &data->rows, why))
        return false;
    hand_over(&job, data);
    if (request->copies.count && input->encoding == legacy_encoding)
        tell_user("%s: is not valid UTF-8, so its text is taken as %s", input->file.name,
                  legacy_encoding);
    if (!ends_in_totals(job.body, data->coordinates))
        return true;
    table_blame(input, data->rows - 1, NO_COLUMN,
                "holds the totals of the rows above it; remove it, or start it with \"# \"", why);
    return false;
}

static bool check_line_lengths(const table *input, failure *why)
{
    for (span rest = input->text; span_length(rest) > MAX_LINE_BYTES;) {
        const char *end = memrchr(rest.begin, '\n', MAX_LINE_BYTES + 1);
        end = end ? end : memrchr(rest.begin, '\r', MAX_LINE_BYTES + 1);
        if (!end)
            return FAIL(why, "%s: line %zu is longer than the limit of 64 MiB", input->file.name,
                        1 + count_line_ends((span){input->text.begin, rest.begin}));
        rest.begin = end + 1;
    }
    return true;
}

static bool open_text(table *input, failure *why)
{
    text_layout *layout = pool_allocate(input->memory, 1, sizeof *layout, why);
    input->state = layout;
    if (!layout || !check_line_lengths(input, why) || !detect_layout(input, layout, why))
        return false;
    (void)snprintf(input->description, sizeof input->description,
                   "text, %s, separated by %s, %s header", input->encoding,
                   delimiter_name(layout->body.delimiter), input->has_names ? "with a" : "no");
    return true;
}

static size_t line_of_row(const table *input, size_t row)
{
    const text_layout *layout = input->state;
    scanner text = layout->body;
    while (text.at < text.end) {
        if (skip_non_row(input, &text))
            continue;
        if (row-- == 0)
            break;
        skip_record(&text);
    }
    return 1 + count_line_ends((span){input->text.begin, text.at});
}

static bool may_be_text(span bytes)
{
    (void)bytes;
    return true;
}

const table_format text_format = {
    .recognises = may_be_text, .open = open_text, .read = read_text, .line_of = line_of_row};
