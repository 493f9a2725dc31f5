/* The default kind of index. A range tree takes longer to build than the BBD-tree, and then counts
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

rf_kind job_choose_kind(const job *work, const rf_build_options *options)
{
    const settings *given = work->given;
    if (given->index != ANY_KIND)
        return (rf_kind)given->index;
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
