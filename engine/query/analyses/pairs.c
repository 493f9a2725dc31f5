/* Pair counts: the call's checks, its two trees, and the bounds. */
#include "engine/base/error.h"
#include "engine/base/fenv.h"
#include "engine/base/parallel.h"
#include "engine/index/weights.h"
#include "engine/query/analyses/pair_cells.h"
#include "engine/query/analyses/pair_pass.h"

enum { LEAST_CENTRES_PER_LEAF = 8 };

typedef struct call {
    rf_batch batch;
    rf_heap *heap;
    const rf_weights *weights;
    const rf_array *centre_weights;
    int64_t *lower, *upper;
    rf_index *centres; /* NULL for balls around the points */
    rf_pair_job job;
    /* For each radius: the answer, its counts with inner and with outer slack, and its sum. */
    int64_t *counts, *inner, *outer;
    double *sums;
} call;

/* ---- Checks ---- */

static rf_status check_radii(const rf_range_source *source)
{
    const rf_array *radii = &source->given.radii;
    if (radii->columns && radii->rows != 1)
        return rf_fail(RF_ERROR_ARGUMENT, "pairs take one row of radii for all centres, not %zu",
                       radii->rows);
    for (size_t i = 1; i < source->radii; i++)
        if (rf_source_radius(source, 0, i) < rf_source_radius(source, 0, i - 1))
            return rf_fail_at(RF_INPUT_RADII, 0, (int)i,
                              "the radius is less than the one before; radii must ascend");
    return RF_OK;
}

static rf_status check_centre_weights(const rf_range_source *source, const rf_array *weights)
{
    if (source->given.around_points)
        return rf_fail(RF_ERROR_ARGUMENT,
                       "balls around the points have the points' weights, and no centre weights");
    RF_TRY(rf_check_array(weights, "centre weights"));
    if (weights->columns != 1 || weights->rows != source->count)
        return rf_fail(RF_ERROR_ARGUMENT, "centre weights are %zu by %zu, not %zu by 1",
                       weights->rows, weights->columns, source->count);
    for (size_t row = 0; row < weights->rows; row++) {
        double weight = rf_array_at(weights, row, 0);
        if (!isfinite(weight))
            return rf_fail_at(RF_INPUT_WEIGHTS, row, 0,
                              isnan(weight) ? "the centre's weight is NaN"
                                            : "the centre's weight is infinite");
    }
    return RF_OK;
}

static rf_status check_call(const call *c)
{
    const rf_range_source *source = &c->batch.source;
    if (source->given.shape != RF_SHAPE_BALL)
        return rf_fail(RF_ERROR_UNSUPPORTED,
                       "pairs are counted in balls; for cubes, use the chebyshev metric");
    RF_TRY(check_radii(source));
    if (c->centre_weights)
        RF_TRY(check_centre_weights(source, c->centre_weights));
    if (!source->given.around_points &&
        (uint64_t)source->count * source->index->tree.size > INT64_MAX)
        return rf_fail(RF_ERROR_LIMIT, "the number of pairs could overflow; split the centres");
    return RF_OK;
}

/* ---- The two sides ---- */

static void *allocate_from(void *heap, size_t bytes, size_t alignment)
{
    (void)alignment; /* an index asks for no more than a heap gives */
    return rf_heap_allocate(heap, bytes, 1, RF_PASSING);
}

static void release_to(void *heap, void *block, size_t bytes)
{
    (void)bytes;
    rf_heap_release(heap, block);
}

/* Centres that are sparse among the points get small leaves, which fewer radii cross. */
static rf_status index_centres(call *c)
{
    const rf_range_source *source = &c->batch.source;
    const rf_tree *tree = &source->index->tree;
    size_t in_proportion = (uint64_t)source->count * 4 * RF_MAX_LEAF_SIZE / tree->size;
    rf_build_options options = rf_build_defaults();
    options.isa = source->index->info.isa;
    options.threads = c->batch.threads;
    options.leaf_size =
        (int)rf_least(rf_most(in_proportion, LEAST_CENTRES_PER_LEAF), RF_MAX_LEAF_SIZE);
    options.allocator = (rf_allocator){allocate_from, release_to, c->heap};
    options.sphere_radius = tree->sphere;
    memcpy(options.periods, tree->periods, sizeof options.periods);
    options.numa = RF_NUMA_OFF;
    rf_status status = rf_index_build(source->given.rows, &options, &c->centres);
    return status == RF_ERROR_MEMORY ? rf_fail_memory(c->heap) : status;
}

/* The weights are attached to the tree, or given by id, or else 1. */
static rf_status make_side(call *c, rf_pair_side *side, const rf_tree *tree,
                           const rf_weights *attached, const rf_array *given)
{
    side->tree = tree;
    if (c->job.weighted) {
        side->weights = rf_heap_allocate(c->heap, tree->size, sizeof(double), RF_PASSING);
        if (!side->weights)
            return rf_fail_memory(c->heap);
        for (size_t i = 0; i < tree->size; i++)
            side->weights[i] = attached ? rf_as_real(attached->sums.points[i], attached)
                               : given  ? rf_array_at(given, tree->points.ids[i], 0)
                                        : 1;
    }
    return rf_make_pair_cells(side, &c->job.space, c->heap, c->batch.threads)
               ? RF_OK
               : rf_fail_memory(c->heap);
}

static rf_status make_job(call *c)
{
    const rf_range_source *source = &c->batch.source;
    const rf_tree *tree = &source->index->tree;
    rf_pair_job *job = &c->job;
    job->space = rf_pair_space_of(tree, source->given.metric);
    job->self = source->given.around_points;
    RF_TRY(make_side(c, &job->points, tree, c->weights, NULL));
    if (job->self) {
        job->centres = job->points;
        return RF_OK;
    }
    RF_TRY(index_centres(c));
    return make_side(c, &job->centres, &c->centres->tree, NULL, c->centre_weights);
}

static void release(call *c)
{
    rf_release_pair_side(&c->job.points, c->heap);
    if (c->centres)
        rf_release_pair_side(&c->job.centres, c->heap);
    rf_index_free(c->centres);
    rf_heap_release(c->heap, c->counts);
}

/* ---- Counting ---- */

/* One pass for the answer, and for bounds one for each side of the slack that it did not take. */
static rf_status run_passes(call *c)
{
    rf_batch *batch = &c->batch;
    rf_rule rule = batch->rule;
    bool bounded = (c->lower || c->upper) && rf_has_slack(&rule);
    bool needs_inner = bounded && rule.outward;
    bool needs_outer = bounded && rule.inward;
    batch->passes = 1 + (size_t)needs_inner + (size_t)needs_outer;
    RF_TRY(rf_pass_over_pairs(batch, c->job, &rule, c->counts, c->sums));
    rf_pair_job unweighted = c->job;
    unweighted.weighted = false;
    for (int outer = 0; outer < 2; outer++) {
        int64_t *counts = outer ? c->outer : c->inner;
        rule.outward = outer;
        rule.inward = !outer;
        if (outer ? needs_outer : needs_inner)
            RF_TRY(rf_pass_over_pairs(batch, unweighted, &rule, counts, NULL));
        else
            memcpy(counts, c->counts, batch->source.radii * sizeof *counts);
    }
    return RF_OK;
}

/* A bin's count is the difference of two totals, each between its inner and its outer one. */
static void write_bounds(const call *c)
{
    int64_t inner_before = 0;
    int64_t outer_before = 0;
    for (size_t bin = 0; bin < c->batch.source.radii; bin++) {
        int64_t inner = inner_before + c->inner[bin];
        int64_t outer = outer_before + c->outer[bin];
        int64_t least = inner > outer_before ? inner - outer_before : 0;
        int64_t most = outer - inner_before;
        if (c->lower)
            c->lower[bin] = least < c->counts[bin] ? least : c->counts[bin];
        if (c->upper)
            c->upper[bin] = most > c->counts[bin] ? most : c->counts[bin];
        inner_before = inner;
        outer_before = outer;
    }
}

static rf_status answer(call *c, int64_t *pairs, double *products)
{
    const rf_range_source *source = &c->batch.source;
    size_t radii = source->radii;
    RF_TRY(check_call(c));
    c->counts = rf_heap_allocate(c->heap, radii, 4 * sizeof *c->counts, RF_PASSING);
    if (!c->counts)
        return rf_fail_memory(c->heap);
    memset(c->counts, 0, 4 * radii * sizeof *c->counts);
    c->inner = c->counts + radii;
    c->outer = c->inner + radii;
    c->sums = (double *)(c->outer + radii);
    if (source->count && source->index->tree.size) {
        RF_TRY(make_job(c));
        RF_TRY(run_passes(c));
    }
    if (c->batch.cancelled)
        return RF_OK; /* closing the batch says so */
    for (size_t bin = 0; bin < radii; bin++)
        if (!isfinite(c->sums[bin]))
            return rf_fail(RF_ERROR_LIMIT,
                           "the sum of the weights' products overflows; scale the weights down");
    memcpy(pairs, c->counts, radii * sizeof *pairs);
    for (size_t bin = 0; products && bin < radii; bin++)
        products[bin] = c->job.weighted ? c->sums[bin] : (double)c->counts[bin];
    write_bounds(c);
    return RF_OK;
}

static rf_status count_pairs(const rf_index *index, const rf_weights *weights,
                             const rf_ranges *balls, const rf_array *centre_weights,
                             const rf_query_options *options, int64_t *pairs, double *products)
{
    if (!index || !pairs)
        return rf_fail(RF_ERROR_ARGUMENT, "the index or the place for the counts is NULL");
    if (!(index->structure->questions >> RF_ASK_CUSTOM & 1))
        return rf_fail(RF_ERROR_UNSUPPORTED, "a %s index does not count pairs; a bbd index does",
                       index->structure->name);
    if (weights)
        RF_TRY(rf_check_weights(index, weights, false));
    rf_query_options own = rf_query_defaults();
    RF_TRY(rf_read_sized(&own, sizeof own, options, "rf_query_options"));
    call c = {.heap = index->heap,
              .weights = weights,
              .centre_weights = centre_weights,
              .lower = own.lower,
              .upper = own.upper,
              .job.weighted = weights || centre_weights};
    /* The batch knows only of results for each range. */
    own.size = sizeof own;
    own.lower = own.upper = NULL;
    own.result_stride = 0;
    rf_fold_plan plan = {.name = "a pair count", .question = RF_ASK_CUSTOM, .results = pairs};
    RF_TRY(rf_batch_open(&c.batch, index, balls, &own, &plan));
    rf_status status = answer(&c, pairs, products);
    release(&c);
    return rf_batch_close(&c.batch, status);
}

rf_status rf_pairs(const rf_index *index, const rf_ranges *balls, const rf_query_options *options,
                   int64_t *pairs)
{
    RF_USE_DEFAULT_FENV;
    return count_pairs(index, NULL, balls, NULL, options, pairs, NULL);
}

rf_status rf_pairs_weighted(const rf_index *index, const rf_weights *weights,
                            const rf_ranges *balls, const rf_array *centre_weights,
                            const rf_query_options *options, int64_t *pairs, double *products)
{
    RF_USE_DEFAULT_FENV;
    if (!products)
        return rf_fail(RF_ERROR_ARGUMENT, "the place for the products is NULL");
    return count_pairs(index, weights, balls, centre_weights, options, pairs, products);
}
