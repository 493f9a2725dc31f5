/* The scheduler: repeatability, progress, counters, many callers and fork. */
#include "inputs.h"

#include <omp.h>
#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>

enum { POINTS = 50000 };

static void rounded_and_approximate_sums_repeat(void)
{
    cloud points = draw_cloud(&layouts[1], POINTS, 3, 5), sums = blank_cloud(2, 5000);
    rf_ranges balls = rf_balls(rf_doubles(points.coordinates, 5000, 3), 0.05);
    rf_query_options options = rf_query_defaults();
    options.eps = 0.2;
    for (int threads = 1; threads <= 7; threads += 2) {
        rf_index *index = index_of(&points, RF_ISA_AUTO, threads, 0);
        rf_weights *weights = NULL;
        must(rf_weights_attach(index, rf_doubles(points.coordinates, POINTS, 1), &weights));
        double *own = point_of(&sums, threads > 1);
        must(rf_sum(index, weights, &balls, &options, own));
        for (size_t i = 0; i < balls.rows.rows; i++)
            CU_ASSERT(own[i] == sums.coordinates[i]);
        rf_weights_free(weights);
        rf_index_free(index);
    }
}

typedef struct watcher {
    pthread_t caller;
    size_t calls, done, stop_after;
} watcher;

static bool watch(void *context, size_t done, size_t total)
{
    watcher *w = context;
    CU_ASSERT(pthread_equal(w->caller, pthread_self()));
    CU_ASSERT(done > w->done && done <= total && total == POINTS);
    w->done = done;
    return ++w->calls != w->stop_after;
}

static void progress_is_reported_and_cancels(void)
{
    cloud points = uniform_cloud(POINTS, 2);
    rf_index *index = index_of(&points, RF_ISA_AUTO, 3, 0);
    rf_ranges discs = rf_balls_around_points(0.05);
    watcher w = {.caller = pthread_self()};
    rf_query_options options = rf_query_defaults();
    options.progress = watch;
    options.progress_context = &w;
    int64_t *counts = counts_of(index, discs, &options);
    CU_ASSERT(w.calls > 1 && w.done == POINTS);

    w = (watcher){.caller = pthread_self(), .stop_after = 1};
    EXPECT_REFUSAL(rf_count(index, &discs, &options, counts), RF_ERROR_CANCELLED, "cancelled");
    CU_ASSERT(w.calls == 1 && w.done < POINTS);
    rf_index_free(index);
}

static void counters_show_what_slack_saves(void)
{
    cloud points = uniform_cloud(POINTS, 2);
    rf_index *index = index_of(&points, RF_ISA_AUTO, 2, 8);
    rf_ranges discs = rf_balls(rf_doubles(points.coordinates, 1000, 2), 0.3);
    rf_counters exact = rf_no_counters(), loose = exact;
    rf_query_options options = rf_query_defaults();
    options.counters = &exact;
    CU_ASSERT(!memcmp(counts_of(index, discs, &options), counts_of(index, discs, NULL), 8000));
    options.counters = &loose;
    options.eps = 0.1;
    counts_of(index, discs, &options);
    CU_ASSERT(loose.nodes_visited >= 1000 && 2 * loose.cells_visited < exact.cells_visited);
    CU_ASSERT(exact.leaves_visited > 0 && exact.points_tested <= 8 * exact.leaves_visited);
    rf_index_free(index);
}

/* ---- Every kind, from every sort of caller ---- */

enum { KINDS = RF_KIND_SKETCH + 1, QUERIES = 3000, CALLERS = 4 };

typedef struct caller {
    const cloud *points;
    rf_kind kind;
    int threads;
    rf_index *index; /* shared; NULL to build one */
    int64_t counts[QUERIES];
    bool answered;
} caller;

static rf_index *make_index(const caller *c)
{
    rf_build_options options = rf_build_defaults();
    options.kind = c->kind;
    options.threads = c->threads;
    options.eps = 0.3;
    options.least_radius = options.most_radius = 0.05;
    rf_sketch_options design = rf_sketch_for(RF_SHAPE_BALL, 0.05, 2);
    design.high[0] = design.high[1] = 1;
    rf_index *index = NULL;
    must(c->kind == RF_KIND_SKETCH ? rf_sketch_create(&design, &options, &index)
                                   : rf_index_build(array_of(c->points), &options, &index));
    if (c->kind == RF_KIND_SKETCH)
        must(rf_sketch_add(index, array_of(c->points), NULL));
    return index;
}

static void *call(void *context)
{
    caller *c = context;
    rf_index *index = c->index ? c->index : make_index(c);
    rf_ranges ranges = rf_balls(rf_doubles(c->points->coordinates, QUERIES, 2), 0.05);
    ranges.shape =
        c->kind == RF_KIND_RANGE_TREE || c->kind == RF_KIND_TRIE ? RF_SHAPE_CUBE : RF_SHAPE_BALL;
    rf_query_options options = rf_query_defaults();
    options.eps = c->kind == RF_KIND_SKETCH ? 0 : 0.3;
    options.threads = c->threads;
    c->answered = rf_count(index, &ranges, &options, c->counts) == RF_OK;
    if (!c->index)
        rf_index_free(index);
    return NULL;
}

static bool agree(const caller *a, const caller *b)
{
    return a->answered && b->answered && !memcmp(a->counts, b->counts, sizeof a->counts);
}

/* The last caller builds an index of its own. The others share one that has not yet been asked. */
static void try_every_kind(void (*run)(caller *callers, const caller *expected))
{
    cloud points = uniform_cloud(POINTS, 2);
    caller *callers = test_memory(CALLERS + 1, sizeof *callers), *expected = callers + CALLERS;
    for (int kind = 0; kind < KINDS; kind++) {
        *expected = (caller){&points, (rf_kind)kind, .threads = 1};
        call(expected);
        rf_index *shared = make_index(&(caller){&points, (rf_kind)kind, .threads = 2});
        for (int i = 0; i < CALLERS; i++)
            callers[i] =
                (caller){&points, (rf_kind)kind, 3, .index = i + 1 < CALLERS ? shared : NULL};
        run(callers, expected);
        for (int i = 0; i < CALLERS; i++)
            EXPECT(agree(&callers[i], expected), "%s, caller %d", rf_kind_name((rf_kind)kind), i);
        rf_index_free(shared);
    }
}

static void run_as_threads(caller *callers, const caller *expected)
{
    (void)expected;
    pthread_t threads[CALLERS];
    for (int i = 0; i < CALLERS; i++)
        if (pthread_create(&threads[i], NULL, call, &callers[i]))
            test_give_up("no thread");
    for (int i = 0; i < CALLERS; i++)
        pthread_join(threads[i], NULL);
}

static void run_in_a_region(caller *callers, const caller *expected)
{
    int levels = omp_get_max_active_levels(), threads = omp_get_max_threads();
    omp_set_max_active_levels(1 + (int)expected->kind % 2);
#pragma omp parallel for num_threads(CALLERS)
    for (int i = 0; i < CALLERS; i++)
        call(&callers[i]);
    CU_ASSERT(omp_get_max_active_levels() == 1 + (int)expected->kind % 2 &&
              omp_get_max_threads() == threads);
    omp_set_max_active_levels(levels);
}

static void run_on_many_threads(caller *callers, const caller *expected)
{
    (void)expected;
    for (int i = 0; i < CALLERS; i++) {
        callers[i].threads = 8 * rf_default_threads() + i;
        call(&callers[i]);
    }
}

static void run_around_a_fork(caller *callers, const caller *expected)
{
    call(callers);
    pid_t child = fork();
    alarm(60);
    bool all = true;
    for (int i = 1; i < CALLERS; i++) {
        call(&callers[i]);
        all &= agree(&callers[i], expected);
    }
    if (child == 0)
        _exit(!all);
    int status = -1;
    CU_ASSERT(waitpid(child, &status, 0) == child && status == 0);
    alarm(0);
}

static void many_callers_share_an_index(void)
{
    try_every_kind(run_as_threads);
}

static void callers_may_be_in_their_own_parallel_region(void)
{
    try_every_kind(run_in_a_region);
}

static void threads_may_outnumber_cores(void)
{
    try_every_kind(run_on_many_threads);
}

static void parent_and_child_go_on_after_a_fork(void)
{
    try_every_kind(run_around_a_fork);
}

const test_case test_cases[] = {
    TEST(rounded_and_approximate_sums_repeat),
    TEST(progress_is_reported_and_cancels),
    TEST(counters_show_what_slack_saves),
    TEST(many_callers_share_an_index),
    TEST(callers_may_be_in_their_own_parallel_region),
    TEST(threads_may_outnumber_cores),
    TEST(parent_and_child_go_on_after_a_fork),
    {0},
};
