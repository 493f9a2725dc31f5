/* The kind of index. A range tree takes longer to build than the BBD-tree, and then counts
 * a box in the same time whatever it holds, where the BBD-tree's time goes by the points along the
 * box's edges. A sample of the queries, against a sample of the points, tells which wins. */
#include "driver/job.h"

enum { SAMPLED_POINTS = 2048, SAMPLED_QUERIES = 128 };

/* Nanoseconds, fitted to `bench/run --suite orthogonal`. Only their ratios matter. */
static const double extra_build_for_point = 130;
static const double extra_for_query = 1000;
static const double saved_for_root_of_hits = 20;

static size_t sampled(size_t rows, size_t turn)
{
    return (size_t)((turn * 0x9E3779B97F4A7C15U >> 32) * rows >> 32);
}

/* The share of the points that a query holds. */
static double share_of(const job *work, size_t row)
{
    rf_array points = work->points.data.coordinates;
    rf_array rows = work->ranges.around_points ? points : work->ranges.rows;
    bool cube = work->ranges.shape == RF_SHAPE_CUBE;
    double box[2][2];
    for (size_t axis = 0; axis < 2; axis++) {
        box[0][axis] = array_at(rows, row, axis) - (cube ? work->ranges.radius : 0);
        box[1][axis] =
            cube ? array_at(rows, row, axis) + work->ranges.radius : array_at(rows, row, 2 + axis);
    }
    size_t hits = 0;
    for (size_t turn = 0; turn < SAMPLED_POINTS; turn++) {
        double x = array_at(points, sampled(points.rows, SAMPLED_QUERIES + turn), 0);
        double y = array_at(points, sampled(points.rows, SAMPLED_QUERIES + turn), 1);
        hits += x >= box[0][0] && x <= box[1][0] && y >= box[0][1] && y <= box[1][1];
    }
    return (double)hits / SAMPLED_POINTS;
}

static bool repays_range_tree(const job *work)
{
    double points = (double)work->points.data.coordinates.rows;
    double saved = 0;
    for (size_t turn = 0; turn < SAMPLED_QUERIES; turn++) {
        double share = share_of(work, sampled(work->query_count, turn));
        /* The edges of a box that holds nearly everything lie outside the points. */
        saved += saved_for_root_of_hits * sqrt(share * (1 - share) * points) - extra_for_query;
    }
    return saved / SAMPLED_QUERIES * (double)(work->query_count * work->radius_count) >
           extra_build_for_point * points;
}

static rf_kind usual_kind(const job *work, const rf_build_options *options)
{
    const settings *given = work->given;
    rf_array points = work->points.data.coordinates;
    rf_build_options other = *options;
    other.kind = RF_KIND_RANGE_TREE;
    bool possible = work->plan.only_counts && points.columns == 2 && !work->boxes &&
                    (work->ranges.shape == RF_SHAPE_BOX || work->ranges.shape == RF_SHAPE_CUBE) &&
                    !(given->eps > 0) && given->abs_eps.values[0] == 0 && !given->periods.count &&
                    options->sphere_radius == 0 && points.rows > SAMPLED_POINTS &&
                    work->query_count > SAMPLED_QUERIES;
    size_t bytes = possible ? rf_build_bytes(points.rows, 2, &other) : SIZE_MAX;
    bool fits = bytes < (work->memory->limit ? work->memory->limit - work->memory->used
                                             : rf_free_memory() / 2);
    return fits && repays_range_tree(work) ? RF_KIND_RANGE_TREE : RF_KIND_BBD;
}

bool check_kind(const job *work, failure *why)
{
    const settings *given = work->given;
    const length_list *range = &given->radius_range;
    if (given->index != RF_KIND_TRADEOFF)
        return (given->gamma == 0 && !range->count &&
                (!work->plan.only_builds || isnan(given->eps))) ||
               FAIL_USAGE(why, "%s goes with --index tradeoff",
                          given->gamma != 0 ? "--gamma"
                          : range->count    ? "--radius-range"
                                            : "building with --eps");
    if (!(given->eps >= 0.001 && given->eps <= 0.5))
        return FAIL_USAGE(why, "--index tradeoff needs an --eps from 0.001 to 0.5");
    if (given->gamma > 1 / given->eps * (1 + 0x1p-40))
        return FAIL_USAGE(why, "with this --eps, --gamma is at most %g", 1 / given->eps);
    if (range->count && (range->count != 2 || range->values[0] > range->values[1]))
        return FAIL_USAGE(why, "--radius-range is a least radius and then a greatest");
    return true;
}

/* The radii of a job's balls, if they are close enough to be worth naming. */
static void cover_own_radii(const job *work, rf_build_options *options)
{
    rf_array radii =
        work->ranges.radii.columns ? work->ranges.radii : rf_doubles(&work->ranges.radius, 1, 1);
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

void job_choose_kind(const job *work, rf_build_options *options)
{
    const settings *given = work->given;
    options->kind = given->index == ANY_KIND ? usual_kind(work, options) : (rf_kind)given->index;
    if (options->kind != RF_KIND_TRADEOFF)
        return;
    options->eps = given->eps;
    options->gamma = given->gamma;
    options->least_radius = given->radius_range.values[0];
    options->most_radius = given->radius_range.values[1];
    options->weight_columns = work->weight_count > 0;
    if (!given->radius_range.count && !work->plan.only_builds && !work->plan.is_search)
        cover_own_radii(work, options);
}
