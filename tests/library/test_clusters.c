/* Clusters, against DBSCAN as it was published: each grows in turn from its lowest core id. */
#include "inputs.h"

#include <math.h>

typedef struct world {
    const char *name;
    cloud points;
    rf_build_options space;
    const char *metric;
    double *distances; /* of all the pairs */
} world;

typedef struct labelling {
    int64_t *clusters;
    bool *core;
} labelling;

static labelling blank_labelling(size_t count)
{
    return (labelling){test_memory(count, sizeof(int64_t)), test_memory(count, sizeof(bool))};
}

static rf_index *index_in(const world *w)
{
    rf_index *index = NULL;
    must(rf_index_build(array_of(&w->points), &w->space, &index));
    return index;
}

/* ---- The oracle ---- */

static double distance_in(const world *w, const double *a, const double *b)
{
    char metric = w->metric[0];
    double total = 0;
    for (int axis = 0; axis < w->points.dimensions; axis++) {
        double offset = fabs(a[axis] - b[axis]), period = w->space.periods[axis];
        offset = period > 0 && period - offset < offset ? period - offset : offset;
        if (metric == 'c')
            total = offset > total ? offset : total;
        else
            total += metric == 'm' ? offset : offset * offset;
    }
    return metric == 'e' ? sqrt(total) : total;
}

/* On the globe the library's own distances decide ties. Other tests check those. */
static void measure_on_globe(world *w)
{
    size_t n = w->points.count;
    double *sorted = test_memory(n * n, sizeof *sorted);
    int64_t *ids = test_memory(n * n, sizeof *ids);
    rf_index *index = index_in(w);
    rf_ranges all = rf_balls_around_points(INFINITY);
    must(rf_nearest(index, &all, n, NULL, sorted, ids));
    for (size_t i = 0; i < n * n; i++)
        w->distances[i / n * n + (size_t)ids[i]] = sorted[i];
    rf_index_free(index);
}

static void measure(world *w)
{
    size_t n = w->points.count;
    w->distances = test_memory(n * n, sizeof *w->distances);
    if (w->space.sphere_radius > 0) {
        measure_on_globe(w);
        return;
    }
    for (size_t a = 0; a < n; a++)
        for (size_t b = 0; b < a; b++)
            w->distances[a * n + b] = w->distances[b * n + a] =
                distance_in(w, point_of(&w->points, a), point_of(&w->points, b));
}

static bool reaches(const world *w, size_t a, size_t b, double radius, bool open)
{
    double distance = w->distances[a * w->points.count + b];
    return a == b || (open ? distance < radius : distance <= radius);
}

static size_t count_around(const world *w, size_t a, double radius, bool open)
{
    size_t count = 0;
    for (size_t b = 0; b < w->points.count; b++)
        count += reaches(w, a, b, radius, open);
    return count;
}

static void grow_clusters(const world *w, double radius, bool open, labelling truth)
{
    size_t n = w->points.count, *waiting = test_memory(n, sizeof *waiting);
    memset(truth.clusters, 0xFF, n * sizeof *truth.clusters);
    int64_t number = 0;
    for (size_t seed = 0; seed < n; seed++) {
        if (!truth.core[seed] || truth.clusters[seed] >= 0)
            continue;
        truth.clusters[waiting[0] = seed] = number;
        for (size_t count = 1; count;) {
            size_t a = waiting[--count];
            for (size_t b = 0; truth.core[a] && b < n; b++)
                if (truth.clusters[b] < 0 && reaches(w, a, b, radius, open))
                    truth.clusters[waiting[count++] = b] = number;
        }
        number++;
    }
}

/* ---- Random trials ---- */

static bool are_equal(labelling a, labelling b, size_t count)
{
    return memcmp(a.clusters, b.clusters, count * sizeof *a.clusters) == 0 &&
           memcmp(a.core, b.core, count * sizeof *a.core) == 0;
}

static size_t any_id(const world *w, generator *random)
{
    return (size_t)(generator_uniform(random) * (double)w->points.count);
}

/* The distance of some pair, so that there are ties: the least of a few, or of many. */
static double draw_radius(const world *w, generator *random)
{
    size_t n = w->points.count, tries = (size_t)1 << generator_bits(random) % 11;
    double radius = INFINITY;
    for (size_t i = 0; i < tries; i++) {
        const double *row = w->distances + any_id(w, random) * n;
        double distance = row[any_id(w, random)];
        radius = distance > 0 && distance < radius ? distance : radius;
    }
    return generator_bits(random) % 12 ? radius : 0;
}

/* The least count is that of some point, so that some are core and some are not. */
static void try_once(const world *w, const rf_index *index, generator *random)
{
    size_t n = w->points.count;
    rf_ranges balls = rf_balls_around_points(draw_radius(w, random));
    balls.metric = w->metric;
    rf_query_options options = rf_query_defaults();
    rf_counters counters = rf_no_counters();
    bool open = generator_bits(random) % 3 == 0, given = generator_bits(random) % 3 == 0;
    options.boundary = open ? RF_OPEN : RF_CLOSED;
    options.threads = 1 + (int)(generator_bits(random) % 4);
    options.counters = generator_bits(random) % 5 ? NULL : &counters;
    size_t least = generator_bits(random) % 3
                       ? count_around(w, any_id(w, random), balls.radius, open)
                       : 1 + generator_bits(random) % 3;
    uint64_t one_in = (uint64_t)2 << generator_bits(random) % 6;
    labelling truth = blank_labelling(n), found = blank_labelling(n);
    for (size_t id = 0; id < n; id++)
        truth.core[id] = given ? generator_bits(random) % one_in == 0
                               : count_around(w, id, balls.radius, open) >= least;
    grow_clusters(w, balls.radius, open, truth);
    found.core = given ? truth.core : found.core;
    must(given ? rf_cluster_with_core(index, &balls, truth.core, &options, found.clusters)
               : rf_cluster(index, &balls, least, &options, found.clusters, found.core));
    EXPECT(are_equal(found, truth, n), "%s, %d-D, %s, radius %a, least %zu, open %d, given %d",
           w->name, w->points.dimensions, w->metric, balls.radius, least, open, given);
}

static void try_world(world *w, int trials, generator *random)
{
    if (test_passes_over())
        return;
    measure(w);
    for (rf_isa isa = next_isa(RF_ISA_AUTO); isa != RF_ISA_AUTO; isa = next_isa(isa)) {
        w->space.isa = isa;
        w->space.kind = generator_bits(random) % 3 ? RF_KIND_BBD : RF_KIND_KD;
        w->space.leaf_size = (int[]){0, 0, 1, 7}[generator_bits(random) % 4];
        rf_index *index = index_in(w);
        for (int i = 0; i < trials; i++)
            try_once(w, index, random);
        rf_index_free(index);
    }
}

static void labels_are_those_of_dbscan(void)
{
    static const int dimensions[] = {2, 3, 1, 2, 5, 3, 32};
    generator random = generator_seeded(19, 0);
    for (size_t i = 0; i < 3 * layout_count; i++) {
        const layout *kind = &layouts[i / 3];
        int dims = dimensions[i % LENGTH(dimensions)];
        size_t count = 1 + generator_bits(&random) % (dims > 5 ? 200 : 700);
        world w = {kind->name, draw_cloud(kind, count, dims, i), rf_build_defaults(),
                   rf_metric_name(i % 3), NULL};
        try_world(&w, 5, &random);
    }
}

static void clusters_cross_periodic_sides(void)
{
    generator random = generator_seeded(19, 1);
    for (size_t i = 0; i < 12; i++) {
        world w = {"periodic", draw_cloud(&layouts[0], 600, 1 + (int)(i % 4), i),
                   rf_build_defaults(), rf_metric_name(i % 3), NULL};
        for (size_t at = 0; i >= 6 && at < w.points.count * (size_t)w.points.dimensions; at++)
            w.points.coordinates[at] = floor(w.points.coordinates[at] * 20) * 0.05;
        for (int axis = 0; axis < w.points.dimensions; axis++)
            w.space.periods[axis] = axis != 2;
        try_world(&w, 8, &random);
    }
}

static void clusters_cross_the_antimeridian_and_the_poles(void)
{
    generator random = generator_seeded(19, 2);
    for (size_t i = 0; i < 4; i++) {
        world w = {"globe", draw_cloud(&layouts[0], 500, 2, i), rf_build_defaults(), "euclidean",
                   NULL};
        w.space.sphere_radius = 6371;
        for (size_t id = 0; id < w.points.count; id++) {
            double *p = point_of(&w.points, id);
            p[0] = i == 3 ? 179 + 2 * p[0] : 360 * p[0] - 180;
            p[1] = i == 3 ? p[1] : i == 2 ? fmin(88 + 3 * p[1], 90) : 180 * p[1] - 90;
            for (int axis = 0; i == 1 && axis < 2; axis++)
                p[axis] = round(p[axis] / 10) * 10;
        }
        try_world(&w, 12, &random);
    }
}

/* ---- Many points ---- */

static labelling cluster_on(const rf_index *index, size_t count, double radius, size_t least,
                            const rf_query_options *options)
{
    labelling found = blank_labelling(count);
    rf_ranges balls = rf_balls_around_points(radius);
    must(rf_cluster(index, &balls, least, options, found.clusters, found.core));
    return found;
}

/* Near the radius at which discs percolate, clusters wind through every thread's share. */
static void threads_change_nothing(void)
{
    cloud points = uniform_cloud(70000, 2);
    rf_index *index = index_of(&points, RF_ISA_AUTO, 0, 0);
    rf_query_options options = rf_query_defaults();
    const struct {
        double radius;
        size_t least;
    } cases[] = {{0.0045, 1}, {0.006, 8}, {0.05, 560}, {2, 10}};
    for (size_t i = 0; i < LENGTH(cases); i++) {
        options.threads = 1;
        labelling alone =
            cluster_on(index, points.count, cases[i].radius, cases[i].least, &options);
        for (options.threads = 3; options.threads < 10; options.threads += 5) {
            labelling found =
                cluster_on(index, points.count, cases[i].radius, cases[i].least, &options);
            EXPECT(are_equal(found, alone, points.count), "case %zu, %d threads", i,
                   options.threads);
        }
    }
    rf_index_free(index);
}

static void work_and_memory_do_not_grow_with_the_radius(void)
{
    for (int copies = 0; copies < 2; copies++) {
        cloud points = uniform_cloud(30000, 3);
        for (size_t i = 0; copies && i < 3 * points.count; i++)
            points.coordinates[i] = round(points.coordinates[i]) / 8;
        ledger book = {0};
        rf_build_options build = booked(&book);
        build.threads = 1;
        rf_index *index = NULL;
        must(rf_index_build(array_of(&points), &build, &index));
        rf_counters work = rf_no_counters();
        rf_query_options options = rf_query_defaults();
        options.counters = &work;
        size_t held = book.peak = book.held;
        for (int doublings = 0; doublings < 5; doublings++) {
            double radius = ldexp(0.125, doublings);
            labelling found = cluster_on(index, points.count, radius, 10, &options);
            CU_ASSERT(found.clusters[0] == 0 && found.clusters[points.count - 1] == 0);
            EXPECT(work.leaves_visited < 8 * points.count && work.nodes_visited < 16 * points.count,
                   "radius %g: %zu leaves, %zu nodes", radius, (size_t)work.leaves_visited,
                   (size_t)work.nodes_visited);
        }
        CU_ASSERT(book.peak - held < 10 * points.count);
        rf_index_free(index);
    }
}

/* A figure's last two places are linked only through its second. In some of the figures they share
 * a cell, which lies wholly in that point's ball. The first place is a cluster of its own. */
static void a_point_links_all_of_a_whole_cell(void)
{
    static const double places[][2] = {{1.9, 0}, {0.8, 0}, {0, -0.55}, {0, 0.55}};
    generator random = generator_seeded(19, 3);
    cloud points = blank_cloud(2000, 2);
    for (size_t first = 0; first < points.count; first += 4) {
        double x = (double)first * 3 + generator_uniform(&random) * 4;
        double y = generator_uniform(&random) * 4;
        for (size_t i = 0; i < 4; i++) {
            point_of(&points, first + i)[0] = x + places[i][0];
            point_of(&points, first + i)[1] = y + places[i][1];
        }
    }
    rf_index *index = index_of(&points, RF_ISA_AUTO, 1, 2);
    labelling found = cluster_on(index, points.count, 1, 1, NULL);
    for (size_t id = 0; id < points.count; id++)
        CU_ASSERT_EQUAL(found.clusters[id], (int64_t)(id / 4 * 2 + (id % 4 > 0)));
    rf_index_free(index);
}

/* ---- The call ---- */

static void results_may_be_spaced_and_indexes_empty(void)
{
    /* The point at 2 borders on both clusters, and is nearer to the second. */
    double line[] = {9, 3, 3.5, 3.6, 3.7, 2, 1.1, 0.5, 0.4, 0.3};
    const int64_t expected[] = {-1, 0, 0, 0, 0, 0, 1, 1, 1, 1};
    rf_index *index = index_of(&(cloud){LENGTH(line), 1, line}, RF_ISA_AUTO, 1, 0);
    rf_ranges balls = rf_balls_around_points(0);
    balls.radii = rf_doubles((const double[]){1}, 1, 1);
    rf_query_options options = rf_query_defaults();
    options.result_stride = 2;
    labelling found = blank_labelling(2 * LENGTH(line));
    must(rf_cluster(index, &balls, 4, &options, found.clusters, found.core));
    for (size_t id = 0; id < LENGTH(line); id++) {
        CU_ASSERT(found.clusters[2 * id] == expected[id] && found.clusters[2 * id + 1] == 0);
        CU_ASSERT(found.core[2 * id] == (id != 0 && id != 5) && !found.core[2 * id + 1]);
    }
    must(rf_cluster(index, &balls, SIZE_MAX / 2 + 2, NULL, found.clusters, NULL));
    CU_ASSERT_EQUAL(found.clusters[1], -1);
    rf_index_free(index);

    index = index_of(&(cloud){0, 1, line}, RF_ISA_AUTO, 1, 0);
    must(rf_cluster(index, &balls, 1, NULL, NULL, NULL));
    must(rf_cluster_with_core(index, &balls, NULL, NULL, NULL));
    rf_index_free(index);
}

static void a_tradeoff_index_answers_from_its_tree(void)
{
    cloud points = uniform_cloud(2000, 2);
    rf_build_options build = rf_build_defaults();
    build.kind = RF_KIND_TRADEOFF;
    build.eps = 0.3;
    build.gamma = 2;
    rf_index *plain = index_of(&points, RF_ISA_AUTO, 1, 0), *tabled = NULL;
    must(rf_index_build(array_of(&points), &build, &tabled));
    CU_ASSERT(are_equal(cluster_on(plain, points.count, 0.03, 6, NULL),
                        cluster_on(tabled, points.count, 0.03, 6, NULL), points.count));
    rf_index_free(tabled);
    rf_index_free(plain);
}

static void failed_allocations_leak_nothing(void)
{
    cloud points = uniform_cloud(1000, 2);
    ledger book = {0};
    rf_build_options build = booked(&book);
    rf_index *index = NULL;
    must(rf_index_build(array_of(&points), &build, &index));
    size_t held = book.held, before = book.calls;
    labelling found = cluster_on(index, points.count, 0.04, 5, NULL);
    size_t calls = book.calls - before;
    rf_ranges balls = rf_balls_around_points(0.04);
    CU_ASSERT(calls > 0);
    for (size_t call = 1; call <= calls; call++) {
        book.fail_at = book.calls + call;
        EXPECT_REFUSAL(rf_cluster(index, &balls, 5, NULL, found.clusters, NULL), RF_ERROR_MEMORY,
                       "out of memory");
        CU_ASSERT_EQUAL(book.held, held);
    }
    rf_index_free(index);
}

typedef struct watcher {
    size_t done, stop_at;
} watcher;

static bool watch(void *context, size_t done, size_t total)
{
    watcher *own = context;
    CU_ASSERT(done >= own->done && done <= total && own->done < own->stop_at);
    own->done = done;
    return done < own->stop_at;
}

static void every_pass_can_be_cancelled(void)
{
    cloud points = uniform_cloud(6000, 2);
    rf_index *index = index_of(&points, RF_ISA_AUTO, 1, 0);
    rf_ranges balls = rf_balls_around_points(0.02);
    labelling found = blank_labelling(points.count);
    rf_query_options options = rf_query_defaults();
    options.progress = watch;
    for (size_t stop_at = 1000; stop_at < 8000; stop_at += 2000) {
        watcher own = {0, stop_at};
        options.progress_context = &own;
        rf_status status = rf_cluster(index, &balls, 5, &options, found.clusters, found.core);
        CU_ASSERT_EQUAL(status, stop_at < points.count ? RF_ERROR_CANCELLED : RF_OK);
        CU_ASSERT(status == RF_OK ? own.done == points.count : own.done < stop_at + 100);
    }
    rf_index_free(index);
}

static void what_has_no_meaning_is_refused(void)
{
    cloud points = uniform_cloud(10, 2);
    rf_index *index = index_of(&points, RF_ISA_AUTO, 1, 0);
    int64_t out[10];
    rf_ranges balls = rf_balls_around_points(1), odd = rf_balls(array_of(&points), 1);
    EXPECT_REFUSAL(rf_cluster(NULL, &balls, 1, NULL, out, NULL), RF_ERROR_ARGUMENT, "NULL");
    EXPECT_REFUSAL(rf_cluster(index, &balls, 1, NULL, NULL, NULL), RF_ERROR_ARGUMENT, "NULL");
    EXPECT_REFUSAL(rf_cluster_with_core(index, &balls, NULL, NULL, out), RF_ERROR_ARGUMENT, "core");
    EXPECT_REFUSAL(rf_cluster(index, &balls, 0, NULL, out, NULL), RF_ERROR_ARGUMENT, "at least 1");
    EXPECT_REFUSAL(rf_cluster(index, &odd, 1, NULL, out, NULL), RF_ERROR_ARGUMENT, "around");
    odd = balls;
    odd.radii = rf_doubles(points.coordinates, 10, 1);
    EXPECT_REFUSAL(rf_cluster(index, &odd, 1, NULL, out, NULL), RF_ERROR_ARGUMENT, "one radius");
    odd.radii = rf_doubles(points.coordinates, 1, 2);
    EXPECT_REFUSAL(rf_cluster(index, &odd, 1, NULL, out, NULL), RF_ERROR_ARGUMENT, "one radius");
    odd = balls;
    odd.shape = RF_SHAPE_CUBE;
    EXPECT_REFUSAL(rf_cluster(index, &odd, 1, NULL, out, NULL), RF_ERROR_UNSUPPORTED, "chebyshev");

    rf_query_options options[] = {rf_query_defaults(), rf_query_defaults(), rf_query_defaults()};
    options[0].eps = 0.1;
    options[1].exclude_self = true;
    options[2].lower = out;
    EXPECT_REFUSAL(rf_cluster(index, &balls, 1, options, out, NULL), RF_ERROR_UNSUPPORTED, "slack");
    EXPECT_REFUSAL(rf_cluster(index, &balls, 1, options + 1, out, NULL), RF_ERROR_ARGUMENT,
                   "itself");
    EXPECT_REFUSAL(rf_cluster(index, &balls, 1, options + 2, out, NULL), RF_ERROR_ARGUMENT,
                   "no bounds");
    rf_index_free(index);
    index = index_of_kind(&points, RF_KIND_TRIE, 1, 0);
    EXPECT_REFUSAL(rf_cluster(index, &balls, 1, NULL, out, NULL), RF_ERROR_UNSUPPORTED, "clusters");
    rf_index_free(index);
}

const test_case test_cases[] = {
    TEST(labels_are_those_of_dbscan),
    TEST(clusters_cross_periodic_sides),
    TEST(clusters_cross_the_antimeridian_and_the_poles),
    TEST(threads_change_nothing),
    TEST(work_and_memory_do_not_grow_with_the_radius),
    TEST(a_point_links_all_of_a_whole_cell),
    TEST(results_may_be_spaced_and_indexes_empty),
    TEST(a_tradeoff_index_answers_from_its_tree),
    TEST(failed_allocations_leak_nothing),
    TEST(every_pass_can_be_cancelled),
    TEST(what_has_no_meaning_is_refused),
    {0},
};
