/* Lines and polygons with a radius whose answers are known, and what is refused. */
#include "inputs.h"

#include <math.h>

#define NUMBERS(...) \
    rf_doubles((const double[]){__VA_ARGS__}, LENGTH(((double[]){__VA_ARGS__})) / 2, 2)

static rf_status build_line(rf_array vertices, const rf_build_options *options, rf_lines **line)
{
    return rf_lines_build(vertices, rf_integers((int64_t[]){0, (int64_t)vertices.rows}, 2, 1),
                          rf_integers((int64_t[]){0, 1}, 2, 1), options, line);
}

static rf_index *index_in(rf_array points, double sphere, double period)
{
    rf_build_options options = rf_build_defaults();
    options.sphere_radius = sphere;
    options.periods[0] = period;
    rf_index *index = NULL;
    must(rf_index_build(points, &options, &index));
    return index;
}

/* `wanted` has a 1 for each point that is held, and a 0 for each other. A sphere of radius
 * 180 / pi measures in degrees. */
static void expect_held(rf_array points, bool on_globe, rf_ranges ranges, rf_boundary boundary,
                        const char *wanted)
{
    rf_index *index = index_in(points, on_globe ? 180 / M_PI : 0, 0);
    rf_query_options options = rf_query_defaults();
    options.boundary = boundary;
    int64_t tags[16];
    char found[17] = "";
    must(rf_tag(index, &ranges, &options, tags));
    for (size_t id = 0; id < points.rows; id++)
        found[id] = tags[id] == 0 ? '1' : '0';
    EXPECT(strcmp(found, wanted) == 0, "%s, not %s", found, wanted);
    rf_index_free(index);
}

static void near_line(rf_array vertices, bool on_globe, double radius, rf_array points,
                      const char *wanted)
{
    rf_lines *line = NULL;
    must(build_line(vertices, NULL, &line));
    expect_held(points, on_globe, rf_near_lines(line, radius), RF_CLOSED, wanted);
    rf_lines_free(line);
}

/* The first `shell` vertices are one ring, and any others a hole. */
static void near_polygon(rf_array vertices, int64_t shell, bool on_globe, double radius,
                         rf_boundary boundary, rf_array points, const char *wanted)
{
    rf_polygons *polygon = NULL;
    must(rf_polygons_build(vertices,
                           rf_integers((int64_t[]){0, shell, (int64_t)vertices.rows}, 3, 1),
                           rf_integers((int64_t[]){0, 2}, 2, 1), NULL, &polygon));
    expect_held(points, on_globe, rf_near_polygons(polygon, radius), boundary, wanted);
    rf_polygons_free(polygon);
}

static void ties_are_exact(void)
{
    near_line(NUMBERS(5e5, 4e6, 5e5 + 30, 4e6 + 40), false, 5,
              NUMBERS(5e5 + 7, 4e6 + 1, 5e5 + 7.001, 4e6 + 1, 5e5 - 3, 4e6 - 4), "101");
    near_line(NUMBERS(0.1, 0, 0.8, 0), false, 0.3, NUMBERS(0.4, 0.3, 0.4, 0.1 + 0.2), "10");
    near_line(NUMBERS(0, 0, 3, 1), false, 0, NUMBERS(1.5, 0.5, 1, 1.0 / 3, 6, 2, 3, 1), "1001");
    near_line(NUMBERS(170, 0, -170, 0, -170, 90), true, 0,
              NUMBERS(180, 0, -175.3, 0, 0, 0, -170, 33.3, 12, 90, 175, 1e-12), "110110");
    rf_array square = NUMBERS(0, 0, 9, 0, 9, 9, 0, 9, 3, 3, 6, 3, 6, 6, 3, 6);
    rf_array points = NUMBERS(1, 1, 0, 4, -1, 4, 4, 4, 4.5, 4.5);
    near_polygon(square, 4, false, 0, RF_CLOSED, points, "11000");
    near_polygon(square, 4, false, 0, RF_OPEN, points, "10000");
    near_polygon(square, 4, false, 1, RF_CLOSED, points, "11110");
    near_polygon(square, 4, false, 1, RF_OPEN, points, "11000");
}

static void a_ring_on_the_globe_is_made_of_arcs(void)
{
    /* At longitude 0 the upper arc is at 67.8 degrees, and the lower one at 59.3. */
    near_polygon(NUMBERS(-45, 50, 45, 50, 45, 60, -45, 60), 4, true, 0.01, RF_CLOSED,
                 NUMBERS(0, 55, 0, 59.5, 0, 64, 0, 67.7, 0, 68), "01110");
    near_polygon(NUMBERS(170, -9, -170, -9, -170, 9, 170, 9, 179, -1, 181, -1, 181, 1, 179, 1), 4,
                 true, 0.1, RF_CLOSED, NUMBERS(175, 0, -175, 0, 180, 0, -180, 5, 0, 0), "11010");
    rf_array poles = NUMBERS(0, 90, 7, 85, 7, 0, 7, -85, 0, -90);
    near_polygon(NUMBERS(0, 70, 120, 70, 240, 70), 3, true, 1, RF_CLOSED, poles, "11000");
    near_polygon(NUMBERS(0, -70, -120, -70, 120, -70), 3, true, 1, RF_CLOSED, poles, "00011");
    near_polygon(NUMBERS(0, 0, 120, 0, 240, 0), 3, true, 1, RF_CLOSED, poles, "11100");
    near_polygon(NUMBERS(0, -60, 120, -60, 240, -60, 0, -88, 120, -88, 240, -88), 3, true, 0.1,
                 RF_CLOSED, poles, "00010");
    /* A continent and the ocean around it, as a map draws them. */
    near_polygon(NUMBERS(-180, -70, -60, -70, 60, -70, 180, -70, 180, -90, -180, -90), 6, true, 1,
                 RF_CLOSED, poles, "00011");
    near_polygon(NUMBERS(-180, -70, -60, -70, 60, -70, 180, -70, 180, 90, -180, 90), 6, true, 1,
                 RF_CLOSED, poles, "11100");
}

/* A point is within r of a fine circle if its distance from the centre is within r of the circle's
 * radius. The work must follow the boundary, and not the area. */
static void a_long_line_takes_whole_cells(void)
{
    enum { VERTICES = 100001, POINTS = 100000 };
    double(*circle)[2] = test_memory(VERTICES, sizeof *circle);
    for (size_t i = 0; i < VERTICES; i++) {
        circle[i][0] = 0.5 + 0.3 * cos(2 * M_PI * (double)i / (VERTICES - 1));
        circle[i][1] = 0.5 + 0.3 * sin(2 * M_PI * (double)i / (VERTICES - 1));
    }
    cloud points = uniform_cloud(POINTS, 2);
    const double radii[] = {0.2, 0.001, 0.05};
    int64_t wanted[3] = {0};
    for (size_t id = 0; id < POINTS; id++)
        for (size_t i = 0; i < 3; i++)
            wanted[i] +=
                fabs(hypot(point_of(&points, id)[0] - 0.5, point_of(&points, id)[1] - 0.5) - 0.3) <=
                radii[i];
    rf_index *index = index_of(&points, RF_ISA_AUTO, 1, 16);
    rf_lines *line = NULL;
    must(build_line(rf_doubles(circle[0], VERTICES, 2), NULL, &line));
    rf_ranges ranges = rf_near_lines(line, 0);
    ranges.radii = rf_doubles(radii, 1, 3);
    rf_counters work = rf_no_counters();
    rf_query_options options = rf_query_defaults();
    options.counters = &work;
    int64_t counts[3];
    must(rf_count(index, &ranges, &options, counts));
    CU_ASSERT(memcmp(counts, wanted, sizeof counts) == 0);
    CU_ASSERT(work.points_tested < POINTS / 4);
    rf_lines_free(line);
    rf_index_free(index);
}

/* A batch that is large enough to be put in order, and to be shared among threads. */
static void a_path_of_one_vertex_is_a_ball(void)
{
    enum { ROWS = 2000 };
    cloud points = uniform_cloud(ROWS, 2);
    int64_t *offsets = test_memory(ROWS + 1, sizeof *offsets);
    for (size_t i = 0; i < ROWS; i++)
        offsets[i + 1] = (int64_t)i + 1;
    for (size_t i = 0; i < 2 * (size_t)ROWS; i++)
        points.coordinates[i] = floor(points.coordinates[i] * 40) / 10;
    rf_lines *lines = NULL;
    rf_array each = rf_integers(offsets, ROWS + 1, 1);
    must(rf_lines_build(array_of(&points), each, each, NULL, &lines));
    for (int globe = 0; globe < 2; globe++) {
        rf_index *index = index_in(array_of(&points), globe * 180 / M_PI, 0);
        rf_weights *weights = NULL;
        must(rf_weights_attach(index, rf_integers(offsets, ROWS, 1), &weights));
        rf_ranges both[] = {rf_balls(array_of(&points), 0.5), rf_near_lines(lines, 0.5)};
        int64_t *sums = test_memory(2 * (size_t)ROWS, sizeof *sums);
        for (size_t i = 0; i < 2; i++)
            must(rf_sum_int64(index, weights, &both[i], NULL, sums + i * ROWS));
        for (size_t row = 0; row < ROWS; row++)
            CU_ASSERT_EQUAL(sums[row], sums[ROWS + row]);
        rf_weights_free(weights);
        rf_index_free(index);
    }
    rf_lines_free(lines);
}

static void any_allocation_may_fail(void)
{
    rf_index *indexes[] = {index_in(NUMBERS(1, 1), 0, 0), index_in(NUMBERS(1, 1), 1, 0)};
    rf_status status = RF_ERROR_MEMORY;
    for (size_t fail_at = 1; status != RF_OK; fail_at++) {
        ledger book = {.fail_at = fail_at};
        rf_build_options options = booked(&book);
        rf_lines *line = NULL;
        status = build_line(NUMBERS(0, 0, 2, 2), &options, &line);
        rf_ranges ranges = rf_near_lines(line, 0.1);
        for (size_t i = 0; line && i < 2; i++) {
            int64_t count = 0;
            rf_status first = rf_count(indexes[i], &ranges, NULL, &count);
            status = first == RF_OK ? status : first;
            must(rf_count(indexes[i], &ranges, NULL, &count));
            CU_ASSERT_EQUAL(count, 1);
        }
        CU_ASSERT_EQUAL(status, book.calls >= fail_at ? RF_ERROR_MEMORY : RF_OK);
        rf_lines_free(line);
        CU_ASSERT_EQUAL(book.held, 0);
    }
    rf_index_free(indexes[0]);
    rf_index_free(indexes[1]);
}

static void expect_flaw(rf_array vertices, double sphere, double period, const char *words)
{
    rf_index *index = index_in(NUMBERS(1, 1), sphere, period);
    rf_lines *line = NULL;
    must(build_line(vertices, NULL, &line));
    rf_ranges ranges = rf_near_lines(line, 1);
    EXPECT_FLAW(rf_count(index, &ranges, NULL, &(int64_t){0}), RF_INPUT_RANGES, 0, -1, words);
    rf_lines_free(line);
    rf_index_free(index);
}

static void what_has_no_meaning_is_refused(void)
{
    expect_flaw(NUMBERS(0, 0, 40, 91), 1, 0, "latitude");
    expect_flaw(NUMBERS(0, 0, 5e5, 0), 1, 0, "longitude");
    expect_flaw(NUMBERS(10, 20, -170, -20), 1, 0, "opposite");
    expect_flaw(NUMBERS(0, 0, 17, 0), 0, 1, "periods");
    rf_lines *line = NULL;
    EXPECT_FLAW(build_line(NUMBERS(0, NAN), NULL, &line), RF_INPUT_RANGES, 0, -1, "NaN");
    EXPECT_REFUSAL(build_line(NUMBERS(0, 0), NULL, NULL), RF_ERROR_ARGUMENT, "lines");
    must(build_line(NUMBERS(0, 0, 1, 1), NULL, &line));
    cloud points = uniform_cloud(10, 2);
    rf_index *indexes[] = {index_of(&points, RF_ISA_AUTO, 1, 0), NULL,
                           index_of_kind(&points, RF_KIND_TRIE, 1, 0),
                           index_of_kind(&points, RF_KIND_RANGE_TREE, 1, 0)};
    rf_sketch_options design = rf_sketch_for(RF_SHAPE_NEAR_LINE, 0.1, 2);
    design.high[0] = design.high[1] = 1;
    EXPECT_REFUSAL(rf_sketch_create(&design, NULL, &indexes[1]), RF_ERROR_UNSUPPORTED, "convex");
    design.shape = RF_SHAPE_BOX;
    must(rf_sketch_create(&design, NULL, &indexes[1]));
    int64_t counts[10];
    rf_ranges ranges = rf_near_lines(line, 1);
    for (size_t i = 1; i < 4; i++)
        EXPECT_REFUSAL(rf_count(indexes[i], &ranges, NULL, counts), RF_ERROR_UNSUPPORTED,
                       "does not take a line");
    rf_query_options options = rf_query_defaults();
    options.boundary = RF_HALF_OPEN;
    EXPECT_REFUSAL(rf_count(indexes[0], &ranges, &options, counts), RF_ERROR_ARGUMENT, "half-open");
    ranges.around_points = true;
    EXPECT_REFUSAL(rf_count(indexes[0], &ranges, NULL, counts), RF_ERROR_ARGUMENT, "no centre");
    ranges = rf_near_lines(NULL, 1);
    EXPECT_REFUSAL(rf_count(indexes[0], &ranges, NULL, counts), RF_ERROR_ARGUMENT, "NULL");
    for (size_t i = 0; i < 4; i++)
        rf_index_free(indexes[i]);
    rf_lines_free(line);
}

const test_case test_cases[] = {
    TEST(ties_are_exact),
    TEST(a_ring_on_the_globe_is_made_of_arcs),
    TEST(a_long_line_takes_whole_cells),
    TEST(a_path_of_one_vertex_is_a_ball),
    TEST(any_allocation_may_fail),
    TEST(what_has_no_meaning_is_refused),
    {0},
};
