/* Reads the vertices of a PLY file, text or binary. Each of their properties is a column. */
#include "io/numbers.h"
#include "io/records.h"
#include "io/text_layout.h"

#include <stdio.h>

enum { MAX_WORDS = 5 };

typedef struct line {
    span words[MAX_WORDS];
    size_t count;
} line;

typedef struct header {
    table *input;
    failure *why;
    span lines; /* those not yet read */
    const char *data;
    bool text, big_endian;
} header;

static bool refuse(const header *h, const char *cause)
{
    return FAIL(h->why, "%s: %s", h->input->file.name, cause);
}

static bool is_word(span word, const char *expected)
{
    return span_length(word) == strlen(expected) && span_starts_with(word, expected);
}

static line take_line(span *text)
{
    line found = {0};
    const char *at = text->begin;
    text->begin = next_line(at, text->end);
    for (; found.count < MAX_WORDS; found.count++) {
        while (at < text->begin && (unsigned char)*at <= ' ')
            at++;
        found.words[found.count].begin = at;
        while (at < text->begin && (unsigned char)*at > ' ')
            at++;
        found.words[found.count].end = at;
        if (span_length(found.words[found.count]) == 0)
            break;
    }
    return found;
}

static bool parse_type(const header *h, span word, record_field *field)
{
    static const struct {
        const char *name, *alias;
        char kind;
        size_t size;
    } types[] = {{"char", "int8", 'i', 1},     {"uchar", "uint8", 'u', 1},
                 {"short", "int16", 'i', 2},   {"ushort", "uint16", 'u', 2},
                 {"int", "int32", 'i', 4},     {"uint", "uint32", 'u', 4},
                 {"int64", "int64", 'i', 8},   {"uint64", "uint64", 'u', 8},
                 {"float", "float32", 'f', 4}, {"double", "float64", 'f', 8}};
    for (size_t i = 0; i < sizeof types / sizeof *types; i++)
        if (is_word(word, types[i].name) || is_word(word, types[i].alias)) {
            *field = (record_field){
                .kind = types[i].kind, .size = types[i].size, .big_endian = h->big_endian};
            return true;
        }
    return refuse(h, "the PLY header names a type that the format does not have");
}

/* Finds the format, and where the data starts. */
static bool survey(header *h)
{
    span rest = h->input->file.bytes;
    take_line(&rest);
    /* Binary data may start with a line feed, which is no part of a header with bare returns. */
    bool bare_returns = rest.begin[-1] == '\r';
    h->lines = rest;
    bool has_format = false;
    while (rest.begin < rest.end) {
        h->lines.end = rest.begin;
        line next = take_line(&rest);
        if (is_word(next.words[0], "end_header")) {
            h->data = rest.begin - (bare_returns && rest.begin[-1] == '\n');
            return has_format || refuse(h, "the PLY header names no known format");
        }
        if (next.count >= 2 && is_word(next.words[0], "format")) {
            h->text = is_word(next.words[1], "ascii");
            h->big_endian = is_word(next.words[1], "binary_big_endian");
            has_format = h->text || h->big_endian || is_word(next.words[1], "binary_little_endian");
        }
    }
    return refuse(h, "the file is truncated: it ends within the PLY header");
}

/* The header's lines from here to the next element, which it leaves unread. */
static span take_properties(header *h)
{
    span own = {h->lines.begin, h->lines.begin};
    for (span rest = h->lines;
         rest.begin < rest.end && !is_word(take_line(&rest).words[0], "element");)
        own.end = rest.begin;
    h->lines.begin = own.end;
    return own;
}

static bool skip_lines(header *h, uint64_t count)
{
    const char *end = h->input->file.bytes.end;
    for (span rest = {h->data, end}; count > 0; h->data = rest.begin) {
        if (rest.begin == end)
            return refuse(h, "the file is truncated: it has fewer lines than its header promises");
        count -= take_line(&rest).count > 0;
    }
    return true;
}

/* Steps over one binary row, and says whether its length was read from a list. */
static bool skip_row(header *h, span properties, bool *has_list)
{
    while (properties.begin < properties.end) {
        line next = take_line(&properties);
        if (next.count < 3 || !is_word(next.words[0], "property"))
            continue;
        bool list = is_word(next.words[1], "list");
        record_field length = {0};
        record_field item;
        if ((list && !parse_type(h, next.words[2], &length)) ||
            !parse_type(h, next.words[list ? 3 : 1], &item) ||
            (list && !records_fit(h->input, h->data, 1, length.size, h->why)))
            return false;
        uint64_t items = list ? load_unsigned(h->data, length.size, h->big_endian) : 1;
        h->data += length.size;
        if (!records_fit(h->input, h->data, items, item.size, h->why))
            return false;
        h->data += items * item.size;
        *has_list |= list;
    }
    return true;
}

static bool skip_element(header *h, span properties, uint64_t count)
{
    if (h->text)
        return skip_lines(h, count);
    for (; count > 0; count--) {
        const char *start = h->data;
        bool has_list = false;
        if (!skip_row(h, properties, &has_list))
            return false;
        size_t size = (size_t)(h->data - start);
        if (!has_list) {
            bool fits = size == 0 || records_fit(h->input, start, count, size, h->why);
            h->data = fits ? start + count * size : start;
            return fits;
        }
    }
    return true;
}

static bool add_vertices(header *h, span properties, uint64_t count)
{
    records *all = h->input->state;
    while (properties.begin < properties.end) {
        line next = take_line(&properties);
        record_field field;
        if (next.count < 3 || !is_word(next.words[0], "property"))
            continue;
        if (is_word(next.words[1], "list"))
            return refuse(h,
                          "its vertices have a list among their properties, which cannot be read");
        if (!parse_type(h, next.words[1], &field))
            return false;
        field.offset = all->stride;
        all->stride += field.size;
        if (!records_add(h->input, next.words[2], field, h->why))
            return false;
    }
    all->data = h->data;
    all->rows = count;
    if (all->stride == 0)
        return refuse(h, "its vertices have no properties");
    return h->text ? skip_lines(h, count)
                   : records_follow(h->input, h->data, count, all->stride, h->why);
}

/* The vertices' lines are then a text table with nothing left to detect. */
static bool hand_to_text_reader(const header *h)
{
    table *input = h->input;
    text_layout *layout = pool_allocate(input->memory, 1, sizeof *layout, h->why);
    if (!layout)
        return false;
    layout->body = (scanner){((const records *)input->state)->data, h->data, ' '};
    input->state = layout;
    input->text = input->file.bytes;
    input->options.decimal = '.';
    input->format = &text_format;
    return true;
}

static bool open_ply(table *input, failure *why)
{
    header h = {.input = input, .why = why};
    if (!records_start(input, why) || !survey(&h))
        return false;
    (void)snprintf(input->description, sizeof input->description, "PLY, %s",
                   h.text         ? "text"
                   : h.big_endian ? "binary, big-endian"
                                  : "binary");
    for (take_properties(&h); h.lines.begin < h.lines.end;) {
        line element = take_line(&h.lines);
        int64_t count = 0;
        if (element.count < 3 ||
            parse_int64(element.words[2].begin, element.words[2].end, &count) !=
                element.words[2].end ||
            count < 0)
            return refuse(&h, "the PLY header is damaged: an element lacks its count");
        if (is_word(element.words[1], "vertex"))
            return add_vertices(&h, take_properties(&h), (uint64_t)count) &&
                   (!h.text || hand_to_text_reader(&h));
        if (!skip_element(&h, take_properties(&h), (uint64_t)count))
            return false;
    }
    return refuse(&h, "the PLY file has no element \"vertex\"");
}

static bool is_ply(span bytes)
{
    if (span_starts_with(bytes, "\xef\xbb\xbf"))
        bytes.begin += 3;
    line first = span_starts_with(bytes, "ply") ? take_line(&bytes) : (line){0};
    return first.count == 1 && is_word(first.words[0], "ply");
}

const table_format ply_format = {.recognises = is_ply, .open = open_ply, .read = read_records};
