/* Boxes and cubes on axes that wrap around: periodic ones, and longitude. */
enum { PIECES = 3 };

#include "kernels/shapes/sides.h"

static const interval nothing = {INFINITY, -INFINITY};
static const interval everything = {-INFINITY, INFINITY};

/* A point is also within reach, the other way round, from the least difference d on for which the
 * rounded period - d is. */
RF_INLINE void wrap_cube(interval *pieces, double centre, double radius, double period,
                         rf_boundary_rule boundary)
{
    if (radius > period / 2) {
        pieces[0] = everything;
        return;
    }
    interval reach = closed_form((interval){-radius, radius}, boundary);
    double above = -last_within(-period, -reach.low);
    double below = -last_within(-period, reach.high);
    pieces[1] = (interval){step_by(last_within(centre, step_by(above, -1)), 1), INFINITY};
    pieces[2] = (interval){-INFINITY, -step_by(last_within(-centre, step_by(below, -1)), 1)};
}

RF_INLINE void wrap_box(interval *pieces, interval given, double period, rf_boundary_rule boundary)
{
    if (!(given.high - given.low < 2 * period)) {
        pieces[0] = given.low < given.high ? everything : nothing;
        return;
    }
    interval wrapped = {rf_wrap(given.low, period), rf_wrap(given.high, period)};
    double turns = round((given.high - given.low - (wrapped.high - wrapped.low)) / period);
    wrapped = closed_form(wrapped, boundary);
    pieces[0] = turns < 1 ? wrapped : turns < 2 ? (interval){wrapped.low, INFINITY} : everything;
    pieces[1] = turns < 1 ? nothing : (interval){-INFINITY, wrapped.high};
}

/* Points lie from -180 to 180, and both of those are one meridian. Returns the span. */
RF_INLINE double wrap_longitudes(interval *pieces, interval given, rf_boundary_rule boundary)
{
    if (given.low > given.high)
        given = (interval){rf_wrap_longitude(given.low), rf_wrap_longitude(given.high)};
    double onward = given.low > given.high ? 360 : 0;
    for (int i = 0; i < PIECES; i++) {
        double shift = 360 * (i - 1);
        pieces[i] =
            closed_form((interval){given.low + shift, given.high + (shift + onward)}, boundary);
    }
    /* A box that goes all the way round has no side to be open at, or to take slack at. Of these
     * two sums, the one that matters is exact. */
    bool encircles =
        given.high >= 180 ? given.high - 360 >= given.low : given.low + 360 <= given.high;
    if (encircles && given.low < given.high)
        pieces[0] = everything;
    return given.high + onward - given.low;
}

/* Nothing lies above the north pole, so there the half-open rule looks just below. */
RF_INLINE interval latitudes(interval given, rf_boundary_rule boundary)
{
    interval own = closed_form(given, boundary);
    if (boundary != RF_BOUNDARY_HALF_OPEN)
        return own;
    return (interval){given.low == 90 ? step_by(90, 1) : own.low, given.high == 90 ? 90 : own.high};
}

RF_INLINE void shape_prepare(shape *s, const rf_tree *tree, const rf_rule *rule,
                             const rf_range *range, int dims)
{
    const double *row = range->numbers;
    bool cube = range->length == (size_t)dims;
    rf_rule own = rule_in_coordinates(tree, rule);
    s->has_slack = rf_has_slack(rule) && !(cube && range->radius == 0);
    for (int axis = 0; axis < dims; axis++) {
        interval *pieces = s->sides[axis].exact;
        interval given = {row[axis], row[cube ? axis : dims + axis]};
        double half = cube ? range->radius : given.high / 2 - given.low / 2;
        double period = tree->sphere > 0 && axis == 0 ? 360 : tree->periods[axis];
        pieces[0] = cube ? around(row[axis], range->radius, rule->boundary)
                         : closed_form(given, rule->boundary);
        pieces[1] = pieces[2] = nothing;
        if (tree->sphere > 0 && axis == 0)
            half = wrap_longitudes(pieces, given, rule->boundary) / 2;
        else if (tree->sphere > 0)
            pieces[0] = latitudes(given, rule->boundary);
        else if (period > 0 && cube)
            wrap_cube(pieces, row[axis], range->radius, period, rule->boundary);
        else if (period > 0)
            wrap_box(pieces, given, period, rule->boundary);
        if (s->has_slack)
            add_slack(&s->sides[axis], &own, half, cube ? row[axis] : NAN, period, dims);
    }
}

#include "kernels/walks/walk.h"

extern const rf_shape_kernels RF_SYMBOL(wrapped_box);
#define SINGLE_KERNELS RF_SYMBOL(wrapped_box)

#include "kernels/shapes/box_lanes.h"

const rf_shape_kernels RF_SYMBOL(wrapped_box) = {
    .check = check_box, .anchor = anchor_box, RF_WALKS, .packet = share_boxes};
const rf_shape_kernels RF_SYMBOL(wrapped_cube) = {RF_WALKS, .packet = share_boxes};
