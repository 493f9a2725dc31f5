#include "io/geometry/wkb.h"

#include "io/geometry/scan.h"

#include <endian.h>
#include <math.h>
#include <strings.h>

enum { FLAG_Z = 8, FLAG_M = 4, FLAG_SRID = 2, FLAG_SHIFT = 28 };

typedef struct wkb_reader {
    span rest;
    bool hex;
    const char *fault; /* the first; every later read gives 0 */
    geometry_sink *sink;
} wkb_reader;

typedef struct wkb_header {
    geometry_type type;
    bool little_endian, has_z, has_m;
    int32_t srid;
} wkb_header;

static void set_fault(wkb_reader *in, const char *fault)
{
    in->fault = in->fault ? in->fault : fault;
    in->rest.begin = in->rest.end;
}

/* An unsigned number of 1, 4 or 8 bytes. */
static inline uint64_t take(wkb_reader *in, size_t size, bool little_endian)
{
    uint64_t bits = 0;
    const char *at = in->rest.begin;
    if (span_length(in->rest) < size << in->hex) {
        set_fault(in, "it is cut short");
        return 0;
    }
    in->rest.begin += size << in->hex;
    if (in->hex) {
        unsigned all = 0;
        for (size_t i = 0; i < size; i++) {
            unsigned byte = hex_value(at[2 * i]) << 4 | hex_value(at[2 * i + 1]);
            all |= byte;
            bits |= (uint64_t)(byte & 0xff) << 8 * i;
        }
        if (all > 0xff)
            set_fault(in, "it has a character that is no hexadecimal digit");
    } else {
        memcpy(&bits, at, size);
        bits = le64toh(bits);
    }
    return little_endian ? bits : __builtin_bswap64(bits) >> (64 - 8 * size);
}

static wkb_header take_header(wkb_reader *in)
{
    uint64_t order = take(in, 1, true);
    uint64_t code = take(in, 4, order == 1);
    uint64_t flags = code >> FLAG_SHIFT;
    uint64_t number = code - (flags << FLAG_SHIFT);
    uint64_t type = number % 1000;
    uint64_t extra_axes = number / 1000; /* 1 for z, 2 for m, 3 for both */
    if (order > 1)
        set_fault(in, "its byte order is neither 0 nor 1");
    if (flags & 1 || extra_axes > 3 || type >= GEOMETRY_TYPES || !geometry_types[type].name)
        set_fault(in, "its type is unknown");
    return (wkb_header){.type = in->fault ? GEOMETRY_NULL : (geometry_type)type,
                        .little_endian = order == 1,
                        .has_z = flags & FLAG_Z || extra_axes & 1,
                        .has_m = flags & FLAG_M || extra_axes & 2,
                        .srid = flags & FLAG_SRID ? (int32_t)take(in, 4, order == 1) : 0};
}

static inline double take_double(wkb_reader *in, const wkb_header *header)
{
    uint64_t bits = take(in, 8, header->little_endian);
    double value = 0;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static void take_position(wkb_reader *in, const wkb_header *header, double position[3])
{
    position[0] = take_double(in, header);
    position[1] = take_double(in, header);
    position[2] = header->has_z ? take_double(in, header) : NAN;
    if (header->has_m)
        take_double(in, header);
}

/* Whether all that is left is a part of a vertex, and the same as the start of the one at `first`.
 */
static bool is_start_of(const wkb_reader *in, const wkb_header *header, const char *first)
{
    size_t left = span_length(in->rest);
    if (left == 0 || left >= (sizeof(double) * (2U + header->has_z + header->has_m)) << in->hex)
        return false;
    return (in->hex ? strncasecmp(in->rest.begin, first, left)
                    : memcmp(in->rest.begin, first, left)) == 0;
}

/* Returns whether the last vertex is the first. */
static bool read_vertices(wkb_reader *in, const wkb_header *header, bool is_ring)
{
    double first[3] = {0};
    double last[3] = {0};
    uint64_t count = take(in, 4, header->little_endian);
    const char *start = in->rest.begin;
    for (uint64_t i = 0; i < count && !in->fault; i++) {
        if (is_ring && i > 0 && i == count - 1 && is_start_of(in, header, start)) {
            in->rest.begin = in->rest.end; /* so any further ring or member is cut short */
            in->sink->found.completed = true;
            sink_vertex(in->sink, first[0], first[1]);
            return true;
        }
        take_position(in, header, last);
        sink_vertex(in->sink, last[0], last[1]);
        if (i == 0)
            memcpy(first, last, sizeof first);
    }
    return first[0] == last[0] && first[1] == last[1];
}

static void read_polygon(wkb_reader *in, const wkb_header *header)
{
    for (uint64_t rings = take(in, 4, header->little_endian); rings > 0 && !in->fault; rings--) {
        if (!read_vertices(in, header, true))
            set_fault(in, "a ring does not end where it starts");
        sink_end_ring(in->sink);
    }
    sink_end_polygon(in->sink);
}

/* Returns false if the sink refuses; a fault of the bytes is left in the reader. */
static bool read_geometry(wkb_reader *in, geometry_family expected, int depth)
{
    wkb_header header = take_header(in);
    const geometry_traits *traits = &geometry_types[header.type];
    int32_t *srid = &in->sink->found.srid;
    if (header.srid > 0 && *srid > 0 && header.srid != *srid)
        set_fault(in, "its members have different SRIDs");
    *srid = header.srid > 0 ? header.srid : *srid;
    if (expected != FAMILY_NONE && traits->family != expected)
        set_fault(in, "a member has the wrong type");
    if (depth > MAX_NESTING)
        set_fault(in, "collections are nested deeper than the limit of 32");
    if (in->fault || !sink_start(in->sink, header.type))
        return in->fault != NULL;
    if (header.type == GEOMETRY_COLLECTION || traits->member != GEOMETRY_NULL) {
        for (uint64_t left = take(in, 4, header.little_endian); left > 0 && !in->fault; left--)
            if (!read_geometry(in, traits->family, depth + 1))
                return false;
    } else if (traits->family == FAMILY_POINTS) {
        double point[3];
        take_position(in, &header, point);
        sink_point(in->sink, point[0], point[1], point[2]);
    } else if (traits->family == FAMILY_LINES) {
        read_vertices(in, &header, false);
        sink_end_line(in->sink);
    } else {
        read_polygon(in, &header);
    }
    return true;
}

static bool read_whole(wkb_reader in)
{
    if (!read_geometry(&in, FAMILY_NONE, 0))
        return false;
    if (span_length(in.rest) > 0)
        set_fault(&in, "more follows the geometry");
    return !in.fault || sink_refuse(in.sink, "not valid WKB: %s", in.fault);
}

bool parse_wkb(span bytes, geometry_sink *sink)
{
    return read_whole((wkb_reader){.rest = bytes, .sink = sink});
}

/* PostgreSQL's COPY doubles the backslash. */
static span without_prefix(span text)
{
    text.begin += span_starts_with(text, "\\\\x");
    bool prefixed = span_length(text) >= 2 && (text.begin[0] == '\\' || text.begin[0] == '0') &&
                    (text.begin[1] | 0x20) == 'x';
    text.begin += prefixed ? 2 : 0;
    return text;
}

bool parse_hex_wkb(span text, geometry_sink *sink)
{
    return read_whole((wkb_reader){.rest = without_prefix(text), .hex = true, .sink = sink});
}

const char *hex_wkb_end(span text)
{
    wkb_reader in = {.rest = without_prefix(text), .hex = true};
    take_header(&in);
    const char *at = in.rest.begin;
    while (at < text.end && hex_value(*at) < 16)
        at++;
    return in.fault ? NULL : at;
}
