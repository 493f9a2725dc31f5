/* The oracle's halfspaces, polytopes and simplices. A simplex is decided in GMP's rationals. */
#include "oracle.h"
#include "suite.h"

#include <gmp.h>
#include <math.h>

/* MOST_PLANES is more than the library keeps in a frame, in any dimension. */
enum { SLANTED = 4, MOST_PLANES = 400 };

/* Planes with unit normals. A height is (p - base) . normal - offset. */
typedef struct planes {
    int count;
    const double *base;   /* NULL: the origin */
    long double diameter; /* no less than the true one */
    long double offsets[MOST_PLANES];
    long double normals[]; /* a row for each */
} planes;

static planes *new_planes(range *r, int count)
{
    planes *made =
        test_memory(1, sizeof *made + sizeof(long double) * (size_t)(count * r->dimensions));
    r->notes = made;
    return made;
}

static long double dot(const long double *a, const long double *b, int dimensions)
{
    long double sum = 0;
    for (int i = 0; i < dimensions; i++)
        sum += a[i] * b[i];
    return sum;
}

/* Completes the plane whose normal is already in place, and leaves out one that is no plane. */
static void keep_plane(planes *all, long double offset, int dimensions)
{
    long double *normal = all->normals + (size_t)all->count * dimensions;
    long double length = sqrtl(dot(normal, normal, dimensions));
    for (int i = 0; i < dimensions; i++)
        normal[i] /= length;
    all->offsets[all->count] = offset / length;
    all->count += length > 0 && isfinite(offset);
}

/* Also gives a bound on the rounding of the height, were it taken in double. */
static long double height_above(const range *r, int plane, const double *point, long double *doubt)
{
    const planes *all = r->notes;
    long double height = -all->offsets[plane];
    *doubt = fabsl(height);
    for (int i = 0; i < r->dimensions; i++) {
        long double term = all->normals[plane * r->dimensions + i] *
                           ((long double)point[i] - (all->base ? all->base[i] : 0));
        height += term;
        *doubt += fabsl(term);
    }
    *doubt *= 0x1p-46L;
    return height;
}

/* Any mix of the planes gives a lower bound on the distance from outside; Hildreth's method finds
 * a good one. */
static long double distance_at_least(const range *r, const long double *heights)
{
    const planes *all = r->notes;
    long double shares[MOST_PLANES], move[RF_MAX_DIMENSIONS] = {0}, gain = 0;
    memset(shares, 0, (size_t)all->count * sizeof *shares);
    for (int step = 0; step < 4 * all->count; step++) {
        int j = step % all->count;
        const long double *normal = all->normals + (size_t)j * r->dimensions;
        long double more = fmaxl(heights[j] - dot(normal, move, r->dimensions), -shares[j]);
        shares[j] += more;
        for (int i = 0; more != 0 && i < r->dimensions; i++)
            move[i] += more * normal[i];
    }
    long double total = 0;
    for (int j = 0; j < all->count; j++) {
        gain += shares[j] * heights[j];
        total += shares[j];
    }
    return gain / (sqrtl(dot(move, move, r->dimensions)) + total * 1e-15L);
}

static bool planes_in_slack(const range *r, const double *point, const rf_query_options *rule)
{
    const planes *all = r->notes;
    long double slack = (rule->eps > 0 ? rule->eps * all->diameter / 2 : rule->abs_eps) * ROUNDING;
    long double heights[MOST_PLANES];
    bool deep = true, outside = false;
    for (int j = 0; j < all->count; j++) {
        long double doubt = 0, height = height_above(r, j, point, &doubt);
        heights[j] = height - doubt;
        if (heights[j] > slack)
            return false;
        deep = deep && height + doubt < -slack;
        outside = outside || heights[j] > 0;
    }
    return !deep && (!outside || distance_at_least(r, heights) <= slack);
}

/* ---- Halfspaces and polytopes ---- */

static size_t halfspace_length(int dimensions)
{
    return (size_t)dimensions + 1;
}

static size_t polytope_length(int dimensions)
{
    return (size_t)(2 * dimensions + SLANTED) * halfspace_length(dimensions);
}

static double value_at(const double *plane, const double *point, int dimensions)
{
    double sum = 0;
    for (int i = 0; i < dimensions; i++)
        sum += plane[i] * point[i];
    return sum;
}

static bool polytope_contains(const range *r, const double *point, rf_boundary boundary)
{
    for (const double *plane = r->row; plane < r->row + r->length; plane += r->dimensions + 1) {
        double value = value_at(plane, point, r->dimensions), b = plane[r->dimensions];
        if (value > b || (boundary == RF_OPEN && value == b))
            return false;
    }
    return true;
}

static planes *note_planes(range *r)
{
    int d = r->dimensions;
    planes *all = new_planes(r, (int)(r->length / (size_t)(d + 1)));
    for (const double *plane = r->row; plane < r->row + r->length; plane += d + 1) {
        for (int i = 0; i < d; i++)
            all->normals[all->count * d + i] = plane[i];
        keep_plane(all, plane[d], d);
    }
    return all;
}

/* Small whole normals meet many points of a lattice, and are sometimes zero. */
static void slant(double *plane, const double *through, const aim *at)
{
    static const double scales[] = {1, 1, 1e-20, 1e100};
    int d = at->points->dimensions;
    uint64_t way = generator_bits(at->random);
    for (int i = 0; i < d; i++)
        plane[i] = way % 3 ? generator_gaussian(at->random) * scales[way / 3 % 4]
                           : (double)(generator_bits(at->random) % 3) - 1;
    plane[d] = nudged(value_at(plane, through, d), at->random);
    /* Products that underflow give a halfspace that is no plane's. */
    if (fabs(plane[d]) < 1e-290 && way % 3)
        for (int i = 0; i <= d; i++)
            plane[i] = i < d ? i == 0 : through[0];
}

static void halfspace_aim(range *r, const aim *at)
{
    slant(r->row, at->target, at);
    note_planes(r);
}

/* A box, cut by planes that face away from one point. Those through the target make sharp corners.
 */
static void polytope_aim(range *r, const aim *at)
{
    int d = r->dimensions;
    const double *inner = any_point(at);
    double reach = 0;
    for (int i = 0; i < d; i++)
        reach = fmax(reach, 2 * fabs(inner[i] - at->target[i]));
    double *plane = memset(r->row, 0, r->length * sizeof *r->row);
    long double squared = 0;
    for (int i = 0; i < d; i++, plane += 2 * (size_t)(d + 1)) {
        plane[i] = 1;
        plane[d] = at->bounded || generator_bits(at->random) % 4 ? inner[i] + reach : INFINITY;
        plane[d + 1 + i] = -1;
        plane[2 * d + 1] = reach - inner[i];
        squared += powl((long double)plane[d] + plane[2 * d + 1], 2);
    }
    for (int j = 0; j < SLANTED; j++, plane += d + 1) {
        slant(plane, j < 3 ? at->target : any_point(at), at);
        double facing = value_at(plane, inner, d) > plane[d] ? -1 : 1;
        for (int i = 0; i <= d; i++)
            plane[i] *= facing;
    }
    note_planes(r)->diameter = sqrtl(squared);
}

static size_t large_polytope_length(int dimensions)
{
    return MOST_PLANES * halfspace_length(dimensions);
}

/* A box, and planes that each touch the hull of a few points, so that many meet at each of those.
 */
static void large_polytope_aim(range *r, const aim *at)
{
    int d = r->dimensions;
    const double *corners[] = {at->target, any_point(at), any_point(at), any_point(at),
                               any_point(at)};
    long double squared = 0;
    for (int j = 0; j < MOST_PLANES; j++) {
        double *plane = r->row + (size_t)j * halfspace_length(d);
        slant(plane, at->target, at);
        for (int i = 0; j < 2 * d && i < d; i++)
            plane[i] = i != j / 2 ? 0 : j % 2 ? -1 : 1;
        plane[d] = -INFINITY;
        for (size_t i = 0; i < LENGTH(corners); i++)
            plane[d] = fmax(plane[d], value_at(plane, corners[i], d));
        /* One zero normal with an offset of 0 would leave an open polytope nothing. */
        plane[d] = j >= 2 * d && plane[d] == 0 ? INFINITY : plane[d];
        squared += j < 2 * d && j % 2 ? powl((long double)plane[d] + plane[-1], 2) : 0;
    }
    note_planes(r)->diameter = sqrtl(squared);
}

/* ---- Simplices ---- */

static size_t simplex_length(int dimensions)
{
    return (size_t)dimensions * halfspace_length(dimensions);
}

/* A row for each axis and one of ones; a column for each vertex, and then `extra` more. */
typedef struct table {
    int rows, columns;
    mpq_t cells[RF_MAX_DIMENSIONS + 1][2 * RF_MAX_DIMENSIONS + 2];
} table;

/* Solves for barycentric coordinates: of `point`, or without one, as functions of the offset from
 * the first vertex. False if the simplex is flat. */
static bool solve(table *t, const range *r, const double *point)
{
    int d = r->dimensions;
    *t = (table){.rows = d + 1, .columns = point ? d + 2 : 2 * d + 2};
    mpq_t factor, product;
    mpq_inits(factor, product, NULL);
    for (int i = 0; i <= d; i++)
        for (int j = 0; j < t->columns; j++) {
            const double *place = j <= d ? r->row + (size_t)j * d : point;
            mpq_init(t->cells[i][j]);
            mpq_set_d(t->cells[i][j], !place ? j - d - 1 == i : i < d ? place[i] : 1);
            mpq_set_d(factor, place && i < d ? r->row[i] : 0);
            mpq_sub(t->cells[i][j], t->cells[i][j], factor);
        }
    int k = 0;
    for (; k <= d; k++) {
        int pivot = k;
        while (pivot <= d && mpq_sgn(t->cells[pivot][k]) == 0)
            pivot++;
        if (pivot > d)
            break;
        mpq_set(factor, t->cells[pivot][k]);
        for (int j = k; j < t->columns; j++) {
            mpq_swap(t->cells[k][j], t->cells[pivot][j]);
            mpq_div(t->cells[k][j], t->cells[k][j], factor);
        }
        for (int i = 0; i <= d; i++)
            for (int j = t->columns - 1; i != k && j >= k; j--) {
                mpq_mul(product, t->cells[i][k], t->cells[k][j]);
                mpq_sub(t->cells[i][j], t->cells[i][j], product);
            }
    }
    mpq_clears(factor, product, NULL);
    return k > d;
}

static void clear_table(table *t)
{
    for (int i = 0; i < t->rows; i++)
        for (int j = 0; j < t->columns; j++)
            mpq_clear(t->cells[i][j]);
}

static long double as_long_double(const mpq_t q)
{
    long above = 0, below = 0;
    long double ratio =
        (long double)mpz_get_d_2exp(&above, mpq_numref(q)) / mpz_get_d_2exp(&below, mpq_denref(q));
    return ldexpl(ratio, (int)(above - below));
}

static table work;

static bool simplex_contains(const range *r, const double *point, rf_boundary boundary)
{
    bool sure = true;
    for (int j = 0; j <= r->dimensions; j++) {
        long double doubt = 0, height = height_above(r, j, point, &doubt);
        if (height > doubt)
            return false;
        sure = sure && height < -doubt;
    }
    if (sure)
        return true;
    bool inside = solve(&work, r, point);
    for (int j = 0; j <= r->dimensions; j++)
        inside = inside && mpq_sgn(work.cells[j][r->dimensions + 1]) >= (boundary == RF_OPEN);
    clear_table(&work);
    return inside;
}

/* Points of the data make slivers on flat layouts. Where those are flat, steps along the axes from
 * the target do not. */
static void simplex_aim(range *r, const aim *at)
{
    int d = r->dimensions;
    for (int j = 0; j <= d; j++) {
        const double *vertex = any_point(at);
        for (int i = 0; i < d; i++)
            r->row[j * d + i] =
                d > 4 || (vertex[i] == 0 && d > 2) ? vertex[i] : nudged(vertex[i], at->random);
    }
    while (!solve(&work, r, NULL)) {
        clear_table(&work);
        double step = fmax(fabs(any_point(at)[0] - at->target[0]), 0x1p-1074);
        for (int j = 0; j <= d; j++)
            for (int i = 0; i < d; i++)
                r->row[j * d + i] =
                    at->target[i] -
                    (i == j) * copysign(fmax(step, fabs(at->target[i]) * 1e-15), at->target[i]);
    }
    planes *all = new_planes(r, d + 1);
    all->base = r->row;
    for (int j = 0; j <= d; j++) {
        for (int i = 0; i < d; i++)
            all->normals[j * d + i] = -as_long_double(work.cells[j][d + 1 + i]);
        keep_plane(all, j == 0, d);
        for (int other = 0; other < j; other++) {
            long double squared = 0;
            for (int i = 0; i < d; i++)
                squared += powl((long double)r->row[j * d + i] - r->row[other * d + i], 2);
            all->diameter = fmaxl(all->diameter, sqrtl(squared));
        }
    }
    clear_table(&work);
}

const shape halfspace_shape = {"halfspace",
                               RF_SHAPE_HALFSPACE,
                               .length = halfspace_length,
                               polytope_contains,
                               planes_in_slack,
                               halfspace_aim,
                               NULL};
const shape polytope_shape = {
    "polytope",        RF_SHAPE_POLYTOPE, .most_dimensions = 6, .length = polytope_length,
    polytope_contains, planes_in_slack,   polytope_aim,         NULL};
const shape large_polytope_shape = {"large polytope",
                                    RF_SHAPE_POLYTOPE,
                                    .length = large_polytope_length,
                                    polytope_contains,
                                    planes_in_slack,
                                    large_polytope_aim,
                                    NULL};
const shape simplex_shape = {
    "simplex",        RF_SHAPE_SIMPLEX, .most_dimensions = 4, simplex_length,
    simplex_contains, planes_in_slack,  simplex_aim,          NULL};
