/* Queries as messages. A row is sent as its numbers and any radius. A polygon is sent as its
 * number of rings, and for each ring its length, whether it is the last of its
 * part, and its vertices. */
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
        *packed++ = ends_part;
        for (int64_t i = 2 * ring_starts[ring]; i < 2 * ring_starts[ring + 1]; i++)
            *packed++ = all->vertices.data[i];
    }
    return length;
}

size_t pack_query(const job_inputs *inputs, size_t query, double *packed)
{
    const rf_ranges *ranges = &inputs->ranges;
    if (ranges->polygons)
        return pack_polygon(&inputs->outlines, query, packed);
    bool has_radius = ranges->radii.columns && !inputs->given->radii.count;
    for (size_t i = 0; packed && i < ranges->rows.columns; i++)
        packed[i] = array_at(ranges->rows, query, i);
    if (packed && has_radius)
        packed[ranges->rows.columns] = array_at(ranges->radii, query, 0);
    return ranges->rows.columns + has_radius;
}

static void feed_polygons(const double *packed, size_t count, geometry_sink *sink,
                          int64_t *row_offsets)
{
    for (size_t row = 0; row < count; row++) {
        packed += POLYGON_HEAD;
        for (size_t rings = (size_t)packed[-1]; rings > 0; rings--) {
            const double *head = packed;
            packed += RING_HEAD;
            for (size_t vertices = (size_t)head[0]; vertices > 0; vertices--, packed += 2)
                sink_vertex(sink, packed[0], packed[1]);
            (head[1] != 0 ? sink_end_polygon : sink_end_ring)(sink);
        }
        row_offsets[row + 1] = (int64_t)sink->count;
    }
}

static bool unpack_polygons(const double *packed, size_t count, pool *memory,
                            rf_polygons **polygons, failure *why)
{
    int64_t *row_offsets = pool_allocate(memory, count + 1, sizeof *row_offsets, why);
    if (!row_offsets)
        return false;
    geometry_sink sink = {0};
    feed_polygons(packed, count, &sink, row_offsets); /* without room, it counts */
    if (!polygons_make_room(&sink, sink.count, memory, why))
        return false;
    feed_polygons(packed, count, &sink, row_offsets);
    polygon_set set;
    return polygons_from_sink(&set, &sink, row_offsets, count, memory, why) &&
           succeeded(polygons_prepare(&set, polygons), why);
}

bool unpack_queries(const team *t, const double *packed, size_t count, pool *memory,
                    rf_ranges *ranges, rf_polygons **polygons, failure *why)
{
    const briefing *brief = &t->brief;
    if (is_polygon(rf_shape_describe(brief->shape))) {
        bool done = unpack_polygons(packed, count, memory, polygons, why);
        *ranges = rf_polygon_ranges(*polygons);
        return done;
    }
    *ranges =
        rf_ranges_of(brief->shape, rf_doubles(packed, count, brief->numbers + brief->has_radius));
    ranges->rows.columns = brief->numbers;
    if (brief->has_radius)
        ranges->radii =
            (rf_array){packed + brief->numbers, RF_FLOAT64, count, 1, ranges->rows.row_stride, 0};
    else if (t->given.radii.count)
        ranges->radii = rf_doubles(t->given.radii.values, 1, t->given.radii.count);
    return true;
}
