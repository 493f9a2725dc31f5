#include "io/input/stream.h"

#include "io/binary/records.h"
#include "io/input/formats.h"
#include "io/input/open.h"
#include "io/input/preview.h"
#include "io/text/layout.h"

#include <sys/stat.h>

#ifndef STREAM_PIECE_BYTES /* a fuzzer needs small ones */
#define STREAM_PIECE_BYTES (4 << 20)
#endif

enum { PIECE_BYTES = STREAM_PIECE_BYTES, BUFFER_BYTES = 4 * PIECE_BYTES };

static const char *name_of(const stream *input)
{
    return input->contents.file.name;
}

/* Reads until the buffer holds that much, or the file ends. */
static bool fill(stream *input, size_t wanted, failure *why)
{
    if (input->at_end || input->held >= wanted)
        return true;
    size_t got = 0;
    if (!inflow_read(&input->file, input->buffer + input->held, wanted - input->held, &got, why))
        return false;
    input->held += got;
    input->at_end = input->held < wanted;
    return true;
}

/* The end of the last whole line. A return at the very end may be half of one. */
static const char *last_line_end(span text)
{
    const char *end = text.end - (span_length(text) && text.end[-1] == '\r');
    while (end > text.begin && !is_line_end(end[-1]))
        end--;
    return end;
}

/* The end of the records that can be read without the next piece. A quoted field may go on there,
 * and only what follows empty rows tells whether they are amid the data. */
static const char *last_complete_record(const text_layout *layout)
{
    scanner text = layout->body;
    const char *tail = find_tail(text);
    if (tail == text.at)
        return text.end;
    if (!memchr(text.at, '"', (size_t)(text.end - text.at)))
        return next_line(tail, text.end);
    while (text.at < tail) {
        if (pass_line(&layout->form, &text) != LINE_ROW)
            continue;
        record row = split_record(&layout->form, text);
        /* A whole piece has not closed a quote at its start: that is text, or else a fault. */
        if (row.unclosed && text.at > layout->body.at)
            break;
        text.at = row.end;
    }
    return text.at;
}

/* ---- Opening ---- */

/* False if this file cannot be read in pieces. */
static bool open_in_pieces(stream *input)
{
    table *contents = &input->contents;
    span bytes = {input->buffer, input->buffer + input->held};
    const table_format *binary = binary_format_of(bytes);
    if (binary && binary->read != read_records)
        return false;
    contents->partial = true;
    contents->file.bytes = (span){bytes.begin, binary ? bytes.end : last_line_end(bytes)};
    if ((!binary && memchr(bytes.begin, 0, input->held)) ||
        !table_recognise(contents, &(failure){0}))
        return false;
    if (!binary) {
        input->rest[1] = (span){contents->file.bytes.end, bytes.end};
        return contents->format == &text_format && contents->column_count > 0;
    }
    if (contents->format->read != read_records)
        return false;
    const records *all = contents->state;
    input->rows_left = all->rows;
    input->rest[1] = (span){all->data, bytes.end};
    /* A header that reaches the end of the piece may go on. */
    return !all->needs_whole_file && all->data < bytes.end && all->stride > 0 &&
           all->stride <= PIECE_BYTES;
}

static bool open_whole(stream *input, const char *path, table blank, failure *why)
{
    table_close(&input->contents);
    input->contents = blank;
    struct stat status;
    if (!input->at_end && strcmp(path, "-") != 0 && stat(path, &status) == 0 &&
        S_ISREG(status.st_mode))
        return table_open(&input->contents, path, &blank.options, blank.memory, why);
    while (!input->at_end) {
        span start = {input->buffer, input->buffer + input->held};
        char *larger = preview_passes(&blank.file, start, why)
                           ? pool_allocate(blank.memory, input->held, 2, why)
                           : NULL;
        if (!larger)
            return false;
        memcpy(larger, input->buffer, input->held);
        pool_free(blank.memory, input->buffer);
        input->buffer = larger;
        if (!fill(input, 2 * input->held, why))
            return false;
    }
    input->contents.file.bytes = (span){input->buffer, input->buffer + input->held};
    return table_recognise(&input->contents, why);
}

bool stream_open(stream *input, const char *path, const table_options *options, pool *memory,
                 failure *why)
{
    bool standard = strcmp(path, "-") == 0;
    table blank = {
        .file.name = standard ? "standard input" : path, .options = *options, .memory = memory};
    blank.options.share.peers = NULL; /* Shares have different numbers of pieces. */
    *input = (stream){.contents = blank};
    if (!inflow_open(&input->file, path, blank.file.name, why))
        return false;
    /* A record that was decoded for the first piece may have grown threefold. */
    input->buffer = pool_allocate(memory, BUFFER_BYTES, 1, why);
    return input->buffer && fill(input, PIECE_BYTES, why) &&
           ((!input->at_end && options->share.parts <= 1 && open_in_pieces(input)) ||
            open_whole(input, path, blank, why));
}

void stream_close(stream *input)
{
    inflow_close(&input->file);
    if (input->contents.memory)
        pool_free(input->contents.memory, input->buffer);
    pool_release(&input->piece);
    table_close(&input->contents);
}

/* ---- Reading ---- */

/* The first part of the rest may lie anywhere, and the second in the buffer. */
static bool refill(stream *input, failure *why)
{
    size_t first = span_length(input->rest[0]);
    size_t second = span_length(input->rest[1]);
    bool in_buffer = first && input->rest[0].end == input->rest[1].begin;
    if (in_buffer)
        memmove(input->buffer, input->rest[0].begin, first + second);
    else
        memmove(input->buffer + first, input->rest[1].begin, second);
    if (first && !in_buffer)
        memmove(input->buffer, input->rest[0].begin, first);
    input->held = first + second;
    return fill(input, PIECE_BYTES, why);
}

/* Makes the table's rows of the whole records in the buffer. */
static void take_records(stream *input, records *all)
{
    span rest = {input->buffer, input->buffer + input->held};
    all->data = input->buffer;
    if (all->list_count > 0) {
        all->rows = pack_records(all, &rest, input->rows_left, input->buffer);
    } else {
        size_t held = input->held / all->stride;
        all->rows = held < input->rows_left ? held : input->rows_left;
        rest.begin += all->rows * all->stride;
    }
    input->rows_left -= all->rows;
    input->rest[1] = rest;
    input->ended = input->rows_left == 0;
}

static bool next_records(stream *input, failure *why)
{
    records *all = input->contents.state;
    if (!refill(input, why))
        return false;
    take_records(input, all);
    if (!input->at_end && !input->ended && all->rows == 0)
        return FAIL(why, "%s: row %zu is longer than a stream's limit of 4 MiB", name_of(input),
                    input->contents.rows_before + 1);
    if (input->at_end && !input->ended)
        return FAIL(why,
                    "%s: the file is truncated: it lacks %zu of the rows that its header promises",
                    name_of(input), input->rows_left);
    if (!input->ended)
        return true;
    /* Reading to the end checks a gzip file's checksum, and spares the writer of a pipe. */
    size_t surplus = span_length(input->rest[1]);
    for (; !input->at_end; surplus += input->held - PIECE_BYTES) {
        input->held = PIECE_BYTES;
        if (!fill(input, 2 * (size_t)PIECE_BYTES, why))
            return false;
    }
    return !surplus || input->contents.format != &npy_format ||
           FAIL(why, "%s: %zu bytes follow the array; a file must hold one array only",
                name_of(input), surplus);
}

/* Records that had to be loaded whole are still converted a piece at a time. */
static void next_slice(stream *input)
{
    records *all = input->contents.state;
    size_t most = all->stride ? PIECE_BYTES / all->stride + 1 : SIZE_MAX;
    input->rows_left = input->started ? input->rows_left : all->rows;
    all->data += input->rows * all->stride;
    all->rows = input->rows_left < most ? input->rows_left : most;
    input->rows_left -= all->rows;
    input->ended = input->rows_left == 0;
}

static bool next_text(stream *input, const table_request *request, failure *why)
{
    table *contents = &input->contents;
    text_layout *layout = contents->state;
    if (input->started) {
        if (!refill(input, why))
            return false;
        span bytes = {input->buffer, input->buffer + input->held};
        contents->text = (span){bytes.begin, input->at_end ? bytes.end : last_line_end(bytes)};
        input->rest[1] = (span){contents->text.end, bytes.end};
        if (!input->at_end && span_length(contents->text) == 0)
            return FAIL(why, "%s: line %zu is longer than a stream's limit of 4 MiB",
                        name_of(input), contents->lines_before + 1);
        contents->text.end -= input->at_end && input->held && bytes.end[-1] == '\x1a';
        layout->body.at = contents->text.begin;
        layout->body.end = contents->text.end;
    }
    layout->continues = !input->at_end;
    input->rest[0] = (span){layout->continues ? last_complete_record(layout) : layout->body.end,
                            layout->body.end};
    layout->body.end = input->rest[0].begin;
    input->lines = count_line_ends((span){contents->text.begin, layout->body.end});
    input->ended = input->at_end;
    decimal_mark mark = detect_decimal_mark(contents, layout, request);
    if (mark == MARK_POINT || mark == MARK_COMMA)
        contents->options.decimal = mark == MARK_POINT ? '.' : ',';
    return true;
}

bool stream_read(stream *input, const table_request *request, table_data *data, failure *why)
{
    table *contents = &input->contents;
    pool *lasting = contents->memory;
    pool_release(&input->piece);
    input->piece.limit = lasting->limit ? lasting->limit - lasting->used + 1 : 0;
    contents->rows_before += input->rows;
    contents->lines_before += input->lines;
    input->ended = true;
    if (contents->partial && !(contents->format == &text_format ? next_text(input, request, why)
                                                                : next_records(input, why)))
        return false;
    if (!contents->partial && contents->format->read == read_records &&
        !contents->options.share.parts)
        next_slice(input);
    if (contents->partial)
        contents->options.share = (table_share){0};
    contents->in_batches = contents->format->has_batches != NULL;
    contents->memory = &input->piece;
    bool done = table_read(contents, request, data, why);
    contents->memory = lasting;
    if (contents->in_batches)
        input->ended = !contents->format->has_batches(contents);
    input->started = true;
    input->rows = data->rows;
    return done;
}
