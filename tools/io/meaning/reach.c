/* Compares where the ranges are with where the points are. Only notes come of it, so its arithmetic
 * need not round as the library's does. */
#include "io/meaning/axes.h"

#include <math.h>
#include <string.h>

enum { MAX_SHOWN_AXES = 6 };

static const double radians_per_degree = 3.14159265358979323846 / 180;
/* Files round the border of the map, and Antarctica's edge stops a little short of the pole. */
static const double border_degrees = 0.01;

typedef struct extent {
    double low[RF_MAX_DIMENSIONS], high[RF_MAX_DIMENSIONS];
} extent;

typedef struct survey {
    const range_batch *batch;
    const rf_ranges *ranges;
    size_t count, dimensions;
    extent points;
    double sphere_radius;
    double periods[RF_MAX_DIMENSIONS];
} survey;

static double number_at(rf_array numbers, size_t row, size_t position)
{
    const char *at = (const char *)numbers.data + (ptrdiff_t)row * numbers.row_stride +
                     (ptrdiff_t)position * numbers.column_stride;
    union {
        float narrow;
        double wide;
        int64_t whole;
    } cell;
    memcpy(&cell, at, numbers.type == RF_FLOAT32 ? sizeof cell.narrow : sizeof cell.wide);
    return numbers.type == RF_FLOAT32 ? cell.narrow
           : numbers.type == RF_INT64 ? (double)cell.whole
                                      : cell.wide;
}

static size_t offset_at(rf_array offsets, size_t row)
{
    return (size_t)number_at(offsets, row, 0);
}

static size_t first_ring(const range_batch *batch, size_t row)
{
    size_t first = offset_at(batch->polygons, row);
    return batch->parts.rows ? offset_at(batch->parts, first) : first;
}

/* ---- One range ---- */

static bool has_planes(const survey *s)
{
    return s->ranges->shape == RF_SHAPE_HALFSPACE || s->ranges->shape == RF_SHAPE_POLYTOPE;
}

static bool has_radius(const survey *s)
{
    return s->ranges->shape == RF_SHAPE_BALL || s->ranges->shape == RF_SHAPE_CUBE;
}

static void clear(extent *box, size_t dimensions)
{
    for (size_t axis = 0; axis < dimensions; axis++) {
        box->low[axis] = INFINITY;
        box->high[axis] = -INFINITY;
    }
}

static void widen(extent *box, size_t axis, double x)
{
    box->low[axis] = x < box->low[axis] ? x : box->low[axis];
    box->high[axis] = x > box->high[axis] ? x : box->high[axis];
}

/* The box of a range's centre, corners or vertices. It is empty for a polygon without any. */
static void find_core(const survey *s, size_t row, extent *box)
{
    const range_batch *batch = s->batch;
    rf_array rows = s->ranges->rows;
    clear(box, s->dimensions);
    if (s->ranges->shape == RF_SHAPE_POLYGON) {
        size_t end = offset_at(batch->rings, first_ring(batch, row + 1));
        for (size_t i = offset_at(batch->rings, first_ring(batch, row)); i < end; i++)
            for (size_t axis = 0; axis < 2; axis++)
                widen(box, axis, number_at(batch->vertices, i, axis));
        return;
    }
    for (size_t first = 0; first + s->dimensions <= rows.columns; first += s->dimensions)
        for (size_t axis = 0; axis < s->dimensions; axis++) {
            double x = number_at(rows, row, first + axis);
            /* A box whose low side is above its high one wraps around. */
            bool wraps = s->ranges->shape == RF_SHAPE_BOX && first > 0 && x < box->low[axis];
            widen(box, axis, wraps ? x + s->periods[axis] : x);
        }
}

static double radius_of(const survey *s, size_t row)
{
    rf_array radii = s->ranges->radii;
    double radius = has_radius(s) && !radii.columns ? s->ranges->radius : 0;
    for (size_t i = 0; has_radius(s) && i < radii.columns; i++)
        radius = fmax(radius, number_at(radii, radii.rows > 1 ? row : 0, i));
    return radius;
}

/* The distance from the points' box along one axis, the short way if that wraps around. */
static double gap_on(const survey *s, const extent *box, size_t axis)
{
    double below = s->points.low[axis] - box->high[axis];
    double above = box->low[axis] - s->points.high[axis];
    double gap = below > above ? below : above;
    double period = s->periods[axis];
    if (gap <= 0 || period == 0)
        return gap > 0 ? gap : 0;
    double open = period + below + above; /* what both boxes leave of the circle */
    gap = fmod(gap, period);
    return fmax(0, fmin(gap, open - gap));
}

/* A lower bound, in radians: the haversine formula with each term at its least. */
static double angle_to_points(const survey *s, const extent *centre)
{
    double across = sin(gap_on(s, centre, 0) * radians_per_degree / 2);
    double along = sin(gap_on(s, centre, 1) * radians_per_degree / 2);
    double polar = fmax(fabs(s->points.low[1]), fabs(s->points.high[1]));
    double scale = cos(centre->low[1] * radians_per_degree) * cos(polar * radians_per_degree);
    return 2 * asin(sqrt(fmin(1, along * along + fmax(0, scale) * across * across)));
}

static bool planes_may_meet(const survey *s, size_t row)
{
    rf_array rows = s->ranges->rows;
    for (size_t first = 0; first < rows.columns; first += s->dimensions + 1) {
        double least = 0;
        for (size_t axis = 0; axis < s->dimensions; axis++) {
            double a = number_at(rows, row, first + axis);
            least += a * (a < 0 ? s->points.high : s->points.low)[axis];
        }
        if (least > number_at(rows, row, first + s->dimensions))
            return false;
    }
    return true;
}

static bool may_meet(const survey *s, size_t row, const extent *core)
{
    double radius = radius_of(s, row) * (1 + 1e-9);
    if (core->low[0] > core->high[0])
        return false;
    if (s->sphere_radius > 0 && has_radius(s))
        return angle_to_points(s, core) <= radius / s->sphere_radius + 1e-12;
    double distance = 0;
    for (size_t axis = 0; axis < s->dimensions; axis++) {
        double gap = gap_on(s, core, axis) - s->periods[axis] * 1e-12;
        if (gap > 0)
            distance = s->ranges->shape == RF_SHAPE_BALL && distance > 0 ? hypot(distance, gap)
                                                                         : fmax(distance, gap);
    }
    return distance <= radius;
}

/* ---- Ranges that miss the points ---- */

static void mention_box(const survey *s, const extent *box, failure *text)
{
    for (int side = 0; side < 2; side++) {
        for (size_t axis = 0; axis < s->dimensions && axis < MAX_SHOWN_AXES; axis++)
            failure_append(text, "%s%.10g",
                           axis   ? ", "
                           : side ? " to ("
                                  : "(",
                           (side ? box->high : box->low)[axis]);
        failure_append(text, "%s)", s->dimensions > MAX_SHOWN_AXES ? ", ..." : "");
    }
}

static void note_apart(const survey *s, const adviser *advice)
{
    extent all = {0};
    extent core = {0};
    clear(&all, s->dimensions);
    for (size_t row = 0; row < s->count; row++) {
        if (!has_planes(s))
            find_core(s, row, &core);
        if (has_planes(s) ? planes_may_meet(s, row) : may_meet(s, row, &core))
            return;
        for (size_t axis = 0; !has_planes(s) && axis < s->dimensions; axis++)
            if (core.low[axis] <= core.high[axis]) {
                widen(&all, axis, core.low[axis]);
                widen(&all, axis, core.high[axis]);
            }
    }
    failure note;
    failure_set(&note, 0, "%s: no range can meet the points, whose bounding box is ",
                s->batch->title);
    mention_box(s, &s->points, &note);
    if (all.low[0] <= all.high[0]) {
        failure_append(&note, ", while that of the %s is ", has_radius(s) ? "centres" : "ranges");
        mention_box(s, &all, &note);
    }
    failure_append(&note, "; check that both have the same axes, order and unit");
    give_note(advice, &note);
}

/* ---- Longitudes ---- */

/* Whether the range, moved by a whole turn, reaches longitudes of the points that it misses now. */
static bool misses_by_a_turn(const survey *s, const extent *core)
{
    double west = core->low[0];
    double east = core->high[0];
    double least = s->points.low[0];
    double most = s->points.high[0];
    return (most > 180 && west >= -180 && west + 360 <= most && east < most &&
            east + 360 >= least) ||
           (least < 0 && east > 180 + border_degrees && east <= 360 && east - 360 >= least &&
            west > least && west - 360 <= most);
}

static void note_two_conventions(const survey *s, const adviser *advice)
{
    bool in_degrees = s->points.low[0] >= -360 && s->points.high[0] <= 360;
    extent core = {0};
    bool may_differ = s->points.low[0] < 0 || s->points.high[0] > 180;
    for (size_t row = 0; in_degrees && may_differ && !has_planes(s) && row < s->count; row++) {
        find_core(s, row, &core);
        if (!misses_by_a_turn(s, &core))
            continue;
        failure note;
        failure_set(
            &note, 0,
            "%s: row %zu reaches longitude %.10g, and the points' longitudes run from %.10g "
            "to %.10g; in the plane they do not wrap around, and with %s they do",
            s->batch->title, row + !s->batch->from_zero,
            core.low[0] < 0 ? core.low[0] : core.high[0], s->points.low[0], s->points.high[0],
            advice->lonlat);
        give_note(advice, &note);
        return;
    }
}

/* An edge from one side of the map to the other, or along a pole, is meant as it is drawn. */
static bool goes_the_long_way(rf_array vertices, size_t from, size_t to)
{
    double length = fabs(number_at(vertices, from, 0) - number_at(vertices, to, 0));
    if (length <= 180 || length >= 360 - border_degrees * 1e-3)
        return false;
    double first = fabs(number_at(vertices, from, 1));
    double second = fabs(number_at(vertices, to, 1));
    return fmax(first, second) <= 90 + border_degrees && fmin(first, second) < 90 - border_degrees;
}

static void note_long_edges(const survey *s, const adviser *advice)
{
    const range_batch *batch = s->batch;
    for (size_t row = 0; row < s->count; row++)
        for (size_t ring = first_ring(batch, row); ring < first_ring(batch, row + 1); ring++) {
            size_t end = offset_at(batch->rings, ring + 1);
            for (size_t to = offset_at(batch->rings, ring), from = end - 1; to < end; from = to++) {
                if (!goes_the_long_way(batch->vertices, from, to))
                    continue;
                failure note;
                failure_set(&note, 0,
                            "%s: row %zu has an edge from longitude %.10g to %.10g, which is taken "
                            "the long way round; to cross the antimeridian, cut the polygon there, "
                            "or continue its longitudes past 180 and use %s",
                            batch->title, row + !batch->from_zero,
                            number_at(batch->vertices, from, 0), number_at(batch->vertices, to, 0),
                            advice->lonlat);
                give_note(advice, &note);
                return;
            }
        }
}

static void note_reordered_axes(const range_batch *batch, const axis_names *space,
                                const int *directions, const adviser *advice)
{
    bool reordered = false;
    for (size_t axis = 0; axis < space->count; axis++)
        reordered |=
            (directions[axis] == 0 || directions[axis] == 1) && directions[axis] != (int)axis;
    if (!reordered)
        return;
    failure note;
    failure_set(&note, 0,
                "%s: a vertex has its x or longitude first, and is taken as the points' \"%.40s\" "
                "and \"%.40s\"; %s sets the order of the axes",
                batch->title, space->names[0], space->names[1], advice->columns);
    give_note(advice, &note);
}

void note_misplaced_ranges(const range_batch *batch, const rf_index_info *points,
                           const axis_names *space, const adviser *advice)
{
    const rf_ranges *ranges = batch->ranges;
    bool polygons = ranges->shape == RF_SHAPE_POLYGON;
    size_t upper = points->boxes ? (size_t)points->dimensions / 2 : 0;
    survey s = {.batch = batch,
                .ranges = ranges,
                .count = polygons ? batch->polygons.rows - (batch->polygons.rows > 0)
                                  : ranges->rows.rows,
                .dimensions = polygons ? 2 : (size_t)points->dimensions - upper,
                .sphere_radius = points->sphere_radius};
    if (!advice->note || ranges->around_points || ranges->shape == RF_SHAPE_CUSTOM ||
        s.count == 0 || points->points == 0)
        return;
    for (size_t axis = 0; axis < s.dimensions; axis++) {
        s.points.low[axis] = points->low[axis];
        s.points.high[axis] = points->high[upper + axis];
        s.periods[axis] = s.sphere_radius > 0 && axis == 0 ? 360 : points->periods[axis];
    }
    int directions[RF_MAX_DIMENSIONS] = {0};
    bool are_angles = family_of_axes(space) > AXES_PLANE;
    if (polygons || are_angles)
        find_directions(space, directions);
    bool in_degrees = are_angles && directions[0] == 0;
    if (polygons && space->count >= 2 && !space->order_noted && !space->globe)
        note_reordered_axes(batch, space, directions, advice);
    if (in_degrees && s.periods[0] == 0)
        note_two_conventions(&s, advice);
    if (polygons && (in_degrees || s.sphere_radius > 0))
        note_long_edges(&s, advice);
    note_apart(&s, advice);
}
