/* The kind of index. A range tree takes longer to build than the BBD-tree, and then counts
 * a box in the same time whatever it holds, where the BBD-tree's time goes by the points along the
 * box's edges. A sample of the queries, against a sample of the points, tells which wins. */
#include "driver/job/build.h"

enum { SAMPLED_POINTS = 2048, SAMPLED_QUERIES = 128 };

/* Nanoseconds, fitted to `bench/run --suite orthogonal`. Only their ratios matter. */
static const double extra_build_for_point = 40;
static const double extra_for_query = 500;
static const double saved_for_root_of_hits = 4;

static size_t sampled(size_t rows, size_t turn)
{
    return (size_t)((turn * 0x9E3779B97F4A7C15U >> 32) * rows >> 32);
}

/* The share of the points that a query holds. `plane` is any index in their space. */
static double share_of(const job_inputs *inputs, const rf_index *plane, size_t row)
{
    rf_array points = inputs->points.data.coordinates;
    rf_ranges ranges = rf_ranges_of(inputs->ranges.shape,
                                    inputs->ranges.around_points ? points : inputs->ranges.rows);
    ranges.radius = inputs->ranges.radius;
    double box[2][2];
    if (rf_bound_ranges(plane, &ranges, row, 1, (double *)box) != RF_OK)
        return 0; /* the query itself will report the row */
    size_t hits = 0;
    for (size_t turn = 0; turn < SAMPLED_POINTS; turn++) {
        double x = array_at(points, sampled(points.rows, SAMPLED_QUERIES + turn), 0);
        double y = array_at(points, sampled(points.rows, SAMPLED_QUERIES + turn), 1);
        hits += x >= box[0][0] && x <= box[1][0] && y >= box[0][1] && y <= box[1][1];
    }
    return (double)hits / SAMPLED_POINTS;
}

static bool repays_range_tree(const job_inputs *inputs)
{
    double points = (double)inputs->points.data.coordinates.rows;
    rf_index *plane = NULL;
    if (rf_index_build(rf_doubles(NULL, 0, 2), NULL, &plane) != RF_OK)
        return false;
    double saved = 0;
    for (size_t turn = 0; turn < SAMPLED_QUERIES; turn++) {
        double share = share_of(inputs, plane, sampled(inputs->query_count, turn));
        /* The edges of a box that holds nearly everything lie outside the points. */
        saved += saved_for_root_of_hits * sqrt(share * (1 - share) * points) - extra_for_query;
    }
    rf_index_free(plane);
    return saved / SAMPLED_QUERIES * (double)(inputs->query_count * inputs->radius_count) >
           extra_build_for_point * points;
}

static rf_kind usual_kind(const job_inputs *inputs, const rf_build_options *options)
{
    const settings *given = inputs->given;
    rf_array points = inputs->points.data.coordinates;
    rf_build_options other = *options;
    other.kind = RF_KIND_RANGE_TREE;
    bool possible =
        inputs->needs.only_counts && points.columns == 2 && !inputs->boxes &&
        (inputs->ranges.shape == RF_SHAPE_BOX || inputs->ranges.shape == RF_SHAPE_CUBE) &&
        !(given->eps > 0) && given->abs_eps.values[0] == 0 && !given->periods.count &&
        options->sphere_radius == 0 && points.rows > SAMPLED_POINTS &&
        inputs->query_count > SAMPLED_QUERIES;
    size_t bytes = possible ? rf_build_bytes(points.rows, 2, &other) : SIZE_MAX;
    bool fits = bytes < (inputs->memory->limit ? inputs->memory->limit - inputs->memory->used
                                               : rf_free_memory() / 2);
    return fits && repays_range_tree(inputs) ? RF_KIND_RANGE_TREE : RF_KIND_BBD;
}

/* The radii of a job's balls, if they are close enough to be worth naming. */
static void cover_own_radii(const job_inputs *inputs, rf_build_options *options)
{
    rf_array radii = inputs->ranges.radii.columns ? inputs->ranges.radii
                                                  : rf_doubles(&inputs->ranges.radius, 1, 1);
    double low = INFINITY;
    double high = 0;
    for (size_t i = 0; i < radii.rows * radii.columns; i++) {
        double radius = array_at(radii, i / radii.columns, i % radii.columns);
        if (radius >= 1e-100 && radius <= RF_MAX_COORDINATE) {
            low = radius < low ? radius : low;
            high = radius > high ? radius : high;
        }
    }
    if (high > 0 && high < low * 1e6) {
        options->least_radius = low;
        options->most_radius = high;
    }
}

void choose_kind(const job_inputs *inputs, rf_build_options *options)
{
    const settings *given = inputs->given;
    options->kind = given->index == ANY_KIND ? usual_kind(inputs, options) : (rf_kind)given->index;
    if (options->kind != RF_KIND_TRADEOFF)
        return;
    options->eps = given->eps;
    options->gamma = given->gamma;
    options->least_radius = given->radius_range.values[0];
    options->most_radius = given->radius_range.values[1];
    options->weight_columns =
        inputs->needs.several_weights ? (int)inputs->weight_count : inputs->weight_count > 0;
    if (!given->radius_range.count && !inputs->needs.only_builds && !inputs->needs.is_search)
        cover_own_radii(inputs, options);
}
