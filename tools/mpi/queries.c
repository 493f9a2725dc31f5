/* Queries as messages. A row is sent as its numbers and any radius. A polygon is sent as its
 * bounding box and its number of rings, and for each ring its length, whether it is the last of its
 * part, and its vertices. */
#include "ranks.h"

enum { POLYGON_HEAD = 5, RING_HEAD = 2 };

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
    double *box =
        memcpy(packed, (double[]){INFINITY, INFINITY, -INFINITY, -INFINITY, (double)(end - first)},
               POLYGON_HEAD * sizeof *box);
    packed += POLYGON_HEAD;
    for (int64_t ring = first; ring < end; ring++) {
        bool ends_part = ring + 1 == part_starts[part + 1]; /* no part is empty */
        part += ends_part;
        *packed++ = (double)(ring_starts[ring + 1] - ring_starts[ring]);
        *packed++ = ends_part;
        for (int64_t i = 2 * ring_starts[ring]; i < 2 * ring_starts[ring + 1]; i++) {
            *packed++ = all->vertices.data[i];
            box[i % 2] = fmin(box[i % 2], all->vertices.data[i]);
            box[2 + i % 2] = fmax(box[2 + i % 2], all->vertices.data[i]);
        }
    }
    return length;
}

size_t pack_query(const job *work, size_t query, double *packed)
{
    const rf_ranges *ranges = &work->ranges;
    if (ranges->shape == RF_SHAPE_POLYGON)
        return pack_polygon(&work->queries.data.polygons, query, packed);
    bool has_radius = ranges->radii.columns && !work->given->radii.count;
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

static bool unpack_polygons(const double *packed, size_t count, job *work, failure *why)
{
    int64_t *row_offsets = pool_allocate(work->memory, count + 1, sizeof *row_offsets, why);
    if (!row_offsets)
        return false;
    geometry_sink sink = {0};
    feed_polygons(packed, count, &sink, row_offsets); /* without room, it counts */
    if (!polygons_make_room(&sink, sink.count, work->memory, why))
        return false;
    feed_polygons(packed, count, &sink, row_offsets);
    polygon_set set;
    if (!polygons_from_sink(&set, &sink, row_offsets, count, work->memory, why))
        return false;
    rf_status status = polygons_prepare(&set, &work->polygons);
    work->ranges = rf_polygon_ranges(work->polygons);
    return status == RF_OK || FAIL(why, "%s", rf_last_error()->message);
}

bool unpack_queries(const team *t, const double *packed, size_t count, job *work, failure *why)
{
    const briefing *brief = &t->brief;
    if (brief->shape == RF_SHAPE_POLYGON)
        return unpack_polygons(packed, count, work, why);
    work->ranges =
        rf_ranges_of(brief->shape, rf_doubles(packed, count, brief->numbers + brief->has_radius));
    work->ranges.rows.columns = brief->numbers;
    if (brief->has_radius)
        work->ranges.radii = (rf_array){packed + brief->numbers,      RF_FLOAT64, count, 1,
                                        work->ranges.rows.row_stride, 0};
    else if (t->given.radii.count)
        work->ranges.radii = rf_doubles(t->given.radii.values, 1, t->given.radii.count);
    return true;
}

/* ---- Which units a query can touch. Slack may always leave out what the exact range does. ---- */

/* Rounding is monotone, so no point of the box has a lower sum in the halfspace's own test. */
static bool planes_may_touch(const double *planes, size_t numbers, size_t dims,
                             const unit_outline *outline)
{
    for (const double *a = planes; a < planes + numbers; a += dims + 1) {
        double least = 0;
        for (size_t axis = 0; axis < dims; axis++)
            least += a[axis] * (a[axis] < 0 ? outline->high : outline->low)[axis];
        if (least > a[dims])
            return false;
    }
    return true;
}

/* The ends of a query on an axis. A radius grows by far more than the rounding of a distance. */
static void find_ends(const team *t, const double *packed, size_t axis, double ends[2])
{
    const briefing *brief = &t->brief;
    size_t dims = brief->dimensions;
    ends[0] = ends[1] = packed[axis];
    if (brief->shape == RF_SHAPE_BOX || brief->shape == RF_SHAPE_POLYGON)
        ends[1] = packed[(brief->shape == RF_SHAPE_BOX ? dims : 2) + axis];
    for (size_t i = axis; brief->shape == RF_SHAPE_SIMPLEX && i < brief->numbers; i += dims) {
        ends[0] = fmin(ends[0], packed[i]);
        ends[1] = fmax(ends[1], packed[i]);
    }
    if (brief->shape != RF_SHAPE_BALL && brief->shape != RF_SHAPE_CUBE)
        return;
    double radius = brief->has_radius ? packed[dims] : 0;
    for (size_t i = 0; i < t->given.radii.count; i++)
        radius = fmax(radius, t->given.radii.values[i]);
    if (brief->space.sphere_radius > 0)
        radius = radius / brief->space.sphere_radius * (180 / M_PI) + 1e-9;
    radius += (radius + fabs(packed[axis])) * 1e-9 + 1e-150;
    ends[0] -= radius;
    ends[1] += radius;
}

bool may_touch(const team *t, const double *packed, const unit_outline *outline)
{
    const briefing *brief = &t->brief;
    size_t dims = brief->dimensions;
    if (outline->points == 0)
        return false;
    if (brief->shape == RF_SHAPE_HALFSPACE || brief->shape == RF_SHAPE_POLYTOPE)
        return planes_may_touch(packed, brief->numbers, dims, outline);
    const double *high = outline->high + (t->given.boxes ? dims : 0);
    for (size_t axis = 0; axis < (brief->shape == RF_SHAPE_POLYGON ? 2 : dims); axis++) {
        if (brief->space.periods[axis] > 0 || (brief->space.sphere_radius > 0 && axis == 0))
            continue;
        double ends[2];
        find_ends(t, packed, axis, ends);
        if (ends[0] > high[axis] || ends[1] < outline->low[axis])
            return false;
    }
    return true;
}
