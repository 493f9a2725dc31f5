/* The oracle's polygons: three rings through points of the data, which cross as they please. */
#include "oracle_polygon.h"

#include "suite.h"

#include <gmp.h>
#include <math.h>

enum { RINGS = 3, VERTICES = 15 };
static const int ring_start[RINGS + 1] = {0, 11, 14, VERTICES};

static size_t polygon_length(int dimensions)
{
    return (size_t)(dimensions > 2 * VERTICES ? dimensions : 2 * VERTICES);
}

static const double *after(const range *r, size_t vertex)
{
    for (int ring = 0; ring < RINGS; ring++)
        if ((int)vertex + 1 == ring_start[ring + 1])
            return r->row + 2 * (size_t)ring_start[ring];
    return r->row + 2 * vertex + 2;
}

/* The point is `turn` further along the first axis. */
static int side_of(const double *a, const double *b, const double *p, double turn)
{
    long double rise = (long double)b[1] - a[1];
    long double left = ((long double)b[0] - a[0]) * ((long double)p[1] - a[1]);
    long double right = rise * ((long double)p[0] - a[0] + turn);
    if (fabsl(left - right) > 1e-17L * (fabsl(left) + fabsl(rise * turn)))
        return left > right ? 1 : -1;
    const double ends[4][2] = {{b[0], a[0]}, {p[1], a[1]}, {b[1], a[1]}, {p[0], a[0]}};
    mpq_t factors[4], other;
    mpq_init(other);
    for (int i = 0; i < 4; i++) {
        mpq_init(factors[i]);
        mpq_set_d(factors[i], ends[i][0]);
        mpq_set_d(other, ends[i][1]);
        mpq_sub(factors[i], factors[i], other);
    }
    mpq_set_d(other, turn);
    mpq_add(factors[3], factors[3], other);
    mpq_mul(factors[0], factors[0], factors[1]);
    mpq_mul(factors[2], factors[2], factors[3]);
    int side = mpq_cmp(factors[0], factors[2]);
    mpq_clears(factors[0], factors[1], factors[2], factors[3], other, NULL);
    return (side > 0) - (side < 0);
}

/* Counts the edges to the left of the point; the library counts those to the right. */
void tally_ring(tally *t, const double *vertices, size_t count, const double *p, double turn)
{
    for (size_t i = 0; i < count; i++) {
        const double *a = vertices + 2 * i, *b = vertices + 2 * ((i + 1) % count);
        if ((p[1] < a[1] && p[1] < b[1]) || (p[1] > a[1] && p[1] > b[1]))
            continue;
        int side = side_of(a, b, p, turn);
        /* A turn comes off exactly wherever the result is a longitude. */
        t->on_ring |=
            side == 0 && p[0] >= fmin(a[0], b[0]) - turn && p[0] <= fmax(a[0], b[0]) - turn;
        t->odd ^= (a[1] > p[1]) != (b[1] > p[1]) && (b[1] > a[1] ? side <= 0 : side >= 0);
    }
}

bool tally_holds(tally t, rf_boundary boundary)
{
    return t.on_ring && boundary != RF_HALF_OPEN ? boundary == RF_CLOSED : t.odd;
}

static bool polygon_contains(const range *r, const double *p, rf_boundary boundary)
{
    tally t = {false, false};
    for (int ring = 0; ring < RINGS; ring++)
        tally_ring(&t, r->row + 2 * (size_t)ring_start[ring],
                   (size_t)(ring_start[ring + 1] - ring_start[ring]), p, 0);
    return tally_holds(t, boundary);
}

static bool polygon_in_slack(const range *r, const double *p, const rf_query_options *rule)
{
    long double slack = (rule->abs_eps + rule->eps * *(long double *)r->notes / 2) * ROUNDING;
    for (size_t i = 0; i < VERTICES; i++) {
        const double *a = r->row + 2 * i, *b = after(r, i);
        long double ex = (long double)b[0] - a[0], ey = (long double)b[1] - a[1];
        long double x = (long double)p[0] - a[0], y = (long double)p[1] - a[1];
        long double along = x * ex + y * ey, whole = ex * ex + ey * ey;
        long double t = along <= 0 ? 0 : along >= whole ? 1 : along / whole;
        long double reach = slack + 1e-17L * (fabsl(x) + fabsl(y));
        if ((x - t * ex) * (x - t * ex) + (y - t * ey) * (y - t * ey) <= reach * reach)
            return true;
    }
    return false;
}

static void polygon_aim(range *r, const aim *at)
{
    long double *diameter = r->notes = test_memory(1, sizeof *diameter);
    for (size_t i = 0; i < VERTICES; i++) {
        const double *point = i ? any_point(at) : at->target;
        uint64_t way = generator_bits(at->random) % 8;
        double *vertex = r->row + 2 * i;
        for (size_t axis = 0; axis < 2; axis++)
            vertex[axis] = i && way == axis ? r->row[2 * i - 2 + axis]
                           : way == 2       ? nudged(point[axis], at->random)
                                            : point[axis];
        for (const double *other = r->row; other < vertex; other += 2)
            *diameter = fmaxl(*diameter, hypotl((long double)other[0] - vertex[0],
                                                (long double)other[1] - vertex[1]));
    }
}

static void *allocate(void *context, size_t bytes, size_t alignment)
{
    (void)context;
    char *block = test_memory(bytes + alignment, 1);
    return block + -(uintptr_t)block % alignment;
}

static void release(void *context, void *block, size_t bytes)
{
    (void)context;
    (void)block;
    (void)bytes;
}

static void finish_polygons(rf_ranges *given)
{
    size_t count = given->rows.rows;
    double *vertices = test_memory(count * VERTICES, 2 * sizeof *vertices);
    int64_t *rings = test_memory(count * RINGS + 1, sizeof *rings);
    int64_t *polygons = test_memory(count + 1, sizeof *polygons);
    for (size_t i = 0; i < count; i++) {
        memcpy(vertices + 2 * i * VERTICES,
               (const double *)given->rows.data + i * given->rows.columns,
               sizeof *vertices * 2 * VERTICES);
        for (size_t ring = 1; ring <= RINGS; ring++)
            rings[i * RINGS + ring] = (int64_t)i * VERTICES + ring_start[ring];
        polygons[i + 1] = (int64_t)(i + 1) * RINGS;
    }
    rf_build_options options = rf_build_defaults();
    options.allocator = (rf_allocator){allocate, release, NULL};
    rf_polygons *made = NULL;
    if (rf_polygons_build(rf_doubles(vertices, count * VERTICES, 2),
                          rf_integers(rings, count * RINGS + 1, 1),
                          rf_integers(polygons, count + 1, 1), &options, &made) != RF_OK)
        test_give_up(rf_last_error()->message);
    given->polygons = made;
}

const shape polygon_shape = {"polygon",
                             RF_SHAPE_POLYGON,
                             .half_open = true,
                             .least_dimensions = 2,
                             .length = polygon_length,
                             polygon_contains,
                             polygon_in_slack,
                             polygon_aim,
                             finish_polygons};
