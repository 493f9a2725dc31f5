/* The collective layer against one index. Every rank draws the whole input, passes its share, and
 * compares its answers with those of an index of its own. */
#include "test_space_scenes.h"

static const char *const fold_names[] = {"count", "any", "sum", "mean", "min", "max"};

/* ---- Folds ---- */

typedef struct answers {
    rf_results results;
    number values[MOST_RESULTS], lower[MOST_RESULTS], upper[MOST_RESULTS];
    int64_t ids[MOST_RESULTS];
} answers;

static const rf_results *results_of(answers *own, const rf_fold_info *fold, bool integers)
{
    own->results =
        (rf_results){sizeof(rf_results), rf_result_type_of(fold, integers), own->values, own->lower,
                     own->upper,         fold->has_ids ? own->ids : NULL};
    return &own->results;
}

static bool is_enclosed(const answers *found, size_t i, const answers *exact, size_t j)
{
    if (found->results.type == RF_RESULT_BOOL)
        return ((const bool *)found->lower)[i] <= ((const bool *)exact->values)[j] &&
               ((const bool *)found->upper)[i] >= ((const bool *)exact->values)[j];
    number value = exact->values[j];
    if (found->results.type == RF_RESULT_INT64)
        return found->lower[i].integer <= value.integer && value.integer <= found->upper[i].integer;
    return isnan(value.real) ||
           (found->lower[i].real <= value.real && value.real <= found->upper[i].real);
}

/* The weights are multiples of 1/4, so that even real sums are exact. */
static void compare_fold(const scene *s, const batch *b, const rf_fold_info *fold, bool integers)
{
    static answers exact;
    static answers found;
    MUST(rf_ask(s->index, fold, s->weights[integers], &b->whole, &b->options,
                results_of(&exact, fold, integers)));
    for (int slack = 0; slack < 2; slack++) {
        rf_query_options options = b->options;
        options.abs_eps = slack ? s->radius / 4 : 0;
        MUST(space_ask(s->all, fold, s->shared[integers], &b->own, &options,
                       results_of(&found, fold, integers)));
        size_t wrong = 0;
        size_t unbounded = 0;
        for (size_t i = 0, j = b->first * b->radii; i < b->count * b->radii; i++, j++) {
            wrong += !are_same(exact.results.type, found.values, i, exact.values, j, 0) ||
                     (fold->has_ids && found.ids[i] != id_of(exact.ids[j]));
            unbounded += !is_enclosed(&found, i, &exact, j);
        }
        EXPECT((slack || !wrong) && !unbounded, "%s, %s, %s: %zu wrong, %zu out of bounds", s->name,
               b->name, fold->name, wrong, unbounded);
    }
}

/* ---- Summaries and kernels ---- */

static void compare_summary(const scene *s, const batch *b, int weight, bool by)
{
    enum { COLUMNS = RF_STAT_ANY + 1, ROOM = MOST_RESULTS * CATEGORIES };
    static number values[2][COLUMNS][ROOM];
    static int64_t ids[2][ROOM];
    rf_summary_column columns[COLUMNS];
    space_column shared[COLUMNS];
    size_t count = 0;
    for (rf_statistic each = 0; each <= RF_STAT_ANY; each++) {
        if (weight > PLAIN_INTEGERS && (each == RF_STAT_SUM || each == RF_STAT_MEAN))
            continue;
        columns[count] = rf_column_of(each, s->weights[weight], values[0][count]);
        columns[count].ids = each == RF_STAT_MAX ? ids[0] : NULL;
        shared[count] = (space_column){each, s->shared[weight], values[1][count],
                                       each == RF_STAT_MAX ? ids[1] : NULL};
        count++;
    }
    MUST(rf_summary(s->index, columns, count, by ? s->labels : NULL, &b->whole, &b->options));
    MUST(space_summary(s->all, shared, count, by ? s->shared_labels : NULL, &b->own, &b->options));
    size_t width = b->radii * (by ? CATEGORIES : 1);
    for (size_t column = 0; column < count; column++) {
        rf_statistic statistic = shared[column].statistic;
        size_t wrong = 0;
        for (size_t i = 0, j = b->first * width; i < b->count * width; i++, j++)
            wrong += !are_same(rf_statistic_type(statistic, weight % 2), values[1][column], i,
                               values[0][column], j, statistic == RF_STAT_STD ? 1e-11 : 0) ||
                     ids[1][i] != id_of(ids[0][j]);
        EXPECT(!wrong, "%s, %s, %s of weights %d, by %d: %zu wrong", s->name, b->name,
               rf_statistic_name(statistic), weight, by, wrong);
    }
}

static void compare_kernel(const scene *s, const batch *b, rf_kernel_form form, bool is_density)
{
    static double exact[MOST_RESULTS];
    static double found[MOST_RESULTS];
    rf_kernel kernel = rf_kernel_of(form);
    MUST((is_density ? rf_density : rf_kernel_mean)(s->index, s->weights[LARGE_REALS], &kernel,
                                                    &b->whole, &b->options, exact));
    MUST((is_density ? space_density : space_kernel_mean)(s->all, s->shared[LARGE_REALS], &kernel,
                                                          &b->own, &b->options, found));
    size_t wrong = 0;
    for (size_t i = 0; i < b->count * b->radii; i++)
        wrong += !are_same(RF_RESULT_FLOAT64, found, i, exact, b->first * b->radii + i, 1e-9);
    EXPECT(!wrong, "%s, %s, %s: %zu wrong", s->name, b->name, rf_kernel_name(form), wrong);
}

/* Each batch gets counts, and in turn one of everything else. */
static void compare(const scene *s, batch b)
{
    static size_t turn;
    turn++;
    compare_fold(s, &b, rf_fold_named("count"), false);
    compare_fold(s, &b, rf_fold_named(fold_names[1 + turn % 5]), turn % 2);
    compare_summary(s, &b, (int)(turn % WEIGHTS), turn / WEIGHTS % 2);
    if (b.whole.shape == RF_SHAPE_BALL && turn % 3 != 2)
        compare_kernel(s, &b, turn % 3 ? RF_KERNEL_INVERSE : RF_KERNEL_QUARTIC, turn % 3 == 0);
    free_batch(&b);
}

static void answers_equal_those_of_one_index(scene s)
{
    open_scene(&s);
    bool on_globe = s.options.sphere_radius > 0;
    compare(&s, make_batch(&s, "boxes", RF_SHAPE_BOX, ONE_RADIUS, false));
    compare(&s, make_batch(&s, "around", s.options.boxes ? RF_SHAPE_BOX : RF_SHAPE_BALL, ONE_RADIUS,
                           true));
    if (!s.options.boxes) {
        for (radii_form form = ONE_RADIUS; form <= OWN_RADII; form++)
            compare(&s, make_batch(&s, "balls", RF_SHAPE_BALL, form, false));
        compare(&s, make_batch(&s, "own radii around", RF_SHAPE_BALL, OWN_RADII, true));
        compare(&s, make_batch(&s, "lines", RF_SHAPE_NEAR_LINE, OWN_RADII, false));
        compare(&s, make_batch(&s, "near polygons", RF_SHAPE_NEAR_POLYGON, COMMON_RADII, false));
    }
    if (!s.options.boxes && !on_globe) {
        compare(&s, make_batch(&s, "cubes", RF_SHAPE_CUBE, ONE_RADIUS, false));
        for (size_t metric = 1; rf_metric_name(metric); metric++) {
            batch b = make_batch(&s, rf_metric_name(metric), RF_SHAPE_BALL, ONE_RADIUS, false);
            b.whole.metric = b.own.ranges.metric = b.name;
            compare(&s, b);
        }
    }
    if (!s.options.boxes && s.options.periods[0] == 0)
        compare(&s, make_batch(&s, "polygons", RF_SHAPE_POLYGON, ONE_RADIUS, false));
    if (!s.options.boxes && s.options.periods[0] == 0 && !on_globe)
        compare(&s, make_batch(&s, "halfspaces", RF_SHAPE_HALFSPACE, ONE_RADIUS, false));
    close_scene(&s);
}

/* ---- Shares and rounds ---- */

static space *share_out(space_points points)
{
    space *all = NULL;
    MUST(space_share(MPI_COMM_WORLD, &points, NULL, &all));
    MUST(space_build(all, NULL));
    return all;
}

/* One rank reads everything: a dense spot, copies of one point, and a stray one far away. */
static void clustered_points_are_shared_equally(void)
{
    enum { COUNT = 400000 };
    static double points[COUNT][2];
    generator random = generator_seeded(1, 0);
    for (size_t i = 0; i < COUNT; i++)
        for (size_t axis = 0; axis < 2; axis++)
            points[i][axis] = i % 2 ? 7 : generator_gaussian(&random) * (i % 8 ? 1e-6 : 1);
    points[2][1] = 1e100;
    space *all = share_out((space_points){.coordinates = rf_doubles(*points, rank ? 0 : COUNT, 2)});
    double share = (double)space_owned(all) * ranks / COUNT;
    EXPECT(fabs(share - 1) < 0.03, "a rank owns %g of its share", share);
    EXPECT(space_describe(all)->points == COUNT && space_describe(all)->high[1] == 1e100,
           "the description is not of all the points");
    space_free(all);
}

static void small_balls_go_to_one_rank_in_bounded_rounds(void)
{
    enum { COUNT = 20000, ROUND_BYTES = 1 << 16 };
    static double points[COUNT][2];
    static int64_t counts[COUNT];
    generator random = generator_seeded(2, (uint64_t)rank);
    for (size_t i = 0; i < COUNT; i++)
        for (size_t axis = 0; axis < 2; axis++)
            points[i][axis] = generator_uniform(&random);
    rf_array all_points = rf_doubles(*points, COUNT, 2);
    space *all = share_out(
        (space_points){all_points, .first_id = (int64_t)rank * COUNT, .round_bytes = ROUND_BYTES});
    space_ranges balls = {.ranges = rf_balls(all_points, 0.005)};
    rf_results results = rf_results_of(RF_RESULT_INT64, counts);
    MUST(space_ask(all, rf_fold_named("count"), NULL, &balls, NULL, &results));
    const space_counters *work = space_count_work(all);
    EXPECT(work->queries == COUNT && work->sendings >= COUNT && work->sendings < COUNT * 1.05,
           "%zu sendings of %zu queries", (size_t)work->sendings, (size_t)work->queries);

    /* Now all ranks send all their balls to the same region. */
    balls.ranges.rows = rf_doubles((const double[]){0.01, 0.01}, COUNT, 2);
    balls.ranges.rows.row_stride = 0;
    router *post = NULL;
    rf_status status = router_open(all, &(route_plan){.ranges = &balls}, &post);
    size_t sent = 0;
    for (const routed *round; (round = router_next(post, &status)); sent += round->sendings)
        EXPECT(round->arrivals * sizeof *points <= ROUND_BYTES, "%zu arrive", round->arrivals);
    router_close(post);
    EXPECT(status == RF_OK && sent == COUNT, "%zu were sent", sent);
    space_free(all);
}

/* ---- Failure ---- */

static void expect_failure(rf_status status, rf_status wanted, int culprit, const char *message)
{
    EXPECT(status == wanted && space_failed_rank() == culprit &&
               strstr(space_last_error()->message, message),
           "status %d from rank %d: %s; not %s", status, space_failed_rank(),
           space_last_error()->message, message);
}

static void flaws_in_points_fail_on_all_ranks(void)
{
    bool is_last = rank == ranks - 1;
    double numbers[] = {rank, rank + 0.5, is_last ? NAN : 0};
    space_points points = {rf_doubles(numbers, 3, 1), .first_id = (int64_t)3 * rank};
    space *all = NULL;
    expect_failure(space_share(MPI_COMM_WORLD, &points, NULL, &all), RF_ERROR_DATA, ranks - 1,
                   "points, row 2, column 0: the coordinate is NaN");
    points.coordinates.rows = 2;
    points.region_limit = 1;
    expect_failure(space_share(MPI_COMM_WORLD, &points, NULL, &all), RF_ERROR_LIMIT, 0,
                   "ranks or more");
    points.region_limit = 0;
    all = share_out(points);
    space_weights *weights = NULL;
    expect_failure(space_weights_attach(all, rf_doubles(numbers + 1, 2, 1), &weights),
                   RF_ERROR_DATA, ranks - 1, "weights, row 1");
    space_categories *labels = NULL;
    expect_failure(
        space_categories_attach(all, rf_integers((int64_t[]){-1, is_last}, 2, 1), 1, &labels),
        RF_ERROR_DATA, ranks - 1, "labels, row 1");
    space_free(all);
}

static void flaws_in_questions_fail_on_all_ranks(void)
{
    bool is_last = rank == ranks - 1;
    double numbers[] = {rank, rank + 0.5, is_last ? NAN : 0};
    space *all =
        share_out((space_points){rf_doubles(numbers, 2, 1), .first_id = (int64_t)2 * rank});
    number values[3];
    rf_results results = rf_results_of(RF_RESULT_INT64, values);
    space_ranges balls = {.ranges = rf_balls(rf_doubles(numbers, 3, 1), 0.1)};
    expect_failure(space_ask(all, rf_fold_named("count"), NULL, &balls, NULL, &results),
                   RF_ERROR_DATA, ranks - 1, "ranges, row 2");

    /* The bad ball touches no region. */
    balls.ranges.rows = rf_doubles((double[]){0, -9}, 2, 1);
    balls.ranges.radii = rf_doubles((double[]){0.1, !is_last}, 2, 1);
    rf_kernel kernel = rf_kernel_of(RF_KERNEL_QUARTIC);
    expect_failure(space_density(all, NULL, &kernel, &balls, NULL, &values->real), RF_ERROR_DATA,
                   ranks - 1, "radii, row 1");

    /* Only the weights of all ranks together overflow, and those just do. */
    for (int64_t excess = 0; excess < 2; excess++) {
        int64_t integers[] = {INT64_MAX / ranks, is_last ? INT64_MAX % ranks + excess : 0};
        space_weights *weights = NULL;
        MUST(space_weights_attach(all, rf_integers(integers, 2, 1), &weights));
        rf_status status = space_ask(all, rf_fold_named("sum"), weights, &balls, NULL, &results);
        if (excess)
            expect_failure(status, RF_ERROR_LIMIT, 0, "could pass the limit of a 64-bit integer");
        else
            MUST(status);
        space_weights_free(weights);
    }
    space_free(all);
}

int main(int argc, char **argv)
{
    int level = 0;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &level);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    const scene scenes[] = {
        {"random", MOST_POINTS, 3, .side = 1, .radius = 0.2},
        {"decimal grid", MOST_POINTS, 2, .side = 2, .step = 0.1, .radius = 0.3, .round = 4096},
        {"far grid", 600, 2, .side = 16, .step = 1, .offset = 1e15, .radius = 2},
        {"one point", 200, 2, .side = 0, .radius = 1},
        {"globe", MOST_POINTS, 2, .side = 720, .step = 7.5, .offset = -360, .radius = 0.4,
         .options.sphere_radius = 1},
        {"periodic", MOST_POINTS, 3, .side = 3, .step = 0.05, .offset = -1, .radius = 0.2,
         .options.periods = {1, 0, 0.7}},
        {"stored boxes", 600, 4, .side = 20, .step = 1, .radius = 2, .options.boxes = true},
        {"two points", 2, 2, .side = 1, .radius = 0.6},
        {"no points", 0, 2, .side = 1, .radius = 0.6},
    };
    for (size_t i = 0; i < sizeof scenes / sizeof *scenes; i++)
        answers_equal_those_of_one_index(scenes[i]);
    clustered_points_are_shared_equally();
    small_balls_go_to_one_rank_in_bounded_rounds();
    flaws_in_points_fail_on_all_ranks();
    flaws_in_questions_fail_on_all_ranks();
    MPI_Finalize();
    return failures > 0;
}
