#include "oracle.h"
#include "suite.h"

#include <math.h>

double nudged(double x, generator *random)
{
    uint64_t way = generator_bits(random) % 4;
    return way < 2 ? x : nextafter(x, way == 2 ? -INFINITY : INFINITY);
}

const double *any_point(const aim *at)
{
    return point_of(at->points, generator_bits(at->random) % at->points->count);
}

static size_t one_per_axis(int dimensions)
{
    return (size_t)dimensions;
}

/* ---- Balls ---- */

double distance_between(const double *a, const double *b, int dimensions)
{
    double sum = 0;
    for (int i = 0; i < dimensions; i++)
        sum += (a[i] - b[i]) * (a[i] - b[i]);
    return sqrt(sum);
}

static double distance(const range *r, const double *point)
{
    return distance_between(point, r->row, r->dimensions);
}

static bool ball_contains(const range *r, const double *point, rf_boundary boundary)
{
    return boundary == RF_OPEN ? distance(r, point) < r->radius : distance(r, point) <= r->radius;
}

static bool ball_in_slack(const range *r, const double *point, const rf_query_options *rule)
{
    long double slack = rule->abs_eps + (long double)rule->eps * r->radius;
    return fabsl((long double)distance(r, point) - r->radius) <= slack * ROUNDING;
}

static void ball_aim(range *r, const aim *at)
{
    r->radius = fmax(0, nudged(distance(r, at->target), at->random));
}

/* ---- Cubes and boxes ---- */

/* From how far the point lies beyond the nearer side on each axis, and the half sides. */
static bool sides_in_slack(const long double *beyond, const long double *half, int dimensions,
                           const rf_query_options *rule)
{
    bool deep = true, far = false;
    long double squared = 0;
    for (int i = 0; i < dimensions; i++) {
        long double slack = (rule->eps > 0 ? rule->eps * half[i] : rule->abs_eps) * ROUNDING;
        deep = deep && beyond[i] < -slack;
        far = far || beyond[i] > slack;
        squared += beyond[i] > 0 ? beyond[i] * beyond[i] : 0;
    }
    return !deep && !far && (rule->eps > 0 || sqrtl(squared) <= rule->abs_eps * ROUNDING);
}

static double largest_difference(const range *r, const double *point)
{
    double largest = 0;
    for (int i = 0; i < r->dimensions; i++)
        if (fabs(point[i] - r->row[i]) > largest)
            largest = fabs(point[i] - r->row[i]);
    return largest;
}

static bool between(double x, double low, double high, rf_boundary boundary)
{
    return (boundary == RF_OPEN ? x > low : x >= low) &&
           (boundary == RF_CLOSED ? x <= high : x < high);
}

static bool cube_contains(const range *r, const double *point, rf_boundary boundary)
{
    for (int i = 0; i < r->dimensions; i++)
        if (!between(point[i] - r->row[i], -r->radius, r->radius, boundary))
            return false;
    return true;
}

static bool cube_in_slack(const range *r, const double *point, const rf_query_options *rule)
{
    long double beyond[RF_MAX_DIMENSIONS], half[RF_MAX_DIMENSIONS];
    for (int i = 0; i < r->dimensions; i++) {
        half[i] = r->radius;
        beyond[i] = fabs(point[i] - r->row[i]) - half[i];
    }
    return sides_in_slack(beyond, half, r->dimensions, rule);
}

static void cube_aim(range *r, const aim *at)
{
    r->radius = fmax(0, nudged(largest_difference(r, at->target), at->random));
}

static size_t two_per_axis(int dimensions)
{
    return 2 * (size_t)dimensions;
}

static bool box_contains(const range *r, const double *point, rf_boundary boundary)
{
    for (int i = 0; i < r->dimensions; i++)
        if (!between(point[i], r->row[i], r->row[r->dimensions + i], boundary))
            return false;
    return true;
}

static bool box_in_slack(const range *r, const double *point, const rf_query_options *rule)
{
    long double beyond[RF_MAX_DIMENSIONS], half[RF_MAX_DIMENSIONS];
    for (int i = 0; i < r->dimensions; i++) {
        long double low = r->row[i], high = r->row[r->dimensions + i];
        half[i] = rule->eps > 0 ? (high - low) / 2 : 0;
        beyond[i] = low - point[i] > point[i] - high ? low - point[i] : point[i] - high;
    }
    return sides_in_slack(beyond, half, r->dimensions, rule);
}

/* About three axes are tight, so that boxes in many dimensions still hold points. */
static void box_aim(range *r, const aim *at)
{
    const double *target = at->target;
    generator *random = at->random;
    double reach = 2 * largest_difference(r, target);
    for (int i = 0; i < r->dimensions; i++) {
        double a = nudged(r->row[i], random), b = nudged(target[i], random);
        double wider = generator_bits(random) % (uint64_t)r->dimensions < 3 ? 0 : reach;
        bool no_low = !at->bounded && generator_bits(random) % 8 == 0;
        bool no_high = !at->bounded && generator_bits(random) % 8 == 0;
        r->row[i] = no_low ? -INFINITY : fmin(a, b) - wider;
        r->row[r->dimensions + i] = no_high ? INFINITY : fmax(a, b) + wider;
    }
}

/* ---- Boxes that meet stored boxes. The dimensions are twice those of the space. ---- */

static bool box_meets(const range *r, const double *stored, rf_boundary boundary)
{
    int axes = r->dimensions / 2;
    for (int i = 0; i < axes; i++)
        if (!between(stored[i], -INFINITY, r->row[axes + i], boundary) ||
            !between(stored[axes + i], r->row[i], INFINITY, boundary))
            return false;
    return true;
}

static bool meeting_in_slack(const range *r, const double *stored, const rf_query_options *rule)
{
    int axes = r->dimensions / 2;
    long double beyond[RF_MAX_DIMENSIONS], half[RF_MAX_DIMENSIONS];
    for (int i = 0; i < axes; i++) {
        long double low = r->row[i], high = r->row[axes + i];
        half[i] = rule->eps > 0 ? (high - low) / 2 : 0;
        beyond[i] = fmaxl(low - stored[axes + i], stored[i] - high);
    }
    return sides_in_slack(beyond, half, axes, rule);
}

static void meeting_aim(range *r, const aim *at)
{
    range half = *r;
    aim corner = *at;
    half.dimensions /= 2;
    corner.target += generator_bits(at->random) % 2 * (size_t)half.dimensions;
    box_aim(&half, &corner);
}

/* ---- A custom shape: the ball of the sum of magnitudes. A row is its centre and radius. ---- */

static size_t centre_and_radius(int dimensions)
{
    return (size_t)dimensions + 1;
}

/* The least or the greatest distance from the centre to a box. */
static double taxicab(const double *centre, const double *low, const double *high, int dimensions,
                      bool greatest)
{
    double sum = 0;
    for (int i = 0; i < dimensions; i++)
        sum += greatest ? fmax(centre[i] - low[i], high[i] - centre[i])
                        : fmax(0, fmax(low[i] - centre[i], centre[i] - high[i]));
    return sum;
}

static bool diamond_contains(const range *r, const double *point, rf_boundary boundary)
{
    (void)boundary;
    return taxicab(r->row, point, point, r->dimensions, false) <= r->row[r->dimensions];
}

static bool diamond_in_slack(const range *r, const double *point, const rf_query_options *rule)
{
    double radius = r->row[r->dimensions], slack = rule->eps * radius + rule->abs_eps;
    double distance = taxicab(r->row, point, point, r->dimensions, false);
    return distance > radius - slack && distance <= radius + slack;
}

static void diamond_aim(range *r, const aim *at)
{
    r->row[r->dimensions] =
        fmax(0, nudged(taxicab(r->row, at->target, at->target, r->dimensions, false), at->random));
}

static double diamond_radius(const rf_custom_range *r)
{
    return r->numbers[*(const int *)r->context];
}

static bool diamond_within(const rf_custom_range *r, const double *low, const double *high,
                           double slack)
{
    return taxicab(r->numbers, low, high, *(const int *)r->context, true) <=
           diamond_radius(r) + slack;
}

static bool diamond_clear(const rf_custom_range *r, const double *low, const double *high,
                          double slack)
{
    return taxicab(r->numbers, low, high, *(const int *)r->context, false) >
           diamond_radius(r) - slack;
}

static bool diamond_holds(const rf_custom_range *r, const double *point)
{
    return diamond_within(r, point, point, 0);
}

static void finish_diamonds(rf_ranges *given)
{
    int *dimensions = test_memory(1, sizeof *dimensions);
    rf_shape_tests *tests = test_memory(1, sizeof *tests);
    *dimensions = (int)given->rows.columns - 1;
    *tests = (rf_shape_tests){sizeof *tests, diamond_holds,  diamond_within,
                              diamond_clear, diamond_radius, dimensions};
    *given = rf_custom_ranges(tests, given->rows);
}

const shape ball_shape = {"ball",        RF_SHAPE_BALL, true,     .length = one_per_axis,
                          ball_contains, ball_in_slack, ball_aim, NULL};
const shape cube_shape = {"cube",        RF_SHAPE_CUBE, true,     true, .length = one_per_axis,
                          cube_contains, cube_in_slack, cube_aim, NULL};
const shape box_shape = {"box",        RF_SHAPE_BOX, false,   true, .length = two_per_axis,
                         box_contains, box_in_slack, box_aim, NULL};
const shape meeting_shape = {
    "meeting box", RF_SHAPE_BOX,     false,       true, .length = one_per_axis,
    box_meets,     meeting_in_slack, meeting_aim, NULL};
const shape diamond_shape = {"diamond",        RF_SHAPE_CUSTOM,  .length = centre_and_radius,
                             diamond_contains, diamond_in_slack, diamond_aim,
                             finish_diamonds};

const shape *const shapes[] = {&ball_shape,    &cube_shape,     &box_shape,     &halfspace_shape,
                               &simplex_shape, &polytope_shape, &polygon_shape, &diamond_shape};
const size_t shape_count = sizeof shapes / sizeof(const shape *);

unsigned judge(const shape *kind, const range *r, const double *point, const rf_query_options *rule)
{
    bool inside = kind->contains(r, point, rule->boundary);
    bool exact = (rule->eps == 0 && rule->abs_eps == 0) ||
                 (kind->centred && (r->radius == 0 || isinf(r->radius)));
    bool may_err = !exact && rule->side != (inside ? RF_SIDE_OUTER : RF_SIDE_INNER) &&
                   kind->in_slack(r, point, rule);
    return (inside ? EXACTLY_INSIDE : 0) | (inside || may_err ? ALLOWED : 0) |
           (inside && !may_err ? REQUIRED : 0);
}
