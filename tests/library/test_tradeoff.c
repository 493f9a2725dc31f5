/* The tradeoff index, point by point. Its tables know no ids, so a few points at a time weigh 2^i
 * among all the others, which weigh nothing. */
#include "inputs.h"

#include <math.h>
#include <stdlib.h>

enum { PROBES = 62, QUERIES = 2000 };

typedef struct setting {
    double eps, gamma, least, most;
} setting;

static rf_build_options options_for(setting s)
{
    rf_build_options options = rf_build_defaults();
    options.kind = RF_KIND_TRADEOFF;
    options.eps = s.eps;
    options.gamma = s.gamma;
    options.least_radius = s.least;
    options.most_radius = s.most;
    options.threads = 2;
    return options;
}

static rf_index *tradeoff_of(const cloud *points, setting s)
{
    rf_build_options options = options_for(s);
    rf_index *index = NULL;
    must(rf_index_build(array_of(points), &options, &index));
    return index;
}

/* A row is a centre and a radius. Centres lie at the corners of cells or anywhere, and radii at the
 * ends of a band, or so that a probe lies just beyond the slack. */
static cloud aim_balls(const cloud *points, setting s, generator *random)
{
    int dims = points->dimensions;
    cloud balls = blank_cloud(QUERIES, dims + 1);
    for (size_t q = 0; q < QUERIES; q++) {
        double *ball = point_of(&balls, q);
        const double *probe = point_of(points, q % PROBES), *near = NULL;
        double radius = 0;
        for (int tries = 0; tries < 200 && !(radius > s.least && radius < s.most); tries++) {
            near = point_of(points, generator_bits(random) % points->count);
            radius = distance_between(near, probe, dims);
        }
        double band = radius > s.least ? ldexp(s.least, ilogb(radius / s.least)) : s.least;
        double side = 2 * band / s.gamma / sqrt(dims);
        for (int axis = 0; axis < dims; axis++)
            ball[axis] =
                q % 4 ? (round(near[axis] / side) + (generator_bits(random) % 2 ? 1e-7 : -1e-7)) *
                            side
                      : near[axis];
        radius =
            distance_between(ball, probe, dims) / (1 + (q / PROBES % 2 ? 1.0001 : -1.0001) * s.eps);
        ball[dims] = q % 7 == 0   ? band
                     : q % 7 == 1 ? fmin(nextafter(2 * band, 0), s.most)
                                  : fmin(fmax(radius, s.least), s.most);
    }
    return balls;
}

static rf_ranges ranges_of(const cloud *balls)
{
    rf_ranges ranges = rf_balls(array_of(balls), 0);
    ranges.radii = ranges.rows;
    ranges.radii.data = balls->coordinates + --ranges.rows.columns;
    ranges.radii.columns = 1;
    return ranges;
}

static void check_probes(const cloud *points, const cloud *balls, const int64_t *sums,
                         const rf_query_options *rule)
{
    for (size_t q = 0; q < balls->count; q++) {
        range r = {points->dimensions, point_of(balls, q), point_of(balls, q)[points->dimensions],
                   0, NULL};
        uint64_t wrong = (uint64_t)sums[q] >> PROBES;
        for (size_t id = 0; id < PROBES; id++) {
            unsigned verdict = judge(&ball_shape, &r, point_of(points, id), rule);
            wrong |= (uint64_t)(sums[q] >> id & 1 ? !(verdict & ALLOWED) : verdict & REQUIRED)
                     << id;
        }
        EXPECT(!wrong, "ball %zu of radius %a, side %d: points %lx", q, r.radius, rule->side,
               wrong);
    }
}

/* Returns the share of the two-sided answers that came from tables. */
static double try_setting(const cloud *points, setting s)
{
    generator random = generator_seeded(points->count, (uint64_t)s.gamma);
    cloud balls = aim_balls(points, s, &random);
    rf_ranges ranges = ranges_of(&balls);
    rf_index *index = tradeoff_of(points, s);
    int64_t *values = test_memory(points->count, sizeof *values), sums[QUERIES];
    for (int id = 0; id < PROBES; id++)
        values[id] = (int64_t)1 << id;
    rf_weights *probes = NULL, *halves = NULL;
    must(rf_weights_attach(index, rf_integers(values, points->count, 1), &probes));
    must(rf_weights_attach(index, (rf_array){&(double){0.5}, RF_FLOAT64, points->count, 1, 0, 0},
                           &halves));
    size_t tabled = 0;
    rf_query_options rule = rf_query_defaults();
    rule.tabled = &tabled;
    for (int side = RF_SIDE_OUTER; side >= RF_SIDE_BOTH; side--) {
        rule.side = side;
        rule.eps = side ? fmin(2 * s.eps, 1) : s.eps;
        must(rf_sum_int64(index, probes, &ranges, &rule, sums));
        check_probes(points, &balls, sums, &rule);
    }
    /* The counts are of the same points as the sums, in a large batch and singly. */
    double reals[QUERIES];
    must(rf_sum(index, halves, &ranges, &rule, reals));
    const int64_t *counts = counts_of(index, ranges, &rule);
    double share = (double)tabled / QUERIES;
    for (size_t q = 0; q < QUERIES; q++) {
        cloud one = {1, balls.dimensions, point_of(&balls, q)};
        int64_t alone = *counts_of(index, ranges_of(&one), &rule);
        CU_ASSERT(!tabled || (alone == counts[q] && 2 * reals[q] == (double)alone));
    }
    rf_weights_free(probes);
    rf_weights_free(halves);
    rf_index_free(index);
    return share;
}

static void uniform_points_are_all_in_tables(void)
{
    cloud plane = uniform_cloud(200000, 2), space = uniform_cloud(200000, 3);
    static const setting in_plane[] = {{0.05, 2, 0.3, 0.6},
                                       {0.05, 7, 0.15, 0.5},
                                       {0.05, 20, 0.2, 0.3},
                                       {0.5, 2, 0.03, 0.4},
                                       {0.02, 16, 0.3, 0.6}};
    static const setting in_space[] = {{0.3, 2, 0.4, 0.8}, {0.2, 5, 0.35, 0.5}, {0.5, 2, 0.2, 0.8}};
    for (size_t i = 0; i < LENGTH(in_plane) + LENGTH(in_space); i++) {
        double share = i < LENGTH(in_plane) ? try_setting(&plane, in_plane[i])
                                            : try_setting(&space, in_space[i - LENGTH(in_plane)]);
        EXPECT(share > 0.7, "setting %zu: a share of %g", i, share);
    }
}

static void clustered_points(void)
{
    for (int dims = 2; dims <= 3; dims++) {
        cloud points = draw_cloud(&layouts[1], 100000, dims, 3);
        CU_ASSERT(try_setting(&points, dims == 2 ? (setting){0.1, 5, 0.01, 0.5}
                                                 : (setting){0.4, 2.5, 0.06, 0.5}) > 0.7);
        for (size_t i = 0; i < points.count * (size_t)dims; i++)
            points.coordinates[i] = points.coordinates[i] * 300 + (i % (size_t)dims ? 5e6 : -4e5);
        points.coordinates[1000] = -1e12;
        CU_ASSERT(try_setting(&points, (setting){0.4, 2.5, 40, 100}) > 0.7);
    }
}

/* Each ball reaches a few tight clusters and pollutants, so lists answer it, in no room at all. */
static void tight_clusters_are_listed(void)
{
    cloud points = uniform_cloud(60000, 2);
    for (size_t i = 2 * PROBES - 20; i < 2 * points.count; i++)
        points.coordinates[i] = points.coordinates[i % 12] + points.coordinates[i] * 2e-3;
    setting s = {0.02, 25, 0.05, 0.1};
    CU_ASSERT(try_setting(&points, s) > 0.7);
    rf_index *index = tradeoff_of(&points, s);
    CU_ASSERT(rf_index_describe(index)->bytes < 40 * points.count);
    rf_index_free(index);
}

static void real_places(void)
{
    const char *text = test_read_data("cities.csv");
    cloud points = blank_cloud(140000, 2);
    points.count = 0;
    /* A line ends with the latitude, the longitude and the population. */
    for (text = text ? strchr(text, '\n') : NULL;
         text && (text = strchr(text + 1, '\n')) && points.count < 140000;) {
        const char *field = text;
        for (int commas = 0; commas < 3;)
            commas += *--field == ',';
        double *point = point_of(&points, points.count++);
        char *end = NULL;
        point[1] = strtod(field + 1, &end);
        point[0] = strtod(end + 1, NULL);
    }
    for (size_t id = 0; points.count && id < PROBES; id++)
        memcpy(point_of(&points, id), point_of(&points, id * (points.count / PROBES)),
               2 * sizeof(double));
    CU_ASSERT(!points.count || try_setting(&points, (setting){0.1, 6, 4, 30}) > 0.6);
}

static void kth_neighbours_come_from_the_tables(void)
{
    for (int dims = 2; dims <= 3; dims++) {
        cloud points = uniform_cloud(100000, dims);
        double eps = dims == 2 ? 0.05 : 0.3, exact[600], rough[600];
        rf_index *index = tradeoff_of(&points, (setting){eps, dims == 2 ? 8 : 2.5, 0, 0});
        rf_ranges centres =
            rf_balls(rf_doubles(points.coordinates + 1, 600, (size_t)dims), INFINITY);
        int64_t ids[600];
        size_t tabled = 0;
        rf_query_options rule = rf_query_defaults();
        rule.eps = eps;
        rule.tabled = &tabled;
        for (size_t k = 20; k <= 20000; k *= 10) {
            must(rf_kth(index, &centres, k, NULL, exact, NULL));
            must(rf_kth(index, &centres, k, &rule, rough, ids));
            for (size_t q = 0; q < 600; q++)
                CU_ASSERT(fabs(rough[q] - exact[q]) <= eps * exact[q] &&
                          rough[q] == distance_between(point_of(&points, (size_t)ids[q]),
                                                       points.coordinates + 1 + q * dims, dims));
        }
        EXPECT(tabled > 400, "%zu in %d-D", tabled, dims);
        rf_index_free(index);
    }
}

static void the_tree_answers_the_rest(void)
{
    cloud points = uniform_cloud(20000, 2);
    rf_index *index = tradeoff_of(&points, (setting){0.2, 4, 0.1, 0.2}),
             *tree = index_of(&points, RF_ISA_AUTO, 2, 0);
    size_t tabled = 1;
    rf_query_options rule = rf_query_defaults();
    rule.tabled = &tabled;
    rule.exclude_self = true;
    for (int turn = 0; turn < 3; turn++) {
        rf_ranges discs = rf_balls_around_points(turn == 2 ? 0.05 : 0.1);
        rule.eps = 0.1 * turn;
        CU_ASSERT(!memcmp(counts_of(tree, discs, &rule), counts_of(index, discs, &rule),
                          8 * points.count) &&
                  tabled == 0);
    }
    rf_ranges discs = rf_balls(rf_doubles(points.coordinates, 600, 2), 0.1);
    rf_members *members = NULL;
    rule.exclude_self = false;
    must(rf_list(index, &discs, &rule, &members));
    rf_members_free(members);
    rf_index_free(index);
    rf_index_free(tree);
}

static void gamma_is_chosen_to_fit(void)
{
    cloud points = uniform_cloud(100000, 2);
    rf_build_options options = options_for((setting){0.05, 0, 0.1, 0.2});
    options.weight_columns = 1;
    rf_index *index = NULL;
    double before = INFINITY;
    for (options.max_memory = 128 << 20; options.max_memory >= 32 << 20; options.max_memory /= 2) {
        rf_weights *weights = NULL;
        must(rf_index_build(array_of(&points), &options, &index));
        must(rf_weights_attach(index, rf_doubles(points.coordinates, points.count, 1), &weights));
        CU_ASSERT(rf_index_describe(index)->gamma < before);
        before = rf_index_describe(index)->gamma;
        rf_weights_free(weights);
        rf_index_free(index);
    }
    options.gamma = 20;
    EXPECT_REFUSAL(rf_index_build(array_of(&points), &options, &index), RF_ERROR_MEMORY,
                   "at gamma 20 the tables need about");
    options.gamma = 21;
    EXPECT_REFUSAL(rf_index_build(array_of(&points), &options, &index), RF_ERROR_ARGUMENT,
                   "from 2 to 1 / eps");
    options.gamma = 0;
    EXPECT_REFUSAL(rf_index_build(rf_doubles(points.coordinates, 9, 1), &options, &index),
                   RF_ERROR_UNSUPPORTED, "2 or 3");
}

/* Any layout, with the radii left to the index, on any threads, and saved. */
static void every_layout_builds_and_opens(void)
{
    for (size_t kind = 0; kind <= layout_count; kind++) {
        if (test_passes_over())
            continue;
        cloud points =
            draw_cloud(&layouts[kind % layout_count], kind == layout_count ? 0 : 4000, 2, 1);
        rf_build_options options = options_for((setting){0.4, 0, 0, 0});
        options.threads = 1;
        options.isa = RF_ISA_SCALAR;
        rf_index *first = tradeoff_of(&points, (setting){0.4, 0, 0, 0}), *second = NULL;
        must(rf_index_build(array_of(&points), &options, &second));
        buffer a = bytes_of(first), b = bytes_of(second);
        EXPECT(a.size == b.size && !memcmp(a.bytes, b.bytes, a.size), "layout %zu", kind);
        rf_index_free(second);
        must(rf_index_view(a.bytes, a.size, NULL, &second));
        generator random = generator_seeded(kind, 0);
        batch balls =
            aim_batch(&ball_shape, &points, points.count ? 600 : 0, OWN_RADII, true, &random);
        rf_query_options rule = rf_query_defaults();
        const int64_t *exact = counts_of(first, balls.given, &rule);
        rule.eps = 0.8;
        for (rule.side = RF_SIDE_INNER; rule.side <= RF_SIDE_OUTER; rule.side++) {
            const int64_t *found = counts_of(second, balls.given, &rule);
            for (size_t q = 0; q < balls.count; q++)
                EXPECT(rule.side == RF_SIDE_INNER ? found[q] <= exact[q] : found[q] >= exact[q],
                       "layout %zu, ball %zu", kind, q);
        }
        rf_index_free(first);
        rf_index_free(second);
    }
}

const test_case test_cases[] = {
    TEST(uniform_points_are_all_in_tables),
    TEST(clustered_points),
    TEST(tight_clusters_are_listed),
    TEST_ON_DATA(real_places),
    TEST(kth_neighbours_come_from_the_tables),
    TEST(the_tree_answers_the_rest),
    TEST(gamma_is_chosen_to_fit),
    TEST(every_layout_builds_and_opens),
    {0},
};
