/* Sums and means, and their bounds. */
#include "engine/base/error.h"
#include "engine/query/folds/extreme.h"
#include "engine/query/folds/folds.h"

#include <float.h>

static double as_real(rf_number number, const rf_weights *weights)
{
    return weights->integers ? (double)number.integer : number.real;
}

/* Sets *count too, unless it is NULL. */
static rf_number sum_of(const rf_query *query, const rf_weights *weights, int64_t *count)
{
    rf_number tabled;
    if (query->self == RF_NO_POSITION &&
        rf_look_up(query, weights->integers ? RF_TALLY_INTEGERS : RF_TALLY_REALS, weights->sums,
                   &tabled)) {
        if (count)
            *count = rf_count_of(query);
        return tabled;
    }
    const rf_kernels *kernels = query->index->kernels;
    rf_sum_sink sum = {.sink = weights->integers ? *kernels->integer_sum : *kernels->real_sum,
                       .sums = weights->sums};
    if (count)
        *count = rf_walk_and_count(query, &sum.sink);
    else
        rf_walk(query, &sum.sink);
    return rf_sum_of(sum.lanes, RF_SUM_LANES, weights->integers);
}

static void answer_sum(const rf_fold_plan *plan, rf_query *query)
{
    rf_number total = sum_of(query, plan->attached, NULL);
    memcpy((rf_number *)plan->results + query->result, &total, sizeof total);
}

static void answer_mean(const rf_fold_plan *plan, rf_query *query)
{
    int64_t count = 0;
    double total = as_real(sum_of(query, plan->attached, &count), plan->attached);
    ((double *)plan->results)[query->result] = count ? total / (double)count : NAN;
}

/* ---- Bounds without slack, which are those of the rounding ---- */

typedef struct magnitude_sink {
    rf_sink sink;
    const rf_weights *weights;
    double total;
} magnitude_sink;

static double magnitude_of_slot(const rf_weights *weights, size_t slot)
{
    if (weights->summaries) {
        rf_signed_sums sums = weights->summaries[slot].by_sign;
        return sums.positive.real - sums.negative.real;
    }
    return weights->magnitudes ? weights->magnitudes[slot] : fabs(weights->sums.cells[slot].real);
}

static unsigned weigh_cells(rf_sink *sink, uint32_t node, unsigned inside, unsigned crossing)
{
    magnitude_sink *own = (magnitude_sink *)sink;
    for (; inside; inside &= inside - 1)
        own->total += magnitude_of_slot(own->weights, (size_t)node * RF_WIDTH + rf_lowest(inside));
    return crossing;
}

static bool weigh_points(rf_sink *sink, uint32_t first, uint32_t count, uint64_t inside)
{
    (void)count;
    magnitude_sink *own = (magnitude_sink *)sink;
    for (; inside; inside &= inside - 1)
        own->total += fabs(own->weights->sums.points[first + (uint32_t)rf_lowest(inside)].real);
    return true;
}

/* Sets doubles on either side of the true sum that was computed as `total`, from real weights. Each
 * addition, in whatever order, errs by at most 2^-53 of the sum of the magnitudes. */
static void enclose_real_sum(const rf_query *query, const rf_weights *weights, double total,
                             rf_bound bounds[2])
{
    magnitude_sink magnitude = {{weigh_cells, weigh_points}, weights, 0};
    int64_t count = rf_walk_and_count(query, &magnitude.sink);
    /* The magnitudes may overflow together, but no partial sum does. The spare factor of 2 covers
     * the rounding of these steps. */
    double rounding = count < 2 ? 0 : (double)count * 0x1p-52 * rf_lesser(magnitude.total, DBL_MAX);
    bounds[0].number.real = total - rounding;
    bounds[1].number.real = total + rounding;
}

/* Sets the nearest doubles on either side of a number, which is inexact only if it is an integer
 * beyond 2^53. */
static void enclose_number(rf_number number, const rf_weights *weights, rf_bound bounds[2])
{
    double real = bounds[0].number.real = bounds[1].number.real = as_real(number, weights);
    if (!weights->integers)
        return;
    if (real >= 0x1p63 || (int64_t)real > number.integer)
        bounds[0].number.real = nextafter(real, -INFINITY);
    else if ((int64_t)real < number.integer)
        bounds[1].number.real = nextafter(real, INFINITY);
}

static void enclose_mean(const rf_query *query, const rf_weights *weights, rf_bound bounds[2])
{
    int64_t count = 0;
    rf_number total = sum_of(query, weights, &count);
    if (count == 0) {
        bounds[0].number.real = bounds[1].number.real = NAN;
        return;
    }
    if (weights->integers)
        enclose_number(total, weights, bounds);
    else
        enclose_real_sum(query, weights, total.real, bounds);
    for (int i = 0; i < 2; i++) {
        double mean = bounds[i].number.real / (double)count;
        /* A quotient's remainder is a double, so this is exact. */
        double excess = fma(mean, (double)count, -bounds[i].number.real);
        bool misses = i ? excess < 0 : excess > 0;
        bounds[i].number.real = misses ? nextafter(mean, i ? INFINITY : -INFINITY) : mean;
    }
}

/* ---- Bounds with slack ---- */

typedef struct signed_sink {
    rf_sink sink;
    const rf_weights *weights;
    rf_signed_sums sums;
    int64_t count;
} signed_sink;

static unsigned take_cells(rf_sink *sink, uint32_t node, unsigned inside, unsigned crossing)
{
    signed_sink *own = (signed_sink *)sink;
    const rf_summary *slots = own->weights->summaries + (size_t)node * RF_WIDTH;
    for (; inside; inside &= inside - 1)
        own->sums =
            rf_add_by_sign(own->sums, slots[rf_lowest(inside)].by_sign, own->weights->integers);
    return crossing;
}

static bool take_points(rf_sink *sink, uint32_t first, uint32_t count, uint64_t inside)
{
    (void)count;
    signed_sink *own = (signed_sink *)sink;
    for (; inside; inside &= inside - 1) {
        rf_number value = own->weights->sums.points[first + (uint32_t)rf_lowest(inside)];
        own->sums = rf_add_by_sign(own->sums, rf_split_by_sign(value), own->weights->integers);
    }
    return true;
}

static signed_sink sum_by_sign(const rf_query *query, const rf_weights *weights, rf_side side)
{
    signed_sink sum = {.sink = {take_cells, take_points}, .weights = weights};
    rf_query own = rf_one_sided(query, side);
    sum.count = rf_walk_and_count(&own, &sum.sink);
    return sum;
}

/* The least sum has only the sure positive weights, and all the possible negative ones. */
static void bound_sum(const rf_fold_plan *plan, const rf_query *query, rf_bound bounds[2])
{
    const rf_weights *weights = plan->attached;
    if (!rf_has_slack(&query->rule)) {
        enclose_real_sum(query, weights, ((const double *)plan->results)[query->result], bounds);
        return;
    }
    signed_sink inner = sum_by_sign(query, weights, RF_SIDE_INNER);
    signed_sink outer = sum_by_sign(query, weights, RF_SIDE_OUTER);
    bounds[0].number = rf_add(inner.sums.positive, outer.sums.negative, weights->integers);
    bounds[1].number = rf_add(outer.sums.positive, inner.sums.negative, weights->integers);
    if (weights->integers || outer.count < 2)
        return;
    /* The rounding of these sums and of the exact query's, in whatever order they are added. */
    double rounding = (double)outer.count * 0x1p-52;
    bounds[0].number.real -=
        inner.sums.positive.real * rounding - outer.sums.negative.real * rounding;
    bounds[1].number.real +=
        outer.sums.positive.real * rounding - inner.sums.negative.real * rounding;
}

/* The mean is at its least if every doubtful point is in and has the least weight of all. */
static void bound_mean(const rf_fold_plan *plan, const rf_query *query, rf_bound bounds[2])
{
    const rf_weights *weights = plan->attached;
    if (!rf_has_slack(&query->rule)) {
        enclose_mean(query, weights, bounds);
        return;
    }
    rf_query inner = rf_one_sided(query, RF_SIDE_INNER);
    rf_query outer = rf_one_sided(query, RF_SIDE_OUTER);
    int64_t sure = 0;
    double total = as_real(sum_of(&inner, weights, &sure), weights);
    double possible = (double)rf_count_of(&outer);
    if (possible == 0) {
        bounds[0].number.real = bounds[1].number.real = NAN;
        return;
    }
    rf_number least = weights->sums.points[rf_extreme_of(&outer, weights, RF_LEAST).position];
    if (possible == 1) {
        enclose_number(least, weights, bounds);
        return;
    }
    rf_number most = weights->sums.points[rf_extreme_of(&outer, weights, RF_MOST).position];
    double ends[2] = {as_real(least, weights), as_real(most, weights)};
    double rounding =
        (possible + 4) * 0x1p-52 * rf_greater(fabs(ends[0]), fabs(ends[1])) + 0x1p-1073;
    for (int i = 0; i < 2; i++)
        bounds[i].number.real = total / possible + (possible - (double)sure) / possible * ends[i] +
                                (i ? rounding : -rounding);
}

/* ---- The calls ---- */

static rf_status start_sums(rf_fold_plan *plan)
{
    const rf_weights *weights = plan->attached;
    if (weights->sums_overflow)
        return rf_fail(RF_ERROR_LIMIT, "a sum of these weights could pass the limit of %s",
                       weights->integers ? "a 64-bit integer, 9.2e18" : "a double, 1.8e308");
    plan->weights = weights->sums;
    plan->tally = weights->integers ? RF_TALLY_INTEGERS : RF_TALLY_REALS;
    plan->rounds |= !weights->integers;
    return RF_OK;
}

static rf_bound no_mean(rf_result_type type)
{
    (void)type;
    return (rf_bound){{NAN}};
}

const rf_fold_row rf_sum_fold = {
    {"sum", "the sum of the weights", .needs_weights = true, .merges = true, .keep = RF_KEEP_SUM},
    {RF_RESULT_FLOAT64, RF_RESULT_INT64},
    {"a sum", RF_ASK_SUM, answer_sum, .bound = bound_sum, .is_total = true},
    start_sums,
    rf_zero,
    rf_merge_totals,
};

/* Two means do not tell their union's. Merge sums and counts instead. */
const rf_fold_row rf_mean_fold = {
    {"mean", "the mean of the weights", .needs_weights = true, .keep = RF_KEEP_SUM},
    {RF_RESULT_FLOAT64, RF_RESULT_FLOAT64},
    {"a mean", RF_ASK_MEAN, answer_mean, .bound = bound_mean, .rounds = true},
    start_sums,
    no_mean,
    NULL,
};

rf_status rf_sum(const rf_index *index, const rf_weights *weights, const rf_ranges *ranges,
                 const rf_query_options *options, double *sums)
{
    return rf_ask_row(index, &rf_sum_fold, weights, ranges, options,
                      rf_results_of(RF_RESULT_FLOAT64, sums));
}

rf_status rf_sum_int64(const rf_index *index, const rf_weights *weights, const rf_ranges *ranges,
                       const rf_query_options *options, int64_t *sums)
{
    return rf_ask_row(index, &rf_sum_fold, weights, ranges, options,
                      rf_results_of(RF_RESULT_INT64, sums));
}

rf_status rf_mean(const rf_index *index, const rf_weights *weights, const rf_ranges *ranges,
                  const rf_query_options *options, double *means)
{
    return rf_ask_row(index, &rf_mean_fold, weights, ranges, options,
                      rf_results_of(RF_RESULT_FLOAT64, means));
}
