#include "io/npy.h"

#include "io/numbers.h"

#include <stdio.h>

enum { MAGIC_BYTES = 6, VERSION_BYTES = 2 };
static const char native_order = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? '<' : '>';
static const char damaged[] = "the .npy header is damaged";

/* The header is a Python dictionary literal. Its parsers return what is wrong, or NULL. */

static void skip_space(span *text)
{
    while (text->begin < text->end && *text->begin && strchr(" \t\r\n", *text->begin))
        text->begin++;
}

static bool take(span *text, const char *token)
{
    skip_space(text);
    if (!span_starts_with(*text, token))
        return false;
    text->begin += strlen(token);
    return true;
}

static bool take_string(span *text, char *content, size_t size)
{
    if (!take(text, "'") && !take(text, "\""))
        return false;
    const char *close = memchr(text->begin, text->begin[-1], span_length(*text));
    if (!close || (size_t)(close - text->begin) >= size)
        return false;
    *(char *)mempcpy(content, text->begin, (size_t)(close - text->begin)) = '\0';
    text->begin = close + 1;
    return true;
}

static const char *parse_descr(span *text, npy_array *array)
{
    static const char *const known[] = {"f2", "f4", "f8", "i1", "i2", "i4",
                                        "i8", "u1", "u2", "u4", "u8", "b1"};
    char descr[32];
    if (take(text, "["))
        return "the array holds structured records; save a plain array of numbers";
    if (!take_string(text, descr, sizeof descr))
        return damaged;
    const char *type = descr[0] && strchr("<>|=", descr[0]) ? descr + 1 : descr;
    array->swapped = (descr[0] == '<' || descr[0] == '>') && descr[0] != native_order;
    for (size_t i = 0; i < sizeof known / sizeof *known; i++) {
        if (strcmp(type, known[i]) == 0) {
            array->kind = type[0];
            array->element = (size_t)(type[1] - '0');
            return NULL;
        }
    }
    return "the array's elements are not booleans, integers or floats of up to 64 bits";
}

static const char *parse_order(span *text, npy_array *array)
{
    array->fortran_order = take(text, "True");
    return array->fortran_order || take(text, "False") ? NULL : damaged;
}

static const char *parse_shape(span *text, npy_array *array)
{
    size_t extents[2] = {0, 1};
    size_t dimensions = 0;
    if (!take(text, "("))
        return damaged;
    for (bool more = true; !take(text, ")"); dimensions++) {
        int64_t extent = 0;
        const char *after = parse_int64(text->begin, text->end, &extent);
        if (!more || !after || extent < 0)
            return damaged;
        if (dimensions < 2)
            extents[dimensions] = (size_t)extent;
        text->begin = after;
        take(text, "L"); /* Python 2 wrote long integers so. */
        more = take(text, ",");
    }
    array->rows = extents[0];
    array->columns = extents[1];
    if (dimensions < 1 || dimensions > 2)
        return "the array must have one dimension, or two: rows and columns";
    return array->columns == 0 ? "the array has no columns" : NULL;
}

static const char *parse_dictionary(span text, npy_array *array)
{
    static const struct {
        const char *key;
        const char *(*parse)(span *text, npy_array *array);
    } entries[] = {{"descr", parse_descr}, {"fortran_order", parse_order}, {"shape", parse_shape}};
    enum { ENTRIES = sizeof entries / sizeof *entries };
    unsigned seen = 0;
    if (!take(&text, "{"))
        return damaged;
    for (bool more = true; !take(&text, "}"); more = take(&text, ",")) {
        char key[16];
        if (!more || !take_string(&text, key, sizeof key) || !take(&text, ":"))
            return damaged;
        unsigned i = 0;
        while (i < ENTRIES && strcmp(key, entries[i].key) != 0)
            i++;
        const char *problem = i < ENTRIES ? entries[i].parse(&text, array) : damaged;
        if (problem)
            return problem;
        seen |= 1U << i;
    }
    skip_space(&text);
    return seen == (1U << ENTRIES) - 1 && text.begin == text.end ? NULL : damaged;
}

static const char *parse_header(span bytes, npy_array *array)
{
    static const char truncated[] = "the file is truncated: it ends within the .npy header";
    const unsigned char *version = (const unsigned char *)bytes.begin + MAGIC_BYTES;
    if (span_length(bytes) < MAGIC_BYTES + VERSION_BYTES + sizeof(uint32_t))
        return truncated;
    if (version[0] < 1 || version[0] > 3 || version[1] != 0)
        return "the .npy format version is not 1.0, 2.0 or 3.0";
    size_t length_bytes = version[0] == 1 ? 2 : 4;
    size_t length = 0;
    for (size_t i = 0; i < length_bytes; i++)
        length |= (size_t)version[VERSION_BYTES + i] << (8 * i);
    bytes.begin += MAGIC_BYTES + VERSION_BYTES + length_bytes;
    if (length > span_length(bytes))
        return truncated;
    array->data = bytes.begin + length;
    return parse_dictionary((span){bytes.begin, array->data}, array);
}

bool npy_parse(const source *file, npy_array *array, failure *why)
{
    const char *problem = parse_header(file->bytes, array);
    if (problem)
        return FAIL(why, "%s: %s", file->name, problem);
    size_t held = (size_t)(file->bytes.end - array->data);
    size_t promised = 0;
    if (__builtin_mul_overflow(array->rows, array->columns, &promised) ||
        __builtin_mul_overflow(promised, array->element, &promised) || promised > held)
        return FAIL(why,
                    "%s: the file is truncated: its header promises %zu x %zu elements, but only "
                    "%zu bytes follow",
                    file->name, array->rows, array->columns, held);
    if (promised < held)
        return FAIL(why, "%s: %zu bytes follow the array; a file must hold one array only",
                    file->name, held - promised);
    return true;
}

void npy_format_header(char header[NPY_WRITTEN_HEADER], char kind, size_t rows, size_t columns)
{
    enum { PREFIX = MAGIC_BYTES + VERSION_BYTES + 2, LENGTH = NPY_WRITTEN_HEADER - PREFIX };
    char second[NUMBER_MAX_TEXT] = "";
    if (columns != 1)
        (void)snprintf(second, sizeof second, " %zu", columns);
    int used = snprintf(header, NPY_WRITTEN_HEADER,
                        "%s%c%c%c%c{'descr': '%c%c8', 'fortran_order': False, 'shape': (%zu,%s), }",
                        NPY_MAGIC, 1, 0, LENGTH, 0, native_order, kind, rows, second);
    memset(header + used, ' ', (size_t)(NPY_WRITTEN_HEADER - used));
    header[NPY_WRITTEN_HEADER - 1] = '\n';
}
