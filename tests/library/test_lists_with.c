/* Lists with options. Their members are compared with the plain list, which trial.c checks against
 * the oracle, and their measures with rf_nearest and with formulas of the test's own. */
#include "inputs.h"

#include <math.h>
#include <stdlib.h>

enum { DISTANCES = 1, DISPLACEMENTS = 2, ONCE = 4, UNORDERED = 8, EVERYTHING = 15 };

#define RADIANS (M_PI / 180)

typedef struct scene {
    cloud points;
    rf_build_options build;
    rf_index *index;
    rf_ranges ranges;
    rf_query_options options;
} scene;

static rf_list_options wanting(unsigned flags)
{
    rf_list_options wanted = rf_list_defaults();
    wanted.distances = flags & DISTANCES;
    wanted.displacements = flags & DISPLACEMENTS;
    wanted.once = flags & ONCE;
    wanted.unordered = flags & UNORDERED;
    return wanted;
}

static scene scene_of(cloud points, rf_build_options build, rf_ranges ranges)
{
    scene s = {points, build, NULL, ranges, rf_query_defaults()};
    must(rf_index_build(array_of(&points), &build, &s.index));
    return s;
}

static rf_members *list_of(const scene *s, unsigned flags)
{
    rf_list_options wanted = wanting(flags);
    rf_members *members = NULL;
    must(rf_list_with(s->index, &s->ranges, &s->options, &wanted, &members));
    return members;
}

/* ---- Comparing two lists ---- */

typedef struct reader {
    const rf_members *whole;
    size_t dims;
    size_t rows, pieces, stop_after;
} reader;

static bool same_numbers(const double *piece, const double *whole, size_t at, size_t count)
{
    return piece && whole ? !memcmp(piece, whole + at, count * sizeof *piece) : piece == whole;
}

static bool compare_piece(void *context, const rf_members *piece)
{
    reader *r = context;
    const rf_members *whole = r->whole;
    size_t at = (size_t)whole->offsets[piece->first];
    size_t count = (size_t)piece->offsets[piece->ranges];
    bool same = piece->first == r->rows && piece->total == whole->total;
    for (size_t i = 0; i <= piece->ranges; i++)
        same &= piece->offsets[i] == whole->offsets[piece->first + i] - (int64_t)at;
    CU_ASSERT(same && !memcmp(piece->ids, whole->ids + at, count * sizeof *piece->ids));
    CU_ASSERT(same && same_numbers(piece->distances, whole->distances, at, count));
    CU_ASSERT(same && same_numbers(piece->displacements, whole->displacements, at * r->dims,
                                   count * r->dims));
    r->rows += piece->ranges;
    return ++r->pieces != r->stop_after;
}

static reader reader_of(const scene *s, const rf_members *whole)
{
    return (reader){.whole = whole, .dims = (size_t)s->points.dimensions};
}

static size_t compare_stream(const scene *s, unsigned flags, const rf_members *whole)
{
    rf_list_options wanted = wanting(flags);
    reader r = reader_of(s, whole);
    must(rf_list_stream_with(s->index, &s->ranges, &s->options, &wanted, compare_piece, &r));
    CU_ASSERT_EQUAL(r.rows, whole->ranges);
    return r.pieces;
}

/* ---- Checking one ---- */

static bool has_members_of(const rf_members *list, const rf_members *plain, unsigned flags,
                           size_t points)
{
    size_t *owner = test_memory(points, sizeof *owner);
    bool right = list->ranges == plain->ranges && list->total == list->offsets[list->ranges];
    for (size_t row = 0; right && row < list->ranges; row++) {
        int64_t expected = 0;
        for (int64_t i = plain->offsets[row]; i < plain->offsets[row + 1]; i++)
            if (!(flags & ONCE) || plain->ids[i] > (int64_t)row) {
                owner[plain->ids[i]] = row + 1;
                expected++;
            }
        right = list->offsets[row + 1] - list->offsets[row] == expected;
        for (int64_t i = list->offsets[row]; right && i < list->offsets[row + 1]; i++) {
            right =
                owner[list->ids[i]] == row + 1 &&
                (flags & UNORDERED || i == list->offsets[row] || list->ids[i - 1] < list->ids[i]);
            owner[list->ids[i]] = 0;
        }
    }
    return right;
}

static const double *centre_of(const scene *s, size_t row)
{
    const double *rows = s->ranges.around_points ? s->points.coordinates : s->ranges.rows.data;
    return rows + row * (size_t)s->points.dimensions;
}

static void unit_vector(const double *degrees, double v[3])
{
    v[0] = cos(degrees[1] * RADIANS) * cos(degrees[0] * RADIANS);
    v[1] = cos(degrees[1] * RADIANS) * sin(degrees[0] * RADIANS);
    v[2] = sin(degrees[1] * RADIANS);
}

/* Whether the great circle that leaves the centre that way ends at the point. */
static bool leads_to(const double *centre, const double *way, double sphere, const double *point)
{
    double from[3], east[3], north[3], to[3];
    unit_vector(centre, from);
    unit_vector((double[]){centre[0] + 90, 0}, east);
    unit_vector((double[]){centre[0], centre[1] + 90}, north);
    unit_vector(point, to);
    double length = hypot(way[0], way[1]);
    double along = length > 0 ? sin(length / sphere) / length : 0;
    bool arrives = length <= M_PI * sphere * (1 + 1e-12);
    for (int i = 0; i < 3; i++)
        arrives &= fabs(from[i] * cos(length / sphere) +
                        along * (way[0] * east[i] + way[1] * north[i]) - to[i]) < 1e-12;
    return arrives;
}

static bool is_displacement(const scene *s, const double *centre, const double *way,
                            const double *point)
{
    if (s->build.sphere_radius > 0)
        return leads_to(centre, way, s->build.sphere_radius, point);
    bool right = true;
    for (int axis = 0; axis < s->points.dimensions; axis++) {
        double period = s->build.periods[axis];
        double offset = point[axis] - centre[axis];
        right &= period > 0 ? fabs(way[axis]) <= period / 2 &&
                                  fabs(remainder(way[axis] - offset, period)) < 1e-14
                            : way[axis] == offset;
    }
    return right;
}

static bool has_displacements(const scene *s, const rf_members *list)
{
    bool right = true;
    for (size_t row = 0; row < list->ranges; row += 3)
        for (int64_t i = list->offsets[row]; i < list->offsets[row + 1]; i++)
            right &= is_displacement(s, centre_of(s, row),
                                     list->displacements + i * s->points.dimensions,
                                     point_of(&s->points, (size_t)list->ids[i]));
    return right;
}

static bool has_distances(const scene *s, const rf_members *list)
{
    size_t count = s->points.count;
    double *ranked = test_memory(count, sizeof *ranked);
    double *by_id = test_memory(count, sizeof *by_id);
    int64_t *ids = test_memory(count, sizeof *ids);
    bool right = true;
    for (size_t row = 0; row < list->ranges; row += list->ranges / 7 + 1) {
        rf_ranges one =
            rf_balls(rf_doubles(centre_of(s, row), 1, (size_t)s->points.dimensions), INFINITY);
        one.metric = s->ranges.metric;
        must(rf_nearest(s->index, &one, count, NULL, ranked, ids));
        for (size_t i = 0; i < count; i++)
            by_id[ids[i]] = ranked[i];
        for (int64_t i = list->offsets[row]; i < list->offsets[row + 1]; i++)
            right &= list->distances[i] == by_id[list->ids[i]];
    }
    return right;
}

/* Tries each combination of the `possible` options. */
static void check_scene(scene *s, unsigned possible)
{
    rf_members *plain = NULL;
    must(rf_list(s->index, &s->ranges, &s->options, &plain));
    CU_ASSERT(plain->total > 0 && !plain->distances && !plain->displacements);
    for (unsigned flags = 1; flags <= EVERYTHING; flags++) {
        if (flags & ~possible || test_passes_over())
            continue;
        rf_members *list = list_of(s, flags);
        /* With slack, a walk that opens the cell of a range's own point may find other points. */
        bool may_differ = flags & ONCE && s->options.exclude_self && s->options.eps > 0;
        EXPECT(may_differ || has_members_of(list, plain, flags, s->points.count), "members, %u",
               flags);
        EXPECT(flags & DISTANCES ? has_distances(s, list) : !list->distances, "distances, %u",
               flags);
        EXPECT(flags & DISPLACEMENTS ? has_displacements(s, list) : !list->displacements,
               "displacements, %u", flags);
        compare_stream(s, flags, list);
        rf_members_free(list);
    }
    rf_members_free(plain);
    rf_index_free(s->index);
}

/* ---- The tests ---- */

static void every_layout_has_its_measures(void)
{
    for (size_t i = 0; i < layout_count; i++) {
        cloud points = draw_cloud(&layouts[i], 560, 1 + (int)(i % 5), i);
        rf_build_options build = rf_build_defaults();
        build.kind = i % 3 ? RF_KIND_BBD : RF_KIND_KD;
        build.isa = i % 4 ? RF_ISA_AUTO : RF_ISA_SCALAR;
        double radius =
            distance_between(point_of(&points, 0), point_of(&points, 1), points.dimensions);
        scene s = scene_of(points, build, rf_balls_around_points(radius / (double)(1 + i % 3)));
        check_scene(&s, EVERYTHING);
    }
}

/* Short lists are kept by the count, and long ones are dealt from a union or sorted apart. */
static void lists_of_all_lengths_have_them(void)
{
    const double radii[] = {0.004, 0.06, 0.2};
    for (size_t i = 0; i < 2 * LENGTH(radii); i++) {
        scene s = scene_of(uniform_cloud(2000, 2), rf_build_defaults(),
                           rf_balls_around_points(radii[i / 2]));
        s.options.exclude_self = i % 3 != 1;
        s.options.eps = i % 2 ? 0.2 : 0;
        check_scene(&s, EVERYTHING);
    }
    cloud many = uniform_cloud(40000, 2);
    const size_t centres[] = {600, 5, 2};
    const double reaches[] = {0.04, 0.3, INFINITY};
    for (size_t i = 0; i < LENGTH(centres); i++) {
        scene s = scene_of(many, rf_build_defaults(),
                           rf_balls(rf_doubles(many.coordinates, centres[i], 2), reaches[i]));
        check_scene(&s, EVERYTHING & ~ONCE);
    }
}

static void the_longest_answers_pass_the_caches_by(void)
{
    scene s = scene_of(uniform_cloud(2500, 2), rf_build_defaults(), rf_balls_around_points(0.45));
    rf_members *plain = list_of(&s, 0);
    CU_ASSERT(plain->total > 1 << 21);
    for (unsigned flags = DISTANCES; flags <= EVERYTHING; flags += UNORDERED) {
        rf_members *list = list_of(&s, flags);
        CU_ASSERT(has_members_of(list, plain, flags, s.points.count) && has_distances(&s, list));
        rf_members_free(list);
    }
    rf_members_free(plain);
    rf_index_free(s.index);
}

static void every_metric_has_them_in_a_periodic_box(void)
{
    cloud grid = blank_cloud(1024, 3);
    for (size_t i = 0; i < 3 * grid.count; i++)
        grid.coordinates[i] = (double)(i / 3 * 37 % 1024 >> 3 * (i % 3) & 7) / 8;
    for (size_t i = 0; rf_metric_name(i / 3); i++) {
        rf_build_options build = rf_build_defaults();
        build.periods[0] = build.periods[2] = i % 3 ? 1 : 0;
        scene s = scene_of(i % 3 == 1 ? grid : uniform_cloud(700, 3), build,
                           rf_balls_around_points(i % 3 == 1 ? 0.5 : 0.25));
        s.ranges.metric = rf_metric_name(i / 3);
        check_scene(&s, EVERYTHING);
    }
}

static void displacements_on_the_globe_go_east_and_north(void)
{
    cloud places = uniform_cloud(600, 2);
    for (size_t i = 0; i < places.count; i++) {
        double *place = point_of(&places, i);
        place[0] = i % 2 ? 360 * place[0] - 180 : 30 * round(12 * place[0]) - 180;
        place[1] = i % 2 ? 180 * place[1] - 90 : 30 * round(6 * place[1]) - 90;
    }
    rf_build_options build = rf_build_defaults();
    build.sphere_radius = 6371;
    const rf_ranges batches[] = {rf_balls_around_points(2000),
                                 rf_balls(rf_doubles(places.coordinates, 60, 2), INFINITY)};
    for (size_t i = 0; i < LENGTH(batches); i++) {
        scene s = scene_of(places, build, batches[i]);
        check_scene(&s, batches[i].around_points ? EVERYTHING : EVERYTHING & ~ONCE);
    }
}

static void cubes_have_displacements_in_every_kind(void)
{
    const rf_kind kinds[] = {RF_KIND_BBD, RF_KIND_RANGE_TREE, RF_KIND_TRIE};
    for (size_t i = 0; i < 2 * LENGTH(kinds); i++) {
        rf_build_options build = rf_build_defaults();
        build.kind = kinds[i / 2];
        scene s =
            scene_of(uniform_cloud(901, 2), build, rf_balls_around_points(i % 2 ? 0.3 : 0.05));
        s.ranges.shape = RF_SHAPE_CUBE;
        s.options.exclude_self = i % 2;
        check_scene(&s, EVERYTHING & ~DISTANCES);
    }
}

/* Leaves of one point give as many runs as points, which leaves no room to sort them by radix. */
static void an_unordered_list_has_one_order(void)
{
    cloud points = uniform_cloud(1500, 2);
    for (int i = 0; i < 4; i++) {
        rf_build_options build = rf_build_defaults();
        build.threads = 1;
        build.leaf_size = i < 2 ? 0 : 1;
        scene s = scene_of(points, build, rf_balls_around_points(i % 2 ? 0.7 : 0.05));
        rf_members *first = list_of(&s, UNORDERED | DISTANCES);
        for (build.isa = next_isa(RF_ISA_AUTO); build.isa; build.isa = next_isa(build.isa)) {
            build.threads++;
            scene other = scene_of(points, build, s.ranges);
            compare_stream(&other, UNORDERED | DISTANCES, first);
            rf_index_free(other.index);
        }
        rf_counters counters = rf_no_counters();
        s.options.counters = &counters;
        compare_stream(&s, UNORDERED | DISTANCES, first);
        rf_members_free(first);
        check_scene(&s, UNORDERED);
    }
}

static void a_stream_under_a_memory_cap_is_the_whole_list(void)
{
    rf_build_options small = rf_build_defaults();
    small.max_memory = 2 << 20;
    scene roomy =
        scene_of(uniform_cloud(5000, 2), rf_build_defaults(), rf_balls_around_points(0.06));
    scene capped = scene_of(roomy.points, small, roomy.ranges);
    for (unsigned i = 0; i < 8; i++) {
        unsigned flags = DISTANCES | DISPLACEMENTS | (i & 1 ? ONCE : 0) | (i & 2 ? UNORDERED : 0);
        roomy.options.exclude_self = true;
        roomy.options.eps = i & 4 ? 0.2 : 0;
        capped.options = roomy.options;
        rf_members *whole = list_of(&roomy, flags);
        CU_ASSERT(compare_stream(&capped, flags, whole) > 3);
        rf_list_options wanted = wanting(flags);
        reader r = reader_of(&capped, whole);
        r.stop_after = 2;
        EXPECT_REFUSAL(rf_list_stream_with(capped.index, &capped.ranges, &capped.options, &wanted,
                                           compare_piece, &r),
                       RF_ERROR_CANCELLED, "cancelled");
        rf_members_free(whole);
    }
    rf_index_free(capped.index);
    rf_index_free(roomy.index);
}

static void fail_each_allocation(const scene *s, ledger *book, unsigned flags, bool streams)
{
    rf_list_options wanted = wanting(flags);
    rf_members *expected = list_of(s, flags);
    size_t held = book->held;
    size_t failures = 0;
    for (rf_status status = RF_ERROR_MEMORY; status == RF_ERROR_MEMORY; failures++) {
        book->fail_at = book->calls + failures + 1;
        reader r = reader_of(s, expected);
        rf_members *list = NULL;
        status = streams
                     ? rf_list_stream_with(s->index, &s->ranges, NULL, &wanted, compare_piece, &r)
                     : rf_list_with(s->index, &s->ranges, NULL, &wanted, &list);
        CU_ASSERT(status == RF_OK || (status == RF_ERROR_MEMORY && !list));
        rf_members_free(list);
        CU_ASSERT_EQUAL(book->held, held);
    }
    CU_ASSERT(failures > 5);
    book->fail_at = 0;
    rf_members_free(expected);
}

static void a_failed_allocation_leaks_nothing(void)
{
    for (int i = 0; i < 4; i++) {
        ledger book = {0};
        rf_build_options build = booked(&book);
        build.kind = i < 2 ? RF_KIND_BBD : RF_KIND_TRIE;
        scene s = scene_of(uniform_cloud(700, 2), build, rf_balls_around_points(0.1));
        s.ranges.shape = i < 2 ? RF_SHAPE_BALL : RF_SHAPE_CUBE;
        fail_each_allocation(&s, &book, DISPLACEMENTS | ONCE | (i < 2 ? DISTANCES : 0), i % 2);
        rf_index_free(s.index);
        CU_ASSERT_EQUAL(book.held, 0);
    }
}

static rf_status try_list(const rf_index *index, rf_ranges ranges, unsigned flags)
{
    rf_list_options wanted = wanting(flags);
    rf_members *list = NULL;
    rf_status status = rf_list_with(index, &ranges, NULL, &wanted, &list);
    rf_members_free(list);
    return status;
}

static void what_cannot_be_given_is_refused(void)
{
    cloud points = uniform_cloud(10, 2);
    rf_index *index = index_of(&points, RF_ISA_AUTO, 1, 0);
    rf_ranges box = rf_boxes(rf_doubles((double[]){0, 0, 1, 1}, 1, 4));
    rf_ranges cubes = rf_ranges_of(RF_SHAPE_CUBE, array_of(&points));
    rf_ranges uneven = rf_balls_around_points(0);
    uneven.radii = rf_doubles(points.coordinates, 10, 1);
    EXPECT_REFUSAL(try_list(index, box, DISTANCES), RF_ERROR_UNSUPPORTED, "box has no distance");
    EXPECT_REFUSAL(try_list(index, cubes, DISTANCES), RF_ERROR_UNSUPPORTED, "chebyshev");
    EXPECT_REFUSAL(try_list(index, box, DISPLACEMENTS), RF_ERROR_UNSUPPORTED, "no centre");
    EXPECT_REFUSAL(try_list(index, cubes, ONCE), RF_ERROR_ARGUMENT, "around the points");
    EXPECT_REFUSAL(try_list(index, uneven, ONCE), RF_ERROR_ARGUMENT, "one radius for all");
    uneven.radii.rows = 1;
    must(try_list(index, uneven, EVERYTHING));
    must(try_list(index, box, UNORDERED));
    must(try_list(index, rf_balls(rf_doubles(NULL, 0, 2), 1), EVERYTHING & ~ONCE));
    rf_index_free(index);

    rf_build_options build = rf_build_defaults();
    build.boxes = true;
    must(rf_index_build(box.rows, &build, &index));
    EXPECT_REFUSAL(try_list(index, cubes, DISPLACEMENTS), RF_ERROR_UNSUPPORTED, "stored boxes");
    rf_index_free(index);

    index = index_of_kind(&points, RF_KIND_TRIE, 1, 0);
    must(rf_remove(index, (int64_t[]){3}, 1));
    EXPECT_REFUSAL(try_list(index, cubes, DISPLACEMENTS), RF_ERROR_UNSUPPORTED, "without gaps");
    rf_index_free(index);
}

const test_case test_cases[] = {
    TEST(every_layout_has_its_measures),
    TEST(lists_of_all_lengths_have_them),
    TEST(the_longest_answers_pass_the_caches_by),
    TEST(every_metric_has_them_in_a_periodic_box),
    TEST(displacements_on_the_globe_go_east_and_north),
    TEST(cubes_have_displacements_in_every_kind),
    TEST(an_unordered_list_has_one_order),
    TEST(a_stream_under_a_memory_cap_is_the_whole_list),
    TEST(a_failed_allocation_leaks_nothing),
    TEST(what_cannot_be_given_is_refused),
    {0},
};
