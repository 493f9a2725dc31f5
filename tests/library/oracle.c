#include "oracle.h"

#include <math.h>

/* The edges of the slack are computed with rounding, here and in the library. */
static const long double ROUNDING = 1 + 1e-12L;

static double nudged(double x, generator *random)
{
    uint64_t way = generator_bits(random) % 4;
    return way < 2 ? x : nextafter(x, way == 2 ? -INFINITY : INFINITY);
}

/* ---- Balls ---- */

static double distance(const range *r, const double *point)
{
    double sum = 0;
    for (int i = 0; i < r->dimensions; i++)
        sum += (point[i] - r->row[i]) * (point[i] - r->row[i]);
    return sqrt(sum);
}

static bool ball_contains(const range *r, const double *point, bool open)
{
    return open ? distance(r, point) < r->radius : distance(r, point) <= r->radius;
}

static bool ball_in_slack(const range *r, const double *point, const rf_query_options *rule)
{
    long double slack = rule->abs_eps + (long double)rule->eps * r->radius;
    return fabsl((long double)distance(r, point) - r->radius) <= slack * ROUNDING;
}

static void ball_aim(range *r, const double *target, bool bounded, generator *random)
{
    (void)bounded;
    r->radius = fmax(0, nudged(distance(r, target), random));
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

static bool cube_contains(const range *r, const double *point, bool open)
{
    double reach = largest_difference(r, point);
    return open ? reach < r->radius : reach <= r->radius;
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

static void cube_aim(range *r, const double *target, bool bounded, generator *random)
{
    (void)bounded;
    r->radius = fmax(0, nudged(largest_difference(r, target), random));
}

static bool box_contains(const range *r, const double *point, bool open)
{
    for (int i = 0; i < r->dimensions; i++) {
        double low = r->row[i], high = r->row[r->dimensions + i];
        if (point[i] < low || point[i] > high || (open && (point[i] == low || point[i] == high)))
            return false;
    }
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
static void box_aim(range *r, const double *target, bool bounded, generator *random)
{
    double reach = 2 * largest_difference(r, target);
    for (int i = 0; i < r->dimensions; i++) {
        double a = nudged(r->row[i], random), b = nudged(target[i], random);
        double wider = generator_bits(random) % (uint64_t)r->dimensions < 3 ? 0 : reach;
        bool no_low = !bounded && generator_bits(random) % 8 == 0;
        bool no_high = !bounded && generator_bits(random) % 8 == 0;
        r->row[i] = no_low ? -INFINITY : fmin(a, b) - wider;
        r->row[r->dimensions + i] = no_high ? INFINITY : fmax(a, b) + wider;
    }
}

const shape shapes[] = {
    {"ball", RF_SHAPE_BALL, true, 1, ball_contains, ball_in_slack, ball_aim},
    {"cube", RF_SHAPE_CUBE, true, 1, cube_contains, cube_in_slack, cube_aim},
    {"box", RF_SHAPE_BOX, false, 2, box_contains, box_in_slack, box_aim},
};
const size_t shape_count = sizeof shapes / sizeof *shapes;

verdict judge(const shape *kind, const range *r, const double *point, const rf_query_options *rule)
{
    bool exact = (rule->eps == 0 && rule->abs_eps == 0) ||
                 (kind->centred && (r->radius == 0 || isinf(r->radius)));
    if (!exact && kind->in_slack(r, point, rule))
        return EITHER;
    return kind->contains(r, point, rule->open) ? INSIDE : OUTSIDE;
}
