/* Reads delimited text, in parallel.
 *
 * The text is cut into chunks at line starts. A chunk's line count bounds its rows, so each chunk
 * parses straight into its own part of the final arrays. A cut may fall inside a quoted field; that
 * shows when the chunk before runs past it, and the chunk is then parsed again from there. */
#include "io/encoding.h"
#include "io/text/chunks.h"
#include "io/text/sample.h"
#include "io/text/share.h"

#include <math.h>
#include <stdio.h>

enum { CHUNK_BYTES = 1 << 18 };

static int team_size(const reading *job)
{
    int threads = job->input->options.threads;
    return job->chunk_count < (size_t)threads ? (int)job->chunk_count : threads;
}

static bool cut_chunks(reading *job, failure *why)
{
    pool *memory = job->input->memory;
    const char *at = job->own.begin;
    const char *end = job->own.end;
    size_t most = (size_t)(end - at) / CHUNK_BYTES + 1;
    size_t values = job->request->values.count;
    job->chunks = pool_allocate(memory, most, sizeof *job->chunks, why);
    non_integers *flags = pool_allocate(memory, most, values * sizeof *flags, why);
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

static void report_fault(const reading *job, const chunk *part, size_t row, failure *why)
{
    char cause[256] = "a quote is not closed, or text follows the closing quote";
    size_t position = part->fault_column;
    if (part->fault == FAULT_NUMBER)
        explain_cell(part->fault_cell, job->mark, cause, sizeof cause);
    if (part->fault == FAULT_FIELDS) {
        (void)snprintf(cause, sizeof cause,
                       "has %zu field%s, but the table has %zu, separated by %s", position,
                       position == 1 ? "" : "s", job->form.columns,
                       delimiter_name(job->body.delimiter));
        position = NO_COLUMN;
    }
    table_blame(job->input, row, position, cause, why);
    if (part->fault == FAULT_NUMBER && !is_number(classify_cell(part->fault_cell)))
        failure_append(why, SKIP_ADVICE);
    if (part->fault == FAULT_QUOTE)
        failure_append(why, "; give --quotes no if quotes are text");
    if (!job->input->has_names && row_in_file(job->input, row) == 0)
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

static bool enter_chunk(const reading *job, const chunk *part, failure *why)
{
    text_ledger *ledger = &((text_layout *)job->input->state)->ledger;
    enter_doubts(ledger, part->doubtful);
    if (part->has_counts)
        return enter_counts(ledger, job->input, &job->form,
                            (scanner){part->text.begin, part->stop, job->body.delimiter}, why);
    ledger->found += part->rows;
    return true;
}

static bool join_chunks(const reading *job, size_t *rows, failure *why)
{
    const char *reached = job->own.begin;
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
        if (!enter_chunk(job, part, why))
            return false;
        if (part->slot != *rows)
            close_gap(job, part, *rows);
        *rows += part->rows;
        reached = part->stop;
    }
    return true;
}

static bool hand_over(const reading *job, table_data *data, failure *why)
{
    enum { FRACTIONS = 1, GAPS = 2 };
    data->coordinates = rf_doubles(job->coordinates, data->rows, job->request->coordinates.count);
    for (size_t i = 0; i < job->request->values.count; i++) {
        const target *from = &job->values[i];
        unsigned seen = 0;
        for (const chunk *part = job->chunks; part < job->chunks + job->chunk_count; part++)
            seen |= (part->seen[i].fraction ? FRACTIONS : 0) | (part->seen[i].gap ? GAPS : 0);
        if (!peers_unite(job->input->options.share.peers, &seen, why))
            return false;
        bool fractions = seen & FRACTIONS;
        bool gaps = seen == GAPS;
        data->values[i].type = fractions ? COLUMN_REAL : COLUMN_INTEGER;
        data->values[i].data = fractions ? (void *)from->reals : (void *)from->integers;
        /* Integers stay exact beside gaps. Their reals are not needed, and become the witnesses. */
        for (size_t row = 0; gaps && row < data->rows; row++)
            memcpy(&from->reals[row], &(int64_t){-(int64_t)(isnan(from->reals[row]) != 0)},
                   sizeof(int64_t));
        data->values[i].witnesses = gaps ? (const int64_t *)from->reals : NULL;
    }
    for (size_t i = 0; i < job->request->copies.count; i++) {
        data->copies[i].type = COLUMN_TEXT;
        data->copies[i].data = job->copies[i].cells;
    }
    return true;
}

/* An empty row keeps its number wherever it can stand as a row: as one that is left out for lack of
 * a number, or as a polygon that holds nothing. */
static bool start_reading(reading *job, table *input, const table_request *request, failure *why)
{
    text_layout *layout = input->state;
    bool polygons =
        input->has_polygons && request->coordinates.count == 0 && request->copies.count > 0;
    layout->form.keeps_empty_rows = (request->lenient && !input->options.ragged) || polygons;
    layout->form.tail = find_tail(layout->body);
    if (!find_own_records(input, layout, why))
        return false;
    *job = (reading){.input = input,
                     .request = request,
                     .body = layout->body,
                     .own = layout->own,
                     .form = layout->form,
                     .hash_may_be_data =
                         !is_listed(request->coordinates, 0) && !is_listed(request->values, 0),
                     .mark = detect_decimal_mark(input, layout, request),
                     .copy_count = request->copies.count};
    if (input->options.share.part == 0 && *layout->remark)
        tell_user("%s: %s", input->file.name, layout->remark);
    *layout->remark = 0;
    return true;
}

static bool read_text(table *input, const table_request *request, table_data *data, failure *why)
{
    text_layout *layout = input->state;
    reading job;
    if (!start_reading(&job, input, request, why) || !cut_chunks(&job, why) ||
        !number_lines(input, layout, job.slots - 1, why) || !plan_columns(&job, why))
        return false;
#pragma omp parallel for schedule(dynamic) num_threads(team_size(&job))
    for (size_t i = 0; i < job.chunk_count; i++)
        parse_chunk(&job, &job.chunks[i]);
    if (!join_chunks(&job, &data->rows, why) || !hand_over(&job, data, why) ||
        !number_rows(input, layout, data->coordinates, why))
        return false;
    if (input->options.share.peers)
        release_other_shares(input, layout);
    if (layout->continues) {
        add_to_totals(&layout->totals, data->coordinates);
        carry_ledger(&layout->ledger, input);
        return true;
    }
    if (request->copies.count && input->encoding == legacy_encoding)
        tell_user("%s: is not valid UTF-8, so its text is taken as %s", input->file.name,
                  legacy_encoding);
    return close_ledger(&layout->ledger, input, &job.form, why);
}

/* A header or title that does not fit the rows leaves the columns without names, and a message
 * about that would hide the cause. */
static bool check_first_row(table *input, const text_layout *layout, failure *why)
{
    scanner text = layout->body;
    record first;
    if (input->has_names || input->options.ragged || !next_row(&layout->form, &text, &first) ||
        first.fields == 0 || fits(first, layout->form.columns))
        return true;
    reading job = {.input = input, .body = layout->body, .form = layout->form};
    report_fault(&job, &(chunk){.fault = FAULT_FIELDS, .fault_column = first.fields}, 0, why);
    return false;
}

static bool open_text(table *input, failure *why)
{
    text_layout *layout = pool_allocate(input->memory, 1, sizeof *layout, why);
    input->state = layout;
    if (!layout || !check_line_lengths(input->file.name, input->text, why) ||
        !detect_layout(input, layout, why) || !check_first_row(input, layout, why))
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
    text.at = input->options.share.part > 0 && layout->own.begin ? layout->own.begin : text.at;
    record found = {.text = text};
    for (size_t i = 0; i <= row && next_row(&layout->form, &text, &found); i++)
        ;
    return 1 + count_line_ends((span){input->text.begin, found.text.at});
}

static bool may_be_text(span bytes)
{
    (void)bytes;
    return true;
}

const table_format text_format = {.recognises = may_be_text,
                                  .open = open_text,
                                  .read = read_text,
                                  .line_of = line_of_row,
                                  .rows_above = count_rows_above};
