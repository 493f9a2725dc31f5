#include "driver/job/read/raster.h"

#include "driver/job/read/antimeridian.h"
#include "io/numbers.h"

#include <float.h>

__extension__ typedef __int128 wide_integer;

static bool is_whole_in(double value, double scale)
{
    return round(value * scale) / scale == value;
}

static decimal_ends as_decimals(double low, double high)
{
    double reach = fmax(fabs(low), fabs(high));
    double scale = 1;
    for (int digits = 0; low < high && digits <= DBL_DIG && reach * scale < 0x1p51; digits++) {
        if (is_whole_in(low, scale) && is_whole_in(high, scale))
            return (decimal_ends){llround(low * scale), llround(high * scale), (int64_t)scale};
        scale *= 10;
    }
    return (decimal_ends){0};
}

/* Adds whole turns to a longitude. A short decimal stays the double that it would be if typed. */
static double turned(double longitude, double degrees)
{
    decimal_ends ends = as_decimals(longitude, 720);
    return ends.scale ? ((double)ends.low + degrees * (double)ends.scale) / (double)ends.scale
                      : longitude + degrees;
}

static bool take_domain(const job_inputs *inputs, raster *r, failure *why)
{
    const length_list *domain = &inputs->given->domain;
    memcpy(r->low, domain->values, sizeof r->low);
    memcpy(r->high, domain->values + 2, sizeof r->high);
    bool may_cross = r->low[0] > r->high[0] && r->low[0] <= 360 && r->high[0] >= -360;
    r->crosses = may_cross && r->on_globe;
    if (r->crosses) {
        r->west = r->low[0] > 180 ? 0 : -180;
        r->low[0] = r->low[0] > 180 ? turned(r->low[0], -360) : r->low[0];
        while (r->high[0] < r->low[0])
            r->high[0] = turned(r->high[0], 360);
    }
    if (domain->count != 4 || !(r->low[0] < r->high[0] && r->low[1] < r->high[1]))
        return FAIL_USAGE(why, "the --domain of a grid is two lows, then two highs above them%s",
                          may_cross && !r->on_globe && family_of_axes(&inputs->names) > AXES_PLANE
                              ? "; with --lonlat it may cross the antimeridian"
                              : "");
    for (size_t axis = 0; axis < 2; axis++)
        r->ends[axis] = as_decimals(r->low[axis], r->high[axis]);
    return true;
}

static bool find_extent(const job_inputs *inputs, raster *r, failure *why)
{
    const length_list *periods = &inputs->given->periods;
    const rf_index_info *saved = rf_index_describe(inputs->saved);
    rf_array points = inputs->points.data.coordinates;
    for (size_t axis = 0; axis < 2; axis++) {
        size_t upper = inputs->boxes ? 2 + axis : axis;
        double low = saved ? saved->low[axis] : INFINITY;
        double high = saved ? saved->high[upper] : -INFINITY;
        for (size_t row = 0; row < points.rows; row++) {
            double x = array_at(points, row, axis);
            low = x < low ? x : low;
            x = array_at(points, row, upper);
            high = x > high ? x : high;
        }
        if (!peers_least(peers_of(inputs->given), &low, 1, why) ||
            !peers_most(peers_of(inputs->given), &high, 1, why))
            return false;
        double period =
            saved ? saved->periods[axis] : periods->values[periods->count > 1 ? axis : 0];
        r->low[axis] = period > 0 || low > high ? 0 : low;
        r->high[axis] = period > 0 ? period : low > high ? 1 : high;
        r->wraps[axis] = period > 0;
        r->ends[axis] = as_decimals(r->low[axis], r->high[axis]);
        /* A half-open cell at the edge must still hold the last point. */
        if (period == 0 && (inputs->form.shape->shape == RF_SHAPE_BOX || inputs->given->cell.count))
            r->high[axis] = nextafter(r->high[axis], INFINITY);
    }
    return true;
}

/* ---- Pixels of a given side ---- */

/* On the globe a length other than an angle is measured through the middle of the raster. */
static bool find_sides(const job_inputs *inputs, const raster *r, double sides[2], failure *why)
{
    const length_list *cell = &inputs->given->cell;
    sides[0] = sides[1] = cell->values[0];
    if (!cell->has_unit)
        return true;
    if (!inputs->names.globe)
        return FAIL_USAGE(why, "--cell takes a unit only on the globe or in a declared system; "
                               "other coordinates take a bare number in their own unit");
    span label = cell->labels[0];
    double per_degree = units_per_degree(unit_of_length(label));
    if (per_degree > 0) {
        parse_double(label.begin, label.end, &sides[0]);
        sides[0] = sides[1] = sides[0] / per_degree;
        return true;
    }
    double latitude = fmin(fabs(r->low[1] / 2 + r->high[1] / 2), 89);
    sides[1] = cell->values[0] / in_metres(1, span_of("deg"));
    sides[0] = sides[1] / cos(latitude * (M_PI / 180));
    tell_user("--cell %.*s is %.6g degrees of longitude by %.6g of latitude, which is that size at "
              "the middle of the grid",
              (int)span_length(label), label.begin, sides[0], sides[1]);
    return true;
}

/* The power of ten that makes both numbers whole, while all edges stay so; 1 if there is none. */
static double decimal_scale(double origin, double side, double reach)
{
    double scale = 1;
    for (int digits = 0; digits < DBL_DIG && reach * scale < 0x1p51; digits++) {
        if (is_whole_in(origin, scale) && is_whole_in(side, scale))
            return scale;
        scale *= 10;
    }
    return 1;
}

static double edge_of(const ruler *along, double pixel)
{
    return (along->origin + (along->first + pixel) * along->step) / along->scale;
}

/* The number of the pixel that holds a place. The quotient may be off by one, and edges decide. */
static double pixel_at(const ruler *along, double place)
{
    double pixel = floor((place * along->scale - along->origin) / along->step - along->first);
    return pixel - (edge_of(along, pixel) > place) + (edge_of(along, pixel + 1) <= place);
}

/* Pixels start at the low side of a domain, and otherwise at a multiple of their side, so that
 * rasters of neighbouring tiles fit together. */
static bool lay_cells(const job_inputs *inputs, raster *r, size_t axis, double side, failure *why)
{
    bool is_given = inputs->given->domain.count || r->wraps[axis];
    double origin = is_given ? r->low[axis] : 0;
    double reach = fmax(fabs(r->low[axis]), fabs(r->high[axis])) + side;
    double scale = decimal_scale(origin, side, reach);
    ruler *along = &r->rulers[axis];
    *along = scale > 1 ? (ruler){round(origin * scale), round(side * scale), scale, 0}
                       : (ruler){origin, side, 1, 0};
    along->first = pixel_at(along, r->low[axis]);
    double count = pixel_at(along, nextafter(r->high[axis], -INFINITY)) + 1;
    /* A side that divides the domain but for rounding adds no sliver of a pixel. */
    double exact = (r->high[axis] - r->low[axis]) / side;
    bool divides = fabs(exact - round(exact)) <= 8 * DBL_EPSILON * reach / side;
    if (is_given && divides)
        count = fmax(round(exact), 1);
    if (r->wraps[axis] && !divides)
        return FAIL_USAGE(why, "--cell must divide the period, %g, or pixels would overlap",
                          r->high[axis]);
    /* Longitude 180 is also -180, which the first pixel holds. */
    if (inputs->names.globe && axis == 0 && !is_given &&
        edge_of(along, count - 1) >= edge_of(along, 0) + 360)
        count--;
    if (!(count <= MAX_GRID_SIDE))
        return FAIL_USAGE(why,
                          "--cell makes a grid of %.6g pixels one way, and the most is %d; "
                          "give a larger one, or a smaller --domain",
                          count, MAX_GRID_SIDE);
    if (reach / side > 0x1p50)
        return FAIL_USAGE(why, "--cell is too small to tell pixels apart at coordinates of %g",
                          reach);
    r->size[axis] = (size_t)count;
    r->low[axis] = edge_of(along, 0);
    r->high[axis] = edge_of(along, count);
    return true;
}

bool lay_raster(const job_inputs *inputs, raster *r, failure *why)
{
    const settings *given = inputs->given;
    *r = (raster){.size = {given->grid.width, given->grid.height}, .on_globe = inputs->names.globe};
    double sides[2];
    failure advice = {0};
    if (!(given->domain.count ? take_domain : find_extent)(inputs, r, why) ||
        !advise_crossing(inputs, r, &advice, why))
        return false;
    bool done = !given->cell.count ||
                (find_sides(inputs, r, sides, why) && lay_cells(inputs, r, 0, sides[0], why) &&
                 lay_cells(inputs, r, 1, sides[1], why));
    if (*advice.message && done)
        tell_user("%s", advice.message);
    else if (*advice.message)
        failure_append(why, "; %s", advice.message);
    return done;
}

/* ---- Places ---- */

/* The double nearest to a quotient whose divisor is positive and below 2^66. */
static double nearest_quotient(wide_integer dividend, wide_integer divisor)
{
    wide_integer size = dividend < 0 ? -dividend : dividend;
    if (size == 0 || (size | divisor) >> DBL_MANT_DIG == 0)
        return (double)(int64_t)dividend / (double)divisor;
    /* The quotient gets more bits than a double has, and its last tells of any remainder. */
    int shift = 124 - ilogb((double)size);
    size <<= shift;
    return copysign(ldexp((double)(size / divisor | (size % divisor != 0)), -shift),
                    (double)dividend);
}

static double place_along(const raster *r, size_t axis, double pixel)
{
    if (r->rulers[axis].step > 0) {
        double place = edge_of(&r->rulers[axis], pixel);
        /* The outer rows may reach past a pole, where a centre cannot lie. */
        bool is_latitude = r->on_globe && axis == 1 && pixel != floor(pixel);
        return is_latitude ? fmax(fmin(place, 90), -90) : place;
    }
    const decimal_ends *ends = &r->ends[axis];
    double fraction = pixel / (double)r->size[axis];
    if (ends->scale && fraction < 1) {
        wide_integer halves = 2 * (wide_integer)r->size[axis];
        wide_integer before = (int64_t)(2 * pixel);
        return nearest_quotient(ends->low * (halves - before) + ends->high * before,
                                ends->scale * halves);
    }
    return fraction < 1
               ? fmin(r->low[axis] + (r->high[axis] - r->low[axis]) * fraction, r->high[axis])
               : r->high[axis];
}

double raster_place(const raster *r, size_t axis, double pixel)
{
    double place = place_along(r, axis, pixel);
    /* The edges of a pixel that goes all round the globe would be taken for a narrower one's. */
    if (axis > 0 || !r->crosses || raster_side(r, 0) >= 360)
        return place;
    return place < r->west         ? turned(place, 360)
           : place > r->west + 360 ? turned(place, -360)
                                   : place;
}

double raster_side(const raster *r, size_t axis)
{
    const ruler *along = &r->rulers[axis];
    const decimal_ends *ends = &r->ends[axis];
    if (along->step == 0 && ends->scale)
        return nearest_quotient(ends->high - ends->low, ends->scale * (wide_integer)r->size[axis]);
    return along->step > 0 ? along->step / along->scale
                           : (r->high[axis] - r->low[axis]) / (double)r->size[axis];
}
