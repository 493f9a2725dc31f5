/* The cluster verb. */
#include "driver/job/calls.h"
#include "driver/verbs/analyses.h"

static rf_status find_clusters(const job *work, rf_query_options options, int64_t *clusters,
                               bool *core)
{
    return work->calls->cluster(work, (size_t)work->given->min_points, &options, clusters, core);
}

static bool check_drawing(const job *work, failure *why)
{
    const job_inputs *inputs = job_inputs_of(work);
    if (job_draws(work) && peers_of(work->given))
        return FAIL_USAGE(why, "a picture of clusters needs all points in one process; write a "
                               "table, or use the rangefold program");
    return !inputs->saved || !job_draws(work) ||
           FAIL(why,
                "%s: a saved index gives no coordinates back, so its clusters cannot be drawn; "
                "give the file of points, or write a table",
                inputs->points.contents.file.name);
}

static bool answer(job *work, const void *context, failure *why)
{
    (void)context;
    int64_t *clusters = pool_allocate(work->memory, work->point_rows, sizeof *clusters, why);
    bool *core = pool_allocate(work->memory, work->point_rows, sizeof *core, why);
    column columns[] = {{.name = "cluster", .type = COLUMN_INTEGER, .data = clusters, .stride = 1},
                        {.name = "core", .type = COLUMN_TRUTH, .data = core, .stride = 1}};
    result_table results = {.column_count = 2, .columns = columns};
    return clusters && core && check_drawing(work, why) && job_expect(work, &results, why) &&
           job_build(work, why) &&
           job_end_query(work, find_clusters(work, job_start_query(work), clusters, core), why) &&
           job_write(work, &results, why);
}

static bool run_cluster(const verb *self, const settings *given, pool *memory, failure *why)
{
    if (!given->radii.count)
        return FAIL_USAGE(why, "%s needs --radius R", self->name);
    job_needs needs = {self->name, .rows = ROWS_OF_POINTS, .one_radius = true,
                       .draw = draw_clusters};
    return run_on_balls(given, needs, answer, NULL, memory, why);
}

const verb cluster_verb = {
    .name = "cluster",
    .operands = "POINTS",
    .least_operands = 1,
    .most_operands = 1,
    .option_groups =
        OPTIONS_OF_POINTS | OPTIONS_RANGES | OPTIONS_RADIUS | OPTIONS_KEEP | OPTIONS_CLUSTER,
    .summary = "find clusters: DBSCAN, or friends-of-friends",
    .details =
        "Writes a row for each point: its cluster, from 0, or -1 for noise, and whether it is a\n"
        "core point, which has --min-points within --radius, itself included. Core points within\n"
        "that radius of each other are one cluster, and any other point joins the lowest-numbered\n"
        "cluster that reaches it. The labels are those of scikit-learn's DBSCAN, whose eps is\n"
        "--radius. -o FILE.png draws the clusters from above, with noise in grey.\n",
    .examples =
        "  rangefold cluster stops.csv -r 200m --min-points 5 --keep name -o stops.gpkg\n"
        "  rangefold cluster scan.laz -r 0.5 --min-points 10 --only 'cluster>=0' -o objects.laz\n"
        "  rangefold cluster particles.npy --periodic 420 -r 0.2 -o halos.png\n",
    .run = run_cluster,
};
