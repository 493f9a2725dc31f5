#include "io/geometry/wkt.h"

#include "io/geometry/scan.h"

#include <math.h>
#include <strings.h>

/* What a geometry says of the numbers after x and y. Unsaid, the third is z and the fourth m. */
typedef enum extra_axes { AXES_UNSAID, AXES_Z, AXES_M, AXES_ZM } extra_axes;

typedef struct wkt_reader {
    span rest;
    geometry_sink *sink;
} wkt_reader;

static bool take_mark(span *text, char mark)
{
    skip_white_space(text);
    bool found = text->begin < text->end && *text->begin == mark;
    text->begin += found;
    return found;
}

static bool take_word(span *text, const char *word)
{
    skip_white_space(text);
    size_t length = strlen(word);
    if (span_length(*text) < length || (*text->begin | 0x20) != (*word | 0x20) ||
        strncasecmp(text->begin, word, length) != 0)
        return false;
    text->begin += length;
    return true;
}

/* The number is 0 for an SRID that says "unknown", as 0 and -1 do. Leaves what is no SRID. */
static int32_t take_srid(span *text)
{
    span rest = *text;
    if (!take_word(&rest, "SRID") || !take_mark(&rest, '='))
        return 0;
    take_word(&rest, "EPSG:");
    bool negative = take_mark(&rest, '-');
    int64_t srid = 0;
    for (; rest.begin < rest.end && is_ascii_digit(*rest.begin) && srid < 100000000; rest.begin++)
        srid = 10 * srid + (*rest.begin - '0');
    if (!take_mark(&rest, ';'))
        return 0;
    *text = rest;
    return negative ? 0 : (int32_t)srid;
}

/* The name of a type, and any Z and M, which may be joined to it. No name ends with either. */
static geometry_type take_type(span *text, extra_axes *axes)
{
    skip_white_space(text);
    span name = {text->begin, text->begin};
    while (name.end < text->end && is_ascii_letter(*name.end))
        name.end++;
    name.end -= name.end > name.begin && (name.end[-1] | 0x20) == 'm';
    name.end -= name.end > name.begin && (name.end[-1] | 0x20) == 'z';
    geometry_type type = geometry_type_named(name);
    if (type == GEOMETRY_NULL && span_length(name) == 10 &&
        strncasecmp(name.begin, "LINEARRING", 10) == 0)
        type = GEOMETRY_LINE_STRING;
    if (type == GEOMETRY_NULL)
        return type;
    text->begin = name.end;
    bool z = take_word(text, "Z");
    bool m = take_word(text, "M");
    if (z || m)
        *axes = z && m ? AXES_ZM : z ? AXES_Z : AXES_M;
    return type;
}

static bool expected(wkt_reader *in, const char *what)
{
    skip_white_space(&in->rest);
    if (span_length(in->rest) == 0)
        return sink_refuse(in->sink, "not a valid WKT geometry: it ends where %s should be", what);
    return sink_refuse(in->sink, "not a valid WKT geometry: %s should be where \"%.*s\" is", what,
                       excerpt_length(in->rest), in->rest.begin);
}

static bool open_list(wkt_reader *in)
{
    return take_mark(&in->rest, '(') || expected(in, "an opening bracket or EMPTY");
}

static bool close_list(wkt_reader *in)
{
    return take_mark(&in->rest, ')') || expected(in, "a comma or a closing bracket");
}

/* Returns how many numbers the position has, or 0 after refusing it. */
static int read_position(wkt_reader *in, extra_axes axes, double position[4])
{
    int count = 0;
    for (bool spaced = true; spaced && count < (axes == AXES_M ? 3 : 4); count++) {
        skip_white_space(&in->rest);
        if (in->rest.begin == in->rest.end || *in->rest.begin == ',' || *in->rest.begin == ')')
            break;
        const char *stop = parse_any_double(in->rest.begin, in->rest.end, &position[count]);
        if (!stop)
            break;
        in->rest.begin = stop;
        skip_white_space(&in->rest);
        spaced = in->rest.begin > stop;
    }
    if (count < 3 || axes == AXES_M)
        position[2] = NAN;
    if (count < 2)
        expected(in, count ? "a space and a second number" : "a number");
    return count < 2 ? 0 : count;
}

static bool read_point(wkt_reader *in, extra_axes axes)
{
    double point[4] = {0};
    if (!read_position(in, axes, point))
        return false;
    sink_point(in->sink, point[0], point[1], point[2]);
    return true;
}

static bool read_vertices(wkt_reader *in, extra_axes axes, bool is_ring)
{
    double first[4] = {0};
    double last[4] = {0};
    unsigned counts = 0; /* a bit for each length of position */
    do {
        int count = read_position(in, axes, last);
        if (count == 0)
            return false;
        if (counts == 0)
            memcpy(first, last, sizeof first);
        counts |= 1U << count;
        sink_vertex(in->sink, last[0], last[1]);
    } while (take_mark(&in->rest, ','));
    if (!close_list(in))
        return false;
    if (counts & 1U << 2 && counts & 1U << 4)
        return sink_refuse(in->sink, "not a valid WKT geometry: some positions have two numbers "
                                     "and some four; is a comma missing?");
    return !is_ring || (first[0] == last[0] && first[1] == last[1]) ||
           sink_refuse(in->sink, "not a valid WKT polygon: a ring does not end where it starts");
}

static bool read_rings(wkt_reader *in, extra_axes axes)
{
    do {
        if (!take_word(&in->rest, "EMPTY") && !(open_list(in) && read_vertices(in, axes, true)))
            return false;
        sink_end_ring(in->sink);
    } while (take_mark(&in->rest, ','));
    sink_end_polygon(in->sink);
    return close_list(in);
}

static bool read_body(wkt_reader *in, geometry_type type, extra_axes axes, int depth);

/* A member takes its collection's axes unless it names its own. */
static bool read_member(wkt_reader *in, geometry_type parent, extra_axes axes, int depth)
{
    const geometry_traits *traits = &geometry_types[parent];
    if (parent == GEOMETRY_MULTI_POINT) { /* whose points need no brackets */
        span ahead = in->rest;
        if (!take_mark(&ahead, '(') && !take_word(&ahead, "EMPTY"))
            return read_point(in, axes);
    }
    bool may_be_named = traits->member == GEOMETRY_NULL || parent == GEOMETRY_MULTI_CURVE ||
                        parent == GEOMETRY_MULTI_SURFACE;
    geometry_type type = may_be_named ? take_type(&in->rest, &axes) : GEOMETRY_NULL;
    type = type == GEOMETRY_NULL ? traits->member : type;
    if (type == GEOMETRY_NULL)
        return expected(in, "a type such as POINT or POLYGON");
    return read_body(in, type, axes, depth);
}

static bool read_body(wkt_reader *in, geometry_type type, extra_axes axes, int depth)
{
    const geometry_traits *traits = &geometry_types[type];
    if (depth > MAX_NESTING)
        return sink_refuse(in->sink, "collections are nested deeper than the limit of 32");
    if (!sink_start(in->sink, type))
        return false;
    if (take_word(&in->rest, "EMPTY"))
        return true;
    if (!open_list(in))
        return false;
    if (type == GEOMETRY_COLLECTION || traits->member != GEOMETRY_NULL) {
        do {
            if (!read_member(in, type, axes, depth + 1))
                return false;
        } while (take_mark(&in->rest, ','));
        return close_list(in);
    }
    if (traits->family == FAMILY_POINTS)
        return read_point(in, axes) &&
               (take_mark(&in->rest, ')') || expected(in, "a closing bracket"));
    if (traits->family == FAMILY_POLYGONS)
        return read_rings(in, axes);
    bool done = read_vertices(in, axes, false);
    sink_end_line(in->sink);
    return done;
}

bool parse_wkt(span text, geometry_sink *sink)
{
    wkt_reader in = {text, sink};
    sink->found.srid = take_srid(&in.rest);
    skip_white_space(&in.rest);
    if (span_length(in.rest) > 0 && !read_member(&in, GEOMETRY_COLLECTION, AXES_UNSAID, 0))
        return false;
    skip_white_space(&in.rest);
    return span_length(in.rest) == 0 || sink_refuse(sink, "text follows the geometry");
}

geometry_type wkt_type(span text)
{
    take_srid(&text);
    geometry_type type = take_type(&text, &(extra_axes){AXES_UNSAID});
    if (type == GEOMETRY_NULL || take_word(&text, "EMPTY"))
        return type;
    if (!take_mark(&text, '('))
        return GEOMETRY_NULL;
    /* "Point (north)" is a name, and so is "Triangle (NC)". */
    skip_white_space(&text);
    bool named = text.begin < text.end && is_ascii_letter(*text.begin) &&
                 !take_word(&text, "EMPTY") && !take_word(&text, "NAN ") &&
                 take_type(&text, &(extra_axes){AXES_UNSAID}) == GEOMETRY_NULL;
    return named ? GEOMETRY_NULL : type;
}

const char *wkt_end(span text)
{
    take_srid(&text);
    skip_white_space(&text);
    while (text.begin < text.end && *text.begin != '(' && *text.begin != '\n' &&
           *text.begin != '\r') {
        if ((*text.begin | 0x20) == 'e' && take_word(&text, "EMPTY"))
            return text.begin;
        text.begin++;
    }
    span ahead = text;
    if (!take_mark(&ahead, '('))
        return text.begin;
    for (size_t depth = 0; text.begin < text.end;) {
        const char *close = memchr(text.begin, ')', span_length(text));
        if (!close)
            break;
        depth += count_byte((span){text.begin, close}, '(');
        text.begin = close + 1;
        if (--depth == 0)
            return text.begin;
    }
    return text.end;
}
