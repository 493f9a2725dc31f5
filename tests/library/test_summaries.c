/* Summaries and categories, against the oracle's members and two passes in long double. */
#include "trial.h"

#include <math.h>
#include <stdlib.h>

enum { STATISTICS = RF_STAT_ANY + 1 };

typedef union number {
    double real;
    int64_t integer;
} number;

/* ---- Weights that are hard on a standard deviation ---- */

typedef enum style {
    MIXED_SIGNS,
    LARGE_MEAN,
    MEAN_BY_REGION,
    ALL_EQUAL,
    SMALL_INTEGERS,
    RARE_OUTLIERS,
    HUGE_AND_TINY,
    NEAR_THE_LIMIT,
    BEYOND_DOUBLES,
    ALL_INTEGERS,
    STYLES
} style;

static bool is_integer(style kind)
{
    return kind == SMALL_INTEGERS || kind >= BEYOND_DOUBLES;
}

static bool overflows(style kind)
{
    return kind >= NEAR_THE_LIMIT;
}

static uint64_t scramble(size_t id)
{
    uint64_t x = (id + 1) * 0x9E3779B97F4A7C15U;
    x = (x ^ x >> 29) * 0xD6E8FEB86659FD93U;
    return x ^ x >> 32;
}

static number weight_of(style kind, size_t id, double x)
{
    uint64_t bits = scramble(id);
    double noise = (double)(bits >> 11) * 0x1p-52 - 1;
    switch (kind) {
    case LARGE_MEAN:
        return (number){1e9 + 1e-3 * noise};
    case MEAN_BY_REGION:
        return (number){1e9 * floor(fmod(x, 1) * 3 - 1) + 1e-3 * noise};
    case ALL_EQUAL:
        return (number){0.1};
    case SMALL_INTEGERS:
        return (number){.integer = (int64_t)(bits % 41) - 20};
    case RARE_OUTLIERS:
        return (number){bits % 997 ? noise : 1e15};
    case HUGE_AND_TINY:
        return (number){noise * (x < 0.5 ? 1e-200 : 1e200)};
    case NEAR_THE_LIMIT:
        return (number){noise * 1.7e308};
    case BEYOND_DOUBLES:
        return (number){.integer = ((int64_t)1 << 62) + (int64_t)(bits % 7)};
    case ALL_INTEGERS:
        return (number){.integer = x < 0.5 ? INT64_MIN + (int64_t)(bits % 3) : (int64_t)bits};
    default:
        return (number){noise};
    }
}

static rf_array column_of(const void *values, size_t count, bool integers)
{
    return integers ? rf_integers(values, count, 1) : rf_doubles(values, count, 1);
}

/* ---- One summary of everything ---- */

typedef struct job {
    cloud points;
    batch queries;
    rf_query_options rule;
    style kind;
    size_t categories; /* 0 for none */

    number *weights;
    int64_t *labels;
    size_t width;
    number *results[STATISTICS];
    int64_t *ids[STATISTICS];
} job;

static void draw_columns(job *j)
{
    j->weights = test_memory(j->points.count, sizeof *j->weights);
    j->labels = test_memory(j->points.count, sizeof *j->labels);
    j->width = j->categories ? j->categories : 1;
    for (size_t id = 0; id < j->points.count; id++) {
        j->weights[id] = weight_of(j->kind, id, *point_of(&j->points, id));
        j->labels[id] = j->categories ? (int64_t)(scramble(~id) % (j->categories + 1)) - 1 : 0;
    }
}

static rf_status summarise(job *j, const rf_index *index, size_t radii)
{
    rf_weights *weights = NULL;
    rf_categories *by = NULL;
    rf_status status = rf_weights_attach(
        index, column_of(j->weights, j->points.count, is_integer(j->kind)), &weights);
    if (status == RF_OK && j->categories)
        status = rf_categories_attach(index, column_of(j->labels, j->points.count, true),
                                      j->categories, &by);
    rf_summary_column columns[STATISTICS];
    size_t count = 0;
    size_t results = j->queries.count * radii * j->width;
    for (rf_statistic s = 0; s <= RF_STAT_ANY; s++) {
        j->results[s] = test_memory(results, sizeof(number));
        j->ids[s] = s == RF_STAT_MIN || s == RF_STAT_MAX ? test_memory(results, 8) : NULL;
        columns[count] = rf_column_of(s, weights, j->results[s]);
        columns[count].ids = j->ids[s];
        count += !overflows(j->kind) || (s != RF_STAT_SUM && s != RF_STAT_MEAN);
    }
    if (status == RF_OK)
        status = rf_summary(index, columns, count, by, &j->queries.given, &j->rule);
    rf_categories_free(by);
    rf_weights_free(weights);
    return status;
}

static long double value_of(const job *j, number x)
{
    return is_integer(j->kind) ? (long double)x.integer : x.real;
}

typedef struct expected {
    int64_t count, allowed, least, most;
    long double pivot, sum, magnitude, differences, squares;
} expected;

static void add_member(const job *j, expected *e, size_t id)
{
    long double x = value_of(j, j->weights[id]);
    if (!e->count++) {
        e->pivot = x;
        e->least = e->most = (int64_t)id;
    }
    e->least = x < value_of(j, j->weights[e->least]) ? (int64_t)id : e->least;
    e->most = x > value_of(j, j->weights[e->most]) ? (int64_t)id : e->most;
    e->sum += x;
    e->magnitude += fabsl(x);
    e->differences += x - e->pivot;
}

static bool is_right(const job *j, const expected *e, size_t at)
{
    int64_t count = j->results[RF_STAT_COUNT][at].integer;
    double deviation = j->results[RF_STAT_STD][at].real;
    if (count < e->count || count > e->allowed ||
        ((const bool *)j->results[RF_STAT_ANY])[at] != (count > 0))
        return false;
    if (!count)
        return isnan(deviation) && j->ids[RF_STAT_MIN][at] == -1 && j->ids[RF_STAT_MAX][at] == -1 &&
               j->results[RF_STAT_SUM][at].integer == 0 &&
               (overflows(j->kind) || isnan(j->results[RF_STAT_MEAN][at].real));
    long double sum = value_of(j, j->results[RF_STAT_SUM][at]);
    if (!overflows(j->kind) && j->results[RF_STAT_MEAN][at].real != (double)sum / (double)count)
        return false;
    if (count > e->count)
        return deviation >= 0;
    long double exact = sqrtl(e->squares / count);
    long double rounding = is_integer(j->kind) ? 0 : 1e-13L * e->magnitude;
    return fabsl(deviation - exact) <= 1e-11L * exact &&
           (overflows(j->kind) || fabsl(sum - e->sum) <= rounding) &&
           j->ids[RF_STAT_MIN][at] == e->least && j->ids[RF_STAT_MAX][at] == e->most &&
           j->results[RF_STAT_MIN][at].integer == j->weights[e->least].integer &&
           j->results[RF_STAT_MAX][at].integer == j->weights[e->most].integer;
}

/* `verdicts` has one for each point. */
static bool range_is_right(const job *j, const unsigned char *verdicts, size_t first)
{
    static expected all[RF_MAX_CATEGORIES];
    memset(all, 0, j->width * sizeof *all);
    for (size_t id = 0; id < j->points.count; id++) {
        if (j->labels[id] >= 0 && verdicts[id] & REQUIRED)
            add_member(j, &all[j->labels[id]], id);
        if (j->labels[id] >= 0 && verdicts[id] & ALLOWED)
            all[j->labels[id]].allowed++;
    }
    for (size_t id = 0; id < j->points.count; id++) {
        if (j->labels[id] < 0 || !(verdicts[id] & REQUIRED))
            continue;
        expected *e = &all[j->labels[id]];
        long double apart = value_of(j, j->weights[id]) - e->pivot - e->differences / e->count;
        e->squares += apart * apart;
    }
    for (size_t i = 0; i < j->width; i++)
        if (!is_right(j, &all[i], first + i))
            return EXPECT(false, "%s, weights %d, category %zu of %zu: count %ld, deviation %.17g",
                          j->queries.kind->name, j->kind, i, j->categories,
                          (long)j->results[RF_STAT_COUNT][first + i].integer,
                          j->results[RF_STAT_STD][first + i].real);
    return true;
}

/* Judges about 40 of the ranges, which lie in all lanes. */
static void check(const job *j)
{
    unsigned char *verdicts = test_memory(j->points.count, 1);
    bool right = true;
    for (size_t row = 0; right && row < j->queries.count; row += j->queries.count / 40 + 1) {
        for (size_t id = 0; id < j->points.count; id++)
            verdicts[id] = j->rule.exclude_self && id == row
                               ? 0
                               : (unsigned char)judge(j->queries.kind, &j->queries.ranges[row],
                                                      point_of(&j->points, id), &j->rule);
        right = range_is_right(j, verdicts, row * j->width);
    }
    CU_ASSERT(right);
}

static void run_on(job *j, rf_index *index)
{
    draw_columns(j);
    must(summarise(j, index, 1));
    check(j);
    rf_index_free(index);
}

static job job_of(const shape *kind, cloud points, size_t ranges, centring centres, size_t seed)
{
    generator random = generator_seeded(seed, 0);
    return (job){points, aim_batch(kind, &points, ranges, centres, true, &random),
                 .rule = rf_query_defaults()};
}

/* Balls of one radius around the points, which fill packets. */
static job crowded_job(size_t points, double radius)
{
    job j = job_of(&ball_shape, uniform_cloud(points, 2), points, AROUND_POINTS, 1);
    j.queries.given = rf_balls_around_points(radius);
    for (size_t row = 0; row < points; row++)
        j.queries.ranges[row].radius = radius;
    return j;
}

/* ---- The tests ---- */

static void hard_weights_keep_their_deviation(void)
{
    job j = crowded_job(1500, 0.3);
    for (rf_isa isa = next_isa(RF_ISA_AUTO); isa != RF_ISA_AUTO; isa = next_isa(isa))
        for (j.kind = 0; j.kind < STYLES; j.kind++)
            for (j.categories = 0; j.categories <= 3; j.categories += 3) {
                j.rule.exclude_self = j.kind % 2;
                run_on(&j, index_of(&j.points, isa, 2, 0));
            }
}

/* The first weight that the walk meets is far from all the others. */
static void an_outlier_is_no_pivot(void)
{
    enum { COUNT = 200000 };
    cloud points = blank_cloud(COUNT, 1);
    double *values = test_memory(COUNT, sizeof *values);
    for (size_t id = 0; id < COUNT; id++) {
        points.coordinates[id] = (double)id;
        values[id] = id ? 0.1 : 1e9;
    }
    rf_index *index = index_of(&points, RF_ISA_AUTO, 1, 0);
    rf_weights *weights = NULL;
    must(rf_weights_attach(index, rf_doubles(values, COUNT, 1), &weights));
    double deviation = 0;
    rf_summary_column column = rf_column_of(RF_STAT_STD, weights, &deviation);
    rf_ranges all = rf_boxes(rf_doubles((const double[]){-1, COUNT}, 1, 2));
    must(rf_summary(index, &column, 1, NULL, &all, NULL));
    double exact = (1e9 - 0.1) * sqrt(COUNT - 1) / COUNT;
    EXPECT(fabs(deviation - exact) < 1e-14 * exact, "%.17g is not %.17g", deviation, exact);
    rf_weights_free(weights);
    rf_index_free(index);
}

static void any_number_of_categories_will_do(void)
{
    static const size_t counts[] = {1, 8, 10, 15, 16, 17, 48, 49, 100, RF_MAX_CATEGORIES};
    job crowded = crowded_job(700, 0.6);
    job large = job_of(&box_shape, uniform_cloud(40000, 1), 70, OWN_RADII, 2);
    rf_isa isa = RF_ISA_AUTO;
    for (size_t i = 0; i < LENGTH(counts); i++) {
        crowded.categories = large.categories = counts[i];
        crowded.kind = large.kind = i % 2 ? SMALL_INTEGERS : LARGE_MEAN;
        isa = next_isa(isa);
        run_on(&crowded, index_of(&crowded.points, isa, 2, i % 3 ? 0 : 5));
        if (counts[i] >= 100)
            run_on(&large, index_of(&large.points, isa, 2, 0));
    }
}

static void every_shape_and_kind_agrees_with_the_oracle(void)
{
    static const rf_kind kinds[] = {RF_KIND_BBD, RF_KIND_KD, RF_KIND_TRIE, RF_KIND_RANGE_TREE};
    for (size_t seed = 0; seed < 8 * shape_count; seed++) {
        if (test_passes_over())
            continue;
        const shape *kind = shapes[seed % shape_count];
        size_t round = seed / shape_count;
        cloud points = draw_cloud(&layouts[seed % layout_count], 600, 2, seed);
        centring centres = kind->centred && round % 3 == 1 ? AROUND_POINTS : OWN_RADII;
        job j =
            job_of(kind, points, centres == AROUND_POINTS || round % 2 ? 600 : 30, centres, seed);
        j.kind = (style)(seed % HUGE_AND_TINY);
        j.categories = round % 4 < 2 ? 0 : 4;
        j.rule.exclude_self = centres == AROUND_POINTS;
        *(kind->centred ? &j.rule.eps : &j.rule.abs_eps) = round >= 5 ? 0.05 : 0;
        for (size_t k = 0; k < LENGTH(kinds); k++)
            if (kind_takes(kinds[k], kind->id, 2))
                run_on(&j, index_of_kind(&points, kinds[k], 2, round % 2 ? 0 : 7));
    }
}

/* Also on the globe and in a periodic box, where the folds are the judges. */
static void radii_and_categories_are_laid_out_in_that_order(void)
{
    const double radii[] = {0.3, 0.05};
    for (int space = 0; space < 3; space++) {
        job j = crowded_job(600, 0);
        j.categories = 3;
        j.kind = SMALL_INTEGERS;
        j.queries.given.radii = rf_doubles(radii, 1, 2);
        j.rule.result_stride = 9;
        draw_columns(&j);
        rf_build_options options = rf_build_defaults();
        options.sphere_radius = space == 1 ? 57 : 0;
        options.periods[0] = options.periods[1] = space == 2;
        rf_index *index = NULL;
        must(rf_index_build(array_of(&j.points), &options, &index));
        must(summarise(&j, index, 3));
        for (int64_t label = 0; label < 3; label++) {
            int64_t own[600];
            int64_t sums[600][2];
            for (size_t id = 0; id < 600; id++)
                own[id] = j.labels[id] == label ? j.weights[id].integer : 0;
            rf_weights *weights = NULL;
            must(rf_weights_attach(index, column_of(own, 600, true), &weights));
            must(rf_sum_int64(index, weights, &j.queries.given, NULL, *sums));
            for (size_t i = 0; i < 1200; i++)
                CU_ASSERT_EQUAL(
                    j.results[RF_STAT_SUM][i / 2 * 9 + i % 2 * 3 + (size_t)label].integer,
                    sums[i / 2][i % 2]);
            rf_weights_free(weights);
        }
        rf_index_free(index);
    }
}

/* Every pair of columns, of two sets of weights, gives what each column gives alone. */
static void columns_do_not_disturb_each_other(void)
{
    enum { COUNT = 600, COLUMNS = 2 * STATISTICS };
    cloud points = uniform_cloud(COUNT, 2);
    rf_ranges cubes = rf_balls_around_points(0.2);
    cubes.shape = RF_SHAPE_CUBE;
    for (int trie = 0; trie < 2; trie++) {
        rf_index *index = index_of_kind(&points, trie ? RF_KIND_TRIE : RF_KIND_BBD, 1, 0);
        rf_weights *weights[2];
        for (size_t w = 0; w < 2; w++) {
            int64_t values[COUNT];
            for (size_t id = 0; id < COUNT; id++)
                values[id] = (int64_t)(scramble(id + w) % 100);
            must(rf_weights_attach(index, column_of(values, COUNT, true), &weights[w]));
        }
        number(*alone)[COUNT] = test_memory(COLUMNS, sizeof *alone);
        rf_summary_column columns[COLUMNS];
        for (size_t a = 0; a < COLUMNS; a++) {
            columns[a] = rf_column_of((rf_statistic)(a / 2), weights[a % 2], alone[a]);
            must(rf_summary(index, &columns[a], 1, NULL, &cubes, NULL));
            for (size_t b = 0; b <= a; b++) {
                number both[2][COUNT] = {0};
                rf_summary_column pair[] = {columns[a], columns[b]};
                pair[0].values = both[0];
                pair[1].values = both[1];
                must(rf_summary(index, pair, 2, NULL, &cubes, NULL));
                bool same = true;
                for (size_t i = 0; i < COUNT; i++)
                    same &= both[0][i].integer == alone[a][i].integer &&
                            both[1][i].integer == alone[b][i].integer;
                EXPECT(same, "columns %zu and %zu", a, b);
            }
        }
        rf_weights_free(weights[0]);
        rf_weights_free(weights[1]);
        rf_index_free(index);
    }
}

static void memory_does_not_grow_with_the_categories(void)
{
    job j = {uniform_cloud(100000, 2), .kind = MIXED_SIGNS};
    ledger book = {0};
    rf_build_options options = booked(&book);
    rf_index *index = NULL;
    must(rf_index_build(array_of(&j.points), &options, &index));
    size_t held = book.held;
    for (j.categories = 2; j.categories <= RF_MAX_CATEGORIES; j.categories *= 2) {
        draw_columns(&j);
        rf_categories *by = NULL;
        must(rf_categories_attach(index, column_of(j.labels, 100000, true), j.categories, &by));
        EXPECT(book.held - held < 14 * j.points.count, "%zu bytes for %zu categories",
               book.held - held, j.categories);
        rf_categories_free(by);
    }
    rf_index_free(index);
}

static void threads_change_no_bit(void)
{
    job one = crowded_job(3000, 0.1);
    one.kind = MEAN_BY_REGION;
    one.rule.eps = 0.1;
    rf_index *index = index_of(&one.points, RF_ISA_AUTO, 1, 0);
    for (one.categories = 0; one.categories <= 2; one.categories += 2) {
        draw_columns(&one);
        job many = one;
        many.rule.threads = 4;
        must(summarise(&one, index, 1));
        must(summarise(&many, index, 1));
        bool same = true;
        for (size_t s = 0; s < STATISTICS; s++)
            for (size_t i = 0; i < one.queries.count * one.width; i++)
                same &= one.results[s][i].integer == many.results[s][i].integer;
        CU_ASSERT(same);
    }
    rf_index_free(index);
}

static void a_sketch_gives_what_its_folds_do(void)
{
    rf_sketch_options design = rf_sketch_for(RF_SHAPE_BOX, 0.05, 1);
    design.high[0] = 1;
    design.folds = RF_KEEP_COUNT | RF_KEEP_SUM;
    rf_index *sketch = NULL;
    must(rf_sketch_create(&design, NULL, &sketch));
    rf_array weights = rf_integers((const int64_t[]){3, 4, 50}, 3, 1);
    must(rf_sketch_add(sketch, rf_doubles((const double[]){0.1, 0.2, 0.9}, 3, 1), &weights));
    int64_t count = 0;
    int64_t sum = 0;
    rf_summary_column pair[] = {rf_column_of(RF_STAT_COUNT, NULL, &count),
                                rf_column_of(RF_STAT_SUM, NULL, &sum)};
    rf_ranges box = rf_boxes(rf_doubles((const double[]){0, 0.5}, 1, 2));
    must(rf_summary(sketch, pair, 2, NULL, &box, NULL));
    CU_ASSERT(count == 2 && sum == 7);
    pair[1].statistic = RF_STAT_STD;
    EXPECT_REFUSAL(rf_summary(sketch, pair, 2, NULL, &box, NULL), RF_ERROR_UNSUPPORTED, "bbd");
    rf_categories *by = NULL;
    EXPECT_REFUSAL(rf_categories_attach(sketch, weights, 51, &by), RF_ERROR_UNSUPPORTED, "bbd");
    rf_index_free(sketch);
}

static bool cancel(void *context, size_t done, size_t total)
{
    (void)context;
    (void)done;
    (void)total;
    return false;
}

static void failures_hold_no_memory(void)
{
    job j = crowded_job(600, 0.05);
    j.categories = 3;
    draw_columns(&j);
    ledger book = {0};
    rf_build_options options = booked(&book);
    rf_index *index = NULL;
    must(rf_index_build(array_of(&j.points), &options, &index));
    size_t held = book.held;
    size_t failures = 0;
    for (rf_status status = RF_ERROR_MEMORY; status == RF_ERROR_MEMORY; failures++) {
        book.fail_at = book.calls + failures + 1;
        status = summarise(&j, index, 1);
        CU_ASSERT(book.held == held && (status == RF_OK || status == RF_ERROR_MEMORY));
    }
    CU_ASSERT(failures > 12);
    check(&j);
    book.fail_at = 0;
    j.rule.progress = cancel;
    CU_ASSERT(summarise(&j, index, 1) == RF_ERROR_CANCELLED && book.held == held);
    rf_index_free(index);
}

static void bad_columns_are_refused(void)
{
    cloud points = uniform_cloud(2, 2);
    rf_index *index = index_of(&points, RF_ISA_AUTO, 1, 0);
    rf_ranges balls = rf_balls_around_points(2);
    rf_weights *weights = NULL;
    must(rf_weights_attach(index, column_of((const int64_t[]){INT64_MAX, 1}, 2, true), &weights));
    int64_t results[2];
    rf_summary_column pair[] = {rf_column_of(RF_STAT_COUNT, NULL, results),
                                rf_column_of(RF_STAT_SUM, weights, results)};
    EXPECT_REFUSAL(rf_summary(index, pair, 2, NULL, &balls, NULL), RF_ERROR_LIMIT, "64-bit");
    EXPECT_REFUSAL(rf_summary(index, pair, 0, NULL, &balls, NULL), RF_ERROR_ARGUMENT, "one column");
    pair[1] = rf_column_of(RF_STAT_STD, NULL, results);
    EXPECT_REFUSAL(rf_summary(index, pair, 2, NULL, &balls, NULL), RF_ERROR_ARGUMENT, "NULL");
    pair[1] = rf_column_of(RF_STAT_STD, weights, NULL);
    EXPECT_REFUSAL(rf_summary(index, pair, 2, NULL, &balls, NULL), RF_ERROR_ARGUMENT, "column 1");
    pair[1].ids = results;
    EXPECT_REFUSAL(rf_summary(index, pair, 2, NULL, &balls, NULL), RF_ERROR_ARGUMENT, "no points");
    pair[1].statistic = (rf_statistic)STATISTICS;
    EXPECT_REFUSAL(rf_summary(index, pair, 2, NULL, &balls, NULL), RF_ERROR_ARGUMENT, "unknown");
    CU_ASSERT_PTR_NULL(rf_statistic_name(pair[1].statistic));
    rf_query_options options = rf_query_defaults();
    options.upper = results;
    EXPECT_REFUSAL(rf_summary(index, pair, 1, NULL, &balls, &options), RF_ERROR_ARGUMENT, "bounds");
    rf_weights_free(weights);
    rf_index_free(index);
}

static void bad_categories_are_refused(void)
{
    cloud points = uniform_cloud(2, 2);
    rf_index *index = index_of_kind(&points, RF_KIND_TRIE, 1, 0);
    rf_index *other = index_of(&points, RF_ISA_AUTO, 1, 0);
    rf_array labels = column_of((const int64_t[]){-1, 2}, 2, true);
    rf_categories *by = NULL;
    EXPECT_FLAW(rf_categories_attach(index, labels, 2, &by), RF_INPUT_LABELS, 1, 0, "label");
    EXPECT_REFUSAL(rf_categories_attach(index, labels, 1025, &by), RF_ERROR_LIMIT, "1024");
    EXPECT_REFUSAL(rf_categories_attach(index, column_of(points.coordinates, 2, false), 3, &by),
                   RF_ERROR_ARGUMENT, "RF_INT64");
    must(rf_categories_attach(index, labels, 3, &by));
    int64_t counts[3];
    rf_summary_column column = rf_column_of(RF_STAT_COUNT, NULL, counts);
    rf_ranges box = rf_boxes(rf_doubles((const double[]){0, 0, 1, 1}, 1, 4));
    EXPECT_REFUSAL(rf_summary(other, &column, 1, by, &box, NULL), RF_ERROR_ARGUMENT, "another");
    must(rf_remove(index, (const int64_t[]){0}, 1));
    EXPECT_REFUSAL(rf_summary(index, &column, 1, by, &box, NULL), RF_ERROR_ARGUMENT, "changed");
    rf_categories_free(by);
    rf_index_free(index);
    rf_index_free(other);
}

const test_case test_cases[] = {
    TEST(hard_weights_keep_their_deviation),
    TEST(an_outlier_is_no_pivot),
    TEST(any_number_of_categories_will_do),
    TEST(every_shape_and_kind_agrees_with_the_oracle),
    TEST(radii_and_categories_are_laid_out_in_that_order),
    TEST(columns_do_not_disturb_each_other),
    TEST(memory_does_not_grow_with_the_categories),
    TEST(threads_change_no_bit),
    TEST(a_sketch_gives_what_its_folds_do),
    TEST(failures_hold_no_memory),
    TEST(bad_columns_are_refused),
    TEST(bad_categories_are_refused),
    {0},
};
