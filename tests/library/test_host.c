/* The library as a guest in a process: forks, OpenMP, signals, refused threads and file names. */
#include "inputs.h"

#include <fcntl.h>
#include <limits.h>
#include <omp.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum { POINTS = 100000, QUERIES = 2000, PATIENCE_SECONDS = 60 };

static cloud points;
static rf_index *shared;
static int64_t *expected;

static rf_ranges discs(void)
{
    return rf_balls(rf_doubles(points.coordinates, QUERIES, 2), 0.05);
}

/* Starts no thread. */
static void prepare(void)
{
    points = uniform_cloud(POINTS, 2);
    shared = index_of(&points, RF_ISA_AUTO, 1, 0);
    expected = counts_of(shared, discs(), NULL);
}

static bool answers(const rf_index *index)
{
    int64_t counts[QUERIES];
    rf_ranges ranges = discs();
    rf_query_options options = rf_query_defaults();
    options.threads = 3;
    return rf_count(index, &ranges, &options, counts) == RF_OK &&
           !memcmp(counts, expected, sizeof counts);
}

static bool builds_and_answers(void)
{
    rf_index *index = index_of(&points, RF_ISA_AUTO, 3, 0);
    bool right = answers(index);
    rf_index_free(index);
    return right;
}

static bool holds_in_a_child(bool (*claim)(void))
{
    (void)fflush(stdout);
    pid_t child = fork();
    if (child == 0) {
        alarm(PATIENCE_SECONDS);
        _exit(!claim());
    }
    int status = -1;
    return waitpid(child, &status, 0) == child && status == 0;
}

/* ---- OpenMP and fork ---- */

static int mark;
#pragma omp threadprivate(mark)

static bool starts_from_nothing(void)
{
    prepare();
    return builds_and_answers();
}

/* This runs first, so that the host has had threads and the library has not. */
static void a_host_with_openmp_forks_and_keeps_its_private_data(void)
{
#pragma omp parallel num_threads(3)
    mark = omp_get_thread_num() + 1;
    CU_ASSERT(holds_in_a_child(starts_from_nothing));
    CU_ASSERT(starts_from_nothing());
    CU_ASSERT(holds_in_a_child(builds_and_answers));
    atomic_int kept = 0;
#pragma omp parallel num_threads(3)
    kept += mark == omp_get_thread_num() + 1;
    CU_ASSERT_EQUAL(kept, 3);
    rf_index_free(shared);
}

/* An allocator that stops the thread which builds a sketch's tables, inside the sketch's lock. */
static atomic_int allocations_before_stop = -1;
static atomic_bool stopped;

static void *allocate_or_stop(void *context, size_t bytes, size_t alignment)
{
    (void)context;
    if (allocations_before_stop-- == 0)
        for (stopped = true; stopped;)
            usleep(1000);
    return aligned_alloc(alignment, bytes);
}

static void release_block(void *context, void *block, size_t bytes)
{
    (void)context;
    (void)bytes;
    free(block);
}

static bool sketch_counts_all(void)
{
    int64_t count = 0;
    rf_ranges all = rf_boxes(rf_doubles((double[]){-1, -1, 2, 2}, 1, 4));
    return rf_count(shared, &all, NULL, &count) == RF_OK && count == POINTS;
}

static void *ask_sketch(void *right)
{
    *(bool *)right = sketch_counts_all();
    return NULL;
}

static void a_fork_may_come_while_a_sketch_builds_its_tables(void)
{
    points = uniform_cloud(POINTS, 2);
    rf_sketch_options design = rf_sketch_for(RF_SHAPE_BOX, 0.02, 2);
    design.high[0] = design.high[1] = 1;
    rf_build_options options = rf_build_defaults();
    options.allocator = (rf_allocator){allocate_or_stop, release_block, NULL};
    must(rf_sketch_create(&design, &options, &shared));
    must(rf_sketch_add(shared, array_of(&points), NULL));
    allocations_before_stop = 1;
    bool right = false;
    pthread_t asker;
    if (pthread_create(&asker, NULL, ask_sketch, &right))
        test_give_up("no thread");
    while (!stopped)
        usleep(1000);
    CU_ASSERT(holds_in_a_child(sketch_counts_all));
    stopped = false;
    pthread_join(asker, NULL);
    CU_ASSERT(right);
    rf_index_free(shared);
}

/* ---- The library's threads ---- */

typedef struct census {
    pthread_t caller;
    int patience; /* milliseconds for which the caller waits for company */
    atomic_int visits, open_to_signals;
} census;

static bool take_census(const rf_custom_range *shown, const double *point)
{
    (void)point;
    census *own = shown->context;
    if (pthread_equal(own->caller, pthread_self())) {
        if (!own->visits && own->patience-- > 0)
            usleep(1000);
        return true;
    }
    sigset_t blocked;
    pthread_sigmask(SIG_BLOCK, NULL, &blocked);
    own->open_to_signals += !sigismember(&blocked, SIGINT) || !sigismember(&blocked, SIGUSR1);
    own->visits++;
    return true;
}

static void run_census(census *own, int patience)
{
    *own = (census){pthread_self(), patience, 0, 0};
    rf_shape_tests tests = rf_no_tests();
    tests.contains = take_census;
    tests.context = own;
    rf_ranges ranges = rf_custom_ranges(&tests, rf_doubles(points.coordinates, QUERIES, 2));
    rf_index *index = NULL;
    rf_build_options options = rf_build_defaults();
    options.threads = 3;
    int64_t counts[QUERIES];
    must(rf_index_build(rf_doubles(points.coordinates, 1, 2), &options, &index));
    must(rf_count(index, &ranges, NULL, counts));
    rf_index_free(index);
}

static bool has_help_that_blocks_signals(void)
{
    census taken;
    run_census(&taken, QUERIES);
    return taken.visits > 0 && taken.open_to_signals == 0;
}

static void threads_help_and_leave_signals_to_the_host(void)
{
    points = uniform_cloud(QUERIES, 2);
    CU_ASSERT(has_help_that_blocks_signals());
    CU_ASSERT(holds_in_a_child(has_help_that_blocks_signals));
}

static void the_hosts_openmp_settings_hold(void)
{
    points = uniform_cloud(QUERIES, 2);
    int levels = omp_get_max_active_levels(), threads = omp_get_max_threads();
    omp_set_max_active_levels(1);
    atomic_int visits = 0;
#pragma omp parallel num_threads(2)
    {
        census taken;
        run_census(&taken, 50);
        visits += taken.visits;
    }
    CU_ASSERT_EQUAL(visits, 0);
    omp_set_num_threads(1);
    CU_ASSERT_EQUAL(rf_default_threads(), 1);
    omp_set_num_threads(threads);
    omp_set_max_active_levels(levels);
}

static bool works_without_threads(void)
{
    pthread_attr_t vast;
    pthread_attr_init(&vast);
    if (pthread_attr_setstacksize(&vast, (size_t)1 << 60) || pthread_setattr_default_np(&vast))
        return false;
    census taken;
    run_census(&taken, 20);
    return taken.visits == 0 && builds_and_answers();
}

static void the_system_may_refuse_every_thread(void)
{
    prepare();
    CU_ASSERT(holds_in_a_child(works_without_threads));
    rf_index_free(shared);
}

/* ---- Saving ---- */

static bool saves_to(const char *path, const char *lands_at)
{
    rf_index *opened = NULL;
    bool right = rf_index_save(shared, NULL, 0, path) == RF_OK &&
                 rf_index_open(lands_at, NULL, &opened) == RF_OK && answers(opened);
    rf_index_free(opened);
    return unlink(lands_at) == 0 && right;
}

static void any_name_can_be_saved_to(void)
{
    prepare();
    char folder[] = "/tmp/rangefold-XXXXXX", name[NAME_MAX + 1] = {0}, path[PATH_MAX] = {0};
    int home = open(".", O_PATH);
    if (!mkdtemp(folder) || chdir(folder) || mkdir("sub", 0700) || symlink("sub/hop", "link") ||
        symlink("../target", "sub/hop") || symlink("loop", "loop"))
        test_give_up("no temporary folder");
    memset(name, 'n', NAME_MAX);
    CU_ASSERT(saves_to(name, name));
    for (size_t i = 0; i < PATH_MAX - 2; i++)
        path[i] = "./"[i % 2];
    path[PATH_MAX - 2] = 'p';
    CU_ASSERT(saves_to(path, "p"));
    CU_ASSERT(saves_to("link", "target"));
    EXPECT_REFUSAL(rf_index_save(shared, NULL, 0, "loop"), RF_ERROR_FILE, "cannot write");

    int descriptor = open("opened", O_WRONLY | O_CREAT, 0600);
    (void)snprintf(name, sizeof name, "/dev/fd/%d", descriptor);
    CU_ASSERT(saves_to(name, "opened") && lseek(descriptor, 0, SEEK_CUR) > 0);
    close(descriptor);

    /* The links are still there, and nothing else is. */
    CU_ASSERT(!unlink("link") && !unlink("sub/hop") && !unlink("loop") && !rmdir("sub"));
    CU_ASSERT(!fchdir(home) && !rmdir(folder));
    close(home);
    rf_index_free(shared);
}

const test_case test_cases[] = {
    TEST(a_host_with_openmp_forks_and_keeps_its_private_data),
    TEST(a_fork_may_come_while_a_sketch_builds_its_tables),
    TEST(threads_help_and_leave_signals_to_the_host),
    TEST(the_hosts_openmp_settings_hold),
    TEST(the_system_may_refuse_every_thread),
    TEST(any_name_can_be_saved_to),
    {0},
};
