/* Queries as messages. A row is sent as its numbers and any radius. A polygon or a line is sent
 * as any radius, its number of rings, and for each ring its length, its mark, and its vertices. */
#include "ranks.h"

#include "io/geometry/sink.h"

enum { POLYGON_HEAD = 1, RING_HEAD = 2 };

static size_t pack_polygon(const polygon_set *all, size_t query, double *packed)
{
    const int64_t *ring_starts = all->ring_ends.offsets;
    const int64_t *part_starts = all->part_ends.offsets;
    int64_t part = all->row_ends.offsets[query];
    int64_t first = part_starts[part];
    int64_t end = part_starts[all->row_ends.offsets[query + 1]];
    size_t length = POLYGON_HEAD + (size_t)(RING_HEAD * (end - first) +
                                            2 * (ring_starts[end] - ring_starts[first]));
    if (!packed)
        return length;
    *packed++ = (double)(end - first);
    for (int64_t ring = first; ring < end; ring++) {
        bool ends_part = ring + 1 == part_starts[part + 1]; /* no part is empty */
        part += ends_part;
        *packed++ = (double)(ring_starts[ring + 1] - ring_starts[ring]);
        *packed++ =
            ends_part ? MARK_PART + (int)kind_of_part(all->kinds, (size_t)part - 1) : MARK_RING;
        for (int64_t i = 2 * ring_starts[ring]; i < 2 * ring_starts[ring + 1]; i++)
            *packed++ = all->vertices.data[i];
    }
    return length;
}

size_t pack_query(const job_inputs *inputs, size_t query, double *packed)
{
    const rf_ranges *ranges = &inputs->ranges;
    bool has_radius = ranges->radii.columns && !inputs->given->radii.count;
    if (ranges->polygons || ranges->lines) {
        if (packed && has_radius)
            *packed++ = array_at(ranges->radii, query, 0);
        return has_radius + pack_polygon(&inputs->outlines, query, packed);
    }
    for (size_t i = 0; packed && i < ranges->rows.columns; i++)
        packed[i] = array_at(ranges->rows, query, i);
    if (packed && has_radius)
        packed[ranges->rows.columns] = array_at(ranges->radii, query, 0);
    return ranges->rows.columns + has_radius;
}

/* `radii` is NULL if the queries have none. */
static void feed_polygons(const double *packed, size_t count, geometry_sink *sink,
                          int64_t *row_offsets, double *radii)
{
    sink->all_parts = true;
    for (size_t row = 0; row < count; row++) {
        if (radii)
            radii[row] = *packed++;
        packed += POLYGON_HEAD;
        for (size_t rings = (size_t)packed[-1]; rings > 0; rings--) {
            const double *head = packed;
            packed += RING_HEAD;
            for (size_t vertices = (size_t)head[0]; vertices > 0; vertices--, packed += 2)
                sink_vertex(sink, packed[0], packed[1]);
            /* A point is as good as a line of one vertex. */
            (head[1] == MARK_RING   ? sink_end_ring
             : head[1] == MARK_PART ? sink_end_polygon
                                    : sink_end_line)(sink);
        }
        row_offsets[row + 1] = (int64_t)sink->count;
    }
}

static bool unpack_polygons(const briefing *brief, const double *packed, size_t count, pool *memory,
                            rf_ranges *ranges, failure *why)
{
    int64_t *row_offsets = pool_allocate(memory, count + 1, sizeof *row_offsets, why);
    double *radii = brief->has_radius ? pool_allocate(memory, count, sizeof *radii, why) : NULL;
    if (!row_offsets || (brief->has_radius && !radii))
        return false;
    if (radii)
        ranges->radii = rf_doubles(radii, count, 1);
    geometry_sink sink = {0};
    feed_polygons(packed, count, &sink, row_offsets, radii); /* without room, it counts */
    if (!polygons_make_room(&sink, sink.count, memory, why))
        return false;
    feed_polygons(packed, count, &sink, row_offsets, radii);
    polygon_set set;
    if (!polygons_from_sink(&set, &sink, row_offsets, count, memory, why))
        return false;
    rf_lines *lines = NULL;
    rf_polygons *polygons = NULL;
    bool done = brief->shape == RF_SHAPE_NEAR_LINE
                    ? succeeded(lines_prepare(&set, &lines), why)
                    : retrace_lines(&set, why) && succeeded(polygons_prepare(&set, &polygons), why);
    ranges->lines = lines;
    ranges->polygons = polygons;
    return done;
}

bool unpack_queries(const team *t, const double *packed, size_t count, pool *memory,
                    rf_ranges *ranges, failure *why)
{
    const briefing *brief = &t->brief;
    *ranges = rf_ranges_of(brief->shape, rf_doubles(NULL, 0, 0));
    ranges->metric = t->given.metric ? rf_metric_name((size_t)t->given.metric) : NULL;
    if (t->given.radii.count)
        ranges->radii = rf_doubles(t->given.radii.values, 1, t->given.radii.count);
    if (has_outlines(rf_shape_describe(brief->shape)))
        return unpack_polygons(brief, packed, count, memory, ranges, why);
    ranges->rows = rf_doubles(packed, count, brief->numbers + brief->has_radius);
    ranges->rows.columns = brief->numbers;
    if (brief->has_radius)
        ranges->radii =
            (rf_array){packed + brief->numbers, RF_FLOAT64, count, 1, ranges->rows.row_stride, 0};
    return true;
}

void free_unpacked(const rf_ranges *ranges)
{
    rf_polygons_free((rf_polygons *)ranges->polygons);
    rf_lines_free((rf_lines *)ranges->lines);
}
