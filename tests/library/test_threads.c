/* The scheduler: repeatability, progress, counters, many callers and fork. */
#include "inputs.h"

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

typedef struct caller {
    const rf_index *index;
    const cloud *points;
    const int64_t *expected;
    int64_t *counts;
    bool agrees;
} caller;

static void *call(void *context)
{
    caller *c = context;
    rf_ranges discs = rf_balls(array_of(c->points), 0.02);
    c->agrees = rf_count(c->index, &discs, NULL, c->counts) == RF_OK &&
                !memcmp(c->counts, c->expected, POINTS * sizeof *c->counts);
    return NULL;
}

static void many_callers_and_a_forked_child_share_an_index(void)
{
    cloud points = uniform_cloud(POINTS, 2);
    rf_index *index = index_of(&points, RF_ISA_AUTO, 3, 0);
    const int64_t *expected = counts_of(index, rf_balls_around_points(0.02), NULL);
    pthread_t threads[4];
    caller callers[LENGTH(threads)];
    for (size_t i = 0; i < LENGTH(threads); i++) {
        callers[i] = (caller){index, &points, expected, test_memory(POINTS, 8), false};
        if (pthread_create(&threads[i], NULL, call, &callers[i]))
            test_give_up("no thread");
    }
    for (size_t i = 0; i < LENGTH(threads); i++)
        CU_ASSERT(pthread_join(threads[i], NULL) == 0 && callers[i].agrees);

    pid_t child = fork();
    alarm(60);
    call(&callers[0]);
    if (child == 0)
        _exit(!callers[0].agrees);
    int status = -1;
    CU_ASSERT(waitpid(child, &status, 0) == child && status == 0 && callers[0].agrees);
    alarm(0);
    rf_index_free(index);
}

const test_case test_cases[] = {
    TEST(rounded_and_approximate_sums_repeat),
    TEST(progress_is_reported_and_cancels),
    TEST(counters_show_what_slack_saves),
    TEST(many_callers_and_a_forked_child_share_an_index),
    {0},
};
