/* The points near lines and polygons, in every space, against a test of every edge. */
#include "inputs.h"
#include "oracle_polygon.h"

#include <float.h>
#include <math.h>

enum { POINTS = 500, ROWS = 12, MOST_PATHS = 3, MOST_VERTICES = 40 };

#define DEGREE (3.14159265358979323846264338328L / 180)

typedef struct scene {
    const char *name;
    cloud points;
    rf_build_options space;
    bool are_polygons; /* each path is then a ring, and a part of its own */
    double vertices[ROWS * MOST_PATHS * MOST_VERTICES][2];
    int64_t paths[ROWS * MOST_PATHS + 1], rows[ROWS + 1];
    double radii[ROWS];
    double distances[ROWS][POINTS];
    double tolerance; /* of those */
} scene;

/* ---- The oracle ---- */

/* The formula of docs/answers.md. */
static double from_segment(const double *a, const double *b, const double *p)
{
    if (b[0] < a[0] || (b[0] == a[0] && b[1] < a[1]))
        return from_segment(b, a, p);
    double u[] = {p[0] - a[0], p[1] - a[1]}, v[] = {p[0] - b[0], p[1] - b[1]};
    double d[] = {b[0] - a[0], b[1] - a[1]};
    int exponent = 0;
    (void)frexp(fabs(d[0]) + fabs(d[1]), &exponent);
    for (int axis = 0; axis < 2 && exponent <= -400; axis++)
        d[axis] = ldexp(d[axis], 600);
    double least = fmin(sqrt(u[0] * u[0] + u[1] * u[1]), sqrt(v[0] * v[0] + v[1] * v[1]));
    double across = (d[0] * u[1] - d[1] * u[0]) / sqrt(d[0] * d[0] + d[1] * d[1]);
    if (u[0] * d[0] + u[1] * d[1] > 0 && v[0] * d[0] + v[1] * d[1] < 0)
        least = fmin(least, fabs(d[0] == 0 ? u[0] : d[1] == 0 ? u[1] : across));
    tally exact = {false, false};
    if (least <= (fabs(u[0]) + fabs(u[1])) * 1e-12)
        tally_ring(&exact, (const double[]){a[0], a[1], b[0], b[1]}, 2, p, 0);
    return exact.on_ring ? 0 : fmax(least, DBL_TRUE_MIN);
}

static double from_flat_path(const scene *s, size_t path, const double *p)
{
    const double(*v)[2] = s->vertices + s->paths[path];
    size_t count = (size_t)(s->paths[path + 1] - s->paths[path]);
    double least = INFINITY;
    for (size_t i = 0; i < count; i++)
        least = fmin(least, from_segment(v[i],
                                         v[i + 1 < count     ? i + 1
                                           : s->are_polygons ? 0
                                                             : i],
                                         p));
    tally ring = {false, false};
    if (s->are_polygons && count)
        tally_ring(&ring, v[0], count, p, 0);
    return tally_holds(ring, RF_CLOSED) ? 0 : least;
}

typedef struct vector {
    long double x, y, z;
} vector;

static vector vector_of(const double *place)
{
    long double lon = place[0] * DEGREE, lat = place[1] * DEGREE;
    return (vector){cosl(lat) * cosl(lon), cosl(lat) * sinl(lon), sinl(lat)};
}

static long double dot(vector a, vector b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static vector cross(vector a, vector b)
{
    return (vector){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static long double angle_of(vector a, vector b)
{
    return atan2l(sqrtl(dot(cross(a, b), cross(a, b))), dot(a, b));
}

static double from_arc(vector a, vector b, vector p)
{
    vector normal = cross(a, (vector){b.x - a.x, b.y - a.y, b.z - a.z});
    if (angle_of(a, b) > 1e-15 && dot(cross(normal, a), p) > 0 && dot(cross(b, normal), p) > 0)
        return (double)fabsl(angle_of(normal, p) - 90 * DEGREE);
    return (double)fminl(angle_of(a, p), angle_of(b, p));
}

/* A ring lies within a quarter turn of its first vertex, whose antipode is therefore outside. The
 * point is inside if the way from it to near there crosses an odd number of arcs. */
static double from_round_path(const scene *s, size_t path, const vector *all, vector p)
{
    const vector *v = all + s->paths[path];
    size_t count = (size_t)(s->paths[path + 1] - s->paths[path]);
    double least = INFINITY;
    bool odd = false;
    for (size_t i = 0; i < count; i++) {
        vector a = v[i], b = v[i + 1 < count ? i + 1 : s->are_polygons ? 0 : i];
        least = fmin(least, from_arc(a, b, p));
        vector way = cross(p, (vector){0.01 - v[0].x, 0.02 - v[0].y, 0.03 - v[0].z});
        vector normal = cross(a, (vector){b.x - a.x, b.y - a.y, b.z - a.z});
        odd ^= (dot(way, a) > 0) != (dot(way, b) > 0) && (dot(normal, p) > 0) == (dot(way, a) > 0);
    }
    return s->are_polygons && odd && dot(p, v[0]) > 0 ? 0 : least * s->space.sphere_radius;
}

static double from_row(const scene *s, size_t row, const vector *vectors, const double *p)
{
    const double *periods = s->space.periods;
    double least = INFINITY;
    for (size_t path = (size_t)s->rows[row]; path < (size_t)s->rows[row + 1]; path++) {
        if (s->space.sphere_radius > 0) {
            least = fmin(least, from_round_path(s, path, vectors, vector_of(p)));
            continue;
        }
        for (int i = -2 * (periods[0] > 0); i <= 2 * (periods[0] > 0); i++)
            for (int j = -2 * (periods[1] > 0); j <= 2 * (periods[1] > 0); j++) {
                const double image[] = {p[0] + i * periods[0], p[1] + j * periods[1]};
                least = fmin(least, from_flat_path(s, path, image));
            }
    }
    return least;
}

/* Most radii are a point's own distance, so that the boundary goes through it, or passes as near
 * as the oracle can tell. */
static void measure(scene *s, generator *random)
{
    vector *vectors = test_memory(LENGTH(s->vertices), sizeof *vectors);
    for (int64_t i = 0; s->space.sphere_radius > 0 && i < s->paths[s->rows[ROWS]]; i++)
        vectors[i] = vector_of(s->vertices[i]);
    for (size_t row = 0; row < ROWS; row++) {
        for (size_t id = 0; id < POINTS; id++)
            s->distances[row][id] = from_row(s, row, vectors, point_of(&s->points, id));
        s->radii[row] = row % 6 == 1 ? 0 : INFINITY;
        for (size_t draws = row * row / 4; draws > 0; draws--) {
            double distance = s->distances[row][generator_bits(random) % POINTS];
            distance += (row % 2 ? -2 : 2) * s->tolerance * (distance > 2 * s->tolerance);
            s->radii[row] = distance > 0 ? fmin(s->radii[row], distance) : s->radii[row];
        }
    }
}

/* ---- Drawing ---- */

/* A path joins points, or wanders from one in steps of up to `stride`. Some vertices repeat. */
static void draw_path(scene *s, size_t path, const cloud *aims, double stride, generator *random)
{
    double(*v)[2] = s->vertices + s->paths[path];
    bool joins = stride == 0;
    size_t count = generator_bits(random) % (joins ? 7 : MOST_VERTICES);
    for (size_t i = 0; i < count; i++) {
        const double *target = point_of(aims, generator_bits(random) % POINTS);
        bool repeats = i > 0 && generator_bits(random) % 8 == 0;
        for (int axis = 0; axis < 2; axis++) {
            double step = repeats ? 0 : stride * (2 * generator_uniform(random) - 1);
            v[i][axis] = i == 0 || (joins && !repeats) ? target[axis] : v[i - 1][axis] + step;
        }
        if (s->space.sphere_radius > 0) {
            v[i][1] = fmax(fmin(v[i][1], 90), -90);
            double limit = s->are_polygons ? 1.4 : 3;
            if (i > 0 &&
                angle_of(vector_of(v[s->are_polygons ? 0 : i - 1]), vector_of(v[i])) > limit)
                memcpy(v[i], v[i - 1], sizeof v[i]);
        }
    }
    s->paths[path + 1] = s->paths[path] + (int64_t)count;
}

static void draw_rows(scene *s, const cloud *aims, double stride, generator *random)
{
    for (size_t row = 0; row < ROWS; row++) {
        s->rows[row + 1] = s->rows[row] + 1 + (int64_t)(generator_bits(random) % MOST_PATHS);
        for (size_t path = (size_t)s->rows[row]; path < (size_t)s->rows[row + 1]; path++)
            draw_path(s, path, aims, row % 2 ? 0 : stride, random);
    }
    measure(s, random);
}

/* ---- Checking ---- */

/* Whether a point is among the ids exactly if its distance and the slack say that it must be. */
static bool is_right(const scene *s, size_t row, size_t id, bool held, const rf_query_options *how)
{
    double radius = s->radii[row], distance = s->distances[row][id];
    double slack = radius > 0 && radius < INFINITY ? how->eps * radius + how->abs_eps : 0;
    if (slack == 0 && s->tolerance == 0) {
        bool open = how->boundary == RF_OPEN;
        return (open && s->are_polygons && radius == 0 && distance == 0) ||
               held == (distance < radius || (!open && distance == radius && distance < INFINITY));
    }
    if (held)
        return distance <= (radius + (how->side == RF_SIDE_INNER ? 0 : slack)) + s->tolerance;
    return distance >= (radius - (how->side == RF_SIDE_OUTER ? 0 : slack)) - s->tolerance;
}

static void check_lists(const scene *s, const rf_index *index, const rf_ranges *ranges,
                        const rf_query_options *how)
{
    rf_list_options wanted = rf_list_defaults();
    wanted.distances = true;
    rf_members *list = NULL;
    must(rf_list_with(index, ranges, how, &wanted, &list));
    int64_t counts[ROWS];
    must(rf_count(index, ranges, how, counts));
    for (size_t row = 0; row < ROWS; row++) {
        int64_t next = list->offsets[row];
        CU_ASSERT_EQUAL(counts[row], list->offsets[row + 1] - next);
        for (size_t id = 0; id < POINTS; id++) {
            bool held = next < list->offsets[row + 1] && list->ids[next] == (int64_t)id;
            double given = held ? list->distances[next++] : s->distances[row][id];
            bool agrees = !held || how->eps + how->abs_eps > 0 || given <= s->radii[row];
            if (!EXPECT(is_right(s, row, id, held, how) && agrees &&
                            !(fabs(given - s->distances[row][id]) > s->tolerance),
                        "%s, polygons %d, row %zu, id %zu: held %d at %.17g (%.17g), radius %.17g",
                        s->name, s->are_polygons, row, id, held, s->distances[row][id], given,
                        s->radii[row]))
                break;
        }
    }
    rf_members_free(list);
}

/* Each point is a box of its own, and so is each pair of successive ones. */
static size_t check_extents(const scene *s, const rf_index *index, const rf_ranges *ranges)
{
    size_t dims = (size_t)s->points.dimensions, pruned = 0;
    for (size_t row = 0; row < ROWS; row++) {
        double bound[6], box[6];
        must(rf_bound_ranges(index, ranges, row, 1, bound));
        for (size_t id = 1; id < POINTS; id += 3) {
            const double *p = point_of(&s->points, id), *q = point_of(&s->points, id - id % 2);
            bool meets = false, bounded = true;
            for (size_t axis = 0; axis < dims; axis++) {
                box[axis] = fmin(p[axis], q[axis]);
                box[dims + axis] = fmax(p[axis], q[axis]);
                bounded &= bound[axis] <= p[axis] && p[axis] <= bound[dims + axis];
            }
            must(rf_ranges_meet(index, ranges, row, 1, box, 1, &meets));
            double distance = s->distances[row][id] + s->tolerance;
            if (distance <= s->radii[row] && distance < INFINITY)
                EXPECT(meets && bounded, "%s, row %zu, id %zu", s->name, row, id);
            pruned += !meets;
        }
    }
    return pruned;
}

static void check_index(const scene *s, const rf_index *index, const rf_ranges *ranges)
{
    rf_query_options how = rf_query_defaults();
    check_lists(s, index, ranges, &how);
    how.boundary = RF_OPEN;
    check_lists(s, index, ranges, &how);
    how.boundary = RF_CLOSED;
    for (how.side = RF_SIDE_BOTH; how.side <= RF_SIDE_OUTER; how.side++) {
        bool absolute = how.side == RF_SIDE_BOTH && isfinite(s->radii[ROWS - 1]);
        how.eps = absolute ? 0 : 0.5;
        how.abs_eps = absolute ? 2 * s->radii[ROWS - 1] : 0;
        check_lists(s, index, ranges, &how);
    }
}

/* Returns how many boxes were found to lie clear of a range. */
static size_t check_scene(scene *s)
{
    size_t paths = (size_t)s->rows[ROWS], pruned = 0;
    rf_array vertices = rf_doubles(s->vertices[0], (size_t)s->paths[paths], 2);
    rf_array starts = rf_integers(s->paths, paths + 1, 1), rows = rf_integers(s->rows, ROWS + 1, 1);
    int64_t parts[LENGTH(s->paths)];
    for (size_t i = 0; i < LENGTH(parts); i++)
        parts[i] = (int64_t)i;
    rf_lines *lines = NULL;
    rf_polygons *polygons = NULL;
    must(s->are_polygons
             ? rf_polygons_build_parts(vertices, starts, rf_integers(parts, paths + 1, 1), rows,
                                       NULL, &polygons)
             : rf_lines_build(vertices, starts, rows, NULL, &lines));
    rf_ranges ranges = lines ? rf_near_lines(lines, 0) : rf_near_polygons(polygons, 0);
    ranges.radii = rf_doubles(s->radii, ROWS, 1);
    for (rf_isa isa = next_isa(RF_ISA_AUTO); isa != RF_ISA_AUTO; isa = next_isa(isa)) {
        s->space.isa = isa;
        s->space.threads = 1;
        s->space.leaf_size = isa == RF_ISA_SCALAR ? 64 : 2;
        rf_index *index = NULL;
        must(rf_index_build(array_of(&s->points), &s->space, &index));
        check_index(s, index, &ranges);
        pruned += isa == RF_ISA_SCALAR ? check_extents(s, index, &ranges) : 0;
        rf_index_free(index);
    }
    rf_lines_free(lines);
    rf_polygons_free(polygons);
    return pruned;
}

static scene *scene_of(const char *name, cloud points, bool are_polygons)
{
    scene *s = test_memory(1, sizeof *s);
    s->name = name;
    s->points = points;
    s->space = rf_build_defaults();
    s->are_polygons = are_polygons;
    return s;
}

static void the_plane_follows_the_formula(void)
{
    size_t pruned = 0;
    for (size_t trial = 0; trial < 2 * layout_count; trial++) {
        if (trial > 1 && test_passes_over())
            continue;
        const layout *kind = &layouts[trial / 2];
        generator random = generator_seeded(18, trial);
        scene *s =
            scene_of(kind->name, draw_cloud(kind, POINTS, 2 + (trial % 3 == 2), trial), trial % 2);
        cloud aims = as_typed(kind, &s->points);
        double stride = fabs(point_of(&aims, 1)[0] - point_of(&aims, 2)[0]) / 8;
        draw_rows(s, &aims, stride < 1e140 ? stride : 0, &random);
        pruned += check_scene(s);
    }
    CU_ASSERT(pruned > 0);
}

static void a_periodic_box_repeats_the_geometry(void)
{
    for (size_t trial = 0; trial < 4; trial++) {
        generator random = generator_seeded(19, trial);
        scene *s = scene_of("periodic", uniform_cloud(POINTS, 2), trial % 2);
        cloud aims = blank_cloud(POINTS, 2);
        for (size_t i = 0; i < 2 * (size_t)POINTS; i++) {
            double *own = &s->points.coordinates[i];
            *own = trial < 2 ? *own : floor(*own * 20) / 20;
            aims.coordinates[i] = *own * 1.5 - 0.25;
        }
        s->space.periods[0] = trial == 0 || trial == 3 ? 1 : 0;
        s->space.periods[1] = 1;
        draw_rows(s, &aims, 0.05, &random);
        CU_ASSERT(check_scene(s) > 0);
    }
}

static void the_globe_has_great_circles(void)
{
    static const struct {
        const char *name;
        double centre[2], half[2], grid;
    } regions[] = {
        {"world", {0, 0}, {180, 90}, 0},         {"graticule", {0, 0}, {180, 90}, 15},
        {"north", {0, 88}, {180, 2}, 0},         {"south", {0, -89.75}, {180, 0.25}, 0},
        {"antimeridian", {180, -17}, {3, 3}, 0}, {"town", {-73.98, 40.75}, {.01, .01}, 0},
        {"tenths", {180, 60}, {1, 1}, 0.1},      {"yard", {151, -34}, {1e-5, 1e-5}, 0}};
    for (size_t trial = 0; trial < 2 * LENGTH(regions); trial++) {
        if (trial > 1 && test_passes_over())
            continue;
        generator random = generator_seeded(20, trial);
        scene *s = scene_of(regions[trial / 2].name, uniform_cloud(POINTS, 2), trial % 2);
        const double *half = regions[trial / 2].half, grid = regions[trial / 2].grid;
        for (size_t i = 0; i < 2 * (size_t)POINTS; i++) {
            double x = (2 * s->points.coordinates[i] - 1) * half[i % 2];
            x = regions[trial / 2].centre[i % 2] + (grid > 0 ? round(x / grid) * grid : x);
            s->points.coordinates[i] = x > 180 ? x - 360 : x;
        }
        s->space.sphere_radius = RF_EARTH_RADIUS;
        s->tolerance = 1e-7;
        draw_rows(s, &s->points, half[1] / 8, &random);
        CU_ASSERT(check_scene(s) > 0 || half[0] < 1e-4);
    }
}

const test_case test_cases[] = {
    TEST(the_plane_follows_the_formula),
    TEST(a_periodic_box_repeats_the_geometry),
    TEST(the_globe_has_great_circles),
    {0},
};
