/* Gives a sink the geometries of GeoJSON, whose text is known to be valid JSON. */
#include "io/geometry/geojson.h"

void note_geometry_member(json *in, span key, geometry_members *members)
{
    span value = json_value(in);
    if (json_equals(key, "type"))
        members->type = value;
    else if (json_equals(key, "coordinates"))
        members->coordinates = value;
    else if (json_equals(key, "geometries"))
        members->geometries = value;
    else if (json_equals(key, "crs"))
        members->crs = value;
}

geometry_members scan_geometry(json *in)
{
    geometry_members members = {0};
    json_peek(in);
    const char *start = in->at;
    if (json_enter(in, '{')) {
        for (span key; json_next_member(in, &key);)
            note_geometry_member(in, key, &members);
    } else {
        json_value(in);
    }
    if (!json_is(members.type, '"'))
        members.type = (span){start, in->at};
    return members;
}

geometry_type type_of_geometry(span type)
{
    char name[128];
    span content = json_content(type);
    if (span_length(content) == 0 || span_length(content) > sizeof name)
        return GEOMETRY_NULL;
    geometry_type named = geometry_type_named((span){name, json_unescape(content, name)});
    return named <= GEOMETRY_COLLECTION ? named : GEOMETRY_NULL;
}

span body_of_geometry(const geometry_members *members)
{
    return type_of_geometry(members->type) == GEOMETRY_COLLECTION ? members->geometries
                                                                  : members->coordinates;
}

/* Reads up to `axes` numbers, and leaves the others as they are. Returns how many of the first two
 * elements are neither missing nor null, or -1 if this is no position. */
static int read_position(json *in, int axes, double position[3])
{
    if (!json_enter(in, '['))
        return -1;
    int numbers = 0;
    for (int axis = 0; json_next_element(in); axis += axis < 3) {
        char first = json_peek(in);
        const char *stop = axis < axes && json_starts_number(first)
                               ? parse_any_double(in->at, in->end, &position[axis])
                               : NULL;
        if (stop) {
            in->at = stop;
            numbers += axis < 2;
        } else if (axis < axes && first != 'n') {
            return -1;
        } else {
            json_value(in);
        }
    }
    return numbers;
}

static bool refuse_position(geometry_sink *sink)
{
    return sink_refuse(sink, "a position is not a list of two or more numbers");
}

/* Writers spell an empty point as null, [] or [null, null]. */
static bool read_point(json *in, geometry_sink *sink)
{
    double point[3] = {NAN, NAN, NAN};
    if (json_peek(in) == 'n')
        json_value(in);
    else if (read_position(in, 3, point) % 2 != 0)
        return refuse_position(sink);
    sink_point(sink, point[0], point[1], point[2]);
    return true;
}

static bool read_vertices(json *in, const char *what, geometry_sink *sink)
{
    if (!json_enter(in, '['))
        return sink_refuse(sink, "%s is not a list of positions", what);
    while (json_next_element(in)) {
        double vertex[3] = {0};
        if (read_position(in, 2, vertex) != 2)
            return refuse_position(sink);
        sink_vertex(sink, vertex[0], vertex[1]);
    }
    return true;
}

static bool read_polygon(json *in, geometry_sink *sink)
{
    if (!json_enter(in, '['))
        return sink_refuse(sink, "a polygon's coordinates are not a list of rings");
    while (json_next_element(in)) {
        if (!read_vertices(in, "a ring", sink))
            return false;
        sink_end_ring(sink);
    }
    sink_end_polygon(sink);
    return true;
}

static bool read_coordinates(json *in, geometry_type type, geometry_sink *sink)
{
    if (type == GEOMETRY_POINT)
        return read_point(in, sink);
    if (type == GEOMETRY_POLYGON)
        return read_polygon(in, sink);
    if (type == GEOMETRY_LINE_STRING) {
        bool done = read_vertices(in, "a line", sink);
        sink_end_line(sink);
        return done;
    }
    if (!json_enter(in, '['))
        return sink_refuse(sink, "a %s's coordinates are not a list", geometry_types[type].name);
    while (json_next_element(in))
        if (!read_coordinates(in, geometry_types[type].member, sink))
            return false;
    return true;
}

static bool read_geometry(span type_name, span body, geometry_sink *sink)
{
    geometry_type type = type_of_geometry(type_name);
    if (json_is(type_name, 'n'))
        return true;
    if (type == GEOMETRY_NULL && json_is(type_name, '"'))
        return sink_refuse(sink, "\"%.*s\" is not a type of geometry in GeoJSON",
                           excerpt_length(json_content(type_name)), type_name.begin + 1);
    if (type == GEOMETRY_NULL)
        return sink_refuse(sink, "the geometry is not an object with a \"type\"");
    sink_start(sink, type);
    json in = json_over(body);
    if (type != GEOMETRY_COLLECTION)
        return read_coordinates(&in, type, sink);
    if (!json_enter(&in, '['))
        return span_length(body) == 0 || json_is(body, 'n') ||
               sink_refuse(sink, "a collection's \"geometries\" are not a list");
    while (json_next_element(&in)) {
        geometry_members member = scan_geometry(&in);
        if (!read_geometry(member.type, body_of_geometry(&member), sink))
            return false;
    }
    return true;
}

static bool parse_row(const void *data, size_t row, geometry_sink *sink)
{
    const geojson *file = data;
    const feature *own = &file->features[row];
    if (!own->type)
        return sink_refuse(sink, "the feature has no \"geometry\"");
    return read_geometry(value_at(file, own->type), own->body, sink);
}

static size_t most_vertices(const void *data, size_t row)
{
    return count_byte(((const geojson *)data)->features[row].body, '[');
}

geometry_rows geojson_geometries(const table *input)
{
    const geojson *file = input->state;
    return (geometry_rows){file, file->count, NO_COLUMN, parse_row, most_vertices, NULL};
}
