/* The inputs of test_space.c: points with weights and labels, and batches of ranges. */
#ifndef RF_TESTS_SPACE_SCENES_H
#define RF_TESTS_SPACE_SCENES_H

#include "distributions.h"
#include "mpi/space/router.h"

#include <math.h>
#include <stdio.h>

static int rank, ranks, failures;

#define EXPECT(holds, ...) \
    ((holds) ? (void)0 : (void)(failures++, printf(__VA_ARGS__), printf(" (rank %d)\n", rank)))
#define MUST(call) must((call), __LINE__)

static void must(rf_status status, int line)
{
    if (status == RF_OK)
        return;
    (void)fprintf(stderr, "line %d: %s; %s\n", line, space_last_error()->message,
                  rf_last_error()->message);
    MPI_Abort(MPI_COMM_WORLD, 1);
}

enum { MOST_POINTS = 1200, MOST_AXES = 4, RANGES = 150, RADII = 2, CATEGORIES = 3 };
enum { MOST_RESULTS = MOST_POINTS * RADII };

/* The odd ones are integers. The large ones have a mean that dwarfs their deviation. */
enum {
    PLAIN_REALS,
    PLAIN_INTEGERS,
    LARGE_REALS,
    LARGE_INTEGERS,
    HUGE_REALS,
    WIDE_INTEGERS,
    WEIGHTS
};

typedef union number {
    double real;
    int64_t integer;
} number;

static bool are_same(rf_result_type type, const void *found, size_t i, const void *exact, size_t j,
                     double tolerance)
{
    if (type == RF_RESULT_BOOL)
        return ((const bool *)found)[i] == ((const bool *)exact)[j];
    if (type == RF_RESULT_INT64)
        return ((const int64_t *)found)[i] == ((const int64_t *)exact)[j];
    double a = ((const double *)found)[i];
    double b = ((const double *)exact)[j];
    return isnan(b) ? isnan(a) : fabs(a - b) <= tolerance * fabs(b);
}

/* Ids have gaps, and do not fit 32 bits. */
static int64_t id_of(int64_t row)
{
    return row < 0 ? row : ((int64_t)1 << 33) + 3 * row;
}

/* Shares are uneven: of three ranks or more, the first has nothing and the second one row. */
static size_t share_start(size_t rows, int of)
{
    if (ranks < 3 || of == ranks)
        return rows * (size_t)of / (size_t)ranks;
    return of < 2 || !rows ? 0 : 1 + (rows - 1) * (size_t)(of - 2) / (size_t)(ranks - 2);
}

/* ---- Points ---- */

typedef struct scene {
    const char *name;
    size_t count, axes;
    double side, step, offset, radius; /* coordinates are multiples of the step, unless it is 0 */
    size_t round;
    rf_build_options options;

    rf_index *index;
    rf_weights *weights[WEIGHTS];
    rf_categories *labels;
    space *all;
    space_weights *shared[WEIGHTS];
    space_categories *shared_labels;
} scene;

static generator dice = {20};

static double draw_coordinate(const scene *s, size_t axis)
{
    double x = generator_uniform(&dice) * s->side;
    x = s->offset + (s->step > 0 ? round(x / s->step) * s->step : x);
    return s->options.sphere_radius > 0 && axis == 1 ? x / 4 : x;
}

static number draw_weight(int kind)
{
    int64_t small = (int64_t)(generator_bits(&dice) % 41) - 20;
    const number weights[WEIGHTS] = {
        {(double)small / 4},        {.integer = small},
        {1e12 + (double)small / 7}, {.integer = ((int64_t)1 << 60) + small},
        {(double)small * 8e306},    {.integer = small * (INT64_MAX / 20)}};
    return weights[kind];
}

static void attach_columns(scene *s, size_t first, size_t count)
{
    static number values[MOST_POINTS];
    for (int kind = 0; kind < WEIGHTS; kind++) {
        for (size_t i = 0; i < s->count; i++)
            values[i] = draw_weight(kind);
        rf_type type = kind % 2 ? RF_INT64 : RF_FLOAT64;
        MUST(rf_weights_attach(s->index, rf_packed(values, type, s->count, 1), &s->weights[kind]));
        MUST(space_weights_attach(s->all, rf_packed(values + first, type, count, 1),
                                  &s->shared[kind]));
    }
    for (size_t i = 0; i < s->count; i++)
        values[i].integer = (int64_t)(generator_bits(&dice) % (CATEGORIES + 1)) - 1;
    MUST(rf_categories_attach(s->index, rf_packed(values, RF_INT64, s->count, 1), CATEGORIES,
                              &s->labels));
    MUST(space_categories_attach(s->all, rf_packed(values + first, RF_INT64, count, 1), CATEGORIES,
                                 &s->shared_labels));
}

static void open_scene(scene *s)
{
    static double points[MOST_POINTS * MOST_AXES];
    static int64_t ids[MOST_POINTS];
    for (size_t i = 0; i < s->count * s->axes; i++) {
        bool is_high_side = s->options.boxes && i % s->axes >= s->axes / 2;
        points[i] = is_high_side ? points[i - s->axes / 2] + (double)(i % 3)
                                 : draw_coordinate(s, i % s->axes);
        ids[i / s->axes] = id_of((int64_t)(i / s->axes));
    }
    s->options.size = sizeof s->options;
    s->options.threads = 1;
    size_t first = share_start(s->count, rank);
    size_t count = share_start(s->count, rank + 1) - first;
    space_points own = {rf_doubles(points + first * s->axes, count, s->axes), ids + first,
                        .are_centres = true, .round_bytes = s->round};
    MUST(rf_index_build(rf_doubles(points, s->count, s->axes), &s->options, &s->index));
    MUST(space_share(MPI_COMM_WORLD, &own, &s->options, &s->all));
    MUST(space_build(s->all, &s->options));
    EXPECT(fabs((double)space_owned(s->all) - (double)s->count / ranks) < 2, "%s: %zu are owned",
           s->name, space_owned(s->all));
    attach_columns(s, first, count);
}

static void close_scene(scene *s)
{
    for (int kind = 0; kind < WEIGHTS; kind++) {
        rf_weights_free(s->weights[kind]);
        space_weights_free(s->shared[kind]);
    }
    rf_categories_free(s->labels);
    space_categories_free(s->shared_labels);
    rf_index_free(s->index);
    space_free(s->all);
}

/* ---- Ranges ---- */

typedef enum radii_form { ONE_RADIUS, COMMON_RADII, OWN_RADII } radii_form;

/* Its arrays last until the next batch is made. */
typedef struct batch {
    const char *name;
    rf_ranges whole;
    space_ranges own;
    size_t first, count; /* of this rank's ranges */
    size_t radii;
    rf_query_options options;
} batch;

static void draw_rows(const scene *s, batch *b)
{
    static double rows[RANGES * 2 * MOST_AXES];
    size_t axes = s->options.boxes ? s->axes / 2 : s->axes;
    size_t length = rf_row_length(rf_shape_describe(b->whole.shape)->form, axes, 0);
    bool on_globe = s->options.sphere_radius > 0;
    for (size_t i = 0; i < RANGES * length; i++) {
        size_t column = i % length;
        if (b->whole.shape != RF_SHAPE_BOX || column < axes)
            rows[i] = draw_coordinate(s, column);
        else if (on_globe)
            rows[i] = column == axes ? draw_coordinate(s, 0) : fmin(rows[i - axes] + 30, 90);
        else
            rows[i] = rows[i - axes] + 2 * s->radius;
    }
    b->whole.rows = rf_doubles(rows, RANGES, length);
    b->own.ranges.rows = rf_doubles(rows + b->first * length, b->count, length);
}

static void build_outlines(const space_outlines *from, rf_ranges *ranges)
{
    rf_array vertices = rf_doubles(from->vertices, (size_t)3 * RANGES, 2);
    rf_array rings = rf_integers(from->rings, RANGES + 1, 1);
    rf_array rows = rf_integers(from->rows, from->count + 1, 1);
    MUST(from->parts
             ? rf_polygons_build_parts(vertices, rings, rf_integers(from->parts, RANGES + 1, 1),
                                       rows, NULL, (rf_polygons **)&ranges->polygons)
             : rf_lines_build(vertices, rings, rows, NULL, (rf_lines **)&ranges->lines));
}

/* Of three outlines, one has two triangles, one has one and one has none. */
static void draw_outlines(const scene *s, batch *b)
{
    static double vertices[RANGES * 3][2];
    static int64_t rings[RANGES + 1];
    static int64_t parts[RANGES + 1];
    static int64_t rows[RANGES + 1];
    /* On the globe, an outline may not span more than 360 degrees. */
    double scale = s->options.sphere_radius > 0 ? 0.5 : 1;
    for (size_t i = 0; i < (size_t)3 * RANGES; i++)
        for (size_t axis = 0; axis < 2; axis++) {
            double x = draw_coordinate(s, axis) * (axis ? 1 : scale);
            vertices[i][axis] = i % 3 ? vertices[i - 1][axis] * 0.75 + x / 4 : x;
        }
    for (int64_t i = 0; i <= RANGES; i++) {
        rings[i] = 3 * i;
        parts[i] = i;
        rows[i] = i + (i % 3 > 0);
    }
    space_outlines all = {*vertices, rings, b->whole.shape == RF_SHAPE_NEAR_LINE ? NULL : parts,
                          rows, RANGES};
    build_outlines(&all, &b->whole);
    all.rows += b->first;
    all.count = b->count;
    b->own.outlines = all;
    build_outlines(&all, &b->own.ranges);
}

static batch make_batch(const scene *s, const char *name, rf_shape shape, radii_form form,
                        bool around)
{
    static double radii[MOST_POINTS][RADII];
    size_t count = around ? s->count : RANGES;
    batch b = {name,
               rf_ranges_of(shape, rf_doubles(NULL, 0, 0)),
               .first = share_start(count, rank),
               .count = share_start(count, rank + 1) - share_start(count, rank),
               .radii = form == ONE_RADIUS ? 1 : RADII,
               .options = rf_query_defaults()};
    b.whole.radius = s->radius;
    b.whole.around_points = b.options.exclude_self = around;
    b.own.ranges = b.whole;
    for (size_t i = 0; i < MOST_RESULTS; i++)
        radii[i / RADII][i % RADII] = s->radius * (double)(1 + generator_bits(&dice) % 4) / 2;
    if (form == COMMON_RADII)
        b.whole.radii = b.own.ranges.radii = rf_doubles(*radii, 1, RADII);
    if (form == OWN_RADII) {
        b.whole.radii = rf_doubles(*radii, count, RADII);
        b.own.ranges.radii = rf_doubles(*radii + b.first * RADII, b.count, RADII);
    }
    if (shape >= RF_SHAPE_POLYGON)
        draw_outlines(s, &b);
    else if (!around)
        draw_rows(s, &b);
    return b;
}

static void free_batch(batch *b)
{
    rf_polygons_free((rf_polygons *)b->whole.polygons);
    rf_polygons_free((rf_polygons *)b->own.ranges.polygons);
    rf_lines_free((rf_lines *)b->whole.lines);
    rf_lines_free((rf_lines *)b->own.ranges.lines);
}

#endif
