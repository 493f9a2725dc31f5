/* Compares where the ranges are with where the points are. Only notes come of it. */
#include "io/meaning/rows.h"

#include <math.h>
#include <string.h>

enum { MAX_SHOWN_AXES = 6, CHUNK = 64 };

/* Files round the border of the map, and Antarctica's edge stops a little short of the pole. */
static const double border_degrees = 0.01;

typedef struct extent {
    double low[RF_MAX_DIMENSIONS], high[RF_MAX_DIMENSIONS];
} extent;

typedef struct survey {
    const range_batch *batch;
    const rf_index_info *info;
    rf_row_form form;
    size_t count;
    size_t axes;       /* of the space */
    size_t dimensions; /* in which the ranges lie: a polygon has only the first two axes */
    extent points;
} survey;

static size_t offset_at(rf_array offsets, size_t row)
{
    return (size_t)number_at(offsets, row, 0);
}

static size_t first_ring(const range_batch *batch, size_t row)
{
    size_t first = offset_at(batch->polygons, row);
    return batch->parts.rows ? offset_at(batch->parts, first) : first;
}

static void find_least(const survey *s, double *values, size_t count)
{
    if (s->batch->least)
        s->batch->least(s->batch->context, values, count);
}

/* Gives the note, which is empty if there is none, unless an earlier share of the batch has one. */
static void give_first_note(const survey *s, const failure *note, const adviser *advice)
{
    double first = *note->message ? (double)s->batch->rows_before : INFINITY;
    find_least(s, &first, 1);
    if (*note->message && first == (double)s->batch->rows_before)
        give_note(advice, note);
}

/* ---- Where ranges lie ---- */

static size_t chunk_at(const survey *s, size_t row)
{
    return s->count - row < CHUNK ? s->count - row : CHUNK;
}

/* Goes through the boxes of the ranges in order. A centre stands for its range, as it shows a slip
 * in the coordinates better. */
typedef struct box_reader {
    size_t row; /* the next */
    const double *low, *high;
    double boxes[CHUNK * 2 * RF_MAX_DIMENSIONS];
} box_reader;

static bool next_box(const survey *s, box_reader *reader)
{
    const range_batch *batch = s->batch;
    size_t row = reader->row++;
    if (row >= s->count || s->form == RF_ROW_PLANE || s->form == RF_ROW_PLANES)
        return false;
    if (s->form == RF_ROW_CENTRE) {
        for (size_t axis = 0; axis < s->dimensions; axis++)
            reader->boxes[axis] = number_at(batch->ranges->rows, row, axis);
        reader->low = reader->high = reader->boxes;
        return true;
    }
    reader->low = reader->boxes + row % CHUNK * 2 * s->axes;
    reader->high = reader->low + s->axes;
    return row % CHUNK > 0 || rf_bound_ranges(batch->index, batch->ranges, row, chunk_at(s, row),
                                              reader->boxes) == RF_OK;
}

static extent bound_all(const survey *s)
{
    extent all = {0};
    for (size_t axis = 0; axis < s->dimensions; axis++) {
        all.low[axis] = INFINITY;
        all.high[axis] = -INFINITY;
    }
    box_reader reader;
    for (reader.row = 0; next_box(s, &reader);)
        for (size_t axis = 0; axis < s->dimensions && reader.low[0] <= reader.high[0]; axis++) {
            all.low[axis] = fmin(all.low[axis], reader.low[axis]);
            all.high[axis] = fmax(all.high[axis], reader.high[axis]);
        }
    find_least(s, all.low, s->dimensions);
    for (size_t axis = 0; axis < s->dimensions; axis++) {
        double negated = -all.high[axis];
        find_least(s, &negated, 1);
        all.high[axis] = -negated;
    }
    return all;
}

/* The first range is asked alone, because as a rule it settles the matter. */
static bool any_may_meet(const survey *s)
{
    size_t stored = (size_t)s->info->dimensions;
    double box[2 * RF_MAX_DIMENSIONS];
    memcpy(box, s->info->low, stored * sizeof *box);
    memcpy(box + stored, s->info->high, stored * sizeof *box);
    for (size_t row = 0, count = 1; row < s->count; row += count, count = chunk_at(s, row)) {
        bool meets[CHUNK];
        if (rf_ranges_meet(s->batch->index, s->batch->ranges, row, count, box, 1, meets) != RF_OK)
            return true;
        for (size_t i = 0; i < count; i++)
            if (meets[i])
                return true;
    }
    return false;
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
    double is_apart = !any_may_meet(s);
    find_least(s, &is_apart, 1);
    if (is_apart == 0)
        return;
    extent all = bound_all(s);
    failure note;
    failure_set(&note, 0, "%s: no range can meet the points, whose bounding box is ",
                s->batch->title);
    mention_box(s, &s->points, &note);
    if (all.low[0] <= all.high[0]) {
        failure_append(&note, ", while that of the %s is ",
                       s->form == RF_ROW_CENTRE ? "centres" : "ranges");
        mention_box(s, &all, &note);
    }
    failure_append(&note, "; check that both have the same axes, order and unit");
    give_note(advice, &note);
}

/* ---- Longitudes ---- */

/* Whether the range, moved by a whole turn, reaches longitudes of the points that it misses now. */
static bool misses_by_a_turn(const survey *s, double west, double east)
{
    double least = s->points.low[0];
    double most = s->points.high[0];
    return (most > 180 && west >= -180 && west + 360 <= most && east < most &&
            east + 360 >= least) ||
           (least < 0 && east > 180 + border_degrees && east <= 360 && east - 360 >= least &&
            west > least && west - 360 <= most);
}

static void find_two_conventions(const survey *s, const adviser *advice, failure *note)
{
    bool in_degrees = s->points.low[0] >= -360 && s->points.high[0] <= 360;
    bool may_differ = s->points.low[0] < 0 || s->points.high[0] > 180;
    box_reader reader;
    for (reader.row = 0; in_degrees && may_differ && next_box(s, &reader);) {
        double west = reader.low[0];
        double east = reader.high[0];
        if (!misses_by_a_turn(s, west, east))
            continue;
        failure_set(
            note, 0,
            "%s: row %zu reaches longitude %.10g, and the points' longitudes run from %.10g "
            "to %.10g; in the plane they do not wrap around, and with %s they do",
            s->batch->title, s->batch->rows_before + reader.row - s->batch->from_zero,
            west < 0 ? west : east, s->points.low[0], s->points.high[0], advice->lonlat);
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

static void find_long_edge(const survey *s, const adviser *advice, failure *note)
{
    const range_batch *batch = s->batch;
    for (size_t row = 0; row < s->count; row++)
        for (size_t ring = first_ring(batch, row); ring < first_ring(batch, row + 1); ring++) {
            size_t end = offset_at(batch->rings, ring + 1);
            for (size_t to = offset_at(batch->rings, ring), from = end - 1; to < end; from = to++) {
                if (!goes_the_long_way(batch->vertices, from, to))
                    continue;
                failure_set(note, 0,
                            "%s: row %zu has an edge from longitude %.10g to %.10g, which is taken "
                            "the long way round; to cross the antimeridian, cut the polygon there, "
                            "or continue its longitudes past 180 and use %s",
                            batch->title, batch->rows_before + row + !batch->from_zero,
                            number_at(batch->vertices, from, 0), number_at(batch->vertices, to, 0),
                            advice->lonlat);
                return;
            }
        }
}

static void note_first(const survey *s, void (*find)(const survey *, const adviser *, failure *),
                       const adviser *advice)
{
    failure note = {0};
    find(s, advice, &note);
    give_first_note(s, &note, advice);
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
    rf_row_form form = rf_shape_describe(ranges->shape)->form;
    bool polygons = form == RF_ROW_OUTLINE || form == RF_ROW_PATHS; /* or lines */
    bool globe = points->sphere_radius > 0;
    size_t upper = points->boxes ? (size_t)points->dimensions / 2 : 0;
    survey s = {.batch = batch,
                .info = points,
                .form = form,
                .count = polygons ? batch->polygons.rows - (batch->polygons.rows > 0)
                                  : ranges->rows.rows,
                .dimensions = polygons ? 2 : (size_t)points->dimensions - upper,
                .axes = (size_t)points->dimensions - upper};
    if (!advice->note || ranges->around_points || form == RF_ROW_FREE ||
        (s.count == 0 && !batch->least) || points->points == 0)
        return;
    for (size_t axis = 0; axis < s.dimensions; axis++) {
        s.points.low[axis] = points->low[axis];
        s.points.high[axis] = points->high[upper + axis];
    }
    int directions[RF_MAX_DIMENSIONS] = {0};
    bool are_angles = family_of_axes(space) > AXES_PLANE;
    if (polygons || are_angles)
        find_directions(space, directions);
    bool in_degrees = are_angles && directions[0] == 0;
    if (polygons && space->count >= 2 && !space->order_noted && !space->globe)
        note_reordered_axes(batch, space, directions, advice);
    if (in_degrees && !globe && points->periods[0] == 0)
        note_first(&s, find_two_conventions, advice);
    /* On the globe the edges of a polygon with a radius are arcs, which take the short way. */
    if (form == RF_ROW_OUTLINE && (globe ? ranges->shape == RF_SHAPE_POLYGON : in_degrees))
        note_first(&s, find_long_edge, advice);
    note_apart(&s, advice);
}
