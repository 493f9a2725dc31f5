/* Points whose doubles differ while their floats tie, in ranges that are typed as decimals. The
 * other suites meet these layouts in passing; here every shape and kind has many ranges on them. */
#include "trial.h"

#include <math.h>

enum { PROBES = 62 };

/* Calls `attempt` for each layout that stands for decimals. */
static void on_decimal_layouts(void (*attempt)(const layout *, generator *))
{
    for (size_t k = 0; k < layout_count; k++) {
        generator random = generator_seeded(k, 7);
        if (layouts[k].typed_per_unit > 0)
            attempt(&layouts[k], &random);
    }
}

static void try_exact_kinds(const layout *kind, generator *random)
{
    for (size_t turn = 0; turn < 3 * shape_count; turn++) {
        const shape *ranges = shapes[turn / 3];
        trial t = {kind->name, draw_cloud(kind, 1200, turn % 3 == 2 ? 3 : 2, turn), 1,
                   turn % 2 ? 0 : 8, .rule = rf_query_defaults()};
        cloud targets = as_typed(kind, &t.points);
        t.queries = aim_batch(ranges, &targets, 24, OWN_RADII, false, random);
        t.rule.boundary = ranges == &diamond_shape ? 0 : turn % (ranges->half_open ? 3 : 2);
        run_trial(&t);
    }
}

static void every_shape_is_exact(void)
{
    on_decimal_layouts(try_exact_kinds);
}

/* Balls share a walk only in a long batch. Radii such as 0.5 pass through many points of a grid. */
static void try_packets(const layout *kind, generator *random)
{
    trial t = {kind->name, draw_cloud(kind, 520, 2, 1), 1, .rule = rf_query_defaults()};
    t.queries = aim_batch(&ball_shape, &t.points, 0, AROUND_POINTS, true, random);
    for (size_t q = 0; q < t.queries.count; q++)
        t.queries.ranges[q].radius = ((double *)t.queries.given.radii.data)[q] =
            (q % 4 ? 5 : 1) / kind->typed_per_unit;
    for (t.rule.boundary = RF_CLOSED; t.rule.boundary <= RF_OPEN; t.rule.boundary++)
        run_trial(&t);
}

static void shared_walks_are_exact(void)
{
    on_decimal_layouts(try_packets);
}

/* The first points weigh 2^i and the others nothing, so a sum names its members. */
static rf_array probe_weights(size_t count)
{
    int64_t *weights = test_memory(count, sizeof *weights);
    for (int id = 0; id < PROBES; id++)
        weights[id] = (int64_t)1 << id;
    return rf_integers(weights, count, 1);
}

static void check_probes(const char *name, const cloud *points, const batch *queries, size_t q,
                         int64_t sum, const rf_query_options *rule)
{
    uint64_t wrong = (uint64_t)sum >> PROBES;
    for (size_t id = 0; id < PROBES; id++) {
        unsigned verdict = judge(queries->kind, &queries->ranges[q], point_of(points, id), rule);
        wrong |= (uint64_t)(sum >> id & 1 ? !(verdict & ALLOWED) : verdict & REQUIRED) << id;
    }
    EXPECT(!wrong, "%s, %s %zu, side %d: points %lx", name, queries->kind->name, q, rule->side,
           wrong);
}

static void try_tradeoff(const layout *kind, generator *random)
{
    cloud points = draw_cloud(kind, 20000, 2, 1), targets = as_typed(kind, &points);
    rf_build_options options = rf_build_defaults();
    options.kind = RF_KIND_TRADEOFF;
    options.eps = 0.1;
    options.gamma = 4;
    options.least_radius = 2 / kind->typed_per_unit;
    options.most_radius = 8 / kind->typed_per_unit;
    rf_index *index = NULL;
    rf_weights *weights = NULL;
    must(rf_index_build(array_of(&points), &options, &index));
    must(rf_weights_attach(index, probe_weights(points.count), &weights));
    targets.count = PROBES;
    batch balls = aim_batch(&ball_shape, &targets, 600, OWN_RADII, true, random);
    int64_t *sums = test_memory(balls.count, sizeof *sums);
    size_t tabled = 0;
    rf_query_options rule = rf_query_defaults();
    rule.tabled = &tabled;
    rule.eps = 0.2;
    for (rule.side = RF_SIDE_BOTH; rule.side <= RF_SIDE_OUTER; rule.side++) {
        must(rf_sum_int64(index, weights, &balls.given, &rule, sums));
        EXPECT(tabled > 0, "%s: no ball was in a table", kind->name);
        for (size_t q = 0; q < balls.count; q++)
            check_probes(kind->name, &points, &balls, q, sums[q], &rule);
    }
    rf_weights_free(weights);
    rf_index_free(index);
}

static void the_tradeoff_index_keeps_its_side(void)
{
    on_decimal_layouts(try_tradeoff);
}

/* Its error is one step of the grid, and its domain ends at points. */
static rf_index *sketch_for(const layout *kind, const cloud *points, rf_shape made_for)
{
    rf_sketch_options design = rf_sketch_for(made_for, 1 / kind->typed_per_unit, 2);
    design.folds = RF_KEEP_SUM;
    for (size_t i = 0; i < 2 * points->count; i++) {
        double x = points->coordinates[i];
        design.low[i % 2] = i < 2 ? x : fmin(design.low[i % 2], x);
        design.high[i % 2] = i < 2 ? x : fmax(design.high[i % 2], x);
    }
    rf_index *sketch = NULL;
    rf_array weights = probe_weights(points->count);
    must(rf_sketch_create(&design, NULL, &sketch));
    must(rf_sketch_add(sketch, array_of(points), &weights));
    return sketch;
}

/* A sketch places ranges whose numbers are far beyond its domain only to their rounding. */
static bool is_placed(const batch *one, double error)
{
    const range *r = one->ranges;
    return one->kind->id == RF_SHAPE_HALFSPACE || one->kind->id == RF_SHAPE_POLYTOPE ||
           fmax(fabs(r->row[0]), fabs(r->row[1])) < 0x1p36 * error;
}

static void try_sketches(const layout *kind, generator *random)
{
    static const shape *const asked[] = {
        &ball_shape,    &cube_shape,     &box_shape, &halfspace_shape,
        &simplex_shape, &polytope_shape, NULL};
    cloud points = draw_cloud(kind, PROBES, 2, 1), targets = as_typed(kind, &points);
    for (size_t s = 0; asked[s]; s++) {
        rf_index *sketch =
            sketch_for(kind, &points, asked[s] == &cube_shape ? RF_SHAPE_BOX : asked[s]->id);
        rf_query_options rule = rf_query_defaults();
        rule.abs_eps = rf_index_describe(sketch)->sketch->abs_eps;
        int checked = 0;
        for (int turn = 0; turn < 150; turn++) {
            batch one = aim_batch(asked[s], &targets, 1, OWN_RADII, true, random);
            int64_t sum = 0;
            rule.side = turn % 3;
            rf_status status = rf_sum_int64(sketch, NULL, &one.given, &rule, &sum);
            /* The oracle holds a radius of 0 to be exact, which on a sketch it is not. */
            if (was_refused(status, RF_ERROR_DATA, "too thin") || !is_placed(&one, rule.abs_eps) ||
                (asked[s]->centred && one.ranges->radius == 0))
                continue;
            must(status);
            check_probes(kind->name, &points, &one, 0, sum, &rule);
            checked++;
        }
        CU_ASSERT(checked > 75);
        rf_index_free(sketch);
    }
}

static void sketches_keep_their_side(void)
{
    on_decimal_layouts(try_sketches);
}

const test_case test_cases[] = {
    TEST(every_shape_is_exact),
    TEST(shared_walks_are_exact),
    TEST(the_tradeoff_index_keeps_its_side),
    TEST(sketches_keep_their_side),
    {0},
};
