/* Bounds on sums and means hold the true values, which are taken in GMP's rationals. */
#include "inputs.h"

#include <gmp.h>
#include <math.h>

enum { POINTS = 300, RADII = 3, RESULTS = POINTS * RADII };

typedef enum weighting {
    CANCELLING,
    TENTHS,
    ALL_SCALES,
    SUBNORMAL,
    NEAR_OVERFLOW,
    LARGE_INTEGERS,
    WEIGHTINGS
} weighting;

static rf_array draw_weights(weighting kind)
{
    double *reals = test_memory(POINTS, sizeof *reals);
    int64_t *integers = test_memory(POINTS, sizeof *integers);
    generator random = generator_seeded(kind, 1);
    for (size_t id = 0; id < POINTS; id++) {
        double x = generator_uniform(&random) - 0.5;
        const double each[] = {[CANCELLING] = (double[]){1e16, 1, -1e16}[id % 3],
                               [TENTHS] = (double)(id % 7) * 0.1,
                               [ALL_SCALES] = ldexp(x, (int)(id * 37 % 120) - 60),
                               [SUBNORMAL] = round(x * 9) * 0x1p-1074,
                               [NEAR_OVERFLOW] = x * 3.6e306,
                               [LARGE_INTEGERS] = 0};
        reals[id] = each[kind];
        integers[id] = (id % 3 ? 1 : -1) * (((int64_t)1 << 54) + (int64_t)id);
    }
    return kind == LARGE_INTEGERS ? rf_integers(integers, POINTS, 1) : rf_doubles(reals, POINTS, 1);
}

typedef struct scene {
    cloud points;
    rf_array values;
    rf_ranges ranges; /* around every point, with each of the radii */
    bool exclude_self;
    mpq_t sums[RESULTS];
    long counts[RESULTS];
    double magnitudes[RESULTS];
} scene;

static const double radii[RADII] = {1e-3, 0.06, 0.4};

static void add_weight(scene *s, size_t result, size_t id, mpq_t scratch)
{
    if (s->values.type == RF_INT64)
        mpq_set_si(scratch, ((const int64_t *)s->values.data)[id], 1);
    else
        mpq_set_d(scratch, ((const double *)s->values.data)[id]);
    mpq_add(s->sums[result], s->sums[result], scratch);
    s->magnitudes[result] += fabs(mpq_get_d(scratch));
    s->counts[result]++;
}

static scene *new_scene(weighting kind, const shape *ranges, bool exclude_self)
{
    scene *s = test_memory(1, sizeof *s);
    s->points = uniform_cloud(POINTS, 2);
    s->values = draw_weights(kind);
    s->exclude_self = exclude_self;
    s->ranges = rf_balls(array_of(&s->points), 0);
    s->ranges.shape = ranges->id;
    s->ranges.around_points = exclude_self;
    s->ranges.radii = rf_doubles(radii, 1, RADII);
    mpq_t scratch;
    mpq_init(scratch);
    for (size_t i = 0; i < RESULTS; i++) {
        range r = {2, point_of(&s->points, i / RADII), radii[i % RADII], 2, NULL};
        mpq_init(s->sums[i]);
        for (size_t id = 0; id < POINTS; id++)
            if (ranges->contains(&r, point_of(&s->points, id), RF_CLOSED) &&
                !(exclude_self && id == i / RADII))
                add_weight(s, i, id, scratch);
    }
    mpq_clear(scratch);
    return s;
}

static void clear_scene(scene *s)
{
    for (size_t i = 0; i < RESULTS; i++)
        mpq_clear(s->sums[i]);
}

/* The sign of bound * divisor - sum. */
static int compare(double bound, long divisor, const mpq_t sum)
{
    if (isinf(bound))
        return bound > 0 ? 1 : -1;
    mpq_t product;
    mpq_init(product);
    mpq_set_d(product, bound);
    mpz_mul_si(mpq_numref(product), mpq_numref(product), divisor);
    mpq_canonicalize(product);
    int sign = mpq_cmp(product, sum);
    mpq_clear(product);
    return sign;
}

/* Without slack the bounds also hold the answer, and are as narrow as the range's own weights
 * allow.
 */
static void check_fold(const scene *s, const rf_index *index, const rf_weights *weights,
                       rf_query_options rule, bool mean)
{
    const rf_index_info *info = rf_index_describe(index);
    double answers[RESULTS], lower[RESULTS], upper[RESULTS];
    rule.lower = lower;
    rule.upper = upper;
    rule.exclude_self = s->exclude_self;
    must((mean ? rf_mean : rf_sum)(index, weights, &s->ranges, &rule, answers));
    bool exact =
        !info->sketch && (rule.eps + rule.abs_eps == 0 || info->kind == RF_KIND_RANGE_TREE);
    size_t misses = 0, loose = 0;
    for (size_t i = 0; i < RESULTS; i++) {
        long divisor = mean ? s->counts[i] : 1;
        if (divisor == 0) {
            misses += exact && !(isnan(lower[i]) && isnan(upper[i]));
            continue;
        }
        misses += !(lower[i] <= upper[i]) || compare(lower[i], divisor, s->sums[i]) > 0 ||
                  compare(upper[i], divisor, s->sums[i]) < 0;
        misses += exact && !(lower[i] <= answers[i] && answers[i] <= upper[i]);
        loose += exact && upper[i] - lower[i] > s->magnitudes[i] * 1e-12 + 0x1p-1072;
    }
    EXPECT(!misses && !loose, "%s, mean %d, eps %g, abs_eps %g: %zu bounds miss, %zu are loose",
           rf_kind_name(info->kind), mean, rule.eps, rule.abs_eps, misses, loose);
}

static void check_folds(const scene *s, const rf_index *index, const rf_weights *weights,
                        double eps, double abs_eps)
{
    rf_query_options rule = rf_query_defaults();
    rule.eps = eps;
    rule.abs_eps = abs_eps;
    for (int mean = s->values.type == RF_INT64; mean < 2; mean++)
        check_fold(s, index, weights, rule, mean);
}

static void check_kind(const scene *s, rf_kind kind)
{
    rf_build_options options = rf_build_defaults();
    options.kind = kind;
    options.leaf_size = 8;
    options.eps = kind == RF_KIND_TRADEOFF ? 0.1 : options.eps;
    rf_index *index = NULL;
    rf_weights *weights = NULL;
    must(rf_index_build(array_of(&s->points), &options, &index));
    must(rf_weights_attach(index, s->values, &weights));
    check_folds(s, index, weights, 0, 0);
    check_folds(s, index, weights, 0.2, 0);
    check_folds(s, index, weights, 0, 1e-9);
    rf_weights_free(weights);
    rf_index_free(index);
}

static void every_kind_of_index(void)
{
    for (int turn = 0; turn < 2 * WEIGHTINGS; turn++) {
        scene *s = new_scene(turn / 2, &cube_shape, turn % 2);
        for (rf_kind kind = RF_KIND_BBD; kind <= RF_KIND_TRIE; kind++)
            check_kind(s, kind);
        clear_scene(s);
        s = new_scene(turn / 2, &ball_shape, turn % 2);
        check_kind(s, RF_KIND_TRADEOFF);
        clear_scene(s);
    }
}

/* The weights go in twice, once through a merge, and come out once. */
static void check_sketch(const scene *s, rf_shape made_for, double table_radius)
{
    rf_sketch_options design = rf_sketch_for(made_for, table_radius > 0 ? 0.2 : 0.03, 2);
    design.folds = RF_KEEP_SUM;
    design.high[0] = design.high[1] = 1;
    design.table_radius = table_radius;
    rf_index *sketches[2];
    for (int i = 0; i < 2; i++) {
        must(rf_sketch_create(&design, NULL, &sketches[i]));
        must(rf_sketch_add(sketches[i], array_of(&s->points), &s->values));
    }
    check_folds(s, sketches[1], NULL, 0, 0);
    must(rf_sketch_merge(sketches[0], sketches[1]));
    must(rf_sketch_remove(sketches[0], array_of(&s->points), &s->values));
    check_folds(s, sketches[0], NULL, 0, 0);
    rf_index_free(sketches[0]);
    rf_index_free(sketches[1]);
}

static void sketches(void)
{
    for (weighting kind = 0; kind < WEIGHTINGS; kind++) {
        if (kind == NEAR_OVERFLOW) /* a sketch refuses those */
            continue;
        scene *s = new_scene(kind, &cube_shape, false);
        check_sketch(s, RF_SHAPE_BOX, 0);
        check_sketch(s, RF_SHAPE_SIMPLEX, 0);
        clear_scene(s);
        s = new_scene(kind, &ball_shape, false);
        check_sketch(s, RF_SHAPE_BALL, 0);
        check_sketch(s, RF_SHAPE_BALL, 0.5);
        clear_scene(s);
    }
}

static void a_small_weight_between_two_that_cancel(void)
{
    const double values[] = {1e16, 1, -1e16}, all[] = {0, 2};
    rf_ranges box = rf_boxes(rf_doubles(all, 1, 2));
    for (rf_kind kind = RF_KIND_BBD; kind <= RF_KIND_TRIE; kind++) {
        rf_index *index = index_of_kind(&(cloud){3, 1, (double[]){0, 1, 2}}, kind, 1, 0);
        rf_weights *weights = NULL;
        must(rf_weights_attach(index, rf_doubles(values, 3, 1), &weights));
        double sum = 0, lower = 0, upper = 0;
        rf_query_options rule = rf_query_defaults();
        rule.lower = &lower;
        rule.upper = &upper;
        must(rf_sum(index, weights, &box, &rule, &sum));
        EXPECT(lower <= 1 && 1 <= upper, "%s: %g to %g", rf_kind_name(kind), lower, upper);
        rf_weights_free(weights);
        rf_index_free(index);
    }
}

const test_case test_cases[] = {
    TEST(a_small_weight_between_two_that_cancel),
    TEST(every_kind_of_index),
    TEST(sketches),
    {0},
};
