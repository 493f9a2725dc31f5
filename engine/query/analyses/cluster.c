/* DBSCAN in three passes over the points, in tree order: which are core, which core points are
 * linked, and which cluster each of the others borders on. No list of neighbours is kept. The sets
 * are numbered by their ids only when they are complete, so the order of work plays no part. */
#include "engine/base/error.h"
#include "engine/base/fenv.h"
#include "engine/base/parallel.h"
#include "engine/query/analyses/cluster_numbers.h"
#include "engine/query/batch/batch.h"
#include "kernels/lanes.h"
#include "kernels/sets.h"

extern const rf_cluster_kernels rf_cluster_scalar, rf_cluster_avx2, rf_cluster_avx512,
    rf_cluster_neon;

static const rf_cluster_kernels *const kernel_sets[RF_SETS] = {
    &rf_cluster_scalar, RF_IF_AVX2(&rf_cluster_avx2), RF_IF_AVX512(&rf_cluster_avx512),
    RF_IF_NEON(&rf_cluster_neon)};

/* The balls around a run of positions: a packet, or a single query in lane 0. */
typedef struct ball_run {
    uint32_t first, lanes;
    const rf_query *query;
    rf_packet_query *shared; /* NULL for a single query */
} ball_run;

typedef struct cluster_job cluster_job;
typedef void cluster_pass(const cluster_job *job, const ball_run *run);

struct cluster_job {
    rf_fold_plan plan;
    cluster_pass *pass;
    const rf_cluster_kernels *kernels;
    rf_cluster_sets sets;
    size_t min_points;      /* 0 if the caller says which points are core */
    const bool *given_core; /* by id */
    int64_t *clusters;
    bool *core;
    size_t stride;
};

static void walk_run(const ball_run *run, uint32_t lanes, rf_lane_sink *sink)
{
    if (run->shared) {
        run->shared->packet.lanes = lanes;
        rf_walk_lanes(run->shared, sink);
        return;
    }
    rf_lane_adapter adapter = rf_adapter_for(sink, &run->query->index->tree, 0, RF_NO_POSITION);
    rf_walk(run->query, &adapter.sink);
}

/* ---- The passes ---- */

static uint32_t core_lanes(const cluster_job *job, const ball_run *run)
{
    if (job->given_core) {
        const uint32_t *ids = job->sets.tree->points.ids + run->first;
        uint32_t lanes = 0;
        for (uint32_t rest = run->lanes; rest; rest &= rest - 1)
            lanes |= (uint32_t)job->given_core[ids[rf_lowest(rest)]] << rf_lowest(rest);
        return lanes;
    }
    /* A point counts itself, even in an open ball of the radius 0. */
    if (job->min_points == 1)
        return run->lanes;
    if (job->min_points > job->sets.tree->size)
        return 0;
    rf_core_sink own = {job->kernels->core, (uint32_t)job->min_points, {0}};
    walk_run(run, run->lanes, &own.sink);
    return own.sink.done & run->lanes;
}

/* A packet starts at a multiple of its size, so it lies within one word. */
static void mark_core(const cluster_job *job, const ball_run *run)
{
    atomic_fetch_or_explicit(&job->sets.all.core[run->first / RF_RUN],
                             core_lanes(job, run) << run->first % RF_RUN, memory_order_relaxed);
}

static void link_core(const cluster_job *job, const ball_run *run)
{
    const rf_clustering *all = &job->sets.all;
    uint32_t lanes = run->lanes & rf_core_run(all, run->first);
    if (!lanes)
        return;
    rf_link_sink own = {job->kernels->link, &run->query->index->tree, *all, .first = run->first};
    for (uint32_t lane = 0; lane < RF_PACKET; lane++)
        own.roots[lane] =
            lanes >> lane & 1 ? rf_find_root(all->parents, run->first + lane) : RF_NO_POSITION;
    walk_run(run, lanes, &own.sink);
}

static void label_points(const cluster_job *job, const ball_run *run)
{
    const rf_clustering *all = &job->sets.all;
    uint32_t core = rf_core_run(all, run->first);
    rf_border_sink own = {job->kernels->border, *all, {0}};
    for (uint32_t rest = run->lanes; rest; rest &= rest - 1)
        own.names[rf_lowest(rest)] = rf_peek(&all->names[run->first + (uint32_t)rf_lowest(rest)]);
    /* Where two points are enough, a point with any neighbour is core itself. */
    bool has_borders = job->given_core || job->min_points > 2;
    if (has_borders && run->lanes & ~core)
        walk_run(run, run->lanes & ~core, &own.sink);
    const uint32_t *ids = job->sets.tree->points.ids + run->first;
    for (uint32_t rest = run->lanes; rest; rest &= rest - 1) {
        int lane = rf_lowest(rest);
        job->clusters[ids[lane] * job->stride] = rf_cluster_number(&job->sets, own.names[lane]);
        if (job->core)
            job->core[ids[lane] * job->stride] = core >> lane & 1;
    }
}

/* ---- The batch ---- */

/* The scheduler tells a ball's position only as the one to leave out. So it is asked to leave that
 * out, and these two put it back. */
static void answer_one(const rf_fold_plan *plan, rf_query *query)
{
    const cluster_job *job = (const cluster_job *)plan;
    ball_run run = {query->self, 1, query, NULL};
    query->self = RF_NO_POSITION;
    job->pass(job, &run);
}

static void answer_packet(const rf_fold_plan *plan, rf_packet_query *shared)
{
    const cluster_job *job = (const cluster_job *)plan;
    ball_run run = {shared->packet.self, shared->packet.lanes, &shared->common, shared};
    shared->packet.self = RF_NO_POSITION;
    job->pass(job, &run);
}

/* Returns whether to go on. */
static bool run_pass(rf_batch *batch, cluster_job *job, cluster_pass *pass)
{
    job->pass = pass;
    rf_batch_run(batch, &job->plan, NULL, batch->source.count);
    return !batch->cancelled;
}

static void run_passes(rf_batch *batch, cluster_job *job)
{
    batch->passes = 3;
    batch->options.exclude_self = true;
    if (!run_pass(batch, job, mark_core))
        return;
    rf_find_leaders(&job->sets);
    if (!run_pass(batch, job, link_core))
        return;
    rf_name_sets(&job->sets);
    /* The scheduler then fetches the places of the results ahead. */
    job->plan.result_bytes = sizeof *job->clusters;
    run_pass(batch, job, label_points);
}

static rf_status check_request(const rf_batch *batch, const cluster_job *job)
{
    const rf_ranges *given = &batch->source.given;
    if (given->shape != RF_SHAPE_BALL)
        return rf_fail(RF_ERROR_UNSUPPORTED,
                       "clusters take balls, not a %s; a cube is a ball in the chebyshev metric",
                       batch->source.row->info.name);
    if (!given->around_points)
        return rf_fail(RF_ERROR_ARGUMENT,
                       "clusters take balls around the points; use rf_balls_around_points");
    if (given->radii.columns && given->radii.row_stride)
        return rf_fail(RF_ERROR_ARGUMENT, "clusters take one radius for all the points");
    if (rf_has_slack(&batch->rule))
        return rf_fail(RF_ERROR_UNSUPPORTED,
                       "clusters take no slack, as one doubtful pair could join two of them; "
                       "ask for the exact ones");
    if (batch->options.exclude_self)
        return rf_fail(RF_ERROR_ARGUMENT, "in clusters a point always counts itself; to leave it "
                                          "out, ask for one more point");
    if (!job->min_points && !job->given_core && batch->source.count)
        return rf_fail(RF_ERROR_ARGUMENT, "the core flags are NULL");
    return RF_OK;
}

static rf_status run_job(rf_batch *batch, cluster_job *job)
{
    const rf_index *index = batch->source.index;
    RF_TRY(check_request(batch, job));
    if (!batch->source.count)
        return RF_OK;
    job->kernels = kernel_sets[index->kernels->set];
    job->stride = rf_most(batch->options.result_stride, 1);
    bool opened = rf_open_sets(&job->sets, &index->tree, index->heap, batch->threads);
    if (opened)
        run_passes(batch, job);
    rf_close_sets(&job->sets, index->heap);
    return opened ? RF_OK : rf_fail_memory(index->heap);
}

static rf_status cluster(const rf_index *index, const rf_ranges *balls,
                         const rf_query_options *options, cluster_job *job)
{
    if (index && !(index->structure->questions >> RF_ASK_CUSTOM & 1))
        return rf_fail(RF_ERROR_UNSUPPORTED, "a %s index does not find clusters; a bbd index does",
                       index->structure->name);
    job->plan = (rf_fold_plan){.name = "clustering",
                               .question = RF_ASK_CUSTOM,
                               .answer = answer_one,
                               .answer_lanes = answer_packet,
                               .results = job->clusters,
                               .one_radius = true};
    rf_batch batch;
    RF_TRY(rf_batch_open(&batch, index, balls, options, &job->plan));
    return rf_batch_close(&batch, run_job(&batch, job));
}

rf_status rf_cluster(const rf_index *index, const rf_ranges *balls, size_t min_points,
                     const rf_query_options *options, int64_t *clusters, bool *core)
{
    RF_USE_DEFAULT_FENV;
    if (min_points == 0)
        return rf_fail(RF_ERROR_ARGUMENT, "min_points must be at least 1: a point counts itself");
    return cluster(index, balls, options,
                   &(cluster_job){.min_points = min_points, .clusters = clusters, .core = core});
}

rf_status rf_cluster_with_core(const rf_index *index, const rf_ranges *balls, const bool *core,
                               const rf_query_options *options, int64_t *clusters)
{
    RF_USE_DEFAULT_FENV;
    return cluster(index, balls, options, &(cluster_job){.given_core = core, .clusters = clusters});
}
