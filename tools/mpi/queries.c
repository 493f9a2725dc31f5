/* Queries as messages. A row is sent as its numbers and any radius. A polygon is sent as its
 * bounding box, its rings, and for each ring its length and its vertices. */
#include "ranks.h"

enum { POLYGON_HEAD = 5 };

static size_t pack_polygon(polygon_arrays all, size_t query, double *packed)
{
    const int64_t *ring_starts = all.rings.data;
    const int64_t *rings = (const int64_t *)all.polygons.data + query;
    const double *vertices = all.vertices.data;
    size_t length = POLYGON_HEAD + (size_t)(rings[1] - rings[0] +
                                            2 * (ring_starts[rings[1]] - ring_starts[rings[0]]));
    if (!packed)
        return length;
    double *box = memcpy(
        packed, (double[]){INFINITY, INFINITY, -INFINITY, -INFINITY, (double)(rings[1] - rings[0])},
        POLYGON_HEAD * sizeof *box);
    packed += POLYGON_HEAD;
    for (int64_t ring = rings[0]; ring < rings[1]; ring++) {
        *packed++ = (double)(ring_starts[ring + 1] - ring_starts[ring]);
        for (int64_t i = 2 * ring_starts[ring]; i < 2 * ring_starts[ring + 1]; i++) {
            *packed++ = vertices[i];
            box[i % 2] = fmin(box[i % 2], vertices[i]);
            box[2 + i % 2] = fmax(box[2 + i % 2], vertices[i]);
        }
    }
    return length;
}

size_t pack_query(const job *work, size_t query, double *packed)
{
    const rf_ranges *ranges = &work->ranges;
    if (ranges->shape == RF_SHAPE_POLYGON)
        return pack_polygon(polygons_view(&work->queries.data.polygons), query, packed);
    bool has_radius = ranges->radii.columns && !work->given->radii.count;
    for (size_t i = 0; packed && i < ranges->rows.columns; i++)
        packed[i] = array_at(ranges->rows, query, i);
    if (packed && has_radius)
        packed[ranges->rows.columns] = array_at(ranges->radii, query, 0);
    return ranges->rows.columns + has_radius;
}

static bool unpack_polygons(const double *packed, size_t count, job *work, failure *why)
{
    polygon_set set = {0};
    bool done = true;
    for (size_t i = 0; done && i < count; i++) {
        packed += POLYGON_HEAD;
        for (size_t rings = (size_t)packed[-1]; done && rings > 0; rings--) {
            for (size_t vertices = (size_t)*packed++; done && vertices > 0; vertices--, packed += 2)
                done = polygons_add_vertex(&set, packed[0], packed[1], work->memory, why);
            done = done && polygons_end_ring(&set, work->memory, why);
        }
        done = done && polygons_end_polygon(&set, work->memory, why);
    }
    if (!done)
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
