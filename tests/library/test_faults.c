/* Every path that allocates, with each allocation failing in turn, under every memory cap, and
 * cancelled at each of its reports. */
#include "inputs.h"

#include <glob.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum { POINTS = 34000, QUERIES = 600, PLANES = 400 };

/* All that a story makes, to be freed however far it gets. */
typedef struct stage {
    const cloud *points;
    rf_build_options options;
    rf_query_options rule;
    rf_index *index, *other;
    rf_weights *weights, *custom;
    rf_polygons *polygons;
    rf_members *members;
    buffer saved;
    int64_t results[POINTS], ids[POINTS];
    size_t reports, cancel_at;
} stage;

#define STEP(call)                  \
    do {                            \
        rf_status stepped = (call); \
        if (stepped != RF_OK)       \
            return stepped;         \
    } while (0)

static bool report(void *context, size_t done, size_t total)
{
    (void)done;
    (void)total;
    stage *s = context;
    return ++s->reports != s->cancel_at;
}

static bool take_piece(void *context, const rf_members *piece)
{
    return report(context, piece->first, 0);
}

static bool keep_bytes(void *context, const void *bytes, size_t count)
{
    stage *s = context;
    unsigned char *larger = realloc(s->saved.bytes, s->saved.size + count);
    if (!larger)
        test_give_up("out of memory");
    s->saved.bytes = larger;
    memcpy(s->saved.bytes + s->saved.size, bytes, count);
    s->saved.size += count;
    return report(s, 0, 0);
}

static void add_bytes(void *context, void *total, const void *element)
{
    (void)context;
    *(unsigned char *)total += *(const unsigned char *)element;
}

static rf_ranges around_some(const stage *s, rf_shape form, double radius)
{
    return (rf_ranges){sizeof(rf_ranges), form, rf_doubles(s->points->coordinates, QUERIES, 2),
                       .radius = radius};
}

static rf_array some_weights(const stage *s)
{
    return rf_doubles(s->points->coordinates, s->points->count, 1);
}

static rf_status save_and_open(stage *s)
{
    STEP(rf_index_write(s->index, NULL, 0, keep_bytes, s));
    return rf_index_view(s->saved.bytes, s->saved.size, &s->options, &s->other);
}

static rf_status use_boxes(stage *s)
{
    static const double corners[] = {0.2, 0.2, 0.4, 0.4};
    rf_ranges cubes = around_some(s, RF_SHAPE_CUBE, 0.01);
    rf_ranges boxes = rf_boxes((rf_array){corners, RF_FLOAT64, QUERIES, 4, 0, sizeof(double)});
    STEP(rf_index_build(array_of(s->points), &s->options, &s->index));
    STEP(rf_weights_attach(s->index, some_weights(s), &s->weights));
    STEP(rf_sum(s->index, s->weights, &boxes, &s->rule, (double *)s->results));
    STEP(rf_list(s->index, &cubes, &s->rule, &s->members));
    STEP(rf_list_stream(s->index, &cubes, &s->rule, take_piece, s));
    cubes.around_points = true;
    cubes.radius = 0;
    STEP(rf_any(s->index, &cubes, &s->rule, (bool *)s->results));
    return save_and_open(s);
}

static rf_status use_everything(stage *s)
{
    rf_ranges discs = around_some(s, RF_SHAPE_BALL, 0.1);
    static const float plane = 1;
    rf_ranges long_rows = rf_ranges_of(RF_SHAPE_POLYTOPE,
                                       (rf_array){&plane, RF_FLOAT32, 2, 3 * (size_t)PLANES, 0, 0});
    rf_semigroup bytes = rf_semigroup_of(1, "", add_bytes);
    STEP(use_boxes(s));
    STEP(rf_count(s->index, &long_rows, &s->rule, s->results));
    STEP(rf_nearest(s->index, &discs, 3, &s->rule, (double *)s->results, s->ids));
    STEP(rf_kth(s->index, &discs, 99, &s->rule, (double *)s->results, s->ids));
    STEP(rf_weights_attach_custom(s->index, &bytes, s->points->coordinates, &s->custom));
    return rf_fold(s->index, s->custom, &discs, &s->rule, s->results);
}

static rf_status use_a_cover(stage *s)
{
    cloud few = {2000, 2, s->points->coordinates};
    STEP(rf_index_build(array_of(&few), &s->options, &s->index));
    STEP(rf_weights_attach(s->index, rf_doubles(few.coordinates, few.count, 1), &s->weights));
    return rf_weights_cover(s->weights, RF_KEEP_MAX, 0);
}

static rf_status use_the_globe(stage *s)
{
    static const double vertices[] = {170, 0, 200, 0, 200, 40}, places[] = {190, 1, 200, 2};
    static const int64_t ring[] = {0, 3}, polygon[] = {0, 1};
    s->options.sphere_radius = 1;
    STEP(rf_index_build(rf_doubles(places, 2, 2), &s->options, &s->index));
    STEP(rf_polygons_build(rf_doubles(vertices, 3, 2), rf_integers(ring, 2, 1),
                           rf_integers(polygon, 2, 1), &s->options, &s->polygons));
    rf_ranges zones = rf_polygon_ranges(s->polygons);
    return rf_count(s->index, &zones, &s->rule, s->results);
}

/* A failed insert leaves the trie as it was. */
static rf_status grow_a_trie(stage *s)
{
    STEP(rf_index_build(rf_doubles(s->points->coordinates, 100, 2), &s->options, &s->index));
    cloud more = draw_cloud(&layouts[10], 6000, 2, 2);
    rf_status status = rf_insert(s->index, array_of(&more), NULL);
    rf_ranges all = rf_boxes(rf_doubles((double[]){-1e150, -1e150, 1e150, 1e150}, 1, 4));
    CU_ASSERT_EQUAL(*counts_of(s->index, all, NULL), status ? 100 : 6100);
    return status;
}

static rf_status use_a_sketch(stage *s)
{
    rf_sketch_options design = rf_sketch_for(RF_SHAPE_BALL, 0.3, 2);
    design.low[0] = design.low[1] = -1;
    design.high[0] = design.high[1] = 2;
    design.folds = RF_KEEP_SUM;
    rf_array weights = some_weights(s);
    rf_ranges discs = around_some(s, RF_SHAPE_BALL, 0.5);
    STEP(rf_sketch_create(&design, &s->options, &s->index));
    STEP(rf_sketch_add(s->index, array_of(s->points), &weights));
    STEP(rf_mean(s->index, NULL, &discs, &s->rule, (double *)s->results));
    STEP(save_and_open(s));
    STEP(rf_sketch_merge(s->index, s->other));
    STEP(rf_sketch_remove(s->index, array_of(s->points), &weights));
    return rf_count(s->index, &discs, &s->rule, s->results);
}

typedef struct story {
    rf_status (*play)(stage *s);
    rf_kind kind;
} story;

static const story stories[] = {
    {use_everything, RF_KIND_BBD}, {use_boxes, RF_KIND_KD},       {use_boxes, RF_KIND_RANGE_TREE},
    {use_boxes, RF_KIND_TRIE},     {use_boxes, RF_KIND_TRADEOFF}, {use_a_cover, RF_KIND_BBD},
    {use_the_globe, RF_KIND_BBD},  {grow_a_trie, RF_KIND_TRIE},   {use_a_sketch, RF_KIND_BBD}};

/* The story ends well or with `expected`, and then holds nothing. Returns whether it ended well. */
static bool play(size_t which, const cloud *points, ledger *book, size_t cap, size_t cancel_at,
                 rf_status expected)
{
    stage *s = calloc(1, sizeof *s);
    if (!s)
        test_give_up("out of memory");
    s->points = points;
    s->cancel_at = cancel_at;
    s->options = booked(book);
    s->options.kind = stories[which].kind;
    s->options.eps = 0.5;
    s->options.least_radius = s->options.most_radius = 0.05;
    s->options.max_memory = cap;
    s->rule = rf_query_defaults();
    s->rule.progress = report;
    s->rule.progress_context = s;
    rf_status status = stories[which].play(s);
    EXPECT(status == RF_OK || (status == expected && rf_last_error()->status == expected),
           "story %zu: %s", which, rf_last_error()->message);
    rf_members_free(s->members);
    rf_polygons_free(s->polygons);
    rf_weights_free(s->weights);
    rf_weights_free(s->custom);
    rf_index_free(s->index);
    rf_index_free(s->other);
    free(s->saved.bytes);
    free(s);
    EXPECT(book->held == 0, "story %zu leaks %zu bytes", which, book->held);
    return status == RF_OK;
}

static void every_allocation_may_fail(void)
{
    cloud points = draw_cloud(&layouts[1], POINTS, 2, 1);
    for (size_t which = 0; which < LENGTH(stories); which++) {
        size_t failures = 0;
        for (ledger book = {0}; book.calls >= book.fail_at;) {
            book = (ledger){.fail_at = book.fail_at + 1};
            bool well = play(which, &points, &book, 0, 0, RF_ERROR_MEMORY);
            CU_ASSERT(well || book.calls >= book.fail_at);
            failures += !well;
        }
        EXPECT(failures > 5, "story %zu failed only %zu times", which, failures);
    }
}

static void any_cap_on_memory_is_a_clear_error(void)
{
    cloud points = draw_cloud(&layouts[1], POINTS, 2, 1);
    for (size_t which = 0; which < LENGTH(stories); which++) {
        size_t cap = 1;
        while (cap < 1 << 30 && !play(which, &points, &(ledger){0}, cap, 0, RF_ERROR_MEMORY))
            cap += cap / 3 + 1;
        EXPECT(cap > 1000 && cap < 1 << 26, "story %zu needs %zu bytes", which, cap);
    }
}

static void a_callback_may_cancel_at_any_time(void)
{
    cloud points = draw_cloud(&layouts[1], 3000, 2, 1);
    for (size_t which = 0; which < LENGTH(stories); which++) {
        size_t turn = 1;
        while (!play(which, &points, &(ledger){0}, 0, turn, RF_ERROR_CANCELLED))
            turn += turn / 4 + 1;
        CU_ASSERT(turn > 1 || stories[which].play == use_a_cover ||
                  stories[which].play == grow_a_trie);
    }
}

/* At the limit on a file's size a write fails, or without a handler the process dies in it. */
static void a_full_disk_or_a_kill_leaves_the_old_file(void)
{
    char folder[] = "/tmp/rangefold-XXXXXX", path[64];
    if (!mkdtemp(folder))
        test_give_up("no temporary folder");
    (void)snprintf(path, sizeof path, "%s/index", folder);
    cloud points = uniform_cloud(5000, 2);
    rf_index *large = index_of(&points, RF_ISA_AUTO, 1, 0), *opened = NULL;
    points.count = 7;
    rf_index *small = index_of(&points, RF_ISA_AUTO, 1, 0);
    EXPECT_REFUSAL(rf_index_open(path, NULL, &opened), RF_ERROR_FILE, "cannot open");
    must(rf_index_save(small, NULL, 0, path));
    for (int dies = 0; dies < 2; dies++) {
        pid_t child = fork();
        if (child == 0) {
            (void)signal(SIGXFSZ, dies ? SIG_DFL : SIG_IGN);
            setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
            setrlimit(RLIMIT_FSIZE, &(struct rlimit){50000, 50000});
            _exit(!was_refused(rf_index_save(large, NULL, 0, path), RF_ERROR_FILE, "cannot write"));
        }
        int status = -1;
        CU_ASSERT(waitpid(child, &status, 0) == child &&
                  (dies ? WTERMSIG(status) == SIGXFSZ : status == 0));
        char left[96];
        glob_t found = {0};
        (void)snprintf(left, sizeof left, "%s/.rangefold-%ld-*.tmp", folder, (long)child);
        CU_ASSERT_EQUAL(glob(left, 0, NULL, &found) == 0 && unlink(found.gl_pathv[0]) == 0, dies);
        globfree(&found);
    }
    must(rf_index_open(path, NULL, &opened));
    must(rf_index_save(large, NULL, 0, path));
    CU_ASSERT_EQUAL(counts_of(opened, rf_balls_around_points(9), NULL)[6], 7);
    CU_ASSERT(unlink(path) == 0 && rmdir(folder) == 0);
    rf_index_free(opened);
    rf_index_free(small);
    rf_index_free(large);
}

const test_case test_cases[] = {
    TEST(every_allocation_may_fail),
    TEST(any_cap_on_memory_is_a_clear_error),
    TEST(a_callback_may_cancel_at_any_time),
    TEST(a_full_disk_or_a_kill_leaves_the_old_file),
    {0},
};
