/* The globe and periodic boxes, against distances taken another way in long double. Points within
 * rounding of a boundary are left open here; the library's own distances then decide them exactly.
 */
#include "inputs.h"

#include <math.h>

enum { POINTS = 1500, QUERIES = 600 };

typedef struct world {
    rf_build_options space;
    cloud points;
    double rounding; /* a distance */
    rf_index *index;
} world;

static bool on_globe(const world *w)
{
    return w->space.sphere_radius > 0;
}

static long double period_of(const world *w, int axis)
{
    return on_globe(w) ? 360 * (axis == 0) : w->space.periods[axis];
}

static long double offset_between(const world *w, int axis, double a, double b)
{
    long double offset = (long double)a - b;
    return period_of(w, axis) > 0 ? remainderl(offset, period_of(w, axis)) : offset;
}

static long double distance_in(const world *w, const double *a, const double *b)
{
    if (on_globe(w)) {
        const long double radians = M_PIl / 180;
        long double lon = offset_between(w, 0, a[0], b[0]) * radians;
        long double p = a[1] * radians, q = b[1] * radians;
        long double across =
            hypotl(cosl(q) * sinl(lon), cosl(p) * sinl(q) - sinl(p) * cosl(q) * cosl(lon));
        return w->space.sphere_radius *
               atan2l(across, sinl(p) * sinl(q) + cosl(p) * cosl(q) * cosl(lon));
    }
    long double squared = 0;
    for (int axis = 0; axis < w->points.dimensions; axis++)
        squared +=
            offset_between(w, axis, a[axis], b[axis]) * offset_between(w, axis, a[axis], b[axis]);
    return sqrtl(squared);
}

/* Every member is known to the neighbour search at a distance that agrees with the range. */
static void check_balls(const world *w, generator *random)
{
    cloud centres = {QUERIES, w->points.dimensions, point_of(&w->points, 0)},
          radii = blank_cloud(QUERIES, 1);
    rf_ranges balls = rf_balls(array_of(&centres), INFINITY);
    rf_ranges few =
        rf_balls(rf_doubles(centres.coordinates, 40, (size_t)centres.dimensions), INFINITY);
    double *distances = test_memory(few.rows.rows * POINTS, sizeof *distances);
    int64_t *ids = test_memory(few.rows.rows * POINTS, sizeof *ids);
    must(rf_nearest(w->index, &few, POINTS, NULL, distances, ids));
    for (size_t i = 0; i < few.rows.rows * POINTS; i += 7) {
        long double truth =
            distance_in(w, point_of(&centres, i / POINTS), point_of(&w->points, (size_t)ids[i]));
        EXPECT(fabsl(distances[i] - truth) <= w->rounding, "%g, not %Lg", distances[i], truth);
    }

    size_t k = 2 + generator_bits(random) % (generator_bits(random) % 2 ? 30 : POINTS - 1);
    must(rf_kth(w->index, &balls, k, NULL, radii.coordinates, NULL));
    balls.radii = array_of(&radii);
    for (int way = 0; way < 4; way++) {
        rf_query_options rule = rf_query_defaults();
        rule.boundary = way == 1 ? RF_OPEN : RF_CLOSED;
        rule.eps = way == 2 ? 0.3 : 0;
        rule.abs_eps = way == 3 ? radii.coordinates[0] / 3 : 0;
        const int64_t *counts = counts_of(w->index, balls, &rule);
        /* Counters keep a batch to single walks. */
        rf_counters work = rf_no_counters();
        rule.counters = &work;
        CU_ASSERT(way > 1 ||
                  !memcmp(counts, counts_of(w->index, balls, &rule), QUERIES * sizeof *counts));
        for (size_t q = 0; q < few.rows.rows; q++) {
            double radius = radii.coordinates[q], slack = rule.eps * radius + rule.abs_eps;
            int64_t least = 0, most = 0;
            for (const double *d = distances + q * POINTS; d < distances + (q + 1) * POINTS; d++) {
                least += way ? *d < radius - slack : *d <= radius;
                most += way == 1 ? *d < radius : *d <= radius + slack;
            }
            EXPECT(radius == distances[q * POINTS + k - 1] && counts[q] >= least &&
                       counts[q] <= most,
                   "way %d, ball %zu of radius %g: %ld, not %ld to %ld", way, q, radius, counts[q],
                   least, most);
        }
    }
}

/* Coordinates are multiples of 1/64 here, so nothing rounds. */
static bool in_box(const world *w, const double *middle, double half, const double *point,
                   rf_boundary boundary)
{
    for (int axis = 0; axis < w->points.dimensions; axis++) {
        long double offset = offset_between(w, axis, point[axis], middle[axis]);
        offset = 2 * offset == period_of(w, axis) ? -offset : offset;
        /* Half-open, the north pole goes as if it lay a little lower. */
        if (on_globe(w) && axis == 1 && point[1] == 90 && boundary == RF_HALF_OPEN)
            offset -= 1e-9L;
        if (offset < -half || offset > half || (offset == half && boundary) ||
            (offset == -half && boundary == RF_OPEN))
            return false;
    }
    return true;
}

static void check_boxes(const world *w, generator *random)
{
    int d = w->points.dimensions;
    for (int i = 0; i < 150; i++) {
        const double *middle = point_of(&w->points, (size_t)i);
        double half = (double)(generator_bits(random) % 40) / 64 * (on_globe(w) ? 288 : 1);
        double row[6] = {0};
        for (int axis = 0; axis < d; axis++) {
            row[axis] = middle[axis] - half;
            row[d + axis] = middle[axis] + half;
        }
        for (int end = 0; on_globe(w) && end <= 2; end += 2)
            row[end] = i % 2 ? remainder(row[end], 360) : fmod(row[end] + 720, 360);
        rf_ranges box = rf_boxes(rf_doubles(row, 1, 2 * (size_t)d)),
                  cube = rf_balls(rf_doubles(middle, 1, (size_t)d), half);
        cube.shape = RF_SHAPE_CUBE;
        rf_query_options rule = rf_query_defaults();
        rule.boundary = (rf_boundary)(i % 3);
        rule.eps = i % 5 ? 0 : 0.25;
        int64_t least = 0, most = 0;
        for (size_t id = 0; id < POINTS; id++) {
            least += in_box(w, middle, half * (1 - rule.eps), point_of(&w->points, id),
                            rule.eps > 0 ? RF_OPEN : rule.boundary);
            most += in_box(w, middle, half * (1 + rule.eps), point_of(&w->points, id),
                           rule.eps > 0 ? RF_CLOSED : rule.boundary);
        }
        for (int as_cube = 0; as_cube <= !on_globe(w); as_cube++) {
            int64_t count = counts_of(w->index, as_cube ? cube : box, &rule)[0];
            EXPECT(count >= least && count <= most, "box %d, cube %d: %ld, not %ld to %ld", i,
                   as_cube, count, least, most);
        }
    }
}

static void try_world(world *w, void (*check)(const world *, generator *), uint64_t seed)
{
    if (test_passes_over())
        return;
    generator random = generator_seeded(seed, 1);
    for (w->space.isa = next_isa(RF_ISA_AUTO); w->space.isa;
         w->space.isa = next_isa(w->space.isa)) {
        w->space.leaf_size = seed % 2 ? 0 : 6;
        w->space.kind = (seed / 2 + w->space.isa) % 3 ? RF_KIND_BBD : RF_KIND_KD;
        must(rf_index_build(array_of(&w->points), &w->space, &w->index));
        check(w, &random);
        rf_index_free(w->index);
    }
}

static world earth(void)
{
    world w = {rf_build_defaults(), uniform_cloud(POINTS, 2), 2e-8, NULL};
    w.space.sphere_radius = RF_EARTH_RADIUS;
    return w;
}

static void balls_on_the_globe(void)
{
    /* Each is a centre and a size in degrees; every other point of the last two is at the antipode.
     */
    static const double regions[][4] = {
        {0, 0, 720, 200},      {180, 10, 2, 2},        {0, 90, 360, 1e-3}, {0, -90, 360, 9},
        {270, 60, 1e-5, 1e-5}, {30, 89, 1e-10, 1e-10}, {10, 20, 1, 1},     {10, 20, 1e-7, 1e-7}};
    for (size_t i = 0; i < LENGTH(regions); i++) {
        world w = earth();
        for (size_t id = 0; id < POINTS; id++) {
            double *p = point_of(&w.points, id);
            bool opposite = i >= 6 && id % 2;
            p[0] = regions[i][0] + (p[0] - 0.5) * regions[i][2] - 180 * opposite;
            p[1] = fmax(-90, fmin(90, regions[i][1] + (p[1] - 0.5) * regions[i][3])) *
                   (opposite ? -1 : 1);
        }
        try_world(&w, check_balls, i);
    }
}

static void boxes_on_the_globe(void)
{
    world w = earth();
    for (size_t i = 0; i < 2 * (size_t)POINTS; i++)
        w.points.coordinates[i] = (floor(w.points.coordinates[i] * 41) - 20) * (i % 2 ? 4.5 : 18);
    try_world(&w, check_boxes, 0);
}

static void periodic_boxes(void)
{
    for (int i = 0; i < 6; i++) {
        world w = {rf_build_defaults(), draw_cloud(&layouts[i % 3], POINTS, 1 + i % 3, 1), 1e-14,
                   NULL};
        w.space.periods[0] = 1;
        w.space.periods[1] = i % 2 ? 0.75 : 0;
        w.space.periods[2] = 2;
        try_world(&w, check_balls, (uint64_t)i);
        for (size_t j = 0; j < POINTS * (size_t)w.points.dimensions; j++)
            w.points.coordinates[j] = floor(w.points.coordinates[j] * 64) / 32;
        try_world(&w, check_boxes, (uint64_t)i);
    }
}

/* Distances between grid points tie in floats by the thousand, across the seam too. */
static void balls_on_computed_grids(void)
{
    static const double corners[][2] = {{179, 47.3}, {-0.7, 88.1}, {11.1, -0.9}};
    for (size_t i = 0; i < LENGTH(corners); i++) {
        world w = earth();
        for (size_t j = 0; j < 2 * (size_t)POINTS; j++) {
            double step = floor(w.points.coordinates[j] * 20), start = corners[i][j % 2];
            w.points.coordinates[j] = j / 2 % 2 ? start + step * 0.1 : (start * 10 + step) / 10;
        }
        try_world(&w, check_balls, i);
    }
    for (size_t k = 0; k < layout_count; k++) {
        if (layouts[k].typed_per_unit == 0)
            continue;
        world w = {rf_build_defaults(), draw_cloud(&layouts[k], POINTS, 2, 1), 1e-14, NULL};
        w.space.periods[0] = w.space.periods[1] = 7 / layouts[k].typed_per_unit;
        try_world(&w, check_balls, k);
    }
}

static double wrapped(double x, double period)
{
    double rest = fmod(x, period);
    rest += rest < 0 ? period : 0;
    return rest < period ? rest : 0;
}

/* Cubes and boxes that are typed in tenths and narrower than the period, by the defining formulas.
 */
static void check_typed_boxes(const world *w, generator *random)
{
    double period = w->space.periods[0];
    for (int i = 0; i < 120; i++) {
        double tenths[2] = {(double)(generator_bits(random) % 30) - 15,
                            (double)(generator_bits(random) % 30) - 15};
        double half = (double)(1 + generator_bits(random) % 3);
        double centre[] = {tenths[0] / 10, tenths[1] / 10};
        double row[] = {(tenths[0] - half) / 10, (tenths[1] - half) / 10, (tenths[0] + half) / 10,
                        (tenths[1] + half) / 10};
        rf_query_options rule = rf_query_defaults();
        rule.boundary = i % 2 ? RF_OPEN : RF_CLOSED;
        int64_t in_cube = 0, in_sides = 0;
        for (size_t id = 0; id < POINTS; id++) {
            bool near = true, between = true;
            for (int axis = 0; axis < 2; axis++) {
                double x = wrapped(point_of(&w->points, id)[axis], period);
                double low = wrapped(row[axis], period), high = wrapped(row[2 + axis], period);
                double offset = fabs(x - wrapped(centre[axis], period));
                offset = fmin(offset, period - offset);
                near &= i % 2 ? offset < half / 10 : offset <= half / 10;
                bool after = i % 2 ? x > low : x >= low, before = i % 2 ? x < high : x <= high;
                between &= low < high ? after && before : after || before;
            }
            in_cube += near;
            in_sides += between;
        }
        rf_ranges cube = rf_balls(rf_doubles(centre, 1, 2), half / 10);
        cube.shape = RF_SHAPE_CUBE;
        CU_ASSERT_EQUAL(counts_of(w->index, cube, &rule)[0], in_cube);
        CU_ASSERT_EQUAL(counts_of(w->index, rf_boxes(rf_doubles(row, 1, 4)), &rule)[0], in_sides);
    }
}

static void typed_periodic_boxes_on_computed_grids(void)
{
    for (size_t k = 0; k < layout_count; k++) {
        if (layouts[k].typed_per_unit == 0)
            continue;
        world w = {rf_build_defaults(), draw_cloud(&layouts[k], POINTS, 2, 1), 0, NULL};
        w.space.periods[0] = w.space.periods[1] = k % 2 ? 0.7 : 1;
        try_world(&w, check_typed_boxes, k);
    }
}

static void a_tiny_negative_coordinate_wraps_inside(void)
{
    double x = -1e-20;
    rf_build_options space = rf_build_defaults();
    space.periods[0] = 1;
    rf_index *index = NULL;
    must(rf_index_build(rf_doubles(&x, 1, 1), &space, &index));
    CU_ASSERT(rf_index_describe(index)->low[0] >= 0 && rf_index_describe(index)->high[0] < 1);
    rf_ranges plane = rf_ranges_of(RF_SHAPE_HALFSPACE, rf_doubles(NULL, 0, 2));
    EXPECT_REFUSAL(rf_count(index, &plane, NULL, NULL), RF_ERROR_UNSUPPORTED, "periodic");
    rf_index_free(index);
}

static void polygons_may_reach_past_the_antimeridian(void)
{
    double places[] = {175, 0, -175, 0, 185, 0, 165, 0, -165, 0, 0, 0};
    const double corners[] = {170, -5,   190, -5,   190, 5,  170, 5, -190, -5, -170,
                              -5,  -170, 5,   -190, 5,   -1, -1,  1, -1,   0,  1};
    const int64_t rings[] = {0, 4, 8, 11}, each[] = {0, 1, 2, 3};
    world w = earth();
    rf_polygons *polygons = NULL;
    must(rf_index_build(rf_doubles(places, 6, 2), &w.space, &w.index));
    must(rf_polygons_build(rf_doubles(corners, 11, 2), rf_integers(rings, 4, 1),
                           rf_integers(each, 4, 1), NULL, &polygons));
    rf_ranges ranges = rf_polygon_ranges(polygons);
    int64_t counts[3];
    must(rf_count(w.index, &ranges, NULL, counts));
    CU_ASSERT(counts[0] == 3 && counts[1] == 3 && counts[2] == 1);
    rf_polygons_free(polygons);
    rf_index_free(w.index);
    places[5] = 91;
    EXPECT_FLAW(rf_index_build(rf_doubles(places, 6, 2), &w.space, &w.index), RF_INPUT_POINTS, 2, 1,
                "latitude");
}

const test_case test_cases[] = {
    TEST(balls_on_the_globe),
    TEST(boxes_on_the_globe),
    TEST(periodic_boxes),
    TEST(balls_on_computed_grids),
    TEST(typed_periodic_boxes_on_computed_grids),
    TEST(a_tiny_negative_coordinate_wraps_inside),
    TEST(polygons_may_reach_past_the_antimeridian),
    {0},
};
