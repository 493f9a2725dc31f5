/* Every shape, fold and kind of slack against the oracle. */
#include "trial.h"

#include <math.h>

typedef enum slack { EXACT, RELATIVE, ABSOLUTE, SLACKS } slack;

typedef struct plan {
    const layout *kind;
    size_t points, queries;
    int dimensions;
    slack mode;
    bool around_points;
} plan;

static bool suits(const shape *kind, plan p)
{
    return p.dimensions >= kind->least_dimensions &&
           (!kind->most_dimensions || p.dimensions <= kind->most_dimensions) &&
           (kind->centred || !p.around_points) &&
           (kind->centred || p.queries < 500 || p.kind - layouts < 2) &&
           (kind != &halfspace_shape || p.mode != RELATIVE);
}

/* Tries each shape. What the plan leaves open is drawn from a seed that the plan fixes. */
static void try_shapes(plan p)
{
    static const int leaf_sizes[] = {0, 0, 1, 3, 16, 17, 63};
    static const double fractions[] = {1e-7, 0.01, 0.1, 0.5, 1};
    generator random = generator_seeded(p.points * 64 + (size_t)p.dimensions,
                                        (uint64_t)(p.kind - layouts) * SLACKS + p.mode);
    trial t = {.name = p.kind->name, .rule = rf_query_defaults()};
    t.points = draw_cloud(p.kind, p.points, p.dimensions, generator_bits(&random));
    cloud targets = p.around_points ? t.points : as_typed(p.kind, &t.points);
    for (size_t s = 0; s < shape_count; s++) {
        const shape *kind = shapes[s];
        if (!suits(kind, p))
            continue;
        t.leaf_size = leaf_sizes[generator_bits(&random) % LENGTH(leaf_sizes)];
        t.threads = p.queries < 500 ? 1 : 1 + (int)(generator_bits(&random) % 5);
        t.rule.boundary = generator_bits(&random) % (kind->half_open          ? 3
                                                     : kind == &diamond_shape ? 1
                                                                              : 2);
        t.rule.side = generator_bits(&random) % 4 % 3;
        t.rule.exclude_self = p.around_points && generator_bits(&random) % 2;
        centring style = generator_bits(&random) % 6 ? OWN_RADII : ONE_RADIUS;
        t.queries = aim_batch(kind, &targets,
                              kind->centred || p.queries > 500 ? p.queries : p.queries / 8 + 2,
                              p.around_points ? AROUND_POINTS : style, p.mode == RELATIVE, &random);
        double fraction = fractions[generator_bits(&random) % LENGTH(fractions)];
        double spacing =
            point_of(&t.points, p.points / 2)[0] - point_of(&t.points, p.points - 1)[0];
        t.rule.eps = p.mode == RELATIVE ? fraction : 0;
        t.rule.abs_eps = p.mode == ABSOLUTE ? fraction * fabs(spacing) : 0;
        run_trial(&t);
    }
}

static void try_layouts(slack mode)
{
    static const int dimensions[] = {1, 2, 3, 5};
    for (size_t k = 0; k < layout_count; k++)
        for (size_t d = 0; d < LENGTH(dimensions); d++)
            try_shapes((plan){&layouts[k], 500, 48, dimensions[d], mode, false});
}

static void exact_answers_are_right(void)
{
    try_layouts(EXACT);
}

static void relative_slack_is_kept(void)
{
    try_layouts(RELATIVE);
}

static void absolute_slack_is_kept(void)
{
    try_layouts(ABSOLUTE);
}

static void every_dimension(void)
{
    for (int d = 1; d <= RF_MAX_DIMENSIONS; d++)
        for (slack mode = EXACT; mode < SLACKS; mode++)
            try_shapes((plan){&layouts[(d * 3 + mode) % layout_count], 240, 24, d, mode, false});
}

static void every_size_to_300(void)
{
    for (size_t n = 1; n <= 300; n++)
        try_shapes((plan){&layouts[n % 5], n, 12, 2 + (int)(n % 2), EXACT, false});
}

static void ranges_around_the_points(void)
{
    for (size_t k = 0; k < layout_count; k++)
        try_shapes((plan){&layouts[k], 200, 10, 1 + (int)(k % 4), (slack)(k % SLACKS), true});
}

static void batches_large_enough_to_reorder(void)
{
    for (size_t k = 0; k < layout_count; k++)
        try_shapes((plan){&layouts[k], 120, 600, 2 + (int)(k % 2), (slack)(k % SLACKS), false});
}

static void trees_large_enough_to_build_in_parallel(void)
{
    static const size_t kinds[] = {0, 1, 4, 9, 10};
    generator random = generator_seeded(1, 0);
    for (size_t k = 0; k < LENGTH(kinds); k++) {
        const layout *kind = &layouts[kinds[k]];
        trial t = {.name = kind->name, .threads = 2 + (int)k, .rule = rf_query_defaults()};
        t.points = draw_cloud(kind, 70000, 2 + (int)(k % 2), k);
        t.queries =
            aim_batch(shapes[k * 2 % shape_count], &t.points, 10, OWN_RADII, false, &random);
        run_trial(&t);
    }
}

static void convex_shapes_in_many_dimensions(void)
{
    generator random = generator_seeded(2, 0);
    for (int d = 8; d <= RF_MAX_DIMENSIONS; d += 12) {
        trial t = {"lattice", draw_cloud(&layouts[3], 100, d, 1), .rule = rf_query_defaults()};
        t.queries = aim_batch(&polytope_shape, &t.points, 3, OWN_RADII, true, &random);
        t.rule.eps = d < RF_MAX_DIMENSIONS ? 0.05 : 0;
        run_trial(&t);
        t.queries = aim_batch(&simplex_shape, &t.points, 1, OWN_RADII, true, &random);
        /* Between the vertices lie points inside, and on faces of every dimension. */
        for (size_t id = 0; id < 40; id += 7)
            for (int axis = 0; axis < d; axis++) {
                double *x = &point_of(&t.points, id)[axis], *vertices = t.queries.ranges[0].row;
                *x = vertices[axis];
                for (int j = 1; j <= d && j <= (int)id; j++)
                    *x += (vertices[j * d + axis] - vertices[axis]) / 64;
            }
        t.rule.eps = 0;
        run_trial(&t);
    }
}

static void polytopes_of_many_planes(void)
{
    static const int dimensions[] = {2, 3, 1, 2, 6};
    generator random = generator_seeded(3, 0);
    for (size_t k = 0; k < layout_count; k++) {
        trial t = {layouts[k].name,
                   draw_cloud(&layouts[k], 400, dimensions[k % LENGTH(dimensions)], k),
                   .leaf_size = k % 2 ? 0 : 5, .rule = rf_query_defaults()};
        cloud targets = as_typed(&layouts[k], &t.points);
        t.queries = aim_batch(&large_polytope_shape, &targets, 3, OWN_RADII, true, &random);
        t.rule.boundary = generator_bits(&random) % 2;
        run_trial(&t);
        t.rule.side = k % 3;
        t.rule.eps = k % 2 ? 0.2 : 0;
        t.rule.abs_eps =
            k % 2 ? 0 : fabs(point_of(&t.points, 1)[0] - point_of(&t.points, 2)[0]) / 4;
        run_trial(&t);
    }
}

const test_case test_cases[] = {
    TEST(exact_answers_are_right),
    TEST(relative_slack_is_kept),
    TEST(absolute_slack_is_kept),
    TEST(every_dimension),
    TEST(every_size_to_300),
    TEST(ranges_around_the_points),
    TEST(batches_large_enough_to_reorder),
    TEST(trees_large_enough_to_build_in_parallel),
    TEST(convex_shapes_in_many_dimensions),
    TEST(polytopes_of_many_planes),
    {0},
};
