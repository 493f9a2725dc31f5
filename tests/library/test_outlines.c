/* Polygons against rational arithmetic: floats that tie, long thin spikes, and the globe's seams.
 */
#include "drawing.h"
#include "oracle_polygon.h"

#include <math.h>

static double distance_to_edge(const double *a, const double *b, const double *p, double turn)
{
    long double ex = (long double)b[0] - a[0], ey = (long double)b[1] - a[1];
    long double x = (long double)p[0] - a[0] + turn, y = (long double)p[1] - a[1];
    long double along = x * ex + y * ey, whole = ex * ex + ey * ey;
    long double t = along <= 0 ? 0 : along >= whole ? 1 : along / whole;
    x -= t * ex;
    y -= t * ey;
    return (double)sqrtl(x * x + y * y);
}

/* For one ring, which on the globe spans less than a turn. */
static void check_ring(const drawing *d, const cloud *points, bool on_globe, double slack)
{
    const cloud *ring = &d->vertices;
    truth *truths = test_memory(points->count, sizeof *truths);
    for (size_t id = 0; id < points->count; id++) {
        double p[] = {point_of(points, id)[0], point_of(points, id)[1]};
        p[0] = on_globe ? remainder(p[0], 360) : p[0];
        tally t = {false, false};
        truths[id].distance = INFINITY;
        for (int turn = -720 * on_globe; turn <= 720 * on_globe; turn += 360) {
            tally_ring(&t, ring->coordinates, ring->count, p, turn);
            for (size_t i = 0; i < ring->count; i++)
                truths[id].distance =
                    fmin(truths[id].distance,
                         distance_to_edge(point_of(ring, i), point_of(ring, (i + 1) % ring->count),
                                          p, turn));
        }
        for (rf_boundary boundary = RF_CLOSED; boundary <= RF_HALF_OPEN; boundary++)
            truths[id].inside[boundary] = tally_holds(t, boundary);
    }
    check_everywhere(d, points, truths, on_globe, slack);
}

static void a_vertex_an_ulp_above_the_points_keeps_the_parity(void)
{
    double places[] = {0.5, 1.7, 0.1, 1.2};
    drawing *d = new_drawing(5);
    add_vertex(d, 1.3, 1.7000000000000002);
    add_vertex(d, 1.1, 1.7000000000000002);
    add_vertex(d, 0.2, 1.1);
    add_vertex(d, 0.8, 0.5);
    add_vertex(d, 1.7, 0.4);
    end_ring(d, true);
    check_ring(d, &(cloud){2, 2, places}, false, 0.01);
}

/* The vertices miss the grid's lines by anything from nothing to several floats. */
static void doubles_that_differ_while_their_floats_tie(void)
{
    enum { SIDE = 24, VERTICES = 24 };
    static const double grids[][2] = {
        {0, 0.1}, {-1.2, 0.1}, {6e6, 0.01}, {0, 1e-140}, {1e140, 1e133}};
    generator random = generator_seeded(1, 0);
    for (size_t trial = 0; trial < 40; trial++) {
        double start = grids[trial % LENGTH(grids)][0], step = grids[trial % LENGTH(grids)][1];
        cloud points = blank_cloud((size_t)SIDE * SIDE, 2);
        for (size_t i = 0; i < 2 * points.count; i++)
            points.coordinates[i] = start + (double)(i % 2 ? i / 2 / SIDE : i / 2 % SIDE) * step;
        drawing *d = new_drawing(VERTICES);
        for (int i = 0; i < VERTICES; i++) {
            const double *p = point_of(&points, generator_bits(&random) % points.count);
            double miss =
                ldexp(generator_uniform(&random) - 0.5, -(int)(16 + generator_bits(&random) % 40));
            add_vertex(d, nudged(p[0], &random),
                       i % 4 ? p[1] + miss * step : nudged(p[1], &random));
        }
        end_ring(d, true);
        if (!test_passes_over())
            check_ring(d, &points, false, 3 * step);
    }
}

/* Vertices, places as near an edge as doubles get, and places between any two vertices. */
static cloud points_along(const cloud *ring, size_t count, generator *random)
{
    cloud points = blank_cloud(count, 2);
    for (size_t id = 0; id < count; id++) {
        size_t from = generator_bits(random) % ring->count;
        size_t to = (id % 2 ? generator_bits(random) : from + 1) % ring->count;
        double t = id % 8 ? generator_uniform(random) : 0;
        for (int axis = 0; axis < 2; axis++)
            point_of(&points, id)[axis] =
                point_of(ring, from)[axis] +
                t * (point_of(ring, to)[axis] - point_of(ring, from)[axis]);
    }
    return points;
}

static void spikes_and_combs(void)
{
    enum { VERTICES = 400 };
    static const double places[][2] = {{0, 1}, {5e6, 0.01}, {0, 1e-100}, {170, 60}};
    generator random = generator_seeded(2, 0);
    for (size_t trial = 0; trial < 2 * LENGTH(places); trial++) {
        double x = places[trial / 2][0], size = places[trial / 2][1];
        drawing *d = new_drawing(VERTICES);
        for (int i = 0; i < VERTICES; i++) {
            double along = (double)i / VERTICES;
            double reach = size * (i % 2 ? 1 : 0.1 * generator_uniform(&random));
            if (trial % 2)
                add_vertex(d, x + reach * cos(2 * M_PI * along), reach * sin(2 * M_PI * along));
            else
                add_vertex(d, x + size * along - reach, reach);
        }
        end_ring(d, true);
        cloud points = points_along(&d->vertices, 800, &random);
        if (!test_passes_over())
            check_ring(d, &points, x == 170, size / 20);
    }
}

/* A point near longitude 0 has digits that it would lose if a turn were added to it. */
static void turns_of_the_globe_are_not_rounded(void)
{
    generator random = generator_seeded(3, 0);
    for (int trial = 0; trial < 16; trial++) {
        double west = -540 + 50 * trial;
        drawing *d = new_drawing(6);
        for (int i = 0; i < 6; i++)
            add_vertex(d, round(10 * (west + 330 * generator_uniform(&random))) / 10,
                       round(1600 * generator_uniform(&random) - 800) / 10);
        end_ring(d, true);
        cloud points = points_along(&d->vertices, 500, &random);
        for (size_t id = 0; id < points.count; id++) {
            double *lon = point_of(&points, id);
            *lon = id % 4 ? nudged(remainder(*lon, 360), &random) : fmod(*lon, 360);
            *lon = id % 25 ? *lon : id % 2 ? 180 : -180;
        }
        if (!test_passes_over())
            check_ring(d, &points, true, 20);
    }
}

/* Polygons have no rows from which counts_of could tell their number. */
static const int64_t *counts_in(const rf_index *index, rf_ranges ranges,
                                const rf_query_options *rule)
{
    int64_t *counts = test_memory(MOST_RINGS, sizeof *counts);
    must(rf_count(index, &ranges, rule, counts));
    return counts;
}

static rf_index *graticule(cloud *points)
{
    enum { COLUMNS = 97, ROWS = 25 };
    *points = blank_cloud((size_t)COLUMNS * ROWS, 2);
    for (size_t id = 0; id < points->count; id++) {
        point_of(points, id)[0] = (double)(id % COLUMNS) * 7.5 - 360;
        point_of(points, id)[1] = floor((double)id / COLUMNS) * 7.5 - 90;
    }
    rf_build_options build = rf_build_defaults();
    build.sphere_radius = 180 / M_PI;
    build.leaf_size = 4;
    rf_index *index = NULL;
    must(rf_index_build(array_of(points), &build, &index));
    return index;
}

static rf_polygons *polygons_of(const double *boxes, size_t count)
{
    drawing *d = new_drawing(4 * count);
    for (const double *box = boxes; box < boxes + 4 * count; box += 4) {
        add_vertex(d, box[0], box[1]);
        add_vertex(d, box[2], box[1]);
        add_vertex(d, box[2], box[3]);
        add_vertex(d, box[0], box[3]);
        end_ring(d, true);
    }
    rf_polygons *polygons = NULL;
    must(prepare(d, &polygons));
    return polygons;
}

/* The top row of tiles starts at the north pole, and so holds nothing. */
static void a_half_open_tiling_of_the_globe_holds_each_point_once(void)
{
    enum { TILES = 6 * 5 };
    cloud points;
    rf_index *index = graticule(&points);
    rf_query_options rule = rf_query_defaults();
    rule.boundary = RF_HALF_OPEN;
    for (int west = -360; west <= 0; west += 90) {
        double boxes[TILES][4];
        for (int i = 0; i < TILES; i++) {
            double x = west + 60 * (i % 6), y = 45 * floor(i / 6.0) - 90;
            memcpy(boxes[i], (double[]){x, y, x + 60, y + 45}, sizeof *boxes);
        }
        rf_polygons *polygons = polygons_of(*boxes, TILES);
        rf_ranges tilings[] = {rf_boxes(rf_doubles(*boxes, TILES, 4)), rf_polygon_ranges(polygons)};
        for (size_t way = 0; way < LENGTH(tilings); way++) {
            rf_members *members = NULL;
            must(rf_list(index, &tilings[way], &rule, &members));
            bool *seen = test_memory(points.count, sizeof *seen);
            for (int64_t i = 0; i < members->total; i++)
                seen[members->ids[i]] = true;
            EXPECT(members->total == (int64_t)points.count && !memchr(seen, 0, points.count),
                   "shape %zu from %d holds %ld points", way, west, members->total);
            CU_ASSERT_EQUAL(counts_in(index, tilings[way], &rule)[TILES - 1], 0);
            rf_members_free(members);
        }
        rf_polygons_free(polygons);
    }
    rf_index_free(index);
}

static void a_band_round_the_globe_has_no_ends(void)
{
    static const double bands[][4] = {{-180, -99, 180, 99}, {0, -99, 360, 99}, {-270, -99, 90, 99}};
    cloud points;
    rf_index *index = graticule(&points);
    rf_polygons *polygons = polygons_of(*bands, LENGTH(bands));
    rf_ranges both[] = {rf_boxes(rf_doubles(*bands, LENGTH(bands), 4)),
                        rf_polygon_ranges(polygons)};
    for (int way = 0; way < 12; way++) {
        rf_query_options rule = rf_query_defaults();
        rule.boundary = (rf_boundary)(way % 3);
        rule.abs_eps = way < 6 ? 0 : 8.5;
        rule.side = way < 6 ? rule.side : RF_SIDE_INNER;
        const int64_t *counts = counts_in(index, both[way % 2], &rule);
        for (size_t i = 0; i < LENGTH(bands); i++)
            EXPECT(counts[i] == (int64_t)points.count, "way %d, band %zu: %ld", way, i, counts[i]);
    }
    rf_polygons_free(polygons);

    polygons = polygons_of((double[]){0, 0, 1, 1, -180, 0, 181, 1}, 2);
    rf_ranges too_wide = rf_polygon_ranges(polygons);
    int64_t counts[2];
    EXPECT_FLAW(rf_count(index, &too_wide, NULL, counts), RF_INPUT_RANGES, 1, -1, "over 360");
    rf_polygons_free(polygons);
    rf_index_free(index);
}

static void shells_cancel_within_a_part_and_not_between_parts(void)
{
    static const double corners[] = {0, 0, 4, 0, 4, 4, 0, 4, 2, 2, 6, 2, 6, 6, 2, 6};
    static const int64_t ring_offsets[] = {0, 4, 4, 8}, part_offsets[] = {0, 0, 1, 2, 3};
    double places[] = {1, 1, 3, 3, 5, 5, 9, 9};
    rf_index *index = index_of(&(cloud){4, 2, places}, RF_ISA_AUTO, 1, 0);
    rf_array vertices = rf_doubles(corners, 8, 2), rings = rf_integers(ring_offsets, 4, 1);
    rf_array parts = rf_integers(part_offsets, 5, 1);
    rf_polygons *polygons = NULL;
    must(rf_polygons_build(vertices, rings, rf_integers((int64_t[]){0, 3}, 2, 1), NULL, &polygons));
    CU_ASSERT_EQUAL(counts_in(index, rf_polygon_ranges(polygons), NULL)[0], 2);
    rf_polygons_free(polygons);

    int64_t each[] = {0, 0, 1, 4};
    must(rf_polygons_build_parts(vertices, rings, parts, rf_integers(each, 4, 1), NULL, &polygons));
    const int64_t *counts = counts_in(index, rf_polygon_ranges(polygons), NULL);
    CU_ASSERT(counts[0] == 0 && counts[1] == 0 && counts[2] == 3);
    rf_polygons_free(polygons);
    rf_index_free(index);

    EXPECT_REFUSAL(rf_polygons_build_parts(vertices, rings, rings, parts, NULL, &polygons),
                   RF_ERROR_ARGUMENT, "part_offsets, row 1");
    each[3] = 5;
    EXPECT_REFUSAL(
        rf_polygons_build_parts(vertices, rings, parts, rf_integers(each, 4, 1), NULL, &polygons),
        RF_ERROR_ARGUMENT, "polygon_offsets, row 3");
}

const test_case test_cases[] = {
    TEST(a_vertex_an_ulp_above_the_points_keeps_the_parity),
    TEST(doubles_that_differ_while_their_floats_tie),
    TEST(spikes_and_combs),
    TEST(turns_of_the_globe_are_not_rounded),
    TEST(a_half_open_tiling_of_the_globe_holds_each_point_once),
    TEST(a_band_round_the_globe_has_no_ends),
    TEST(shells_cancel_within_a_part_and_not_between_parts),
    {0},
};
