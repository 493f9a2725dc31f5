/* Polygons against GEOS, and tilings under each boundary rule. */
#include "drawing.h"

#define GEOS_USE_ONLY_R_API
#include <geos_c.h>
#include <math.h>

/* A closed, ragged ring between 0.8 and 1 of the radius. */
static void add_coast(drawing *d, double x, double y, double radius, int vertices,
                      generator *random)
{
    const double *first = point_of(&d->vertices, d->vertices.count);
    for (int i = 0; i < vertices; i++) {
        double angle = 2 * M_PI * i / vertices;
        double reach = radius * (0.9 + 0.09 * sin(31 * angle) + 0.001 * generator_uniform(random));
        add_vertex(d, x + reach * cos(angle), y + reach * sin(angle));
    }
    add_vertex(d, first[0], first[1]);
    end_ring(d, false);
}

static GEOSGeometry *ring_for_geos(GEOSContextHandle_t geos, const drawing *d, size_t ring)
{
    unsigned size = (unsigned)(d->ring_offsets[ring + 1] - d->ring_offsets[ring]);
    const double *first = point_of(&d->vertices, (size_t)d->ring_offsets[ring]);
    return GEOSGeom_createLinearRing_r(geos,
                                       GEOSCoordSeq_copyFromBuffer_r(geos, first, size, 0, 0));
}

static void compare_with_geos(const drawing *d, const cloud *points, GEOSContextHandle_t geos,
                              const GEOSGeometry *land, int leaf_size)
{
    const GEOSPreparedGeometry *prepared = GEOSPrepare_r(geos, land);
    bool *inside = test_memory(2 * points->count, sizeof *inside);
    for (size_t id = 0; id < points->count; id++) {
        GEOSGeometry *point =
            GEOSGeom_createPointFromXY_r(geos, point_of(points, id)[0], point_of(points, id)[1]);
        inside[2 * id + RF_CLOSED] = GEOSPreparedIntersects_r(geos, prepared, point);
        inside[2 * id + RF_OPEN] = GEOSPreparedContainsProperly_r(geos, prepared, point);
        GEOSGeom_destroy_r(geos, point);
    }
    GEOSPreparedGeom_destroy_r(geos, prepared);

    rf_polygons *polygons = NULL;
    must(prepare(d, &polygons));
    rf_ranges ranges = rf_polygon_ranges(polygons);
    for (rf_isa isa = next_isa(RF_ISA_AUTO); isa; isa = next_isa(isa)) {
        rf_index *index = index_of(points, isa, 2, leaf_size);
        rf_query_options options = rf_query_defaults();
        for (options.boundary = RF_CLOSED; options.boundary <= RF_OPEN; options.boundary++) {
            rf_members *members = NULL;
            must(rf_list(index, &ranges, &options, &members));
            int64_t next = 0;
            for (size_t id = 0; id < points->count; id++) {
                bool listed = next < members->total && members->ids[next] == (int64_t)id;
                EXPECT(listed == inside[2 * id + options.boundary], "point %zu, boundary %d", id,
                       options.boundary);
                next += listed;
            }
            rf_members_free(members);
        }
        rf_index_free(index);
    }
    rf_polygons_free(polygons);
}

/* Half the points are vertices, or as near the middle of an edge as doubles get. */
static void a_long_coast_with_lakes_and_islands_agrees_with_geos(void)
{
    enum { LAKES = 25, ISLANDS = 100 };
    generator random = generator_seeded(1, 0);
    drawing *d = new_drawing(110000);
    add_coast(d, 0.5, 0.55, 0.4, 100000, &random);
    for (int i = 0; i < LAKES; i++)
        add_coast(d, 0.34 + 0.08 * (i % 5), 0.39 + 0.08 * floor(i / 5.0), 0.03, 50, &random);
    for (int i = 0; i < ISLANDS; i++)
        add_coast(d, 0.02 + 0.04 * (i % 25), 0.02 + 0.03 * floor(i / 25.0), 0.014, 3 + i % 9,
                  &random);
    end_polygon(d);

    cloud points = uniform_cloud(40000, 3);
    for (size_t id = 0; id < points.count; id += 2) {
        const double *vertex =
            point_of(&d->vertices, generator_bits(&random) % (d->vertices.count - 1));
        for (int axis = 0; axis < 2; axis++)
            point_of(&points, id)[axis] =
                id % 8 ? (vertex[axis] + vertex[2 + axis]) / 2 : vertex[axis];
    }

    GEOSContextHandle_t geos = GEOS_init_r();
    GEOSGeometry *lakes[LAKES], *parts[1 + ISLANDS];
    for (size_t i = 0; i < LAKES; i++)
        lakes[i] = ring_for_geos(geos, d, 1 + i);
    for (size_t i = 0; i <= ISLANDS; i++)
        parts[i] = GEOSGeom_createPolygon_r(geos, ring_for_geos(geos, d, i ? LAKES + i : 0), lakes,
                                            i ? 0 : LAKES);
    GEOSGeometry *land = GEOSGeom_createCollection_r(geos, GEOS_MULTIPOLYGON, parts, 1 + ISLANDS);
    compare_with_geos(d, &points, geos, land, 0);
    GEOSGeom_destroy_r(geos, land);
    GEOS_finish_r(geos);
}

/* The grid's step is rounded as in NumPy's arange, so its lines just miss the decimals. */
static void decimal_vertices_over_a_computed_grid_agree_with_geos(void)
{
    enum { SIDE = 50, CORNERS = 16 };
    static const double offsets[] = {0, 1000, 4.5e6};
    generator random = generator_seeded(2, 0);
    GEOSContextHandle_t geos = GEOS_init_r();
    cloud points = blank_cloud((size_t)SIDE * SIDE, 2);
    for (int trial = 0; trial < 90; trial++) {
        double offset = offsets[trial % 3], start = offset - 5, step = start + 0.1 - start;
        for (size_t i = 0; i < 2 * points.count; i++)
            points.coordinates[i] = start + (double)(i % 2 ? i / 2 / SIDE : i / 2 % SIDE) * step;
        drawing *d = new_drawing(CORNERS + 1);
        for (int i = 0; i < CORNERS; i++) {
            double angle = 2 * M_PI * i / CORNERS, reach = 8 + 16 * generator_uniform(&random);
            add_vertex(d, round(10 * offset - 25 + reach * cos(angle)) / 10,
                       round(10 * offset - 25 + reach * sin(angle)) / 10);
        }
        add_vertex(d, d->vertices.coordinates[0], d->vertices.coordinates[1]);
        end_ring(d, true);
        GEOSGeometry *area = GEOSGeom_createPolygon_r(geos, ring_for_geos(geos, d, 0), NULL, 0);
        /* Small leaves make many nodes, and a tie matters at the top of one. */
        compare_with_geos(d, &points, geos, area, 1 + trial % 4);
        GEOSGeom_destroy_r(geos, area);
    }
    GEOS_finish_r(geos);
}

enum { MOST_PARTS = 40, UNIT = 30 };

/* A square, a square with a hole, or half a square, with its corners on a lattice. Their edges meet
 * only at doubles, so GEOS's union of them is exact. */
static void add_tile(drawing *d, double west, generator *random)
{
    static const int corners[][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}};
    int size = 1 + (int)(generator_bits(random) % 3);
    int x = (int)(generator_bits(random) % (uint64_t)(13 - size));
    int y = (int)(generator_bits(random) % (uint64_t)(5 - size)) - 2;
    int first = (int)(generator_bits(random) % 4), count = 3 + (int)(generator_bits(random) % 2);
    for (int inset = 0; inset <= (size == 3 && count == 4); inset++) {
        for (int i = 0; i <= count; i++) {
            const int *corner = corners[(first + i % count) % 4];
            add_vertex(d, west + UNIT * (x + inset + corner[0] * (size - 2 * inset)),
                       UNIT * (y + inset + corner[1] * (size - 2 * inset)));
        }
        end_ring(d, false);
    }
    end_part(d);
}

/* With a copy of every part at each turn from -turns to turns. */
static GEOSGeometry *union_for_geos(GEOSContextHandle_t geos, const drawing *d, int turns)
{
    GEOSGeometry *parts[5 * MOST_PARTS];
    unsigned count = 0;
    drawing *moved = new_drawing(0);
    *moved = *d;
    moved->vertices = blank_cloud(d->vertices.count, 2);
    for (int turn = -turns; turn <= turns; turn++) {
        for (size_t i = 0; i < 2 * d->vertices.count; i++)
            moved->vertices.coordinates[i] = d->vertices.coordinates[i] + (i % 2 ? 0 : 360 * turn);
        for (size_t part = 0; part < d->parts; part++) {
            size_t ring = (size_t)d->part_offsets[part];
            unsigned holes = (unsigned)(d->part_offsets[part + 1] - d->part_offsets[part] - 1);
            GEOSGeometry *hole = holes ? ring_for_geos(geos, moved, ring + 1) : NULL;
            parts[count++] =
                GEOSGeom_createPolygon_r(geos, ring_for_geos(geos, moved, ring), &hole, holes);
        }
    }
    GEOSGeometry *all = GEOSGeom_createCollection_r(geos, GEOS_GEOMETRYCOLLECTION, parts, count);
    GEOSGeometry *merged = GEOSUnaryUnion_r(geos, all);
    GEOSGeom_destroy_r(geos, all);
    return merged;
}

static truth *ask_geos(GEOSContextHandle_t geos, const GEOSGeometry *area, const cloud *points)
{
    truth *truths = test_memory(points->count, sizeof *truths);
    GEOSGeometry *boundary = GEOSBoundary_r(geos, area);
    const GEOSPreparedGeometry *prepared = GEOSPrepare_r(geos, area);
    for (size_t id = 0; id < points->count; id++) {
        const double *p = point_of(points, id);
        GEOSGeometry *point = GEOSGeom_createPointFromXY_r(geos, p[0], p[1]);
        GEOSGeometry *beside = GEOSGeom_createPointFromXY_r(geos, p[0] + 1e-3, p[1] + 1e-6);
        truths[id].inside[RF_CLOSED] = GEOSPreparedIntersects_r(geos, prepared, point);
        truths[id].inside[RF_OPEN] = GEOSPreparedContainsProperly_r(geos, prepared, point);
        truths[id].inside[RF_HALF_OPEN] = GEOSPreparedIntersects_r(geos, prepared, beside);
        GEOSDistance_r(geos, boundary, point, &truths[id].distance);
        GEOSGeom_destroy_r(geos, point);
        GEOSGeom_destroy_r(geos, beside);
    }
    GEOSPreparedGeom_destroy_r(geos, prepared);
    GEOSGeom_destroy_r(geos, boundary);
    return truths;
}

static void try_unions(bool on_globe)
{
    enum { COLUMNS = 97, ROWS = 37 };
    generator random = generator_seeded(3, on_globe);
    GEOSContextHandle_t geos = GEOS_init_r();
    cloud points = blank_cloud((size_t)COLUMNS * ROWS, 2);
    for (size_t i = 0; i < 2 * points.count; i++)
        points.coordinates[i] = i % 2 ? floor((double)i / 2 / COLUMNS) * 3.75 - 67.5
                                      : (double)(i / 2 % COLUMNS) * 3.75 - 180;
    for (int trial = 0; trial < 15; trial++) {
        drawing *d = new_drawing(10 * (size_t)MOST_PARTS);
        double west = on_globe ? -540 + 180 * (trial % 5) : -180;
        for (int part = 0; part < MOST_PARTS >> trial % 3; part++)
            add_tile(d, west, &random);
        end_polygon(d);
        GEOSGeometry *area = union_for_geos(geos, d, on_globe ? 2 : 0);
        check_everywhere(d, &points, ask_geos(geos, area, &points), on_globe, 14);
        GEOSGeom_destroy_r(geos, area);
    }
    GEOS_finish_r(geos);
}

static void parts_hold_their_union(void)
{
    try_unions(false);
}

static void parts_hold_their_union_on_the_globe(void)
{
    try_unions(true);
}

static void add_one(int64_t *times, const rf_members *members)
{
    for (int64_t i = 0; i < members->total; i++)
        times[members->ids[i]]++;
}

/* Unclosed triangles, running either way, over a lattice that has points on all their edges. */
static void a_half_open_tiling_holds_each_point_once(void)
{
    enum { SIDE = 17 };
    drawing *d = new_drawing(6 * (size_t)SIDE * SIDE);
    for (int i = 0; i < 2 * SIDE * SIDE; i++) {
        double x = 3 * (i / 2 % SIDE) - 25, y = 3 * floor(i / 2.0 / SIDE) - 25;
        add_vertex(d, x, y);
        add_vertex(d, x + 3 * (i % 2), y + 3 * !(i % 2));
        add_vertex(d, x + 3, y + 3);
        end_ring(d, true);
    }
    cloud points = draw_cloud(&layouts[3], 2000, 2, 1);
    rf_index *index = index_of(&points, RF_ISA_AUTO, 2, 0);
    rf_polygons *polygons = NULL;
    must(prepare(d, &polygons));
    rf_ranges tiles = rf_polygon_ranges(polygons);
    rf_query_options options = rf_query_defaults();
    for (options.boundary = RF_CLOSED; options.boundary <= RF_HALF_OPEN; options.boundary++) {
        int64_t *times = test_memory(points.count, sizeof *times);
        rf_members *members = NULL;
        must(rf_list(index, &tiles, &options, &members));
        add_one(times, members);
        rf_members_free(members);
        for (size_t id = 0; id < points.count; id++) {
            int x = ((int)point_of(&points, id)[0] + 25) % 3,
                y = ((int)point_of(&points, id)[1] + 25) % 3;
            int sharing = !x && !y ? 6 : !x || !y || x == y ? 2 : 1;
            int64_t expected[] = {
                [RF_CLOSED] = sharing, [RF_OPEN] = sharing == 1, [RF_HALF_OPEN] = 1};
            CU_ASSERT_EQUAL(times[id], expected[options.boundary]);
        }
    }
    rf_polygons_free(polygons);
    rf_index_free(index);
}

static void degenerate_polygons_are_answered_or_named(void)
{
    double places[] = {0, 0, 1, 1, 2, 2, 5, 0};
    drawing *d = new_drawing(8);
    d->polygons = 1; /* without rings */
    end_ring(d, true);
    add_vertex(d, 5, 0);
    end_ring(d, true);
    add_vertex(d, 0, 0);
    add_vertex(d, 3, 3);
    end_ring(d, true);
    rf_index *index = index_of(&(cloud){4, 2, places}, RF_ISA_AUTO, 1, 1);
    rf_polygons *polygons = NULL;
    must(prepare(d, &polygons));
    rf_ranges ranges = rf_polygon_ranges(polygons);
    int64_t counts[4];
    must(rf_count(index, &ranges, NULL, counts));
    CU_ASSERT(!memcmp(counts, (int64_t[]){0, 0, 1, 3}, sizeof counts));
    rf_polygons_free(polygons);
    rf_index_free(index);

    d->vertices.coordinates[5] = NAN;
    EXPECT_FLAW(prepare(d, &polygons), RF_INPUT_RANGES, 3, -1, "NaN");
    d->ring_offsets[3] = 4;
    EXPECT_REFUSAL(prepare(d, &polygons), RF_ERROR_ARGUMENT, "ring_offsets, row 3");
    CU_ASSERT_PTR_NULL(polygons);
}

const test_case test_cases[] = {
    TEST(a_long_coast_with_lakes_and_islands_agrees_with_geos),
    TEST(decimal_vertices_over_a_computed_grid_agree_with_geos),
    TEST(parts_hold_their_union),
    TEST(parts_hold_their_union_on_the_globe),
    TEST(a_half_open_tiling_holds_each_point_once),
    TEST(degenerate_polygons_are_answered_or_named),
    {0},
};
