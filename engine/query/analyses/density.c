/* Densities and kernel means: the calls, what they refuse, and the last step from sums to results.
 */
#include "engine/base/error.h"
#include "engine/base/fenv.h"
#include "engine/query/analyses/cell_moments.h"
#include "engine/query/analyses/kernel_integral.h"
#include "engine/query/analyses/kernel_sums.h"
#include "engine/query/batch/batch.h"

enum { MOST_POWER = 1000 };

static const struct {
    const char *name;
    rf_profile profile;
} forms[] = {
    [RF_KERNEL_QUARTIC] = {"quartic", RF_PROFILE_QUARTIC},
    [RF_KERNEL_TOPHAT] = {"tophat", RF_PROFILE_FLAT},
    [RF_KERNEL_LINEAR] = {"linear", RF_PROFILE_LINEAR},
    [RF_KERNEL_EPANECHNIKOV] = {"epanechnikov", RF_PROFILE_EPANECHNIKOV},
    [RF_KERNEL_GAUSSIAN] = {"gaussian", RF_PROFILE_GAUSSIAN},
    [RF_KERNEL_INVERSE] = {"inverse", RF_PROFILE_INVERSE},
};

const char *rf_kernel_name(rf_kernel_form form)
{
    return (size_t)form < sizeof forms / sizeof *forms ? forms[form].name : NULL;
}

typedef enum outcome { DENSITIES, MEANS, PARTS } outcome;

typedef struct kernel_plan {
    rf_fold_plan plan;
    outcome outcome;
    rf_kernel_job job;
    double usual_length; /* the first ball's, which is often that of all */
    rf_integral usual_integral;
} kernel_plan;

/* ---- Results ---- */

static double density_of(const kernel_plan *own, const rf_tree *tree, double radius, double sum)
{
    double length = rf_kernel_length(&own->job, radius);
    rf_integral integral = length == own->usual_length
                               ? own->usual_integral
                               : rf_kernel_integral(tree, own->job.norm, own->job.profile, length);
    int exponent = 0;
    double fraction = frexp(sum, &exponent);
    return ldexp(fraction / integral.fraction, exponent - integral.exponent);
}

static void write_result(const kernel_plan *own, const rf_tree *tree, size_t result, double radius,
                         rf_kernel_part part)
{
    double *reals = own->plan.results;
    if (own->outcome == DENSITIES)
        reals[result] = density_of(own, tree, radius, part.weighted);
    else if (own->outcome == MEANS)
        reals[result] = part.total > 0 ? part.weighted / part.total : NAN;
    else
        ((rf_kernel_part *)own->plan.results)[result] = part.total > 0 ? part : (rf_kernel_part){0};
}

static void answer(const rf_fold_plan *plan, rf_query *query)
{
    const kernel_plan *own = (const kernel_plan *)plan;
    rf_kernel_part part;
    rf_sum_kernel(&own->job, query, &part);
    write_result(own, &query->index->tree, query->result, query->range.radius, part);
}

static void answer_lanes(const rf_fold_plan *plan, rf_packet_query *shared)
{
    const kernel_plan *own = (const kernel_plan *)plan;
    rf_kernel_part parts[RF_PACKET];
    rf_sum_kernel_in_lanes(&own->job, shared, parts);
    for (int lane = 0; lane < shared->packet.size; lane++)
        write_result(own, &shared->common.index->tree, shared->results[lane],
                     shared->packet.radii[lane], parts[lane]);
}

/* ---- Checks ---- */

static rf_status read_kernel(kernel_plan *own, const rf_kernel *given)
{
    rf_kernel kernel = {0};
    RF_TRY(rf_read_sized(&kernel, sizeof kernel, given, "rf_kernel"));
    if (!rf_kernel_name(kernel.form))
        return rf_fail(RF_ERROR_ARGUMENT, "unknown kernel");
    if (kernel.form == RF_KERNEL_INVERSE && own->outcome == DENSITIES)
        return rf_fail(RF_ERROR_ARGUMENT,
                       "the inverse kernel is for means; a density takes any of the others");
    if (kernel.bandwidth != 0 && kernel.form != RF_KERNEL_GAUSSIAN)
        return rf_fail(RF_ERROR_ARGUMENT,
                       "only the gaussian kernel has a bandwidth; the radius scales the others");
    if (kernel.power != 0 && kernel.form != RF_KERNEL_INVERSE)
        return rf_fail(RF_ERROR_ARGUMENT, "only the inverse kernel has a power");
    if (kernel.bandwidth != 0 &&
        !(kernel.bandwidth >= RF_LEAST_LENGTH && kernel.bandwidth <= RF_LARGEST))
        return rf_fail(RF_ERROR_ARGUMENT, "the bandwidth must be from 1e-150 to 1e150");
    if (!(kernel.power >= 0 && kernel.power <= MOST_POWER))
        return rf_fail(RF_ERROR_ARGUMENT, "the power must be above 0 and at most %d", MOST_POWER);
    own->job.profile = forms[kernel.form].profile;
    own->job.bandwidth = kernel.bandwidth;
    own->job.power = kernel.power > 0 ? kernel.power : 2;
    return RF_OK;
}

static rf_status check_inputs(const kernel_plan *own, const rf_index *index,
                              const rf_weights *weights)
{
    if (!index)
        return rf_fail(RF_ERROR_ARGUMENT, "the index is NULL");
    if (index->structure->walk || index->structure->forgets_points)
        return rf_fail(RF_ERROR_UNSUPPORTED, "%s needs a bbd, kd or tradeoff index, not a %s",
                       own->plan.name, index->structure->name);
    if (!weights)
        return own->outcome == DENSITIES
                   ? RF_OK
                   : rf_fail(RF_ERROR_ARGUMENT, "a kernel mean needs weights, and they are NULL");
    RF_TRY(rf_check_weights(index, weights, false));
    /* Integers are added as doubles here, and cannot overflow. */
    return weights->integers ? RF_OK : rf_check_sums(weights);
}

static const char *radius_flaw(const kernel_plan *own, const rf_tree *tree, double radius)
{
    if (own->job.bandwidth > 0 || own->job.profile == RF_PROFILE_INVERSE)
        return NULL;
    if (radius > 0 && radius < RF_LEAST_LENGTH)
        return "the radius of a kernel is under the limit of 1e-150";
    if (own->outcome == DENSITIES && radius == 0)
        return "a density needs a radius above 0, as it divides by a volume";
    if (own->outcome == DENSITIES && isinf(radius) && tree->space != RF_GLOBE)
        return "a density needs a finite radius, or the gaussian kernel with a bandwidth";
    return NULL;
}

static rf_status check_radii(const kernel_plan *own, const rf_range_source *source)
{
    const rf_array *radii = &source->given.radii;
    for (size_t row = 0; row < (radii->columns ? radii->rows : 1); row++) {
        for (size_t column = 0; column < source->radii; column++) {
            const char *flaw =
                radius_flaw(own, &source->index->tree, rf_source_radius(source, row, column));
            if (flaw)
                return radii->columns ? rf_fail_at(RF_INPUT_RADII, row, (int)column, flaw)
                                      : rf_fail(RF_ERROR_ARGUMENT, "%s", flaw);
        }
    }
    return RF_OK;
}

static rf_status read_norm(kernel_plan *own, const rf_range_source *source)
{
    static const char *const names[RF_NORMS] = {"euclidean", "manhattan", "chebyshev"};
    const char *metric = source->given.metric;
    /* On a line the norms are all one, and the Euclidean one has moments. */
    if (!metric || source->index->tree.dimensions == 1)
        return RF_OK;
    for (own->job.norm = 0; own->job.norm < RF_NORMS; own->job.norm++)
        if (strcmp(metric, names[own->job.norm]) == 0)
            return RF_OK;
    return rf_fail(RF_ERROR_UNSUPPORTED, "%s does not take the metric %s", own->plan.name, metric);
}

/* ---- The calls ---- */

static rf_status run(kernel_plan *own, const rf_weights *weights, rf_batch *batch)
{
    const rf_range_source *source = &batch->source;
    const rf_index *index = source->index;
    rf_kernel_job *job = &own->job;
    double eps = batch->options.eps;
    if (source->given.shape != RF_SHAPE_BALL)
        return rf_fail(RF_ERROR_ARGUMENT, "%s takes balls; for cubes, use the chebyshev metric",
                       own->plan.name);
    if (batch->options.abs_eps > 0 || (eps > 0 && batch->options.side != RF_SIDE_BOTH))
        return rf_fail(RF_ERROR_ARGUMENT,
                       "%s takes neither abs_eps nor a side; eps bounds its relative error",
                       own->plan.name);
    RF_TRY(read_norm(own, source));
    RF_TRY(check_radii(own, source));
    if (!source->count)
        return RF_OK;
    /* The balls themselves are exact. Two sums that are each within t of theirs have a quotient
     * within 2t / (1 - t). */
    batch->rule.relative = 0;
    job->tolerance = own->outcome == DENSITIES ? eps : eps / (2 + eps);
    job->sum_count = own->outcome == DENSITIES ? 1 : RF_KERNEL_SUMS;
    for (int i = 0; i < job->sum_count; i++)
        RF_TRY(rf_moment_table_of(index, i == RF_WEIGHTED ? weights : NULL, batch->threads,
                                  &job->tables[i]));
    if (own->outcome == DENSITIES) {
        own->usual_length = rf_kernel_length(job, rf_source_radius(source, 0, 0));
        own->usual_integral =
            rf_kernel_integral(&index->tree, job->norm, job->profile, own->usual_length);
    }
    rf_batch_run(batch, &own->plan, NULL, source->count);
    return RF_OK;
}

static rf_status ask(outcome wanted, const rf_index *index, const rf_weights *weights,
                     const rf_kernel *kernel, const rf_ranges *balls,
                     const rf_query_options *options, void *results)
{
    kernel_plan own = {{.name = wanted == DENSITIES ? "a density" : "a kernel mean",
                        .question = RF_ASK_CUSTOM,
                        .answer = answer,
                        .answer_lanes = answer_lanes,
                        .results = results,
                        .result_bytes = wanted == PARTS ? sizeof(rf_kernel_part) : sizeof(double)},
                       .outcome = wanted};
    RF_TRY(read_kernel(&own, kernel));
    RF_TRY(check_inputs(&own, index, weights));
    rf_batch batch;
    RF_TRY(rf_batch_open(&batch, index, balls, options, &own.plan));
    return rf_batch_close(&batch, run(&own, weights, &batch));
}

rf_status rf_density(const rf_index *index, const rf_weights *weights, const rf_kernel *kernel,
                     const rf_ranges *balls, const rf_query_options *options, double *densities)
{
    RF_USE_DEFAULT_FENV;
    return ask(DENSITIES, index, weights, kernel, balls, options, densities);
}

rf_status rf_kernel_mean(const rf_index *index, const rf_weights *weights, const rf_kernel *kernel,
                         const rf_ranges *balls, const rf_query_options *options, double *means)
{
    RF_USE_DEFAULT_FENV;
    return ask(MEANS, index, weights, kernel, balls, options, means);
}

rf_status rf_kernel_parts(const rf_index *index, const rf_weights *weights, const rf_kernel *kernel,
                          const rf_ranges *balls, const rf_query_options *options,
                          rf_kernel_part *parts)
{
    RF_USE_DEFAULT_FENV;
    return ask(PARTS, index, weights, kernel, balls, options, parts);
}

static rf_kernel_part merged(rf_kernel_part a, rf_kernel_part b)
{
    if (a.total == 0 || b.total == 0)
        return a.total == 0 ? b : a;
    rf_kernel_part high = a.exponent >= b.exponent ? a : b;
    rf_kernel_part low = a.exponent >= b.exponent ? b : a;
    double factor = a.exponent == b.exponent ? 1 : exp2(low.exponent - high.exponent);
    return (rf_kernel_part){high.weighted + factor * low.weighted, high.total + factor * low.total,
                            high.exponent};
}

void rf_merge_kernel_parts(rf_kernel_part *totals, const rf_kernel_part *parts, size_t count)
{
    RF_USE_DEFAULT_FENV;
    for (size_t i = 0; i < count; i++)
        totals[i] = merged(totals[i], parts[i]);
}
