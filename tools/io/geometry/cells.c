#include "io/geometry/cells.h"

#include "io/fields.h"
#include "io/geometry/scan.h"
#include "io/geometry/wkb.h"
#include "io/geometry/wkt.h"

#include <ctype.h>
#include <strings.h>

/* The digits of a point, which is the shortest geometry that is not empty. */
enum { SHORTEST_HEX = 42 };

bool starts_with_geometry(span text)
{
    if (wkt_type(text) != GEOMETRY_NULL)
        return true;
    const char *end = hex_wkb_end(text);
    return end && (end - text.begin >= SHORTEST_HEX ||
                   parse_hex_wkb((span){text.begin, end}, &(geometry_sink){0}));
}

/* A label or a long number can start as a point or a line does, so those have to parse as well.
 * Nothing else starts like a polygon, and a mistake in one is better reported than passed over. */
bool is_whole_geometry(span text)
{
    geometry_type type = wkt_type(text);
    if (type == GEOMETRY_NULL &&
        (span_length(text) < SHORTEST_HEX || hex_wkb_end(text) != text.end))
        return false;
    if (type != GEOMETRY_NULL && text.end[-1] == ')' && wkt_end(text) == text.end &&
        (type == GEOMETRY_POLYGON || count_byte(text, '(') > 1))
        return true;
    geometry_sink sink = {0};
    return parse_geometry_cell(text, &sink) ||
           (type == GEOMETRY_NULL && geometry_types[sink.found.type].family == FAMILY_POLYGONS);
}

bool may_hold_geometry(span text)
{
    if (memchr(text.begin, '(', span_length(text)))
        return true;
    while (span_length(text) >= SHORTEST_HEX) {
        size_t start = SHORTEST_HEX;
        while (start > 0 && isxdigit((unsigned char)text.begin[start - 1]))
            start--;
        if (start == 0)
            return true;
        text.begin += start;
    }
    return false;
}

bool ends_with_srid(span text)
{
    while (text.end > text.begin && (is_ascii_digit(text.end[-1]) || text.end[-1] == '-'))
        text.end--;
    return span_length(text) >= 5 && strncasecmp(text.end - 5, "SRID=", 5) == 0;
}

bool is_null_geometry(span text)
{
    static const char *const words[] = {"", "NULL", "\\N", "None", "NA", "N/A", "NaN", "<NA>"};
    size_t length = span_length(text);
    for (size_t i = 0; length <= 4 && i < sizeof words / sizeof *words; i++)
        if (strlen(words[i]) == length &&
            (length == 0 || strncasecmp(text.begin, words[i], length) == 0))
            return true;
    return false;
}

static bool is_hex(span text)
{
    return text.begin < text.end && (*text.begin == '0' || *text.begin == '\\');
}

bool parse_geometry_cell(span text, geometry_sink *sink)
{
    text = trimmed(text);
    return is_null_geometry(text) || (is_hex(text) ? parse_hex_wkb : parse_wkt)(text, sink);
}

static bool parse_row(const void *cells, size_t row, geometry_sink *sink)
{
    return parse_geometry_cell(((const text_cell *)cells)[row].text, sink);
}

static size_t most_vertices(const void *cells, size_t row)
{
    span text = trimmed(((const text_cell *)cells)[row].text);
    return is_hex(text) ? span_length(text) / 2 / WKB_VERTEX_BYTES + 1 : count_byte(text, ',') + 1;
}

geometry_rows rows_of_cells(const text_cell *cells, size_t count, size_t position)
{
    return (geometry_rows){cells, count, position, parse_row, most_vertices, NULL};
}
