/* Writes a GeoJSON FeatureCollection, with a line for each feature. */
#include "io/crs.h"
#include "io/numbers.h"
#include "io/writers/blocks.h"

#include <stdio.h>
#include <stdlib.h>

enum { ESCAPE_BYTES = 6, FRAME_BYTES_OF_FEATURE = 128, WGS_84 = 4326 };

#define PUT(out, literal) ((char *)mempcpy(out, literal, sizeof(literal) - 1))

static char *format_string(char *out, text_cell cell)
{
    *out++ = '"';
    for (const char *at = cell.text.begin; at < cell.text.end; at++) {
        unsigned char byte = (unsigned char)*at;
        if (byte < ' ') {
            out = PUT(out, "\\u00");
            *out++ = "01"[byte / 16];
            *out++ = "0123456789abcdef"[byte % 16];
            continue;
        }
        if (byte == '"' || byte == '\\')
            *out++ = '\\';
        *out++ = *at;
        at += cell.quoted && byte == '"' && at + 1 < cell.text.end && at[1] == '"';
    }
    *out++ = '"';
    return out;
}

/* Readers choose a property's type by how its values are written, so a real keeps its point. */
static char *format_real(char *out, double value)
{
    if (!isfinite(value))
        return PUT(out, "null");
    char *end = format_double(out, value);
    size_t length = (size_t)(end - out);
    return memchr(out, '.', length) || memchr(out, 'e', length) ? end : PUT(end, ".0");
}

static char *format_value(char *out, const column *values, size_t row)
{
    if (column_is_empty(values, row))
        return PUT(out, "null");
    if (values->type == COLUMN_TEXT)
        return format_string(out, column_text(values, row));
    if (values->type == COLUMN_TRUTH)
        return column_integer(values, row) ? PUT(out, "true") : PUT(out, "false");
    if (values->type == COLUMN_INTEGER)
        return format_int64(out, column_integer(values, row));
    return format_real(out, column_real(values, row));
}

/* Each item of a list ends with a comma, and the last comma becomes the closing bracket. */
static char *end_list(char *out)
{
    out[-1] = ']';
    *out = ',';
    return out + 1;
}

static char *format_position(char *out, const double *numbers, size_t count)
{
    *out++ = '[';
    for (size_t i = 0; i < count; i++)
        out = PUT(format_double(out, numbers[i]), ",");
    return end_list(out);
}

static char *format_coordinates(char *out, const row_shape *found, size_t part)
{
    geometry_type type = type_of_part(found, part);
    if (type == GEOMETRY_POINT)
        return format_position(out, ring_vertex(found, found->parts[part], 0), 2);
    if (type == GEOMETRY_POLYGON)
        *out++ = '[';
    for (int64_t ring = found->parts[part]; ring < found->parts[part + 1]; ring++) {
        *out++ = '[';
        for (size_t i = 0, length = written_length(found, part, ring); i < length; i++)
            out = format_position(out, ring_vertex(found, ring, i), 2);
        out = end_list(out);
    }
    return type == GEOMETRY_POLYGON ? end_list(out) : out;
}

static char *begin_geometry(char *out, geometry_type type)
{
    out = stpcpy(PUT(out, "{\"type\":\""), geometry_types[type].name);
    return type == GEOMETRY_COLLECTION ? PUT(out, "\",\"geometries\":")
                                       : PUT(out, "\",\"coordinates\":");
}

static char *end_geometry(char *out)
{
    out[-1] = '}';
    return out;
}

static char *format_part(char *out, const row_shape *found, size_t part)
{
    out = begin_geometry(out, type_of_part(found, part));
    return end_geometry(format_coordinates(out, found, part));
}

static char *format_geometry(char *out, const row_shape *found)
{
    if (found->axes)
        return end_geometry(
            format_position(begin_geometry(out, GEOMETRY_POINT), found->point, found->axes));
    if (found->part_count < 2)
        return found->part_count ? format_part(out, found, 0) : PUT(out, "null");
    geometry_type type = type_of_parts(found);
    out = PUT(begin_geometry(out, type), "[");
    for (size_t part = 0; part < found->part_count; part++)
        out = type == GEOMETRY_COLLECTION ? PUT(format_part(out, found, part), ",")
                                          : format_coordinates(out, found, part);
    return end_geometry(end_list(out));
}

static size_t block_bound(const writer *sink, const result_table *piece, size_t first, size_t last)
{
    size_t each = FRAME_BYTES_OF_FEATURE;
    for (size_t j = 0; j < piece->column_count; j++)
        each += ESCAPE_BYTES * (strlen(piece->columns[j].name) + 1) + NUMBER_MAX_TEXT;
    size_t bytes = each * (last - first) + ESCAPE_BYTES * text_bytes(piece, first, last);
    row_shape found;
    for (size_t row = first; row < last; row++) {
        find_shape(&sink->options.shapes, origin_of(piece, row), &found);
        bytes += shape_items(&found) * 2 * (NUMBER_MAX_TEXT + 2);
    }
    return bytes;
}

static char *format_features(char *out, const writer *sink, const result_table *piece, size_t first,
                             size_t last)
{
    row_shape found;
    for (size_t row = first; row < last; row++) {
        if (sink->rows + row > 0)
            *out++ = ',';
        out = PUT(out, "\n{\"type\":\"Feature\",\"properties\":{");
        for (size_t j = 0; j < piece->column_count; j++) {
            out = format_string(out, (text_cell){span_of(piece->columns[j].name), false});
            out = PUT(format_value(PUT(out, ":"), &piece->columns[j], row), ",");
        }
        out[-1] = '}';
        find_shape(&sink->options.shapes, origin_of(piece, row), &found);
        out = PUT(format_geometry(PUT(out, ",\"geometry\":"), &found), "}");
    }
    return out;
}

static bool append_features(writer *sink, const result_table *piece, failure *why)
{
    return write_blocks(sink, piece, (block_format){block_bound, format_features}, why);
}

/* The member is that of the 2008 specification, which GDAL reads. A system without a code is named
 * by its whole declaration. */
static char *format_crs(char *out, const char *declared)
{
    crs_summary crs = crs_summarise(declared);
    if (!*declared || crs.code == WGS_84)
        return out;
    const char *code = crs.code ? strchr(crs.name, ':') : NULL;
    char urn[sizeof crs.name + FRAME_BYTES_OF_FEATURE];
    if (code)
        (void)snprintf(urn, sizeof urn, "urn:ogc:def:crs:%.*s:%s", (int)(code - crs.name), crs.name,
                       code);
    out = PUT(out, "\"crs\":{\"type\":\"name\",\"properties\":{\"name\":");
    return PUT(format_string(out, (text_cell){span_of(code ? urn : declared), false}), "}},");
}

static bool begin_collection(writer *sink, const result_table *layout, failure *why)
{
    (void)layout;
    const char *declared = sink->options.crs ? sink->options.crs : "";
    char *text = malloc(ESCAPE_BYTES * (strlen(declared) + FRAME_BYTES_OF_FEATURE));
    size_t size = 0;
    if (text) {
        char *end = format_crs(PUT(text, "{\"type\":\"FeatureCollection\","), declared);
        size = (size_t)(PUT(end, "\"features\":[") - text);
    }
    bool written = write_text(sink, text, size, why);
    free(text);
    return written;
}

static bool end_collection(writer *sink, const result_table *layout, failure *why)
{
    (void)layout;
    return output_write(&sink->file, "\n]}\n", 4, why);
}

const writer_format geojson_writer = {.name = "GeoJSON",
                                      .begin = begin_collection,
                                      .append = append_features,
                                      .finish = end_collection,
                                      .holds_text = true,
                                      .has_types = true,
                                      .has_shapes = true,
                                      .is_features = true};
