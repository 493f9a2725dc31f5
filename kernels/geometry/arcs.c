#include "kernels/geometry/arcs.h"

#include "kernels/geometry/sphere.h"

/* Exactly 0 at 180 and -180. */
static double sine_of(double degrees)
{
    return sin((fabs(degrees) > 90 ? copysign(180, degrees) - degrees : degrees) * RADIANS);
}

/* The shorter way between two meridians, with no more rounding across the antimeridian. */
static double degrees_east(double from, double to)
{
    double half_turn = copysign(180, to);
    return fabs(to - from) > 180 ? (to - half_turn) - (from + half_turn) : to - from;
}

/* An edge along a pole has no length, and goes as it is written: a map's edge is drawn so. */
rf_sweep rf_sweep_of(const double *from, const double *to)
{
    bool along_pole = fabs(from[1]) == 90 && from[1] == to[1];
    double degrees = to[0] - from[0];
    if (fabs(degrees) > 180 && !along_pole)
        degrees = remainder(degrees, 360);
    double beyond = rf_meridian_of(from[0]) + degrees - rf_meridian_of(to[0]);
    bool polar = fabs(from[1]) == 90 || fabs(to[1]) == 90 || fabs(degrees) == 180;
    return (rf_sweep){degrees, (int)(beyond / 360 + copysign(0.5, beyond)),
                      polar ? (from[1] + to[1] > 0 ? 1 : -1) : 0};
}

/* ---- Distances ---- */

/* Sets a vertex's unit vector along east, north and up at the point, and returns its angle from the
 * point. East is exactly 0 on the point's meridian, and north if both are on the equator. */
static double view_from(const double *point, const double *vertex, double *seen)
{
    double lon = degrees_east(point[0], vertex[0]);
    double cosine = cosine_of(vertex[1]);
    double cosines = cosine * cosine_of(point[1]);
    double versine = 2 * half_sine2(lon);
    seen[0] = cosine * sine_of(lon);
    seen[1] = sine_of(vertex[1] - point[1]) + sine_of(point[1]) * cosine * versine;
    seen[2] = 1 - 2 * half_sine2(vertex[1] - point[1]) - cosines * versine;
    return angle_between(vertex, point, cosines);
}

/* A pole has one longitude, and so has the antimeridian. */
static void normalise(const double *place, double *normal)
{
    normal[0] = fabs(place[1]) == 90 ? 0 : rf_meridian_of(place[0]);
    normal[1] = place[1];
}

double rf_angle_to_arc(const double *from, const double *to, const double *point)
{
    double ends[2][2];
    double own[2];
    normalise(from, ends[0]);
    normalise(to, ends[1]);
    normalise(point, own);
    bool reversed = ends[1][0] != ends[0][0] ? ends[1][0] < ends[0][0] : ends[1][1] < ends[0][1];
    double a[3];
    double b[3];
    double angle = rf_lesser(view_from(own, ends[reversed], a), view_from(own, ends[!reversed], b));

    /* a x b is also a x (b - a) and a x (b + a), and with the shorter of those nothing cancels. */
    double sign = rf_dot(a, b, 3) > 0 ? -1 : 1;
    double step[] = {b[0] + sign * a[0], b[1] + sign * a[1], b[2] + sign * a[2]};
    double normal[] = {a[1] * step[2] - a[2] * step[1], a[2] * step[0] - a[0] * step[2],
                       a[0] * step[1] - a[1] * step[0]};
    bool has_direction = rf_dot(normal, normal, 3) > rf_dot(step, step, 3) / 4;
    if (has_direction && normal[0] * a[1] > normal[1] * a[0] && b[0] * normal[1] > b[1] * normal[0])
        angle = rf_lesser(angle, atan2(fabs(normal[2]), sqrt(rf_dot(normal, normal, 2))));
    return angle;
}

/* ---- The inside ---- */

/* Longitudes alone say whether the edge meets the point's meridian, so two edges always agree about
 * the vertex that they share. Along an arc, the tangent of the latitude is a sine wave. */
static bool passes_south(const double *from, const double *to, const double *point)
{
    double first = rf_meridian_of(from[0]);
    double last = rf_meridian_of(to[0]);
    rf_sweep sweep = rf_sweep_of(from, to);
    if (((first > point[0]) != (last > point[0])) == (sweep.crossings % 2 != 0))
        return false;
    if (sweep.pole)
        return sweep.pole < 0;
    double before = fabs(degrees_east(first, point[0]));
    double after = fabs(degrees_east(point[0], last));
    double from_cosine = cosine_of(from[1]);
    double to_cosine = cosine_of(to[1]);
    return sine_of(point[1]) * from_cosine * to_cosine * sine_of(before + after) >
           cosine_of(point[1]) * (sine_of(from[1]) * to_cosine * sine_of(after) +
                                  sine_of(to[1]) * from_cosine * sine_of(before));
}

/* For several parts: whether that is so for any of them. */
static bool is_crossed_oddly(const rf_capsules *all, uint32_t index, const double *point)
{
    const rf_arc_box *box = &all->boxes[index];
    if (point[0] < box->low[0] || point[0] > box->high[0] || point[1] < box->low[1])
        return false;
    if (point[1] > box->high[1])
        return ((box->first > point[0]) != (box->last > point[0])) != box->wraps;
    const rf_chain *chain = &all->outlines->chains[index];
    bool odd = box->holds_south;
    if (chain->edges == 0) {
        odd ^= is_crossed_oddly(all, index + 1, point);
        return (odd && chain->scope == RF_SEVERAL_PARTS) ||
               odd != is_crossed_oddly(all, chain->link, point);
    }
    for (uint32_t i = chain->link; i < chain->link + chain->edges; i++)
        odd ^= passes_south(all->outlines->vertices[i], all->outlines->vertices[i + 1], point);
    return odd;
}

bool rf_arcs_enclose(const rf_capsules *all, uint32_t root, const double *point)
{
    return is_crossed_oddly(all, root, (const double[]){rf_meridian_of(point[0]), point[1]});
}
