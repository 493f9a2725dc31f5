/* Reads the vertices of a PLY file, text or binary. Each of their properties is a column, but
 * for lists, which are passed over. */
#include "io/binary/records.h"
#include "io/numbers.h"
#include "io/text/layout.h"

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

/* Empty at the end of the text. */
static span take_word(span *text)
{
    while (text->begin < text->end && (unsigned char)*text->begin <= ' ')
        text->begin++;
    const char *begin = text->begin;
    while (text->begin < text->end && (unsigned char)*text->begin > ' ')
        text->begin++;
    return (span){begin, text->begin};
}

static line take_line(span *text)
{
    line found = {0};
    span own = {text->begin, next_line(text->begin, text->end)};
    text->begin = own.end;
    for (size_t i = 0; i < MAX_WORDS; i++) {
        found.words[i] = take_word(&own);
        found.count += span_length(found.words[i]) > 0;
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

static bool add_list(const header *h, line property, records *shape)
{
    record_list *list = &shape->lists[shape->list_count++];
    record_field item;
    if (!parse_type(h, property.words[2], &list->length) ||
        !parse_type(h, property.words[3], &item))
        return false;
    list->offset = shape->stride;
    list->item_bytes = item.size;
    return h->text || list->length.kind != 'f' ||
           refuse(h, "the PLY header is damaged: the length of a list is not an integer");
}

/* Sets the stride and the lists of an element's rows. Those of the table's own state get columns.
 */
static bool describe_rows(const header *h, span properties, records *shape)
{
    shape->lists =
        pool_allocate(h->input->memory, count_line_ends(properties), sizeof *shape->lists, h->why);
    if (!shape->lists)
        return false;
    while (properties.begin < properties.end) {
        line next = take_line(&properties);
        if (next.count < 3 || !is_word(next.words[0], "property"))
            continue;
        if (is_word(next.words[1], "list")) {
            if (!add_list(h, next, shape))
                return false;
            continue;
        }
        record_field field;
        if (!parse_type(h, next.words[1], &field))
            return false;
        field.offset = shape->stride;
        shape->stride += field.size;
        if (shape == h->input->state && !records_add(h->input, next.words[2], field, h->why))
            return false;
    }
    return true;
}

/* Steps over binary rows with lists, and copies their other fields to `out` unless that is NULL. */
static bool pass_lists(header *h, const records *shape, uint64_t count, char *out)
{
    span rest = {h->data, h->input->file.bytes.end};
    size_t found = pack_records(shape, &rest, count, out);
    h->data = rest.begin;
    return found == count ||
           FAIL(
               h->why,
               "%s: the file is truncated, or the length of a list is damaged: its header promises "
               "%llu rows of an element, but only %zu follow",
               h->input->file.name, (unsigned long long)count, found);
}

static bool skip_element(header *h, span properties, uint64_t count)
{
    if (h->text)
        return skip_lines(h, count);
    records shape = {0};
    if (count > 0 && !describe_rows(h, properties, &shape))
        return false;
    if (shape.list_count > 0)
        return pass_lists(h, &shape, count, NULL);
    if (shape.stride > 0 && !records_fit(h->input, h->data, count, shape.stride, h->why))
        return false;
    h->data += count * shape.stride;
    return true;
}

/* ---- Binary vertices ---- */

static bool take_binary_vertices(header *h, records *all)
{
    if (!records_follow(h->input, h->data, all->rows, all->stride, h->why))
        return false;
    if (all->list_count == 0 || h->input->partial)
        return true;
    char *packed = check_row_limit(h->input, all->rows, h->why)
                       ? pool_allocate(h->input->memory, all->rows, all->stride, h->why)
                       : NULL;
    all->data = packed;
    return packed && pass_lists(h, all, all->rows, packed);
}

/* ---- Vertices as text ---- */

/* Overwrites the lists in one vertex's line with blanks. False if one is not whole. */
static bool blank_lists(const header *h, char *text, span rest)
{
    const records *all = h->input->state;
    size_t field = 0;
    for (const record_list *list = all->lists; list < all->lists + all->list_count; list++) {
        for (; field < h->input->column_count && all->fields[field].offset < list->offset; field++)
            take_word(&rest);
        span length = take_word(&rest);
        int64_t items = 0;
        if (parse_int64(length.begin, length.end, &items) != length.end || items < 0)
            return false;
        for (; items > 0; items--)
            if (span_length(take_word(&rest)) == 0)
                return false;
        memset(text + (length.begin - text), ' ', (size_t)(rest.begin - length.begin));
    }
    return true;
}

/* Puts a copy without lists in the place of the text, in which all lines stay where they are. */
static bool drop_lists(const header *h, span *text, span *vertices)
{
    size_t size = (size_t)(vertices->end - text->begin);
    char *copy = pool_string(h->input->memory, text->begin, size, h->why);
    if (!copy)
        return false;
    *vertices = (span){copy + (vertices->begin - text->begin), copy + size};
    *text = (span){copy, copy + size};
    for (const char *at = vertices->begin; at < vertices->end;) {
        span own = {at, next_line(at, vertices->end)};
        if (span_length(take_word(&(span){own.begin, own.end})) > 0 && !blank_lists(h, copy, own))
            return FAIL(h->why, "%s: line %zu: a list lacks its length, or some of its items",
                        h->input->file.name, 1 + count_line_ends((span){copy, at}));
        at = own.end;
    }
    return true;
}

/* The vertices' lines are a text table with nothing left to detect. */
static bool take_text_vertices(header *h, records *all)
{
    table *input = h->input;
    all->needs_whole_file = true;
    if (input->partial)
        return true;
    if (!check_row_limit(input, all->rows, h->why) || !skip_lines(h, all->rows))
        return false;
    span vertices = {all->data, h->data};
    input->text = input->file.bytes;
    text_layout *layout = pool_allocate(input->memory, 1, sizeof *layout, h->why);
    if (!layout || (all->list_count > 0 && !drop_lists(h, &input->text, &vertices)))
        return false;
    layout->body = (scanner){vertices.begin, vertices.end, ' '};
    layout->form = (row_form){.columns = input->column_count,
                              .info = input->columns,
                              .geometry_column = NO_COLUMN,
                              .quotes = QUOTES_STRICT};
    input->state = layout;
    input->options.decimal = '.';
    input->format = &text_format;
    return true;
}

static bool add_vertices(header *h, span properties, uint64_t count)
{
    records *all = h->input->state;
    all->data = h->data;
    all->rows = count;
    if (!describe_rows(h, properties, all))
        return false;
    if (all->stride == 0)
        return refuse(h, "its vertices have no properties, or only lists");
    return h->text ? take_text_vertices(h, all) : take_binary_vertices(h, all);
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
            return add_vertices(&h, take_properties(&h), (uint64_t)count);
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
