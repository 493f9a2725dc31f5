/* A program written against version 1.1. It uses every function that this version added, and every
 * later version must compile it and pass it as it stands. layout_1_1.h holds the numbers that a
 * compiled program relies on. */
#include <rangefold.h>

#include "layout_1_1.h"

#include <math.h>
#include <stdio.h>

static int failures;

static void check(bool holds, int line)
{
    if (!holds)
        (void)fprintf(stderr, "line %d: %s\n", line, rf_last_error()->message);
    failures += !holds;
}

#define CHECK(condition) check(condition, __LINE__)
#define DO(call) check((call) == RF_OK, __LINE__)
#define HOLDS(found, ...) \
    CHECK(memcmp(found, (int64_t[]){__VA_ARGS__}, sizeof((int64_t[]){__VA_ARGS__})) == 0)
#define COLUMN(...) \
    rf_integers((int64_t[]){__VA_ARGS__}, sizeof((int64_t[]){__VA_ARGS__}) / sizeof(int64_t), 1)

/* The squares of their distances from the origin are 0, 25, 2 and 162. */
static const double points[] = {0, 0, 3, 4, 1, 1, 9, 9};
static const int64_t integers[] = {1, 2, 4, 8};
static const double origin[] = {0, 0};

static bool is_close(double found, double wanted)
{
    return fabs(found - wanted) <= 1e-12 * fabs(wanted);
}

static bool is_named(const char *found, const char *wanted)
{
    return found && strcmp(found, wanted) == 0;
}

static rf_ranges around_origin(double radius)
{
    return rf_balls(rf_doubles(origin, 1, 2), radius);
}

static rf_ranges around_points(double radius)
{
    rf_ranges balls = rf_balls(rf_doubles(NULL, 0, 0), radius);
    balls.around_points = true;
    return balls;
}

static int64_t count(const rf_index *index, rf_ranges range)
{
    int64_t result = -1;
    DO(rf_count(index, &range, NULL, &result));
    return result;
}

static void use_names(void)
{
    static const char *const shapes[] = {"ball",    "cube",        "box",     "halfspace",
                                         "simplex", "polytope",    "polygon", "custom shape",
                                         "line",    "near-polygon"};
    static const char *const metrics[] = {"euclidean", "manhattan", "chebyshev"};
    static const char *const folds[] = {"count", "sum", "mean", "min", "max", "any"};
    static const char *const statistics[] = {"count", "sum", "mean", "std", "min", "max", "any"};
    static const char *const kernels[] = {"quartic",      "tophat",   "linear",
                                          "epanechnikov", "gaussian", "inverse"};
    CHECK(rf_container_cores() == 0 || rf_container_cores() >= rf_default_threads());
    for (rf_shape shape = RF_SHAPE_BALL; shape <= RF_SHAPE_NEAR_POLYGON; shape++) {
        const rf_shape_info *info = rf_shape_named(shapes[shape]);
        CHECK(info && info->shape == shape && info == rf_shape_describe(shape));
    }
    for (size_t i = 0; i < sizeof metrics / sizeof *metrics; i++)
        CHECK(is_named(rf_metric_name(i), metrics[i]));
    for (size_t i = 0; i < sizeof folds / sizeof *folds; i++)
        CHECK(rf_fold_at(i) && rf_fold_at(i) == rf_fold_named(folds[i]));
    for (rf_statistic statistic = RF_STAT_COUNT; statistic <= RF_STAT_ANY; statistic++)
        CHECK(is_named(rf_statistic_name(statistic), statistics[statistic]));
    for (rf_kernel_form form = RF_KERNEL_QUARTIC; form <= RF_KERNEL_INVERSE; form++)
        CHECK(is_named(rf_kernel_name(form), kernels[form]));
}

static void use_shapes(const rf_index *index)
{
    const rf_shape_info *cube = rf_shape_describe(RF_SHAPE_CUBE);
    CHECK(cube->form == RF_ROW_CENTRE && cube->has_radius && cube->has_half_open);
    CHECK(rf_row_length(RF_ROW_CORNERS, 3, 0) == 6 && rf_row_length(RF_ROW_PLANES, 2, 4) == 6);
    rf_ranges ball = around_origin(4);
    CHECK(count(index, ball) == 2);
    double box[4] = {0};
    DO(rf_bound_ranges(index, &ball, 0, 1, box));
    CHECK(box[0] <= -4 && box[1] <= -4 && box[2] >= 4 && box[3] >= 4 && box[3] < 5);
    bool meets[2] = {false, true};
    DO(rf_ranges_meet(index, &ball, 0, 1, (double[]){1, 1, 2, 2, 8, 8, 9, 9}, 2, meets));
    CHECK(meets[0] && !meets[1]);
    ball.metric = "chebyshev";
    CHECK(count(index, ball) == 3);
    ball.metric = "manhattan";
    ball.radius = 6;
    CHECK(count(index, ball) == 2);
}

static void use_outlines(const rf_index *index)
{
    /* Both squares hold (1, 1), which would cancel if they were rings of one part. */
    static const double squares[] = {-1, -1, 2, -1, 2, 2, -1, 2, 0.5, 0.5, 5, 0.5, 5, 5, 0.5, 5};
    rf_polygons *polygons = NULL;
    DO(rf_polygons_build_parts(rf_doubles(squares, 8, 2), COLUMN(0, 4, 8), COLUMN(0, 1, 2),
                               COLUMN(0, 2), NULL, &polygons));
    CHECK(count(index, rf_polygon_ranges(polygons)) == 3);
    CHECK(count(index, rf_near_polygons(polygons, 6)) == 4);
    rf_polygons_free(polygons);
    rf_lines *lines = NULL;
    DO(rf_lines_build(rf_doubles((double[]){0, 3, 9, 3}, 2, 2), COLUMN(0, 2), COLUMN(0, 1), NULL,
                      &lines));
    CHECK(count(index, rf_near_lines(lines, 2.5)) == 2);
    rf_lines_free(lines);
}

static void use_any_fold(const rf_index *index, const rf_weights *weights)
{
    const rf_fold_info *fold = rf_fold_named("max");
    CHECK(fold->needs_weights && fold->has_ids && fold->merges && fold->keep == RF_KEEP_MAX);
    CHECK(rf_result_type_of(fold, false) == RF_RESULT_FLOAT64);
    int64_t value = 0, id = 0, values[2] = {0}, ids[2] = {0};
    rf_results part = rf_results_of(rf_result_type_of(fold, true), &value);
    rf_results whole = rf_results_of(RF_RESULT_INT64, values);
    part.ids = &id;
    whole.ids = ids;
    rf_ranges ball = around_origin(5);
    DO(rf_ask(index, fold, weights, &ball, NULL, &part));
    DO(rf_clear_results(fold, &whole, 2));
    DO(rf_merge_results(fold, &whole, (size_t[]){1}, &part, 1));
    HOLDS(values, INT64_MIN, 4);
    HOLDS(ids, -1, 2);
}

static void use_summaries(const rf_index *index, const rf_weights *weights)
{
    rf_categories *by = NULL;
    CHECK(rf_categories_attach(index, COLUMN(0, 2, 0, -1), 2, &by) != RF_OK);
    CHECK(rf_last_error()->input == RF_INPUT_LABELS && rf_last_error()->row == 1);
    DO(rf_categories_attach(index, COLUMN(0, 1, 0, -1), 2, &by));
    CHECK(rf_statistic_type(RF_STAT_STD, true) == RF_RESULT_FLOAT64);
    int64_t counts[2] = {0}, maxima[2] = {0}, ids[2] = {0};
    double deviations[2] = {0};
    rf_fine_mean means[2] = {0};
    rf_summary_column columns[] = {rf_column_of(RF_STAT_COUNT, NULL, counts),
                                   rf_column_of(RF_STAT_MAX, weights, maxima),
                                   rf_column_of(RF_STAT_STD, weights, deviations)};
    columns[1].ids = ids;
    columns[2].means = means;
    rf_ranges ball = around_origin(20);
    DO(rf_summary(index, columns, 3, by, &ball, NULL));
    HOLDS(counts, 2, 1);
    HOLDS(maxima, 4, 2);
    HOLDS(ids, 2, 1);
    CHECK(is_close(deviations[0], 1.5) && deviations[1] == 0);
    CHECK(is_close((double)means[0].base.integer + means[0].rest, 2.5));
    rf_categories_free(by);
}

/* The library steps through the columns by their own size, whichever version's that is. */
static void use_longer_columns(const rf_index *index, const rf_weights *weights)
{
    int64_t found[2] = {0};
    struct {
        rf_summary_column known;
        void *later;
    } columns[] = {{rf_column_of(RF_STAT_COUNT, NULL, found), NULL},
                   {rf_column_of(RF_STAT_SUM, weights, found + 1), NULL}};
    columns[0].known.size = columns[1].known.size = sizeof *columns;
    rf_ranges ball = around_origin(5);
    DO(rf_summary(index, &columns[0].known, 2, NULL, &ball, NULL));
    HOLDS(found, 3, 7);
}

static bool add_distances(void *context, const rf_members *members)
{
    for (int64_t i = members->offsets[0]; i < members->offsets[members->ranges]; i++)
        *(double *)context += members->distances[i];
    return true;
}

static void use_lists(const rf_index *index)
{
    int64_t tags[4] = {0};
    rf_ranges balls = rf_balls(rf_doubles(points + 2, 2, 2), 4);
    DO(rf_tag(index, &balls, NULL, tags));
    HOLDS(tags, 1, 0, 0, -1);
    rf_list_options wanted = rf_list_defaults();
    wanted.distances = wanted.displacements = wanted.once = true;
    rf_members *members = NULL;
    balls = around_points(5);
    DO(rf_list_with(index, &balls, NULL, &wanted, &members));
    if (members) {
        HOLDS(members->offsets, 0, 2, 3, 3, 3);
        HOLDS(members->ids, 1, 2, 2);
        CHECK(members->distances[0] == 5);
        CHECK(members->displacements[4] == -2 && members->displacements[5] == -3);
    }
    rf_members_free(members);
    double total = 0;
    wanted.unordered = true;
    DO(rf_list_stream_with(index, &balls, NULL, &wanted, add_distances, &total));
    CHECK(is_close(total, 5 + sqrt(2) + sqrt(13)));
}

static void use_pairs(const rf_index *index, const rf_weights *weights)
{
    static const double radii[] = {2, 5}, factor[] = {0.5};
    int64_t pairs[2] = {0};
    double products[2] = {0};
    rf_ranges balls = around_points(0);
    balls.radii = rf_doubles(radii, 1, 2);
    DO(rf_pairs(index, &balls, NULL, pairs));
    HOLDS(pairs, 1, 2);
    balls = around_origin(0);
    balls.radii = rf_doubles(radii, 1, 2);
    rf_array centre_weights = rf_doubles(factor, 1, 1);
    DO(rf_pairs_weighted(index, weights, &balls, &centre_weights, NULL, pairs, products));
    HOLDS(pairs, 2, 1);
    CHECK(products[0] == 2.5 && products[1] == 1);
}

static void use_clusters(const rf_index *index)
{
    int64_t clusters[4] = {0};
    bool core[4] = {true, true, false, true};
    rf_ranges balls = around_points(4);
    DO(rf_cluster_with_core(index, &balls, core, NULL, clusters));
    HOLDS(clusters, 0, 1, 0, 2);
    DO(rf_cluster(index, &balls, 3, NULL, clusters, core));
    HOLDS(clusters, 0, 0, 0, -1);
    CHECK(!core[0] && !core[1] && core[2] && !core[3]);
}

static void use_kernels(const rf_index *index, const rf_weights *weights)
{
    rf_ranges ball = around_origin(2);
    rf_kernel kernel =
        rf_kernel_of(RF_KERNEL_EPANECHNIKOV); /* 1 and 1/2, over an integral of 2 pi */
    double found = 0;
    DO(rf_density(index, weights, &kernel, &ball, NULL, &found));
    CHECK(is_close(found, 3 / (2 * acos(-1))));
    rf_kernel_part part = {0}, total = {0};
    DO(rf_kernel_parts(index, weights, &kernel, &ball, NULL, &part));
    rf_merge_kernel_parts(&total, &part, 1);
    rf_merge_kernel_parts(&total, &part, 1);
    CHECK(is_close(total.weighted / total.total, 2));
    CHECK(is_close(total.total * exp2(total.exponent), 3));
    kernel = rf_kernel_of(RF_KERNEL_GAUSSIAN);
    kernel.bandwidth = 1;
    DO(rf_kernel_mean(index, weights, &kernel, &ball, NULL, &found));
    CHECK(is_close(found, (1 + 4 * exp(-1)) / (1 + exp(-1))));
    kernel = rf_kernel_of(RF_KERNEL_INVERSE);
    kernel.power = 1;
    ball = rf_balls(rf_doubles((double[]){3, 3}, 1, 2), 3);
    DO(rf_kernel_mean(index, weights, &kernel, &ball, NULL, &found));
    CHECK(is_close(found, (2 + 4 / sqrt(8)) / (1 + 1 / sqrt(8))));
}

int main(void)
{
    use_names();
    rf_index *index = NULL;
    rf_weights *weights = NULL;
    DO(rf_index_build(rf_doubles(points, 4, 2), NULL, &index));
    DO(rf_weights_attach(index, rf_integers(integers, 4, 1), &weights));
    use_shapes(index);
    use_outlines(index);
    use_any_fold(index, weights);
    use_summaries(index, weights);
    use_longer_columns(index, weights);
    use_lists(index);
    use_pairs(index, weights);
    use_clusters(index);
    use_kernels(index, weights);
    rf_weights_free(weights);
    rf_index_free(index);
    return failures > 0;
}
