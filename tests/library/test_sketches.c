/* Sketches, point by point. Point i weighs 2^i, so a sum names its members, and would show one that
 * is taken twice or subtracted. */
#include "inputs.h"

#include <math.h>

enum { POINTS = 62, AXES = RF_MAX_SKETCH_DIMENSIONS, RANGES = 8, PROBES = 6 };

typedef struct scene {
    rf_sketch_options design;
    rf_shape shape;
    size_t length; /* of a row; a ball's radius is last */
    double rows[RANGES][5 * (AXES + 1)];
    cloud points;
    generator random;
} scene;

static double uniform(scene *s, double low, double high)
{
    return low + (high - low) * generator_uniform(&s->random);
}

static void draw_point(scene *s, double *point)
{
    for (int axis = 0; axis < s->design.dimensions; axis++)
        point[axis] = uniform(s, s->design.low[axis], s->design.high[axis]);
}

/* ---- The distance from a boundary, negative inside ---- */

typedef struct plane {
    long double a[AXES], b;
} plane;

static long double dot(const long double *a, const long double *b)
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3];
}

/* Takes from `v` its parts along the orthogonal `basis`, and returns its squared length. */
static long double reject(plane *v, const plane *basis, int count)
{
    for (int j = 0; j < count; j++) {
        long double share = dot(v->a, basis[j].a) / dot(basis[j].a, basis[j].a);
        for (int axis = 0; axis < AXES; axis++)
            v->a[axis] -= share * basis[j].a[axis];
        v->b -= share * basis[j].b;
    }
    return dot(v->a, v->a);
}

/* The facet opposite a vertex, about the point as the origin. */
static plane facet_of(const double *vertices, int dims, int opposite, const double *point)
{
    const double *base = vertices + (opposite ? 0 : dims);
    plane edges[AXES + 1] = {0};
    for (int i = 0, count = 0; i <= dims + 1; i++) {
        const double *vertex = vertices + (i > dims ? opposite : i) * dims;
        if (i == opposite || vertex == base)
            continue;
        for (int axis = 0; axis < dims; axis++)
            edges[count].a[axis] = (long double)base[axis] - vertex[axis];
        reject(&edges[count], edges, count);
        count++;
    }
    for (int axis = 0; axis < dims; axis++)
        edges[dims - 1].b += edges[dims - 1].a[axis] * ((long double)base[axis] - point[axis]);
    return edges[dims - 1];
}

static int planes_about(const scene *s, const double *row, const double *point, plane *planes)
{
    int dims = s->design.dimensions;
    int count = s->shape == RF_SHAPE_SIMPLEX ? dims + 1
                : s->shape == RF_SHAPE_BOX   ? 2 * dims
                                             : (int)s->length / (dims + 1);
    for (int i = 0; i < count; i++) {
        plane own = {0};
        if (s->shape == RF_SHAPE_SIMPLEX) {
            own = facet_of(row, dims, i, point);
        } else if (s->shape == RF_SHAPE_BOX) {
            own.a[i % dims] = i < dims ? -1 : 1;
            own.b = own.a[i % dims] * ((long double)row[i] - point[i % dims]);
        } else {
            own.b = row[i * (dims + 1) + dims];
            for (int axis = 0; axis < dims; axis++) {
                own.a[axis] = row[i * (dims + 1) + axis];
                own.b -= own.a[axis] * point[axis];
            }
        }
        long double length = sqrtl(dot(own.a, own.a));
        for (int axis = 0; axis < dims; axis++)
            own.a[axis] /= length;
        own.b /= length;
        planes[i] = own;
    }
    return count;
}

/* From outside, the nearest point is the foot on some planes that lies below all the others. */
static double depth_of(const scene *s, const double *row, const double *point)
{
    if (s->shape == RF_SHAPE_BALL)
        return distance_between(row, point, s->design.dimensions) - row[s->design.dimensions];
    plane planes[2 * AXES];
    int count = planes_about(s, row, point, planes);
    long double highest = -INFINITY, nearest = INFINITY;
    for (int i = 0; i < count; i++)
        highest = fmaxl(highest, -planes[i].b);
    for (unsigned chosen = 1; highest > 0 && chosen < 1U << count; chosen++) {
        plane basis[2 * AXES];
        long double foot[AXES] = {0};
        bool valid = __builtin_popcount(chosen) <= s->design.dimensions;
        for (int i = 0, used = 0; valid && i < count; i++) {
            if (!(chosen >> i & 1))
                continue;
            basis[used] = planes[i];
            long double squared = reject(&basis[used], basis, used);
            valid = squared > 1e-24;
            for (int axis = 0; axis < AXES; axis++)
                foot[axis] += basis[used].a[axis] * basis[used].b / squared;
            used++;
        }
        for (int i = 0; valid && i < count; i++)
            valid = dot(planes[i].a, foot) <= planes[i].b + 1e-9 * s->design.abs_eps;
        nearest = valid ? fminl(nearest, sqrtl(dot(foot, foot))) : nearest;
    }
    return (double)(highest > 0 ? nearest : highest);
}

/* ---- Scenes ---- */

/* A range of any size around a point of the domain. Some simplices are slivers, and some planes lie
 * along the axes or the diagonals. */
static void draw_range(scene *s, double *row, double *inside)
{
    int dims = s->design.dimensions;
    double size = (s->design.high[0] - s->design.low[0]) * pow(2, uniform(s, -4, 0.5));
    uint64_t style = generator_bits(&s->random) % 4;
    draw_point(s, inside);
    for (size_t i = 0; i < s->length; i++) {
        double offset = size * uniform(s, 0, 1), any = uniform(s, -1, 1);
        if (s->shape == RF_SHAPE_BOX)
            row[i] = inside[i % dims] + ((int)i < dims ? -offset : offset);
        else if (s->shape == RF_SHAPE_BALL)
            row[i] = (int)i < dims ? inside[i] + (style ? 0 : 30 * size * any)
                                   : distance_between(row, inside, dims) + offset;
        else if (s->shape == RF_SHAPE_SIMPLEX)
            row[i] = style || (int)i < dims * dims ? inside[i % dims] + size * any
                                                   : row[i % dims] + size * any / 50;
        else
            row[i] = style ? any : i % (dims + 1) ? round(any) : copysign(1, any);
    }
    bool planar = s->shape == RF_SHAPE_HALFSPACE || s->shape == RF_SHAPE_POLYTOPE;
    for (double *a = row; planar && a < row + s->length; a += dims + 1) {
        a[dims] = size * uniform(s, 0, 0.3);
        for (int axis = 0; axis < dims; axis++)
            a[dims] += a[axis] * inside[axis];
    }
    for (int axis = 0; s->shape == RF_SHAPE_SIMPLEX && axis < dims; axis++) {
        inside[axis] = 0;
        for (int i = 0; i <= dims; i++)
            inside[axis] += row[i * dims + axis] / (dims + 1);
    }
}

/* Moves the point along its line from `inside` to that depth, if the line reaches it. */
static void place_at_depth(scene *s, const double *row, const double *inside, double depth,
                           double *point)
{
    int dims = s->design.dimensions;
    double far[AXES], low = 0, high = 2;
    memcpy(far, point, sizeof(double) * dims);
    for (int step = 0; step < 36; step++) {
        double middle = (low + high) / 2;
        for (int axis = 0; axis < dims; axis++)
            point[axis] = inside[axis] + middle * (far[axis] - inside[axis]);
        *(depth_of(s, row, point) < depth ? &low : &high) = middle;
    }
    for (int axis = 0; axis < dims; axis++)
        point[axis] = fmin(fmax(point[axis], s->design.low[axis]), s->design.high[axis]);
}

/* Points lie just beyond the slack of each range on either side, at its boundary, or anywhere. */
static void draw_scene(scene *s)
{
    static const double depths[PROBES] = {-1.0001, 1.0001, -1e-4, 1e-4, 1.0001, -1.0001};
    size_t d = (size_t)s->design.dimensions;
    s->length = s->shape == RF_SHAPE_BOX ? 2 * d
                                         : (d + 1) * (s->shape == RF_SHAPE_SIMPLEX    ? d
                                                      : s->shape == RF_SHAPE_POLYTOPE ? 4
                                                                                      : 1);
    for (size_t id = 0; id < POINTS; id++)
        draw_point(s, point_of(&s->points, id));
    memcpy(point_of(&s->points, POINTS - 1), s->design.low, d * sizeof(double));
    memcpy(point_of(&s->points, POINTS - 2), s->design.high, d * sizeof(double));
    for (size_t q = 0; q < RANGES; q++) {
        double inside[AXES];
        draw_range(s, s->rows[q], inside);
        for (size_t i = 0; i < PROBES; i++) {
            double *point = point_of(&s->points, q * PROBES + i);
            if (s->shape == RF_SHAPE_SIMPLEX && i == 4) /* beyond a vertex */
                memcpy(point, s->rows[q] + q % d * d, d * sizeof(double));
            place_at_depth(s, s->rows[q], inside, depths[i] * s->design.abs_eps, point);
        }
    }
}

static rf_ranges ranges_of(const scene *s)
{
    rf_ranges given = rf_ranges_of(s->shape, (rf_array){s->rows, RF_FLOAT64, RANGES, s->length,
                                                        sizeof *s->rows, sizeof(double)});
    if (s->shape == RF_SHAPE_BALL) {
        given.radii = given.rows;
        given.radii.data = &s->rows[0][--given.rows.columns];
        given.radii.columns = 1;
    }
    return given;
}

/* ---- Trials ---- */

static void check_side(const scene *s, const rf_index *sketch, rf_side side,
                       double depths[RANGES][POINTS])
{
    unsigned folds = rf_index_describe(sketch)->sketch->folds;
    rf_ranges given = ranges_of(s);
    rf_query_options rule = rf_query_defaults();
    rule.side = side;
    int64_t sums[RANGES], counts[RANGES], least[RANGES], most[RANGES];
    bool any[RANGES];
    CU_ASSERT_EQUAL(rf_sum_int64(sketch, NULL, &given, &rule, sums) == RF_OK,
                    (folds & RF_KEEP_SUM) != 0);
    CU_ASSERT_EQUAL(rf_count(sketch, &given, &rule, counts) == RF_OK, (folds & RF_KEEP_COUNT) != 0);
    must(rf_min_int64(sketch, NULL, &given, &rule, least, NULL));
    must(rf_max_int64(sketch, NULL, &given, &rule, most, NULL));
    must(rf_any(sketch, &given, &rule, any));
    for (size_t q = 0; q < RANGES; q++) {
        int64_t required = 0, allowed = 0;
        for (int id = 0; id < POINTS; id++) {
            required |= (int64_t)(depths[q][id] < (side == RF_SIDE_OUTER ? 0 : -s->design.abs_eps))
                        << id;
            allowed |= (int64_t)(depths[q][id] <= (side == RF_SIDE_INNER ? 0 : s->design.abs_eps))
                       << id;
        }
        bool legal = any[q] ? allowed : !required;
        legal &=
            least[q] == INT64_MAX ? !required : least[q] & allowed && !(required & (least[q] - 1));
        legal &= most[q] == INT64_MIN ? !required : most[q] & allowed && required / 2 < most[q];
        if (folds & RF_KEEP_SUM)
            legal &= !(required & ~sums[q]) && !(sums[q] & ~allowed) &&
                     counts[q] == __builtin_popcountll((uint64_t)sums[q]);
        EXPECT(legal,
               "%d-D sketch for shape %d, error %g, folds %u: shape %d, side %d, range %zu: sum "
               "%lx, least %lx, most %lx; required %lx, allowed %lx",
               s->design.dimensions, s->design.shape, s->design.abs_eps, folds, s->shape, side, q,
               sums[q], least[q], most[q], required, allowed);
    }
}

static int64_t *powers_of_two(int turn)
{
    int64_t *weights = test_memory(POINTS, sizeof *weights);
    for (int id = 0; id < POINTS; id++)
        weights[id] = (int64_t)1 << (id + turn) % POINTS;
    return weights;
}

static rf_index *sketch_of(const rf_sketch_options *design, rf_array points, rf_array weights,
                           int threads)
{
    rf_build_options options = rf_build_defaults();
    options.threads = threads;
    options.max_memory = rf_sketch_bytes(design);
    rf_index *sketch = NULL;
    must(rf_sketch_create(design, &options, &sketch));
    must(rf_sketch_add(sketch, points, &weights));
    return sketch;
}

/* The domains are cubes or not, and near the origin or not. The memory cap is the stated size. */
static void try_sketches(rf_sketch_options design, rf_shape asked, int turns)
{
    int dims = design.dimensions;
    scene s = {.shape = asked,
               .points = blank_cloud(POINTS, dims),
               .random = generator_seeded(design.shape * 8 + asked, (uint64_t)dims)};
    for (int turn = 0; turn < turns; turn++) {
        if (test_passes_over())
            continue;
        double unit = turn % 3 == 1 ? 3e4 : 1;
        s.design = design;
        s.design.folds = design.folds ? design.folds : RF_KEEP_SUM | RF_KEEP_MIN | RF_KEEP_MAX;
        s.design.abs_eps *= unit * uniform(&s, 1, 1.4);
        s.design.cover_radius *= unit;
        s.design.table_radius *= unit;
        for (int axis = 0; axis < dims; axis++) {
            s.design.low[axis] = turn % 3 == 1 ? 5e6 * (axis - 1) : -0.3;
            s.design.high[axis] =
                s.design.low[axis] + unit * (axis && turn % 2 ? uniform(&s, 0, 1) : 1);
        }
        draw_scene(&s);
        /* The weights turn, so that the extremes fall on the points of each range. */
        int64_t *weights = powers_of_two(turn * PROBES);
        double depths[RANGES][POINTS];
        for (size_t i = 0; i < (size_t)RANGES * POINTS; i++)
            depths[i / POINTS][__builtin_ctzll((uint64_t)weights[i % POINTS])] =
                depth_of(&s, s.rows[i / POINTS], point_of(&s.points, i % POINTS));
        rf_index *sketch = sketch_of(&s.design, array_of(&s.points),
                                     rf_integers(weights, POINTS, 1), 1 + turn % 3);
        for (rf_side side = RF_SIDE_BOTH; side <= RF_SIDE_OUTER; side++)
            check_side(&s, sketch, side, depths);
        rf_index_free(sketch);
    }
}

/* Coarser and fewer in more dimensions. */
static void try_dimensions(rf_shape made_for, rf_shape asked, unsigned folds)
{
    bool light = made_for == RF_SHAPE_BOX || made_for == RF_SHAPE_POLYTOPE || folds;
    const double errors[] = {0.003, light ? 0.01 : 0.04, light ? 0.05 : 0.25, light ? 0.2 : 1};
    for (int dims = 1; dims <= AXES; dims++) {
        rf_sketch_options design = rf_sketch_for(made_for, errors[dims - 1], dims);
        design.folds = folds;
        try_sketches(design, asked, dims == 2 ? 40 : dims == 4 ? 2 : 8);
    }
}

static void halfspaces_by_the_table(void)
{
    try_dimensions(RF_SHAPE_HALFSPACE, RF_SHAPE_HALFSPACE, 0);
    try_sketches(rf_sketch_for(RF_SHAPE_HALFSPACE, 0.0024, 2), RF_SHAPE_HALFSPACE, 2);
}

static void halfspaces_by_the_cover(void)
{
    rf_sketch_options design = rf_sketch_for(RF_SHAPE_HALFSPACE, 0.02, 2);
    design.folds = RF_KEEP_MIN | RF_KEEP_MAX | RF_KEEP_ANY;
    try_dimensions(RF_SHAPE_HALFSPACE, RF_SHAPE_HALFSPACE, design.folds);
    for (int power = -3; power < 3; power++) {
        design.cover_radius = pow(10, power);
        try_sketches(design, RF_SHAPE_HALFSPACE, 10);
    }
}

/* With one point, emptiness and the extremes tell whether that point was taken. */
static void a_cover_places_each_point(void)
{
    for (int dims = 2; dims <= 3; dims++) {
        scene s = {rf_sketch_for(RF_SHAPE_HALFSPACE, 0.07, dims), RF_SHAPE_HALFSPACE,
                   .points = blank_cloud(POINTS, dims), .random = generator_seeded(1, 1)};
        s.design.folds = RF_KEEP_MIN | RF_KEEP_MAX | RF_KEEP_ANY;
        s.design.high[0] = s.design.high[1] = s.design.high[2] = 1;
        for (size_t turn = 0; turn < 5 * (size_t)POINTS; turn++) {
            if (turn % POINTS == 0)
                draw_scene(&s);
            const double *point = point_of(&s.points, turn % POINTS);
            double depths[RANGES][POINTS];
            for (size_t i = 0; i < (size_t)RANGES * POINTS; i++)
                depths[i / POINTS][i % POINTS] =
                    i % POINTS ? INFINITY : depth_of(&s, s.rows[i / POINTS], point);
            rf_index *sketch = sketch_of(&s.design, rf_doubles(point, 1, (size_t)dims),
                                         rf_integers(powers_of_two(0), 1, 1), 1);
            for (rf_side side = RF_SIDE_BOTH; side <= RF_SIDE_OUTER; side++)
                check_side(&s, sketch, side, depths);
            rf_index_free(sketch);
        }
    }
}

static void balls(void)
{
    try_dimensions(RF_SHAPE_BALL, RF_SHAPE_BALL, 0);
    rf_sketch_options design = rf_sketch_for(RF_SHAPE_BALL, 0.15, 2);
    design.table_radius = 0.3;
    try_sketches(design, RF_SHAPE_BALL, 6);
}

static void simplices(void)
{
    try_dimensions(RF_SHAPE_SIMPLEX, RF_SHAPE_SIMPLEX, 0);
}

static void boxes(void)
{
    try_dimensions(RF_SHAPE_BOX, RF_SHAPE_BOX, 0);
}

static void any_shape_on_any_grid(void)
{
    try_dimensions(RF_SHAPE_POLYTOPE, RF_SHAPE_POLYTOPE, 0);
    for (rf_shape made_for = RF_SHAPE_BALL; made_for <= RF_SHAPE_POLYTOPE; made_for++)
        for (rf_shape asked = RF_SHAPE_BALL; asked <= RF_SHAPE_POLYTOPE; asked++)
            if (asked != RF_SHAPE_CUBE && asked != made_for)
                try_sketches(rf_sketch_for(made_for, 0.05, 2), asked, 6);
    try_sketches(rf_sketch_for(RF_SHAPE_POLYTOPE, 0.03, 3), RF_SHAPE_SIMPLEX, 8);
}

const test_case test_cases[] = {
    TEST(halfspaces_by_the_table),
    TEST(halfspaces_by_the_cover),
    TEST(a_cover_places_each_point),
    TEST(balls),
    TEST(simplices),
    TEST(boxes),
    TEST(any_shape_on_any_grid),
    {0},
};
