/* Densities and kernel means against sums over every point, in long doubles. */
#include "inputs.h"

#include <math.h>

#define PI 3.141592653589793238462643383279502884L

enum { FORMS = RF_KERNEL_INVERSE + 1, CHECKED = 12 };

typedef struct scene {
    const char *name;
    cloud points;
    const char *metric;
    rf_build_options options;
    double radius;
} scene;

static scene scene_of(const char *name, cloud points, const char *metric, double radius)
{
    return (scene){name, points, metric, rf_build_defaults(), radius};
}

static long double squared(long double x)
{
    return x * x;
}

static long double arc(const double *a, const double *b)
{
    long double turn = PI / 180;
    long double lon = remainderl((long double)a[0] - b[0], 360) * turn;
    long double lat = ((long double)a[1] - b[1]) * turn;
    long double cosines = sinl((90 - fabsl(a[1])) * turn) * sinl((90 - fabsl(b[1])) * turn);
    long double near = squared(sinl(lat / 2)) + cosines * squared(sinl(lon / 2));
    long double far =
        squared(sinl(((long double)a[1] + b[1]) * turn / 2)) + cosines * squared(cosl(lon / 2));
    return 2 * atan2l(sqrtl(near), sqrtl(far));
}

/* In the plane it is the formula in doubles, which decides ties. */
static long double distance_in(const scene *s, const double *a, const double *b)
{
    if (s->options.sphere_radius > 0)
        return arc(a, b) * s->options.sphere_radius;
    double total = 0;
    for (int axis = 0; axis < s->points.dimensions; axis++) {
        double period = s->options.periods[axis];
        double apart = fabs(a[axis] - b[axis]);
        if (period > 0)
            apart = fmin(apart, period - fmax(a[axis], b[axis]) + fmin(a[axis], b[axis]));
        total = s->metric[0] == 'c' ? fmax(total, apart)
                                    : total + (s->metric[0] == 'm' ? apart : apart * apart);
    }
    return s->metric[0] == 'e' ? sqrt(total) : total;
}

static long double kernel_at(rf_kernel kernel, long double distance, double radius)
{
    long double u = distance > 0 ? distance / radius : 0;
    long double z = kernel.bandwidth > 0 ? distance / kernel.bandwidth : 6 * u;
    switch (kernel.form) {
    case RF_KERNEL_TOPHAT:
        return 1;
    case RF_KERNEL_LINEAR:
        return 1 - u;
    case RF_KERNEL_EPANECHNIKOV:
        return 1 - u * u;
    case RF_KERNEL_QUARTIC:
        return (1 - u * u) * (1 - u * u);
    case RF_KERNEL_GAUSSIAN:
        return expl(-z * z / 2);
    default:
        return kernel.power > 0 ? powl(distance, -kernel.power) : 1 / (distance * distance);
    }
}

/* The measure of the places at one distance. */
static long double shell_at(const scene *s, long double distance)
{
    long double sphere = s->options.sphere_radius;
    if (sphere > 0)
        return 2 * PI * sphere * sinl(distance / sphere);
    int dims = s->points.dimensions;
    long double ball = s->metric[0] == 'e' && dims % 2 == 0 ? 1 : 2;
    if (s->metric[0] == 'e')
        for (int d = 2 + dims % 2; d <= dims; d += 2)
            ball *= 2 * PI / d;
    else
        for (int d = 2; d <= dims; d++)
            ball *= s->metric[0] == 'm' ? 2.0L / d : 2;
    return dims * ball * powl(distance, dims - 1);
}

/* By the tanh-sinh rule. */
static long double integral_of(const scene *s, rf_kernel kernel, double radius)
{
    long double end = radius;
    if (kernel.form == RF_KERNEL_GAUSSIAN)
        end = 16 * (kernel.bandwidth > 0 ? kernel.bandwidth : end / 6);
    if (s->options.sphere_radius > 0)
        end = fminl(end, PI * s->options.sphere_radius);
    long double sum = 0;
    for (int i = -224; i <= 224; i++) {
        double t = 1 / (1 + exp(-M_PI * sinh(i / 64.0)));
        sum += PI * cosh(i / 64.0) * t * (1 - t) * kernel_at(kernel, t * end, radius) *
               shell_at(s, t * end);
    }
    return sum * end / 64;
}

/* `noise` is what a few roundings of each distance can change. */
typedef struct exact_sum {
    long double value, magnitude, noise;
} exact_sum;

typedef struct question {
    rf_kernel kernel;
    const double *weights;
    double eps;
    bool exclude_self, mean;
} question;

static void sum_exactly(const scene *s, const question *q, const double *centre, size_t self,
                        double radius, exact_sum sums[2])
{
    exact_sum found[2][2] = {0}; /* elsewhere, and at the centre of an inverse kernel */
    for (size_t id = 0; id < s->points.count; id++) {
        long double distance = distance_in(s, centre, point_of(&s->points, id));
        if (id == self || distance > radius)
            continue;
        bool decides = distance == 0 && q->kernel.form == RF_KERNEL_INVERSE;
        long double k = decides ? 1 : kernel_at(q->kernel, distance, radius);
        long double moved = decides ? 1 : kernel_at(q->kernel, distance * (1 - 4e-15L), radius);
        for (int i = 0; i < 2; i++) {
            long double weight = i == 0 && q->weights ? q->weights[id] : 1;
            found[decides][i].value += weight * k;
            found[decides][i].magnitude += fabsl(weight * k);
            found[decides][i].noise += fabsl(weight) * (fabsl(moved - k) + 1e-13L * k);
        }
    }
    memcpy(sums, found[found[1][1].value > 0], sizeof *found);
}

static bool is_right(const scene *s, const question *q, const double *centre, size_t self,
                     double radius, double got)
{
    exact_sum sums[2];
    sum_exactly(s, q, centre, self, radius, sums);
    long double divisor = q->mean ? sums[1].value : integral_of(s, q->kernel, radius);
    long double wanted = sums[0].value / divisor;
    long double allowed = q->eps * sums[0].magnitude + sums[0].noise +
                          (q->mean ? fabsl(wanted) * sums[1].noise : 1e-300L);
    return EXPECT(divisor == 0 ? isnan(got)
                               : fabsl(got - wanted) <= allowed / divisor || got == (double)wanted,
                  "%s, %d-D %s, %s %s, eps %g, radius %g: %.17g, not %.17Lg", s->name,
                  s->points.dimensions, s->metric, rf_kernel_name(q->kernel.form),
                  q->mean ? "mean" : "density", q->eps, radius, got, wanted);
}

static double *answers_to(const rf_index *index, const rf_weights *weights, const question *q,
                          rf_ranges balls, size_t count, int threads)
{
    double *results = test_memory(count, sizeof *results);
    rf_query_options options = rf_query_defaults();
    options.eps = q->eps;
    options.exclude_self = q->exclude_self;
    options.threads = threads;
    must((q->mean ? rf_kernel_mean : rf_density)(index, weights, &q->kernel, &balls, &options,
                                                 results));
    return results;
}

static double *weights_for(size_t count, bool both_signs)
{
    double *weights = test_memory(count, sizeof *weights);
    for (size_t id = 0; id < count; id++)
        weights[id] = (double)(id * 2654435761U % 1009) - (both_signs ? 500 : 0);
    return weights;
}

static rf_weights *attached(const rf_index *index, const double *values, size_t count,
                            bool integers)
{
    int64_t *whole = test_memory(count, sizeof *whole);
    for (size_t id = 0; values && id < count; id++)
        whole[id] = (int64_t)values[id];
    rf_weights *weights = NULL;
    if (values)
        must(rf_weights_attach(
            index, integers ? rf_integers(whole, count, 1) : rf_doubles(values, count, 1),
            &weights));
    return weights;
}

/* Asks around all the points, which share walks, and then for a few balls with two radii each. */
static void check_question(const scene *s, const rf_index *index, question q, bool integers)
{
    size_t count = s->points.count;
    rf_weights *weights = attached(index, q.weights, count, integers);
    rf_ranges balls = rf_balls_around_points(s->radius);
    balls.metric = s->metric;
    const double *got = answers_to(index, weights, &q, balls, count, 1);
    for (size_t id = 0; id < count; id += count / CHECKED)
        if (!is_right(s, &q, point_of(&s->points, id), q.exclude_self ? id : count, s->radius,
                      got[id]))
            break;
    if (q.eps > 0.01)
        CU_ASSERT(!memcmp(got, answers_to(index, weights, &q, balls, count, 3), count * 8));

    double radii[4][2];
    for (int i = 0; i < 8; i++)
        radii[i / 2][i % 2] = s->radius * (i + 1) / 4;
    balls.around_points = q.exclude_self = false;
    balls.rows = rf_doubles(s->points.coordinates, 4, (size_t)s->points.dimensions);
    balls.radii = rf_doubles(radii[0], 4, 2);
    got = answers_to(index, weights, &q, balls, 8, 1);
    for (size_t i = 0; i < 8; i++)
        is_right(s, &q, point_of(&s->points, i / 2), count, radii[i / 2][i % 2], got[i]);
    rf_weights_free(weights);
}

/* Each call goes on through the choices of instruction set, kind, weights and options. */
static void check_scene(scene s)
{
    static uint32_t state = 1;
    static rf_isa isa = RF_ISA_AUTO;
    if (test_passes_over())
        return;
    isa = next_isa(isa) == RF_ISA_AUTO ? next_isa(RF_ISA_AUTO) : next_isa(isa);
    s.options.isa = isa;
    s.options.kind = state >> 20 & 1 ? RF_KIND_KD : RF_KIND_BBD;
    s.options.leaf_size = state >> 21 & 3 ? 6 : 0;
    rf_index *index = NULL;
    must(rf_index_build(array_of(&s.points), &s.options, &index));
    for (int trial = 0; trial < 2 * FORMS; trial++) {
        state = state * 1664525 + 1013904223;
        uint32_t bits = state >> 16;
        question q = {rf_kernel_of((rf_kernel_form)(trial / 2)),
                      .eps = trial % 2 ? (bits & 1 ? 0.03 : 1e-4) : 0, .exclude_self = bits & 2,
                      .mean = bits & 4};
        if (q.kernel.form == RF_KERNEL_INVERSE) {
            q.mean = q.exclude_self = true;
            q.kernel.power = (const double[]){0, 1, 0.3, 9.5}[bits >> 1 & 3];
        }
        if (q.kernel.form == RF_KERNEL_GAUSSIAN && bits & 8)
            q.kernel.bandwidth = s.radius / (bits & 16 ? 2 : 20);
        q.weights = q.mean || bits & 32 ? weights_for(s.points.count, bits & 64) : NULL;
        check_question(&s, index, q, bits & 128);
    }
    rf_index_free(index);
}

static cloud in_box(size_t count, int dims, const double *scale, const double *offset)
{
    cloud points = uniform_cloud(count, dims);
    for (size_t id = 0; id < points.count; id++)
        for (int axis = 0; axis < dims; axis++)
            point_of(&points, id)[axis] = point_of(&points, id)[axis] * scale[axis] + offset[axis];
    return points;
}

static void every_layout_is_summed_rightly(void)
{
    for (size_t i = 0; i < layout_count; i++) {
        cloud points = draw_cloud(&layouts[i], 520, 2 + (int)(i % 2), i);
        scene s = scene_of(layouts[i].name, points, "euclidean", 0);
        /* A radius that is a distance puts points on the rim. */
        for (size_t id = 1; s.radius == 0 && id < points.count; id++)
            s.radius = (double)distance_in(&s, point_of(&points, 0), point_of(&points, id));
        if (s.radius > 1e-140 && s.radius < 1e150)
            check_scene(s);
    }
}

static void every_dimension_and_metric_has_its_integral(void)
{
    const int dimensions[] = {1, 2, 3, 5, 32};
    for (size_t i = 0; i < LENGTH(dimensions); i++) {
        double dims = dimensions[i];
        cloud points = uniform_cloud(dims < 32 ? 520 : 150, dimensions[i]);
        check_scene(scene_of("cube", points, "euclidean", 0.6 * sqrt(dims)));
        check_scene(scene_of("cube", points, "manhattan", 0.4 * dims));
        check_scene(scene_of("cube", points, "chebyshev", dims < 32 ? 0.5 : 0.9));
    }
}

static void offsets_and_tiny_balls_cost_no_precision(void)
{
    cloud utm = in_box(1000, 2, (double[]){3, 3}, (double[]){636000, 4850000});
    check_scene(scene_of("UTM", utm, "euclidean", 1.5));
    cloud speck = in_box(1000, 3, (double[]){1e-6, 1e-6, 1e-6}, (double[]){5, 6, 7});
    for (size_t id = 1; id < speck.count; id += 10)
        point_of(&speck, id)[id % 3] = 1e9 * (double)id;
    check_scene(scene_of("speck", speck, "euclidean", 8e-7));
}

static void a_point_counts_once_at_its_nearest_image(void)
{
    for (int trial = 0; trial < 9; trial++) {
        scene s = scene_of("periodic", uniform_cloud(520, 2 + trial % 2),
                           rf_metric_name(trial < 6 ? 0 : (size_t)trial % 3),
                           (const double[]){0.3, 0.62, 5}[trial % 3]);
        s.options.periods[0] = s.options.periods[s.points.dimensions - 1] = 1;
        check_scene(s);
    }
}

static void the_globe_has_arcs_and_caps(void)
{
    /* The sides of a map, its corner, and a radius. */
    const double maps[][5] = {{360, 180, -180, -90, 2e6},    {360, 180, -180, -90, 1.5e7},
                              {360, 180, -180, -90, 5e7},    {360, 1, -180, 89, 9e4},
                              {2e-5, 2e-5, 11.5, 48.1, 1.1}, {2, 2, 179, -1, 1e5}};
    for (size_t i = 0; i < LENGTH(maps); i++) {
        scene s = scene_of("globe", in_box(520, 2, maps[i], maps[i] + 2), "euclidean", maps[i][4]);
        for (size_t id = 0; i == 3 && id < 200; id++)
            point_of(&s.points, id)[1] = 90;
        s.options.sphere_radius = 6371008.8;
        check_scene(s);
    }
}

/* The errors of many cells cancel, and would hide a bound that is too low. */
static void eps_holds_for_a_lone_cell(void)
{
    enum { CENTRES = 640 };
    const double *values = (const double[]){1, 0.02, 1, -1};
    for (int trial = 0; trial < 8 * (FORMS - 1); trial++) {
        double size = trial & 4 ? 2 : 0.3;
        scene s = scene_of("clump", blank_cloud(2, 2), "euclidean", 80);
        memcpy(s.points.coordinates, (const double[]){0, 10, size, 10}, 4 * sizeof(double));
        s.options.sphere_radius = trial & 1 ? 180 / M_PI : 0;
        rf_index *index = NULL;
        must(rf_index_build(array_of(&s.points), &s.options, &index));
        question q = {rf_kernel_of((rf_kernel_form)(trial / 8)), values + (trial & 2), .eps = 0};
        rf_weights *weights = attached(index, q.weights, 2, false);
        cloud centres = in_box(CENTRES, 2, (double[]){82, 4}, (double[]){0, 8});
        rf_ranges balls = rf_balls(array_of(&centres), s.radius);
        const double *exact = answers_to(index, weights, &q, balls, CENTRES, 1);
        rf_weights *sizes = attached(index, (double[]){1, fabs(q.weights[1])}, 2, false);
        const double *magnitudes = answers_to(index, sizes, &q, balls, CENTRES, 1);
        double worst = 0;
        for (int step = 2; step < 36; step++) {
            q.eps = ldexp(1, -step);
            const double *got = answers_to(index, weights, &q, balls, CENTRES, 1);
            for (size_t i = 0; i < CENTRES; i++)
                worst = fmax(worst, fabs(got[i] - exact[i]) / (q.eps * magnitudes[i]));
        }
        bool estimates =
            q.kernel.form != RF_KERNEL_TOPHAT &&
            (trial & 1 || q.kernel.form == RF_KERNEL_LINEAR || q.kernel.form == RF_KERNEL_GAUSSIAN);
        EXPECT(worst <= 1 && (worst > 0) == estimates, "trial %d errs by %g eps", trial, worst);
        rf_weights_free(sizes);
        rf_weights_free(weights);
        rf_index_free(index);
    }
}

/* ---- Single cases ---- */

static double mean_on_line(const double *places, size_t count, rf_kernel kernel, double centre,
                           double radius)
{
    rf_index *index = NULL;
    must(rf_index_build(rf_doubles(places, count, 1), NULL, &index));
    rf_weights *weights = attached(index, (const double[]){10, 20, 60}, count, false);
    double mean = *answers_to(index, weights, &(question){kernel, .mean = true},
                              rf_balls(rf_doubles(&centre, 1, 1), radius), 1, 1);
    rf_weights_free(weights);
    rf_index_free(index);
    return mean;
}

static void means_take_any_radius_and_any_steepness(void)
{
    const double places[] = {0, 0, 49};
    for (rf_kernel_form form = 0; rf_kernel_name(form); form++) {
        rf_kernel kernel = rf_kernel_of(form);
        bool inverse = form == RF_KERNEL_INVERSE;
        CU_ASSERT_EQUAL(mean_on_line(places, 3, kernel, 0, 0), 15);
        CU_ASSERT_EQUAL(mean_on_line(places, 3, kernel, 0, INFINITY), inverse ? 15 : 30);
        CU_ASSERT(isnan(mean_on_line(places, 3, kernel, 7, 1)));
        double on_rim = mean_on_line(places, 3, kernel, 98, 49);
        bool counts = form == RF_KERNEL_TOPHAT || form == RF_KERNEL_GAUSSIAN || inverse;
        CU_ASSERT(counts ? fabs(on_rim - 60) < 1e-13 : isnan(on_rim));
    }
    rf_kernel steep[] = {{sizeof *steep, RF_KERNEL_GAUSSIAN, .bandwidth = 1e-9},
                         {sizeof *steep, RF_KERNEL_INVERSE, .power = 900}};
    for (int i = 0; i < 2; i++) {
        CU_ASSERT_DOUBLE_EQUAL(mean_on_line(places, 3, steep[i], 40, INFINITY), 60, 1e-13);
        CU_ASSERT_DOUBLE_EQUAL(mean_on_line(places, 3, steep[i], 1e-3, 100), 15, 1e-13);
        CU_ASSERT_DOUBLE_EQUAL(mean_on_line(places, 3, steep[i], 24.5, 100), 30, 1e-13);
    }
}

static void parts_merge_into_the_mean_of_all_points(void)
{
    enum { COUNT = 600, CENTRES = 40, SHARES = 3 };
    scene s = scene_of("parts", uniform_cloud(COUNT, 2), "euclidean", 0.08);
    cloud centres = draw_cloud(layouts, CENTRES, 2, 77);
    memcpy(point_of(&s.points, COUNT - 9), centres.coordinates, 8 * sizeof(double));
    memcpy(point_of(&s.points, 0), centres.coordinates, 4 * sizeof(double));
    const double *values = weights_for(COUNT, true);
    rf_ranges balls = rf_balls(array_of(&centres), s.radius);
    const rf_kernel kernels[] = {rf_kernel_of(RF_KERNEL_QUARTIC),
                                 rf_kernel_of(RF_KERNEL_INVERSE),
                                 {sizeof *kernels, RF_KERNEL_INVERSE, .power = 300},
                                 {sizeof *kernels, RF_KERNEL_GAUSSIAN, .bandwidth = 1e-3}};
    for (size_t k = 0; k < LENGTH(kernels); k++) {
        rf_kernel_part totals[CENTRES] = {0};
        for (size_t first = 0; first < COUNT; first += COUNT / SHARES) {
            cloud share = {COUNT / SHARES, 2, point_of(&s.points, first)};
            rf_index *index = index_of(&share, RF_ISA_AUTO, 1, 0);
            rf_weights *weights = attached(index, values + first, share.count, false);
            rf_kernel_part parts[CENTRES];
            must(rf_kernel_parts(index, weights, &kernels[k], &balls, NULL, parts));
            rf_merge_kernel_parts(totals, parts, CENTRES);
            rf_weights_free(weights);
            rf_index_free(index);
        }
        for (size_t i = 0; i < CENTRES; i++)
            is_right(&s, &(question){kernels[k], values, .mean = true}, point_of(&centres, i),
                     COUNT, s.radius, totals[i].weighted / totals[i].total);
    }
}

static void a_cell_along_the_rim_does_not_cancel(void)
{
    scene s = scene_of("corners", blank_cloud(5, 2), "euclidean", sqrt(2) * (1 + 1e-4));
    memcpy(s.points.coordinates, (const double[]){0, 0, 1, 1, -1, 1, 1, -1, -1, -1}, 80);
    rf_index *index = index_of(&s.points, RF_ISA_AUTO, 1, 0);
    question q = {rf_kernel_of(RF_KERNEL_QUARTIC), (const double[]){0, 1, 2, 3, 4}, .eps = 0};
    rf_weights *weights = attached(index, q.weights, 5, false);
    is_right(&s, &q, s.points.coordinates, 5, s.radius,
             *answers_to(index, weights, &q, rf_balls_around_points(s.radius), 5, 1));
    rf_weights_free(weights);
    rf_index_free(index);
}

static bool give_up(void *context, size_t done, size_t total)
{
    (void)context;
    return done == total;
}

static void memory_comes_late_and_may_fail(void)
{
    cloud points = uniform_cloud(2000, 2);
    double *results = test_memory(points.count, sizeof *results);
    rf_ranges balls = rf_balls(array_of(&points), 0.1);
    rf_status status = RF_ERROR_MEMORY;
    for (size_t failing = 1; status != RF_OK; failing++) {
        ledger book = {0};
        rf_build_options options = booked(&book);
        rf_index *index = NULL;
        must(rf_index_build(array_of(&points), &options, &index));
        rf_weights *weights = attached(index, weights_for(2000, false), 2000, true);
        size_t before = book.held;
        book.fail_at = book.calls + failing;
        status = rf_kernel_mean(index, weights, NULL, &balls, NULL, results);
        CU_ASSERT_FATAL(status == RF_ERROR_MEMORY || (status == RF_OK && book.held > before));
        book.fail_at = 0;
        size_t calls = book.calls;
        rf_query_options cancelling = rf_query_defaults();
        cancelling.progress = give_up;
        rf_ranges around = rf_balls_around_points(0.1);
        CU_ASSERT(rf_density(index, weights, NULL, &around, &cancelling, results) ==
                  RF_ERROR_CANCELLED);
        CU_ASSERT(status != RF_OK || book.calls == calls);
        rf_weights_free(weights);
        rf_index_free(index);
        CU_ASSERT_EQUAL(book.held, 0);
    }
}

static void no_points_have_no_density(void)
{
    cloud points = blank_cloud(0, 2);
    rf_index *index = index_of(&points, RF_ISA_AUTO, 1, 0);
    cloud centres = uniform_cloud(600, 2);
    question q = {rf_kernel_of(RF_KERNEL_GAUSSIAN), .eps = 0.1};
    CU_ASSERT_EQUAL(answers_to(index, NULL, &q, rf_balls(array_of(&centres), 1), 600, 1)[599], 0);
    rf_index_free(index);
}

static void what_has_no_meaning_is_refused(void)
{
    cloud points = uniform_cloud(10, 2);
    rf_index *index = index_of(&points, RF_ISA_AUTO, 1, 0);
    double out[20];
    rf_ranges balls = rf_balls_around_points(0);
    EXPECT_REFUSAL(rf_density(index, NULL, NULL, &balls, NULL, out), RF_ERROR_ARGUMENT, "above 0");
    balls.radii = rf_doubles((const double[]){1, INFINITY}, 1, 2);
    EXPECT_FLAW(rf_density(index, NULL, NULL, &balls, NULL, out), RF_INPUT_RADII, 0, 1, "finite");
    balls = rf_balls_around_points(1);
    EXPECT_REFUSAL(rf_kernel_mean(index, NULL, NULL, &balls, NULL, out), RF_ERROR_ARGUMENT, "NULL");
    const struct {
        rf_kernel kernel;
        const char *words;
    } bad[] = {{rf_kernel_of(RF_KERNEL_INVERSE), "for means"},
               {rf_kernel_of((rf_kernel_form)FORMS), "unknown"},
               {{sizeof(rf_kernel), RF_KERNEL_QUARTIC, .bandwidth = 1}, "only the gaussian"},
               {{sizeof(rf_kernel), RF_KERNEL_GAUSSIAN, .power = 1}, "only the inverse"},
               {{sizeof(rf_kernel), RF_KERNEL_GAUSSIAN, .bandwidth = NAN}, "bandwidth"}};
    for (size_t i = 0; i < LENGTH(bad); i++)
        EXPECT_REFUSAL(rf_density(index, NULL, &bad[i].kernel, &balls, NULL, out),
                       RF_ERROR_ARGUMENT, bad[i].words);
    rf_query_options options = rf_query_defaults();
    options.abs_eps = 1;
    EXPECT_REFUSAL(rf_density(index, NULL, NULL, &balls, &options, out), RF_ERROR_ARGUMENT, "eps");
    balls.shape = RF_SHAPE_CUBE;
    EXPECT_REFUSAL(rf_density(index, NULL, NULL, &balls, NULL, out), RF_ERROR_ARGUMENT, "balls");
    rf_index_free(index);
    index = index_of_kind(&points, RF_KIND_TRIE, 1, 0);
    EXPECT_REFUSAL(rf_density(index, NULL, NULL, &balls, NULL, out), RF_ERROR_UNSUPPORTED, "bbd");
    rf_index_free(index);
}

const test_case test_cases[] = {
    TEST(every_layout_is_summed_rightly),
    TEST(every_dimension_and_metric_has_its_integral),
    TEST(offsets_and_tiny_balls_cost_no_precision),
    TEST(a_point_counts_once_at_its_nearest_image),
    TEST(the_globe_has_arcs_and_caps),
    TEST(eps_holds_for_a_lone_cell),
    TEST(means_take_any_radius_and_any_steepness),
    TEST(parts_merge_into_the_mean_of_all_points),
    TEST(a_cell_along_the_rim_does_not_cancel),
    TEST(memory_comes_late_and_may_fail),
    TEST(no_points_have_no_density),
    TEST(what_has_no_meaning_is_refused),
    {0},
};
