/* Every call gives the same bytes in any floating-point environment, and leaves that as it was. */
#include "inputs.h"

#include <fenv.h>
#include <float.h>
#include <math.h>
#ifdef __x86_64__
#include <xmmintrin.h>
#endif

enum { POINTS = 40000, QUERIES = 300, K = 3, FLUSH_TO_ZERO = 0x8040 };

typedef struct setting {
    const char *name;
    int traps, rounding, flags;
    bool flushes;
} setting;

static const setting settings[] = {
    {"the default", 0, FE_TONEAREST, 0, false},
    {"traps", FE_ALL_EXCEPT, FE_TONEAREST, 0, false},
    {"upward", 0, FE_UPWARD, FE_DIVBYZERO, false},
    {"toward zero", FE_INVALID, FE_TOWARDZERO, FE_INEXACT, false},
    {"flush to zero", 0, FE_TONEAREST, 0, true},
};

/* What follows does no arithmetic of its own while a setting is in force. */
static setting in_force;
static uint64_t digest;
static size_t callbacks;
static cloud points, values;
static struct {
    double reals[QUERIES * K];
    int64_t integers[QUERIES * K], ids[QUERIES * K];
} out;

static void apply(setting wanted)
{
    fesetenv(FE_DFL_ENV);
    fesetround(wanted.rounding);
    feraiseexcept(wanted.flags);
    feenableexcept(wanted.traps);
#ifdef __x86_64__
    _mm_setcsr(_mm_getcsr() | (wanted.flushes ? FLUSH_TO_ZERO : 0));
#endif
    in_force = wanted;
    in_force.traps = fegetexcept(); /* many ARM processors cannot trap */
}

static bool is_in_force(void)
{
    bool same = fegetround() == in_force.rounding && fegetexcept() == in_force.traps &&
                fetestexcept(FE_ALL_EXCEPT) == in_force.flags;
#ifdef __x86_64__
    /* The functions above read the modes of the x87 unit alone. */
    unsigned modes = (unsigned)((0x3f & ~in_force.traps) << 7 | in_force.rounding << 3);
    same &= (_mm_getcsr() & ~0x3fU) == (modes | (in_force.flushes ? FLUSH_TO_ZERO : 0));
#endif
    return same;
}

static void absorb(const void *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++)
        digest = (digest ^ ((const unsigned char *)bytes)[i]) * 0x100000001b3;
}

/* A refusal counts as a result, as each kind lacks some calls. */
static void record(size_t result, const char *call)
{
    EXPECT(is_in_force(), "%s: after %s", in_force.name, call);
    absorb(&result, sizeof result);
    absorb(&out, sizeof out);
    memset(&out, 0, sizeof out);
}

#define RECORD(call) record((size_t)(call), #call)

static bool called_back(void)
{
    callbacks++;
    return EXPECT(is_in_force(), "%s: in a callback", in_force.name);
}

static bool watch(void *context, size_t done, size_t total)
{
    (void)context;
    return done <= total && called_back();
}

static bool consume(void *context, const rf_members *piece)
{
    (void)context;
    absorb(piece->ids, (size_t)piece->offsets[piece->ranges] * sizeof *piece->ids);
    return called_back();
}

static bool keep_bytes(void *context, const void *bytes, size_t count)
{
    (void)context;
    absorb(bytes, count);
    return called_back();
}

static void keep_greater(void *context, void *total, const void *element)
{
    (void)context;
    *(double *)total = fmax(*(double *)total, *(const double *)element / 3);
}

static void ask(const rf_index *index, const rf_weights *reals, const rf_weights *integers,
                const rf_ranges *ranges)
{
    rf_query_options o = rf_query_defaults();
    o.progress = watch;
    RECORD(rf_count(index, ranges, &o, out.integers));
    RECORD(rf_any(index, ranges, &o, (bool *)out.integers));
    RECORD(rf_sum(index, reals, ranges, &o, out.reals));
    RECORD(rf_mean(index, reals, ranges, &o, out.reals));
    RECORD(rf_min(index, reals, ranges, &o, out.reals, NULL));
    RECORD(rf_max(index, reals, ranges, &o, out.reals, NULL));
    RECORD(rf_sum_int64(index, integers, ranges, &o, out.integers));
    RECORD(rf_min_int64(index, integers, ranges, &o, out.integers, out.ids));
    RECORD(rf_max_int64(index, integers, ranges, &o, out.integers, out.ids));
    RECORD(rf_nearest(index, ranges, K, &o, out.reals, out.ids));
    RECORD(rf_kth(index, ranges, K, &o, out.reals, out.ids));
    RECORD(rf_list_stream(index, ranges, &o, consume, NULL));
    rf_members *members = NULL;
    RECORD(rf_list(index, ranges, &o, &members));
    rf_members_free(members);
}

static void ask_shapes(const rf_index *index, const rf_weights *reals, const rf_weights *integers)
{
    rf_ranges ranges = rf_balls(rf_doubles(points.coordinates, QUERIES, 2), 0.02);
    ask(index, reals, integers, &ranges);
    ranges.shape = RF_SHAPE_CUBE;
    ask(index, reals, integers, &ranges);
    ranges = rf_ranges_of(RF_SHAPE_SIMPLEX, rf_doubles(points.coordinates, 4, 6));
    ask(index, reals, integers, &ranges);
    rf_polygons *polygons = NULL;
    RECORD(rf_polygons_build(rf_doubles(points.coordinates, 9, 2),
                             rf_integers((int64_t[]){0, 9}, 2, 1),
                             rf_integers((int64_t[]){0, 1}, 2, 1), NULL, &polygons));
    ranges = rf_polygon_ranges(polygons);
    ask(index, reals, integers, &ranges);
    rf_polygons_free(polygons);
}

static void use_kind(rf_kind kind)
{
    static const double nothing = 0;
    rf_build_options options = rf_build_defaults();
    options.kind = kind;
    options.threads = 3;
    options.eps = 0.3;
    options.least_radius = options.most_radius = 0.1;
    rf_index *index = NULL, *copy = NULL;
    RECORD(rf_build_bytes(POINTS, 2, &options));
    RECORD(rf_index_build(array_of(&points), &options, &index));
    CU_ASSERT_PTR_NOT_NULL(index);
    RECORD(rf_remove(index, (int64_t[]){5}, 1));
    RECORD(rf_insert(index, rf_doubles((double[]){0.1, 7.3}, 1, 2), (int64_t[]){5}));
    RECORD(rf_index_write(index, NULL, 0, keep_bytes, NULL));
    buffer saved = bytes_of(index);
    RECORD(rf_index_view(saved.bytes, saved.size, NULL, &copy));
    rf_weights *reals = NULL, *integers = NULL, *custom = NULL;
    rf_semigroup greatest = rf_semigroup_of(sizeof nothing, &nothing, keep_greater);
    RECORD(rf_weights_attach(copy, array_of(&values), &reals));
    RECORD(rf_weights_attach(copy, rf_integers(test_memory(POINTS, 8), POINTS, 1), &integers));
    RECORD(rf_weights_attach_custom(copy, &greatest, values.coordinates, &custom));
    RECORD(rf_weights_cover(reals, RF_KEEP_MAX, 0));
    rf_ranges discs = rf_balls(rf_doubles(points.coordinates, QUERIES, 2), 0.02);
    RECORD(rf_fold(copy, custom, &discs, NULL, out.reals));
    ask_shapes(copy, reals, integers);
    rf_weights_free(custom);
    rf_weights_free(integers);
    rf_weights_free(reals);
    rf_index_free(copy);
    rf_index_free(index);
}

static void use_sketch(void)
{
    rf_sketch_options design = rf_sketch_for(RF_SHAPE_BALL, 0.03, 2);
    design.high[0] = design.high[1] = 1;
    design.folds = RF_KEEP_SUM;
    rf_index *sketch = NULL, *other = NULL;
    rf_array weights = array_of(&values), first = rf_doubles(values.coordinates, 9, 1);
    RECORD(rf_sketch_bytes(&design));
    RECORD(rf_sketch_create(&design, NULL, &sketch));
    RECORD(rf_sketch_create(&design, NULL, &other));
    RECORD(rf_sketch_add(other, array_of(&points), &weights));
    RECORD(rf_sketch_merge(sketch, other));
    RECORD(rf_sketch_remove(sketch, rf_doubles(points.coordinates, 9, 2), &first));
    ask_shapes(sketch, NULL, NULL);
    rf_index_free(other);
    rf_index_free(sketch);
}

static void the_environment_changes_nothing_and_is_kept(void)
{
    points = uniform_cloud(POINTS, 2);
    values = uniform_cloud(POINTS, 1);
    for (size_t i = 0; i < 40; i++)
        points.coordinates[100 + i] = values.coordinates[i] = (double)i * DBL_TRUE_MIN;
    uint64_t digests[LENGTH(settings)];
    /* The default goes last, so that the library's threads start under another setting. */
    for (size_t i = LENGTH(settings); i-- > 0;) {
        digest = callbacks = 0;
        apply(settings[i]);
        RECORD(rf_default_threads());
        RECORD(rf_free_memory() > 0);
        for (rf_kind kind = RF_KIND_BBD; kind < RF_KIND_SKETCH; kind++)
            use_kind(kind);
        use_sketch();
        fesetenv(FE_DFL_ENV);
        digests[i] = digest;
        CU_ASSERT(callbacks > 100);
    }
    for (size_t i = 1; i < LENGTH(settings); i++)
        EXPECT(digests[i] == digests[0], "%s: the results differ", settings[i].name);
}

static bool round_down(void *context, size_t done, size_t total)
{
    (void)context;
    return done <= total && fesetround(FE_DOWNWARD) == 0;
}

static void what_a_callback_sets_is_the_callers_own(void)
{
    points = uniform_cloud(POINTS, 2);
    rf_index *index = index_of(&points, RF_ISA_AUTO, 1, 0);
    rf_ranges balls = rf_balls(rf_doubles(points.coordinates, QUERIES, 2), INFINITY);
    rf_query_options options = rf_query_defaults();
    must(rf_kth(index, &balls, K, &options, out.reals, NULL));
    options.progress = round_down;
    must(rf_kth(index, &balls, K, &options, out.reals + QUERIES, NULL));
    CU_ASSERT_EQUAL(fegetround(), FE_DOWNWARD);
    fesetround(FE_TONEAREST);
    for (size_t i = 0; i < QUERIES; i++)
        CU_ASSERT(out.reals[i] == out.reals[QUERIES + i]);
    rf_index_free(index);
}

const test_case test_cases[] = {TEST(the_environment_changes_nothing_and_is_kept),
                                TEST(what_a_callback_sets_is_the_callers_own),
                                {0}};
