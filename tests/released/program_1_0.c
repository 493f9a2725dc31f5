/* A program written against version 1.0. It uses every function of that header, and every later
 * version must compile it and pass it as it stands. layout_1_0.h holds the numbers that a compiled
 * program relies on. */
#include <rangefold.h>

#include "layout_1_0.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static int failures;

static void check(bool holds, int line)
{
    if (!holds)
        (void)fprintf(stderr, "line %d: %s\n", line, rf_last_error()->message);
    failures += !holds;
}

#define CHECK(condition) check(condition, __LINE__)
#define DO(call) check((call) == RF_OK, __LINE__)

static const double points[] = {0, 0, 3, 4, 1, 1, 9, 9};
static const double reals[] = {0.5, 2, 4, 8};
static const int64_t integers[] = {1, 2, 4, 8};
static const double corners[] = {0, 0, 3, 4};

static rf_index *build(rf_kind kind)
{
    rf_build_options options = rf_build_defaults();
    options.kind = kind;
    options.eps = kind == RF_KIND_TRADEOFF ? 0.25 : 0;
    rf_index *index = NULL;
    DO(rf_index_build(rf_doubles(points, 4, 2), &options, &index));
    return index;
}

static int64_t count(const rf_index *index, rf_ranges range)
{
    int64_t result = -1;
    DO(rf_count(index, &range, NULL, &result));
    return result;
}

static bool is_left(const rf_custom_range *range, const double *point)
{
    return point[0] <= range->numbers[0];
}

static void use_shapes(const rf_index *index)
{
    static const float centre[] = {0, 0};
    static const double plane[] = {1, 1, 2}, triangle[] = {0, 0, 8, 0, 0, 8};
    CHECK(count(index, rf_balls(rf_floats(centre, 1, 2), 5)) == 3);
    CHECK(count(index, rf_ranges_of(RF_SHAPE_HALFSPACE, rf_packed(plane, RF_FLOAT64, 1, 3))) == 2);
    CHECK(count(index, rf_ranges_of(RF_SHAPE_POLYTOPE, rf_doubles(plane, 1, 3))) == 2);
    CHECK(count(index, rf_ranges_of(RF_SHAPE_SIMPLEX, rf_doubles(triangle, 1, 6))) == 3);
    rf_shape_tests tests = rf_no_tests();
    tests.contains = is_left;
    CHECK(count(index, rf_custom_ranges(&tests, rf_doubles(plane, 1, 1))) == 2);
    rf_polygons *polygons = NULL;
    DO(rf_polygons_build(rf_doubles(triangle, 3, 2), rf_integers((int64_t[]){0, 3}, 2, 1),
                         rf_integers((int64_t[]){0, 1}, 2, 1), NULL, &polygons));
    CHECK(count(index, rf_polygon_ranges(polygons)) == 3);
    rf_polygons_free(polygons);
}

static void multiply(void *context, void *total, const void *element)
{
    (void)context;
    *(double *)total *= *(const double *)element;
}

static void use_weights(const rf_index *index)
{
    rf_ranges box = rf_boxes(rf_doubles(corners, 1, 4));
    rf_weights *real = NULL, *whole = NULL, *custom = NULL;
    rf_semigroup product = rf_semigroup_of(sizeof(double), &(double){1}, multiply);
    DO(rf_weights_attach(index, rf_doubles(reals, 4, 1), &real));
    DO(rf_weights_attach(index, rf_integers(integers, 4, 1), &whole));
    DO(rf_weights_attach_custom(index, &product, reals, &custom));
    DO(rf_weights_cover(real, RF_KEEP_MIN, 0));
    double x[5] = {0};
    int64_t n[4] = {0};
    DO(rf_sum(index, real, &box, NULL, &x[0]));
    DO(rf_mean(index, real, &box, NULL, &x[1]));
    DO(rf_min(index, real, &box, NULL, &x[2], NULL));
    DO(rf_max(index, real, &box, NULL, &x[3], &n[3]));
    DO(rf_fold(index, custom, &box, NULL, &x[4]));
    DO(rf_sum_int64(index, whole, &box, NULL, &n[0]));
    DO(rf_min_int64(index, whole, &box, NULL, &n[1], NULL));
    DO(rf_max_int64(index, whole, &box, NULL, &n[2], NULL));
    CHECK(x[0] == 6.5 && x[1] == 6.5 / 3 && x[2] == 0.5 && x[3] == 4 && x[4] == 4);
    CHECK(n[0] == 7 && n[1] == 1 && n[2] == 4 && n[3] == 2);
    rf_weights_free(real);
    rf_weights_free(whole);
    rf_weights_free(custom);
}

static bool note_total(void *context, const rf_members *piece)
{
    *(int64_t *)context = piece->total;
    return true;
}

static void use_lists(const rf_index *index)
{
    rf_ranges discs = rf_balls_around_points(2);
    rf_counters work = rf_no_counters();
    rf_query_options options = rf_query_defaults();
    options.exclude_self = true;
    options.counters = &work;
    bool found[4] = {false};
    DO(rf_any(index, &discs, &options, found));
    CHECK(found[0] && !found[1] && work.points_tested > 0);
    options.counters = NULL;
    rf_members *members = NULL;
    int64_t total = 0, ids[4] = {0};
    DO(rf_list(index, &discs, &options, &members));
    DO(rf_list_stream(index, &discs, &options, note_total, &total));
    CHECK(members && members->offsets[1] == 1 && members->ids[0] == 2 && total == 2);
    rf_members_free(members);
    double distances[4] = {0};
    discs.radius = INFINITY;
    DO(rf_nearest(index, &discs, 1, &options, distances, ids));
    CHECK(ids[3] == 1);
    DO(rf_kth(index, &discs, 2, &options, distances, ids));
    CHECK(distances[0] == 5 && ids[0] == 1);
}

static _Alignas(8) char file[1 << 16];

static bool append(void *context, const void *bytes, size_t size)
{
    size_t *used = context;
    if (size > sizeof file - *used)
        return false;
    memcpy(file + *used, bytes, size);
    *used += size;
    return true;
}

static void use_files(const rf_index *index)
{
    char path[] = "/tmp/rangefold-XXXXXX";
    rf_attachment note = {"note", "hi", 2};
    rf_index *opened = NULL, *viewed = NULL;
    size_t used = 0;
    CHECK(close(mkstemp(path)) == 0);
    DO(rf_index_save(index, &note, 1, path));
    DO(rf_index_open(path, NULL, &opened));
    DO(rf_index_write(opened, &note, 1, append, &used));
    DO(rf_index_view(file, used, NULL, &viewed));
    CHECK(viewed && rf_index_describe(viewed)->attachments->bytes == 2 && unlink(path) == 0);
    CHECK(count(viewed, rf_boxes(rf_doubles(corners, 1, 4))) == 3);
    rf_index_free(opened);
    rf_index_free(viewed);
}

static void use_updates(void)
{
    rf_ranges box = rf_boxes(rf_doubles((double[]){-1, -1, 6, 6}, 1, 4));
    rf_index *trie = build(RF_KIND_TRIE), *sketch = NULL;
    DO(rf_insert(trie, rf_doubles(points, 2, 2), NULL));
    DO(rf_remove(trie, (int64_t[]){4}, 1));
    CHECK(count(trie, box) == 4);
    rf_sketch_options design = rf_sketch_for(RF_SHAPE_BOX, 0.5, 2);
    design.high[0] = design.high[1] = 9;
    CHECK(rf_sketch_bytes(&design) < rf_free_memory());
    DO(rf_sketch_create(&design, NULL, &sketch));
    DO(rf_sketch_add(sketch, rf_doubles(points, 4, 2), NULL));
    DO(rf_sketch_merge(sketch, sketch));
    DO(rf_sketch_remove(sketch, rf_doubles(points, 1, 2), NULL));
    CHECK(count(sketch, box) == 5);
    rf_index_free(trie);
    rf_index_free(sketch);
}

int main(void)
{
    CHECK(strcmp(rf_version(), RF_VERSION) == 0 && strcmp(rf_kind_name(RF_KIND_KD), "kd") == 0);
    CHECK(rf_isa_available(rf_isa_best()) && strcmp(rf_isa_name(RF_ISA_SCALAR), "scalar") == 0);
    CHECK(rf_default_threads() > 0 && rf_build_bytes(4, 2, NULL) > 0);
    for (rf_kind kind = RF_KIND_BBD; kind <= RF_KIND_TRADEOFF; kind++) {
        rf_index *index = build(kind);
        use_files(index);
        if (kind != RF_KIND_RANGE_TREE && kind != RF_KIND_TRIE) {
            use_shapes(index);
            use_weights(index);
            use_lists(index);
        }
        CHECK(rf_refused_bindings(index) == 0);
        rf_index_free(index);
    }
    use_updates();
    rf_index *none = NULL;
    CHECK(rf_index_build(rf_doubles((double[]){0, NAN}, 1, 2), NULL, &none) == RF_ERROR_DATA);
    CHECK(rf_last_error()->input == RF_INPUT_POINTS && rf_last_error()->row == 0 &&
          rf_last_error()->column == 1);
    return failures > 0;
}
