/* The kd-tree, the range tree and the trie beyond what every trial covers, and stored boxes. */
#include "trial.h"

#include <math.h>
#include <pthread.h>

static cloud draw_boxes(const layout *kind, size_t count, int axes)
{
    cloud boxes = draw_cloud(kind, count, 2 * axes, 5);
    for (size_t id = 0; id < count; id++)
        for (int i = 0; i < axes; i++) {
            double *row = point_of(&boxes, id);
            double low = fmin(row[i], row[axes + i]), high = fmax(row[i], row[axes + i]);
            row[i] = low;
            row[axes + i] = id % 5 == 0   ? high
                            : id % 5 == 1 ? low
                                          : fmin(high, low + (high - low) / 16);
        }
    return boxes;
}

static void stored_boxes_are_met(void)
{
    generator random = generator_seeded(3, 0);
    for (size_t turn = 0; turn < 9 * layout_count; turn++) {
        const layout *kind = &layouts[turn / 9];
        trial t = {kind->name,
                   draw_boxes(kind, 300 + turn % 2, 1 + (int)(turn % 3)),
                   2,
                   (int)(turn % 4 * 3),
                   .rule = rf_query_defaults(),
                   .boxes = true};
        size_t mode = turn / 3 % 3;
        cloud targets = as_typed(kind, &t.points);
        t.queries = aim_batch(&meeting_shape, &targets, turn % 16 ? 30 : 520, OWN_RADII, mode == 1,
                              &random);
        t.rule.boundary = generator_bits(&random) % 3;
        t.rule.side = generator_bits(&random) % 3;
        t.rule.eps = mode == 1 ? 0.3 : 0;
        t.rule.abs_eps =
            mode == 2 ? fabs(point_of(&t.points, 1)[0] - point_of(&t.points, 2)[0]) / 4 : 0;
        run_trial(&t);

        t.queries = aim_batch(&meeting_shape, &t.points, t.points.count, OWN_RADII, true, &random);
        for (size_t id = 0; id < t.points.count; id++)
            t.queries.ranges[id].row = point_of(&t.points, id);
        t.queries.given.around_points = true;
        t.rule.exclude_self = turn % 2;
        if (turn % 7 == 0)
            run_trial(&t);
    }
}

static void cubes_stab_stored_boxes(void)
{
    enum { PROBES = 700 };
    cloud boxes = draw_boxes(&layouts[3], 400, 2), probes = draw_cloud(&layouts[3], PROBES, 2, 9);
    rf_build_options options = rf_build_defaults();
    options.boxes = true;
    for (options.kind = RF_KIND_BBD; options.kind <= RF_KIND_TRIE; options.kind += 3) {
        rf_index *index = NULL;
        must(rf_index_build(array_of(&boxes), &options, &index));
        rf_ranges cubes = rf_ranges_of(RF_SHAPE_CUBE, array_of(&probes));
        const int64_t *counts = counts_of(index, cubes, NULL);
        for (size_t q = 0; q < PROBES; q++) {
            const double *p = point_of(&probes, q);
            int64_t expected = 0;
            for (const double *b = boxes.coordinates; b < point_of(&boxes, boxes.count); b += 4)
                expected += b[0] <= p[0] && p[0] <= b[2] && b[1] <= p[1] && p[1] <= b[3];
            CU_ASSERT_EQUAL(counts[q], expected);
        }
        rf_index_free(index);
    }
}

/* Sizes on both sides of a full leaf, node and level of keys. */
static void range_trees_of_several_levels(void)
{
    static const size_t sizes[] = {1023, 1024, 1025, 4096, 16383, 16384, 16385, 270000};
    generator random = generator_seeded(4, 0);
    for (size_t i = 0; i < 2 * LENGTH(sizes); i++) {
        const layout *kind = &layouts[i * 3 % 7];
        trial t = {kind->name, draw_cloud(kind, sizes[i / 2], 1 + (int)(i % 2), i), 3,
                   .rule = rf_query_defaults()};
        t.queries = aim_batch(&box_shape, &t.points, i < 14 ? 20 : 4, OWN_RADII, false, &random);
        run_trial(&t);
    }
}

static void a_range_tree_is_small_and_its_work_is_fixed(void)
{
    cloud points = uniform_cloud(500000, 2);
    rf_index *index = index_of_kind(&points, RF_KIND_RANGE_TREE, 2, 0);
    CU_ASSERT(rf_index_describe(index)->bytes <= 48 * points.count);
    static const double corners[][4] = {{0.1, 0.1, 0.9, 0.9}, {0.5, 0.5, 0.51, 0.51}};
    rf_counters work[2] = {rf_no_counters(), rf_no_counters()};
    rf_query_options options = rf_query_defaults();
    for (int i = 0; i < 2; i++) {
        options.counters = &work[i];
        counts_of(index, rf_boxes(rf_doubles(corners[i], 1, 4)), &options);
    }
    CU_ASSERT(work[0].nodes_visited == work[1].nodes_visited && work[0].nodes_visited < 12);
    rf_index_free(index);
}

/* ---- Updates ---- */

typedef struct model {
    cloud points;
    bool *held;
    int64_t spacing; /* of the ids */
    rf_index *trie;
} model;

static void compare_with_model(const model *m, generator *random)
{
    batch boxes = aim_batch(&box_shape, &m->points, 12, OWN_RADII, false, random);
    rf_members *found = NULL;
    must(rf_list(m->trie, &boxes.given, NULL, &found));
    for (size_t q = 0; q < boxes.count; q++) {
        int64_t next = found->offsets[q];
        bool same = true;
        for (size_t i = 0; i < m->points.count; i++)
            if (m->held[i] &&
                box_shape.contains(&boxes.ranges[q], point_of(&m->points, i), RF_CLOSED))
                same &=
                    next < found->offsets[q + 1] && found->ids[next++] == (int64_t)i * m->spacing;
        CU_ASSERT(same && next == found->offsets[q + 1]);
    }
    rf_members_free(found);
}

static void change_some(model *m, size_t tries, bool insert, generator *random)
{
    cloud chosen = blank_cloud(tries, m->points.dimensions);
    int64_t *ids = test_memory(tries, sizeof *ids);
    for (chosen.count = 0; tries--;) {
        size_t i = generator_bits(random) % m->points.count;
        if (m->held[i] == insert)
            continue;
        m->held[i] = insert;
        memcpy(point_of(&chosen, chosen.count), point_of(&m->points, i),
               sizeof(double) * chosen.dimensions);
        ids[chosen.count++] = (int64_t)i * m->spacing;
    }
    must(insert ? rf_insert(m->trie, array_of(&chosen), ids)
                : rf_remove(m->trie, ids, chosen.count));
}

/* The same points, inserted at once, make the same trie. */
static void expect_no_trace_of_history(const model *m, int leaf_size)
{
    cloud left = blank_cloud(m->points.count, m->points.dimensions);
    int64_t *ids = test_memory(left.count, sizeof *ids);
    left.count = 0;
    rf_index *fresh = index_of_kind(&left, RF_KIND_TRIE, 1, leaf_size);
    for (size_t i = 0; i < m->points.count; i++) {
        memcpy(point_of(&left, left.count), point_of(&m->points, i),
               sizeof(double) * left.dimensions);
        ids[left.count] = (int64_t)i * m->spacing;
        left.count += m->held[i];
    }
    must(rf_insert(fresh, array_of(&left), ids));
    const rf_index_info *a = rf_index_describe(m->trie), *b = rf_index_describe(fresh);
    CU_ASSERT(a->points == left.count && a->nodes == b->nodes);
    for (int axis = 0; axis < left.dimensions; axis++)
        CU_ASSERT(a->low[axis] == b->low[axis] && a->high[axis] == b->high[axis]);
    rf_index_free(fresh);
}

static void a_trie_follows_its_updates(void)
{
    generator random = generator_seeded(5, 0);
    for (size_t turn = 0; turn < 3 * layout_count; turn++) {
        int leaf_size = turn % 3 == 0 ? 0 : turn % 3 == 1 ? 1 : 5;
        size_t count = turn % 8 ? 400 : 9000;
        model m = {draw_cloud(&layouts[turn / 3], count, 1 + (int)(turn % 4), turn),
                   test_memory(count, sizeof(bool)), turn % 2 ? 1 : 444441, NULL};
        m.trie = index_of_kind(&(cloud){0, m.points.dimensions, NULL}, RF_KIND_TRIE, 2, leaf_size);
        for (int round = 0; round < 6; round++) {
            change_some(&m, round == 3 ? 20 * count : count, round % 2 == 0, &random);
            for (int single = 0; single < 100; single++)
                change_some(&m, 1, generator_bits(&random) % 2, &random);
            compare_with_model(&m, &random);
            expect_no_trace_of_history(&m, leaf_size);
        }
        rf_index_free(m.trie);
    }
}

static void a_refused_update_changes_nothing(void)
{
    double places[] = {0, 0, 1, 1, 2, 2}, values[] = {1, 2, 4, 8, 16, 32}, sum = 0;
    rf_array three = rf_doubles(places, 3, 2);
    rf_index *trie = index_of_kind(&(cloud){3, 2, places}, RF_KIND_TRIE, 1, 1);
    rf_ranges all = rf_boxes(rf_doubles((double[]){-9, -9, 9, 9}, 1, 4));
    rf_weights *weights = NULL;
    must(rf_weights_attach(trie, rf_doubles(values, 3, 1), &weights));
    EXPECT_FLAW(rf_insert(trie, three, (int64_t[]){7, 8, 2}), RF_INPUT_IDS, 2, -1, "in use");
    EXPECT_FLAW(rf_insert(trie, three, (int64_t[]){7, 7, 9}), RF_INPUT_IDS, 1, -1, "in use");
    EXPECT_FLAW(rf_insert(trie, three, (int64_t[]){7, -1, 9}), RF_INPUT_IDS, 1, -1, "not from 0");
    EXPECT_FLAW(rf_remove(trie, (int64_t[]){0, 7}, 2), RF_INPUT_IDS, 1, -1, "no point");
    EXPECT_FLAW(rf_remove(trie, (int64_t[]){0, 1, 0}, 3), RF_INPUT_IDS, 2, -1, "twice");
    EXPECT_FLAW(rf_insert(trie, rf_doubles((double[]){0, NAN}, 1, 2), NULL), RF_INPUT_POINTS, 0, 1,
                "NaN");
    EXPECT_REFUSAL(rf_insert(trie, rf_doubles(places, 2, 3), NULL), RF_ERROR_ARGUMENT, "3 columns");
    must(rf_sum(trie, weights, &all, NULL, &sum));
    CU_ASSERT_EQUAL(sum, 7);

    must(rf_insert(trie, three, NULL));
    must(rf_remove(trie, (int64_t[]){0, 4}, 2));
    EXPECT_REFUSAL(rf_sum(trie, weights, &all, NULL, &sum), RF_ERROR_ARGUMENT,
                   "attach the weights again");
    rf_weights_free(weights);
    must(rf_weights_attach(trie, rf_doubles(values, 6, 1), &weights));
    must(rf_sum(trie, weights, &all, NULL, &sum));
    CU_ASSERT_EQUAL(sum, 2 + 4 + 8 + 32);
    rf_weights_free(weights);
    all = (rf_ranges){sizeof all, RF_SHAPE_CUBE, .around_points = true};
    EXPECT_REFUSAL(rf_count(trie, &all, NULL, (int64_t[6]){0}), RF_ERROR_ARGUMENT, "gaps");
    rf_index_free(trie);
}

static void a_kind_says_what_it_lacks(void)
{
    cloud points = uniform_cloud(10, 2);
    rf_ranges balls = rf_balls_around_points(1),
              box = rf_boxes(rf_doubles((double[]){0, 0, 1, 1}, 1, 4));
    double reals[10];
    int64_t ids[10];
    rf_build_options options = rf_build_defaults();
    rf_index *index = NULL;
    for (options.kind = RF_KIND_TRIE; options.kind >= RF_KIND_RANGE_TREE; options.kind--) {
        options.periods[0] = 1;
        EXPECT_REFUSAL(rf_index_build(array_of(&points), &options, &index), RF_ERROR_UNSUPPORTED,
                       "periodic");
        index = index_of_kind(&points, options.kind, 1, 0);
        EXPECT_REFUSAL(rf_count(index, &balls, NULL, ids), RF_ERROR_UNSUPPORTED, "take a ball");
        EXPECT_REFUSAL(rf_nearest(index, &balls, 1, NULL, reals, ids), RF_ERROR_UNSUPPORTED,
                       "neighbours");
        rf_index_free(index);
    }
    index = index_of_kind(&points, RF_KIND_RANGE_TREE, 1, 0);
    rf_weights *weights = NULL;
    must(rf_weights_attach(index, rf_doubles(points.coordinates, 10, 1), &weights));
    EXPECT_REFUSAL(rf_min(index, weights, &box, NULL, reals, NULL), RF_ERROR_UNSUPPORTED, "minima");
    EXPECT_REFUSAL(rf_remove(index, ids, 0), RF_ERROR_UNSUPPORTED, "a trie does");
    rf_weights_free(weights);
    rf_index_free(index);

    options = rf_build_defaults();
    options.kind = RF_KIND_RANGE_TREE;
    rf_array three = rf_doubles(points.coordinates, 2, 3);
    EXPECT_REFUSAL(rf_index_build(three, &options, &index), RF_ERROR_UNSUPPORTED, "up to 2");
    options.kind = RF_KIND_BBD;
    options.boxes = true;
    EXPECT_REFUSAL(rf_index_build(three, &options, &index), RF_ERROR_ARGUMENT,
                   "lows and its highs");
    EXPECT_FLAW(rf_index_build(rf_doubles((double[]){0, 1, 3, 2}, 2, 2), &options, &index),
                RF_INPUT_POINTS, 1, 0, "above");
    must(rf_index_build(box.rows, &options, &index));
    EXPECT_REFUSAL(rf_count(index, &balls, NULL, ids), RF_ERROR_UNSUPPORTED, "stored boxes");
    rf_index_free(index);
}

/* ---- Hard inputs ---- */

static void *count_halvings(void *unused)
{
    cloud points = blank_cloud(100000, 1);
    for (size_t id = 0; id < points.count; id++)
        points.coordinates[id] = ldexp(1, -(int)(id % 1000));
    rf_ranges tail = rf_boxes(rf_doubles((double[]){0, 0x1p-990}, 1, 2));
    for (rf_kind kind = RF_KIND_KD; kind <= RF_KIND_TRIE; kind++) {
        rf_index *index = index_of_kind(&points, kind, 1, 0);
        CU_ASSERT_EQUAL(*counts_of(index, tail, NULL), 1000);
        rf_index_free(index);
    }
    return unused;
}

static void halvings_fit_a_small_stack(void)
{
    pthread_attr_t small;
    pthread_t thread;
    pthread_attr_init(&small);
    pthread_attr_setstacksize(&small, 256 << 10);
    CU_ASSERT(pthread_create(&thread, &small, count_halvings, NULL) == 0 &&
              pthread_join(thread, NULL) == 0);
    pthread_attr_destroy(&small);
}

static void copies_cost_no_more_than_one_point(void)
{
    cloud points = blank_cloud(200000, 2);
    for (size_t i = 0; i < 2 * points.count; i++)
        points.coordinates[i] = i / 2 % 2 ? -1.5 : 7;
    rf_ranges cubes = {sizeof cubes, RF_SHAPE_CUBE, .around_points = true};
    rf_counters work = rf_no_counters();
    rf_query_options options = rf_query_defaults();
    options.counters = &work;
    options.exclude_self = true;
    for (rf_kind kind = RF_KIND_KD; kind <= RF_KIND_TRIE; kind++) {
        rf_index *index = index_of_kind(&points, kind, 2, 0);
        const int64_t *counts = counts_of(index, cubes, &options);
        CU_ASSERT(counts[0] == 99999 && counts[123457] == 99999 &&
                  work.nodes_visited < 40 * points.count);
        rf_index_free(index);
    }
}

const test_case test_cases[] = {
    TEST(stored_boxes_are_met),
    TEST(cubes_stab_stored_boxes),
    TEST(range_trees_of_several_levels),
    TEST(a_range_tree_is_small_and_its_work_is_fixed),
    TEST(a_trie_follows_its_updates),
    TEST(a_refused_update_changes_nothing),
    TEST(a_kind_says_what_it_lacks),
    TEST(halvings_fit_a_small_stack),
    TEST(copies_cost_no_more_than_one_point),
    {0},
};
