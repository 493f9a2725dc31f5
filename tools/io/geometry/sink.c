#include "io/geometry/sink.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <strings.h>

const geometry_traits geometry_types[GEOMETRY_TYPES] = {
    [GEOMETRY_POINT] = {.name = "Point", .family = FAMILY_POINTS},
    [GEOMETRY_LINE_STRING] = {.name = "LineString", .family = FAMILY_LINES},
    [GEOMETRY_POLYGON] = {.name = "Polygon", .family = FAMILY_POLYGONS},
    [GEOMETRY_MULTI_POINT] = {"MultiPoint", FAMILY_POINTS, GEOMETRY_POINT, false},
    [GEOMETRY_MULTI_LINE_STRING] = {"MultiLineString", FAMILY_LINES, GEOMETRY_LINE_STRING, false},
    [GEOMETRY_MULTI_POLYGON] = {"MultiPolygon", FAMILY_POLYGONS, GEOMETRY_POLYGON, false},
    [GEOMETRY_COLLECTION] = {.name = "GeometryCollection"},
    [GEOMETRY_CIRCULAR_STRING] = {.name = "CircularString", .family = FAMILY_LINES, .curved = true},
    [GEOMETRY_COMPOUND_CURVE] = {.name = "CompoundCurve", .family = FAMILY_LINES, .curved = true},
    [GEOMETRY_CURVE_POLYGON] = {.name = "CurvePolygon", .family = FAMILY_POLYGONS, .curved = true},
    [GEOMETRY_MULTI_CURVE] = {"MultiCurve", FAMILY_LINES, GEOMETRY_LINE_STRING, false},
    [GEOMETRY_MULTI_SURFACE] = {"MultiSurface", FAMILY_POLYGONS, GEOMETRY_POLYGON, false},
    [GEOMETRY_POLYHEDRAL_SURFACE] = {"PolyhedralSurface", FAMILY_POLYGONS, GEOMETRY_POLYGON, false},
    [GEOMETRY_TIN] = {"TIN", FAMILY_POLYGONS, GEOMETRY_TRIANGLE, false},
    [GEOMETRY_TRIANGLE] = {.name = "Triangle", .family = FAMILY_POLYGONS},
};

geometry_type geometry_type_named(span name)
{
    size_t length = span_length(name);
    for (geometry_type type = GEOMETRY_POINT; type < GEOMETRY_TYPES; type++) {
        const char *own = geometry_types[type].name;
        if (own && strlen(own) == length && strncasecmp(own, name.begin, length) == 0)
            return type;
    }
    return GEOMETRY_NULL;
}

bool sink_start(geometry_sink *sink, geometry_type type)
{
    if (sink->found.type == GEOMETRY_NULL)
        sink->found.type = type;
    return !geometry_types[type].curved ||
           sink_refuse(sink,
                       "a %s is not read; turn curves into straight edges, as ST_CurveToLine or "
                       "ogr2ogr -nlt CONVERT_TO_LINEAR does",
                       geometry_types[type].name);
}

static void mark_last_vertex(geometry_sink *sink, unsigned mark)
{
    if (sink->count > sink->part_start && sink->count <= sink->room)
        sink->marks[sink->count - 1] = (uint8_t)mark;
}

static void end_part_without_area(geometry_sink *sink, part_kind kind)
{
    unsigned collected = sink->found.type == GEOMETRY_COLLECTION ? PART_COLLECTED : 0;
    if (sink->all_parts) {
        mark_last_vertex(sink, (unsigned)MARK_PART + kind + collected);
        sink->part_start = sink->count;
    }
    sink->count = sink->part_start;
}

void sink_point(geometry_sink *sink, double x, double y, double z)
{
    if (isnan(x) && isnan(y))
        return;
    sink->found.points++;
    memcpy(sink->found.point, (double[]){x, y, z}, sizeof sink->found.point);
    if (sink->all_parts) {
        sink_vertex(sink, x, y);
        end_part_without_area(sink, PART_POINT);
    }
}

void sink_end_line(geometry_sink *sink)
{
    sink->found.lines += sink->count > sink->part_start;
    end_part_without_area(sink, PART_LINE);
}

void sink_end_ring(geometry_sink *sink)
{
    mark_last_vertex(sink, MARK_RING);
}

void sink_end_polygon(geometry_sink *sink)
{
    mark_last_vertex(sink, MARK_PART);
    sink->found.polygons += sink->count > sink->part_start;
    sink->part_start = sink->count;
}

bool sink_refuse(geometry_sink *sink, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(sink->cause, sizeof sink->cause, format, arguments);
    va_end(arguments);
    return false;
}

bool polygons_make_room(geometry_sink *sink, size_t vertices, pool *memory, failure *why)
{
    *sink = (geometry_sink){.room = vertices};
    sink->vertices = pool_allocate(memory, vertices, sizeof *sink->vertices, why);
    sink->marks = sink->vertices ? pool_allocate(memory, vertices, 1, why) : NULL;
    return sink->marks != NULL;
}

bool polygons_from_sink(polygon_set *set, const geometry_sink *sink, int64_t *row_offsets,
                        size_t rows, pool *memory, failure *why)
{
    if (sink->count > RF_MAX_VERTICES)
        return FAIL(why, "the geometries have more vertices than the limit of %d", RF_MAX_VERTICES);
    size_t most_rings = 0;
    bool has_kinds = false;
    for (size_t i = 0; i < sink->count; i++) {
        most_rings += sink->marks[i] != MARK_NOTHING;
        has_kinds |= sink->marks[i] > MARK_PART;
    }
    int64_t *ring_offsets = pool_allocate(memory, most_rings + 1, 2 * sizeof *ring_offsets, why);
    uint8_t *kinds = has_kinds ? pool_allocate(memory, most_rings, 1, why) : NULL;
    if (!ring_offsets || (has_kinds && !kinds))
        return false;
    int64_t *part_offsets = ring_offsets + most_rings + 1;
    int64_t rings = 0;
    int64_t parts = 0;
    int64_t vertex = 0;
    for (size_t row = 1; row <= rows; row++) {
        for (; vertex < row_offsets[row]; vertex++) {
            if (sink->marks[vertex] != MARK_NOTHING)
                ring_offsets[++rings] = vertex + 1;
            if (sink->marks[vertex] < MARK_PART)
                continue;
            if (kinds)
                kinds[parts] = (uint8_t)(sink->marks[vertex] - MARK_PART);
            part_offsets[++parts] = rings;
        }
        row_offsets[row] = parts;
    }
    pool_free(memory, sink->marks);
    *set = (polygon_set){{(const double *)sink->vertices, sink->count},
                         {ring_offsets, (size_t)rings},
                         {part_offsets, (size_t)parts},
                         {row_offsets, rows},
                         memory,
                         kinds};
    return true;
}
