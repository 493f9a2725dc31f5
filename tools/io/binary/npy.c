/* Reads the header of a .npy array, which is a Python dictionary literal. */
#include "io/binary/npy.h"
#include "io/binary/records.h"
#include "io/numbers.h"

#include <stdio.h>

enum { MAX_NESTING = 32 };

enum { MAX_NAME = 512, MAX_FIELD_BYTES = 1 << 30 };

typedef struct parser {
    table *input;
    span text;
    failure *why;
    record_field plain; /* the type of an array without fields */
    bool structured, fortran_order;
    size_t record_bytes;
    size_t extents[2], dimensions;
} parser;

static bool refuse(const parser *p, const char *cause)
{
    return FAIL(p->why, "%s: %s", p->input->file.name, cause);
}

static bool damaged(const parser *p)
{
    return refuse(p, "the .npy header is damaged");
}

static bool take(parser *p, const char *token)
{
    while (p->text.begin < p->text.end && *p->text.begin && strchr(" \t\r\n", *p->text.begin))
        p->text.begin++;
    if (!span_starts_with(p->text, token))
        return false;
    p->text.begin += strlen(token);
    return true;
}

static bool take_string(parser *p, span *content)
{
    take(p, "u"); /* Python 2 wrote some strings so. */
    if (!take(p, "'") && !take(p, "\""))
        return false;
    const char *at = p->text.begin;
    while (at < p->text.end && *at != p->text.begin[-1])
        at += *at == '\\' && at + 1 < p->text.end ? 2 : 1;
    *content = (span){p->text.begin, at};
    p->text.begin = at + (at < p->text.end);
    return at < p->text.end;
}

/* A tuple of sizes. The first `room` are kept, and their product is at most SIZE_MAX. */
static bool take_extents(parser *p, size_t *extents, size_t room, size_t *count, size_t *product)
{
    *product = 1;
    if (!take(p, "("))
        return false;
    bool more = true;
    for (*count = 0; !take(p, ")"); ++*count) {
        int64_t extent = 0;
        const char *after = parse_int64(p->text.begin, p->text.end, &extent);
        if (!more || !after || extent < 0)
            return false;
        if (*count < room)
            extents[*count] = (size_t)extent;
        if (__builtin_mul_overflow(*product, (size_t)extent, product))
            *product = SIZE_MAX;
        p->text.begin = after;
        take(p, "L");
        more = take(p, ",");
    }
    return true;
}

/* Such as "<f8", "|S10" or "<M8[ns]". Numbers of a size that cannot be read get the kind 'V'. */
static bool parse_type(parser *p, record_field *field)
{
    span type;
    if (!take_string(p, &type) || span_length(type) < 1)
        return damaged(p);
    *field = (record_field){.big_endian =
                                *type.begin == '>' || (*type.begin != '<' && HOST_IS_BIG_ENDIAN)};
    type.begin += span_length(type) > 1 && *type.begin && strchr("<>|=", *type.begin);
    field->kind = *type.begin;
    if (field->kind == 'O')
        return refuse(p, "the array holds Python objects; save it as numbers, with astype(float)");
    int64_t size = 0;
    if (!parse_int64(type.begin + 1, type.end, &size) || size < 0 || size > MAX_FIELD_BYTES)
        return damaged(p);
    field->size = (size_t)size * (field->kind == 'U' ? 4 : 1);
    bool usual = size == 2 || size == 4 || size == 8 || (size == 1 && field->kind != 'f');
    if (!usual && field->kind != 'S' && field->kind != 'U')
        field->kind = 'V';
    return true;
}

/* The elements of a subarray become the columns name_1, name_2 and so on. */
static bool add_field(parser *p, const char *name, record_field field, size_t elements,
                      bool numbered)
{
    for (size_t i = 0; i < elements; i++) {
        char own[MAX_NAME + NUMBER_MAX_TEXT];
        int length = numbered ? snprintf(own, sizeof own, "%s_%zu", name, i + 1)
                              : snprintf(own, sizeof own, "%s", name);
        field.offset = p->record_bytes;
        p->record_bytes += field.size;
        if (!*name && !numbered)
            return true; /* padding */
        if (!records_add(p->input, (span){own, own + length}, field, p->why))
            return false;
    }
    return true;
}

/* After the opening bracket. A nested record's fields are named outer.inner. */
static bool parse_fields(parser *p, const char *outer, int depth)
{
    if (depth > MAX_NESTING)
        return refuse(p, "records are nested deeper than the limit of 32");
    for (bool more = true; !take(p, "]"); more = take(p, ",")) {
        span own;
        if (!more || !take(p, "("))
            return damaged(p);
        bool titled = take(p, "(");
        if (!take_string(p, &own) ||
            (titled && !(take(p, ",") && take_string(p, &own) && take(p, ")"))) || !take(p, ","))
            return damaged(p);
        char name[MAX_NAME];
        bool joined = *outer && span_length(own) > 0;
        (void)snprintf(name, sizeof name, "%.*s%s%.*s", joined ? MAX_NAME / 2 - 2 : 0, outer,
                       joined ? "." : "",
                       (int)(span_length(own) < MAX_NAME / 2 ? span_length(own) : MAX_NAME / 2),
                       own.begin);
        record_field field;
        bool nested = take(p, "[");
        if (!(nested ? parse_fields(p, name, depth + 1) : parse_type(p, &field)))
            return false;
        size_t rank = 0;
        size_t elements = 1;
        if (take(p, ",") && nested)
            return refuse(p, "the records hold arrays of records, which cannot be read");
        if (!take(p, ")") && !(take_extents(p, NULL, 0, &rank, &elements) && take(p, ")")))
            return damaged(p);
        if (!nested && !add_field(p, name, field, elements, rank > 0))
            return false;
    }
    return true;
}

static bool parse_entry(parser *p, unsigned *seen)
{
    static const char *const keys[] = {"descr", "fortran_order", "shape"};
    span key;
    unsigned which = 0;
    if (!take_string(p, &key) || !take(p, ":"))
        return damaged(p);
    while (which < 3 &&
           !(span_starts_with(key, keys[which]) && span_length(key) == strlen(keys[which])))
        which++;
    if (which == 3 || *seen >> which & 1)
        return damaged(p);
    *seen |= 1U << which;
    if (which == 0) {
        p->structured = take(p, "[");
        return p->structured ? parse_fields(p, "", 1) : parse_type(p, &p->plain);
    }
    if (which == 1) {
        p->fortran_order = take(p, "True");
        return p->fortran_order || take(p, "False") || damaged(p);
    }
    size_t elements = 0;
    return take_extents(p, p->extents, 2, &p->dimensions, &elements) || damaged(p);
}

static bool parse_header(parser *p, const char **data)
{
    static const char truncated[] = "the file is truncated: it ends within the .npy header";
    span bytes = p->input->file.bytes;
    if (span_length(bytes) < NPY_PREFIX_BYTES + sizeof(uint32_t))
        return refuse(p, truncated);
    const char *version = bytes.begin + strlen(NPY_MAGIC);
    if (version[0] < 1 || version[0] > 3 || version[1] != 0)
        return refuse(p, "the .npy format version is not 1.0, 2.0 or 3.0");
    size_t length_bytes = version[0] == 1 ? 2 : 4;
    size_t length = load_unsigned(bytes.begin + NPY_PREFIX_BYTES, length_bytes, false);
    bytes.begin += NPY_PREFIX_BYTES + length_bytes;
    if (length > span_length(bytes))
        return refuse(p, truncated);
    *data = bytes.begin + length;
    p->text = (span){bytes.begin, *data};
    unsigned seen = 0;
    if (!take(p, "{"))
        return damaged(p);
    for (bool more = true; !take(p, "}"); more = take(p, ","))
        if (!(more ? parse_entry(p, &seen) : damaged(p)))
            return false;
    return (seen == 7 && take(p, "") && span_length(p->text) == 0) || damaged(p);
}

static bool add_plain_columns(parser *p, const char *data)
{
    size_t columns = p->extents[1];
    if (!p->plain.kind || !strchr("fiub", p->plain.kind))
        return refuse(p,
                      "the array's elements are not booleans, integers or floats of up to 64 bits");
    if (columns > TABLE_MAX_COLUMNS)
        return table_set_columns(p->input, columns, p->why);
    p->record_bytes = columns * p->plain.size;
    ((records *)p->input->state)->needs_whole_file = p->fortran_order && columns > 1;
    if (columns && !records_follow(p->input, data, p->extents[0], p->record_bytes, p->why))
        return false;
    for (size_t j = 0; j < columns; j++) {
        p->plain.offset = j * p->plain.size * (p->fortran_order ? p->extents[0] : 1);
        if (!records_add(p->input, (span){data, data}, p->plain, p->why))
            return false;
    }
    return true;
}

static bool open_npy(table *input, failure *why)
{
    parser p = {.input = input, .why = why, .extents = {0, 1}};
    records *all = records_start(input, why);
    if (!all || !parse_header(&p, &all->data))
        return false;
    if (p.dimensions < 1 || p.dimensions > 2 || (p.structured && p.extents[1] != 1))
        return refuse(&p, p.structured
                              ? "an array of records must have one dimension"
                              : "the array must have one dimension, or two: rows and columns");
    if (!p.structured && !add_plain_columns(&p, all->data))
        return false;
    if (input->column_count == 0)
        return refuse(&p, "the array has no columns");
    if (!records_follow(input, all->data, p.extents[0], p.record_bytes, why))
        return false;
    all->rows = p.extents[0];
    all->stride = p.fortran_order && !p.structured ? p.plain.size : p.record_bytes;
    size_t surplus = (size_t)(input->file.bytes.end - all->data) - all->rows * p.record_bytes;
    if (surplus && !input->partial)
        return FAIL(why, "%s: %zu bytes follow the array; a file must hold one array only",
                    input->file.name, surplus);
    if (p.structured)
        (void)snprintf(input->description, sizeof input->description, ".npy, records of %zu bytes",
                       p.record_bytes);
    else
        (void)snprintf(input->description, sizeof input->description,
                       ".npy, dtype %c%zu, %s order%s", p.plain.kind, p.plain.size,
                       p.fortran_order ? "Fortran" : "C", p.plain.big_endian ? ", big-endian" : "");
    return true;
}

static bool is_npy(span bytes)
{
    return span_starts_with(bytes, NPY_MAGIC);
}

const table_format npy_format = {
    .recognises = is_npy, .open = open_npy, .read = read_records, .is_array = true};
