/* Updating, merging, saving and sizing sketches, their bounds, and exact extremes from a cover. */
#include "inputs.h"

#include <math.h>
#include <stdlib.h>

enum { ALL = RF_KEEP_SUM | RF_KEEP_MIN | RF_KEEP_MAX, QUERIES = 600 };

static rf_sketch_options unit_square(rf_shape asked, double error, unsigned folds)
{
    rf_sketch_options design = rf_sketch_for(asked, error, 2);
    design.high[0] = design.high[1] = 1;
    design.folds = folds;
    return design;
}

static rf_index *empty_sketch(rf_sketch_options design, int threads)
{
    rf_build_options options = rf_build_defaults();
    options.threads = threads;
    rf_index *sketch = NULL;
    must(rf_sketch_create(&design, &options, &sketch));
    return sketch;
}

typedef struct stream {
    cloud points;
    int64_t *integers;
    double *reals;
} stream;

static stream draw_stream(size_t count)
{
    stream s = {uniform_cloud(count, 2), test_memory(count, sizeof(int64_t)),
                test_memory(count, sizeof(double))};
    for (size_t id = 0; id < count; id++) {
        s.integers[id] = (int64_t)(id * 2654435761U % 1001) - 300;
        s.reals[id] = (double)s.integers[id] / 7;
    }
    return s;
}

typedef rf_status updater(rf_index *, rf_array, const rf_array *);

static rf_status feed(updater *update, rf_index *sketch, const stream *s, size_t first, size_t end,
                      bool real)
{
    rf_array weights = real ? rf_doubles(s->reals + first, end - first, 1)
                            : rf_integers(s->integers + first, end - first, 1);
    return update(sketch, rf_doubles(point_of(&s->points, first), end - first, 2), &weights);
}

static bool same_file(const rf_index *a, const rf_index *b)
{
    buffer first = bytes_of(a), second = bytes_of(b);
    return first.size == second.size && !memcmp(first.bytes, second.bytes, first.size);
}

static rf_ranges some_halfspaces(void)
{
    cloud rows = draw_cloud(&layouts[2], QUERIES, 3, 8);
    return rf_ranges_of(RF_SHAPE_HALFSPACE, array_of(&rows));
}

static void merging_equals_sketching_the_union(void)
{
    stream s = draw_stream(300000);
    rf_ranges planes = some_halfspaces();
    for (unsigned folds = ALL - RF_KEEP_SUM; folds <= ALL; folds += RF_KEEP_SUM) {
        rf_sketch_options design = unit_square(RF_SHAPE_HALFSPACE, 0.03, folds | RF_KEEP_ANY);
        rf_index *whole = empty_sketch(design, 1), *left = empty_sketch(design, 3),
                 *right = empty_sketch(design, 2);
        int64_t expected[QUERIES], found[QUERIES];
        must(feed(rf_sketch_add, whole, &s, 0, 300000, false));
        must(feed(rf_sketch_add, left, &s, 0, 5, false));
        must(rf_min_int64(left, NULL, &planes, NULL, found, NULL));
        must(feed(rf_sketch_add, left, &s, 5, 270000, false));
        must(feed(rf_sketch_add, right, &s, 270000, 300000, false));
        must(rf_max_int64(left, NULL, &planes, NULL, found, NULL));
        must(rf_sketch_merge(left, right));
        CU_ASSERT(same_file(whole, left) && !same_file(whole, right));
        rf_index_free(right);
        buffer saved = bytes_of(whole);
        must(rf_index_view(saved.bytes, saved.size, NULL, &right));
        must(rf_min_int64(right, NULL, &planes, NULL, expected, NULL));
        must(rf_min_int64(left, NULL, &planes, NULL, found, NULL));
        CU_ASSERT(!memcmp(expected, found, sizeof found));
        must(rf_sketch_merge(right, right));
        CU_ASSERT_EQUAL(rf_index_describe(right)->points, 600000);
        rf_index_free(whole);
        rf_index_free(left);
        rf_index_free(right);
    }
}

static void real_weights_follow_integers_on_any_threads(void)
{
    stream s = draw_stream(80000);
    rf_index *sketches[2];
    for (int i = 0; i < 2; i++) {
        sketches[i] = empty_sketch(unit_square(RF_SHAPE_BOX, 0.1, ALL), 1 + 3 * i);
        must(feed(rf_sketch_add, sketches[i], &s, 0, 100, false));
        CU_ASSERT(rf_index_describe(sketches[i])->integer_weights);
        must(feed(rf_sketch_add, sketches[i], &s, 100, 80000, true));
    }
    CU_ASSERT(same_file(sketches[0], sketches[1]));
    rf_index_free(sketches[1]);
    sketches[1] = empty_sketch(unit_square(RF_SHAPE_BOX, 0.1, ALL), 1);
    must(feed(rf_sketch_add, sketches[1], &s, 0, 100, false));
    must(rf_sketch_merge(sketches[0], sketches[1]));
    double expected[] = {0, 0, 0}, found[3];
    for (size_t id = 0; id < 80000; id++) {
        double weight = id < 100 ? (double)s.integers[id] : s.reals[id];
        expected[0] += id < 100 ? 2 * weight : weight;
        expected[1] = fmin(expected[1], weight);
        expected[2] = fmax(expected[2], weight);
    }
    rf_ranges all = rf_boxes(rf_doubles((double[]){-INFINITY, -1, 2, INFINITY}, 1, 4));
    must(rf_sum(sketches[0], NULL, &all, NULL, found));
    must(rf_min(sketches[0], NULL, &all, NULL, found + 1, NULL));
    must(rf_max(sketches[0], NULL, &all, NULL, found + 2, NULL));
    CU_ASSERT(fabs(found[0] - expected[0]) < 1e-5 && found[1] == expected[1] &&
              found[2] == expected[2]);
    rf_index_free(sketches[0]);
    rf_index_free(sketches[1]);
}

static void removals_undo_additions(void)
{
    stream s = draw_stream(50000);
    rf_ranges planes = some_halfspaces();
    for (int real = 0; real < 2; real++) {
        rf_sketch_options design = unit_square(RF_SHAPE_HALFSPACE, 0.05, RF_KEEP_SUM);
        rf_index *few = empty_sketch(design, 2), *many = empty_sketch(design, 2);
        must(feed(rf_sketch_add, few, &s, 0, 10, real));
        must(feed(rf_sketch_add, many, &s, 0, 50000, real));
        must(feed(rf_sketch_remove, many, &s, 10, 50000, real));
        EXPECT_REFUSAL(feed(rf_sketch_remove, many, &s, 5, 20, real), RF_ERROR_DATA,
                       "than were added");
        double expected[QUERIES], found[QUERIES];
        must(rf_mean(few, NULL, &planes, NULL, expected));
        must(rf_mean(many, NULL, &planes, NULL, found));
        for (size_t q = 0; q < QUERIES; q++)
            CU_ASSERT(isnan(expected[q]) ? isnan(found[q])
                                         : fabs(found[q] - expected[q]) <= real * 1e-9);
        rf_index_free(few);
        rf_index_free(many);
    }
}

static void bounds_hold_the_exact_answers(void)
{
    stream s = draw_stream(3000);
    rf_index *tree = index_of(&s.points, RF_ISA_AUTO, 1, 0);
    rf_ranges discs = rf_balls(rf_doubles(s.points.coordinates + 1, QUERIES, 2), 0);
    discs.radii = (rf_array){s.points.coordinates, RF_FLOAT64, QUERIES, 1, 24, 8};
    for (int real = 0; real < 2; real++) {
        rf_index *sketch = empty_sketch(unit_square(RF_SHAPE_BALL, 0.04, ALL), 2);
        must(feed(rf_sketch_add, sketch, &s, 0, 3000, real));
        rf_weights *weights = NULL;
        must(rf_weights_attach(
            tree, real ? rf_doubles(s.reals, 3000, 1) : rf_integers(s.integers, 3000, 1),
            &weights));
        for (int fold = 0; fold < 4; fold++) {
            union {
                double reals[QUERIES];
                int64_t integers[QUERIES];
            } exact, rough, low, high;
            rf_query_options rule = rf_query_defaults();
            rule.lower = &low;
            rule.upper = &high;
            for (int i = 0; i < 2; i++) {
                const rf_index *index = i ? sketch : tree;
                const rf_weights *own = i ? NULL : weights;
                void *out = i ? &rough : &exact;
                must(fold == 0   ? rf_mean(index, own, &discs, &rule, out)
                     : fold == 1 ? (real ? rf_sum(index, own, &discs, &rule, out)
                                         : rf_sum_int64(index, own, &discs, &rule, out))
                     : real ? (fold == 2 ? rf_min : rf_max)(index, own, &discs, &rule, out, NULL)
                            : (fold == 2 ? rf_min_int64 : rf_max_int64)(index, own, &discs, &rule,
                                                                        out, NULL));
            }
            for (size_t q = 0; q < QUERIES; q++)
                CU_ASSERT(real || fold == 0
                              ? isnan(exact.reals[q]) || (low.reals[q] <= exact.reals[q] &&
                                                          exact.reals[q] <= high.reals[q])
                              : low.integers[q] <= exact.integers[q] &&
                                    exact.integers[q] <= high.integers[q]);
        }
        rf_weights_free(weights);
        rf_index_free(sketch);
    }
    rf_index_free(tree);
}

static void custom_shapes_keep_the_error(void)
{
    cloud points = uniform_cloud(2000, 2);
    generator random = generator_seeded(1, 2);
    batch diamonds = aim_batch(&diamond_shape, &points, 100, OWN_RADII, true, &random);
    rf_index *sketch = empty_sketch(unit_square(RF_SHAPE_CUSTOM, 0.02, 0), 1);
    must(rf_sketch_add(sketch, array_of(&points), NULL));
    rf_query_options rule = rf_query_defaults(), taxicab = rule;
    taxicab.abs_eps = 0.02 * sqrt(2);
    for (; rule.side <= RF_SIDE_INNER; taxicab.side = ++rule.side) {
        const int64_t *counts = counts_of(sketch, diamonds.given, &rule);
        for (size_t q = 0; q < diamonds.count; q++) {
            int64_t least = 0, most = 0;
            for (size_t id = 0; id < points.count; id++) {
                unsigned verdict =
                    judge(&diamond_shape, &diamonds.ranges[q], point_of(&points, id), &taxicab);
                least += (verdict & REQUIRED) != 0;
                most += (verdict & ALLOWED) != 0;
            }
            /* From very far away the diamond's own test is coarser than the error. */
            CU_ASSERT(diamonds.ranges[q].row[2] > 1e9 || (least <= counts[q] && counts[q] <= most));
        }
    }
    EXPECT_REFUSAL(rf_count(sketch, &diamonds.given, &rule, (int64_t[100]){0}),
                   RF_ERROR_UNSUPPORTED, "outer side");
    rf_index_free(sketch);
}

static void a_refusal_changes_nothing(void)
{
    rf_sketch_options design = unit_square(RF_SHAPE_BOX, 0.1, ALL);
    rf_index *sketch = empty_sketch(design, 1), *same = empty_sketch(design, 1);
    rf_array two = rf_doubles((double[]){0, 1, 0.5, 0.5}, 2, 2),
             weights = rf_integers((int64_t[]){INT64_MAX - 1, 2}, 2, 1);
    EXPECT_FLAW(rf_sketch_add(sketch, rf_doubles((double[]){0, 1, 0.5, 1.001}, 2, 2), &weights),
                RF_INPUT_POINTS, 1, 1, "outside the sketch's domain");
    EXPECT_REFUSAL(rf_sketch_add(sketch, two, &weights), RF_ERROR_LIMIT, "64-bit");
    weights = rf_doubles((double[]){1, NAN}, 2, 1);
    EXPECT_FLAW(rf_sketch_add(sketch, two, &weights), RF_INPUT_WEIGHTS, 1, 0, "NaN");
    EXPECT_REFUSAL(rf_sketch_add(sketch, two, NULL), RF_ERROR_ARGUMENT, "needs weights");
    EXPECT_REFUSAL(rf_sketch_remove(sketch, two, &weights), RF_ERROR_UNSUPPORTED,
                   "counts and sums");
    design.high[1] = 2;
    rf_index *other = empty_sketch(design, 1);
    EXPECT_REFUSAL(rf_sketch_merge(sketch, other), RF_ERROR_ARGUMENT, "domains differ");
    CU_ASSERT(same_file(sketch, same));

    rf_ranges discs = rf_balls(two, 1);
    rf_query_options rule = rf_query_defaults();
    int64_t counts[2];
    rule.abs_eps = 0.05;
    EXPECT_REFUSAL(rf_count(sketch, &discs, &rule, counts), RF_ERROR_UNSUPPORTED,
                   "absolute slack of 0.1");
    EXPECT_REFUSAL(rf_list(sketch, &discs, NULL, &(rf_members *){NULL}), RF_ERROR_UNSUPPORTED,
                   "lists");
    EXPECT_REFUSAL(rf_weights_attach(sketch, weights, &(rf_weights *){NULL}), RF_ERROR_UNSUPPORTED,
                   "with its points");
    discs.around_points = true;
    EXPECT_REFUSAL(rf_count(sketch, &discs, NULL, counts), RF_ERROR_UNSUPPORTED, "keeps no points");
    rf_index_free(sketch);
    rf_index_free(same);
    rf_index_free(other);
}

static void too_fine_a_sketch_names_one_that_fits(void)
{
    rf_build_options options = rf_build_defaults();
    options.max_memory = 8 << 20;
    for (rf_shape asked = RF_SHAPE_BALL; asked <= RF_SHAPE_POLYTOPE; asked++) {
        rf_sketch_options design = unit_square(asked, 1e-9, ALL);
        rf_index *sketch = NULL;
        EXPECT_REFUSAL(rf_sketch_create(&design, &options, &sketch), RF_ERROR_MEMORY,
                       "smallest error that fits");
        design.abs_eps = strtod(strrchr(rf_last_error()->message, ' '), NULL);
        CU_ASSERT(rf_sketch_bytes(&design) <= options.max_memory);
        design.abs_eps *= 0.98;
        CU_ASSERT(rf_sketch_bytes(&design) > options.max_memory);
    }
    rf_sketch_options emptiness = unit_square(RF_SHAPE_HALFSPACE, 1e-4, RF_KEEP_ANY);
    rf_index *sketch = empty_sketch(emptiness, 1);
    CU_ASSERT(bytes_of(sketch).size < 8000);
    rf_index_free(sketch);
}

static void a_cover_gives_exact_extremes(void)
{
    generator random = generator_seeded(7, 0);
    for (size_t turn = 0; turn < 2 * layout_count; turn++) {
        cloud points =
            draw_cloud(&layouts[turn / 2], turn == 1 ? 1 : 3000, 2 + (int)(turn % 2), turn);
        stream s = draw_stream(points.count);
        batch planes = aim_batch(&halfspace_shape, &points, QUERIES, OWN_RADII, false, &random);
        rf_index *index = index_of(&points, RF_ISA_AUTO, 2, 8);
        rf_weights *weights = NULL;
        must(rf_weights_attach(index, rf_doubles(s.reals, points.count, 1), &weights));
        rf_counters work[2] = {rf_no_counters(), rf_no_counters()};
        rf_query_options rule = rf_query_defaults();
        rule.boundary = turn % 3 == 0;
        double values[QUERIES];
        int64_t ids[2][QUERIES];
        for (int covered = 0; covered < 2; covered++) {
            if (covered)
                must(rf_weights_cover(weights, turn % 4 < 2 ? RF_KEEP_MIN : RF_KEEP_MAX, 0));
            rule.counters = &work[covered];
            must((turn % 4 < 2 ? rf_min : rf_max)(index, weights, &planes.given, &rule, values,
                                                  ids[covered]));
        }
        EXPECT(!memcmp(ids[0], ids[1], sizeof *ids), "%s", layouts[turn / 2].name);
        CU_ASSERT(turn > 0 || work[1].points_tested < work[0].points_tested);
        rf_weights_free(weights);
        rf_index_free(index);
    }
}

const test_case test_cases[] = {
    TEST(merging_equals_sketching_the_union),
    TEST(real_weights_follow_integers_on_any_threads),
    TEST(removals_undo_additions),
    TEST(bounds_hold_the_exact_answers),
    TEST(custom_shapes_keep_the_error),
    TEST(a_refusal_changes_nothing),
    TEST(too_fine_a_sketch_names_one_that_fits),
    TEST(a_cover_gives_exact_extremes),
    {0},
};
