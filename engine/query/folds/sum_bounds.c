/* Bounds on sums and means. */
#include "engine/query/folds/extreme.h"
#include "engine/query/folds/sum.h"

#include <float.h>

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
    double real = bounds[0].number.real = bounds[1].number.real = rf_as_real(number, weights);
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
    rf_number total = rf_sum_in_range(query, weights, &count);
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
    const rf_cell_summary *slots = own->weights->summaries + (size_t)node * RF_WIDTH;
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
static void bound_by_sign(signed_sink inner, signed_sink outer, rf_bound bounds[2])
{
    const rf_weights *weights = outer.weights;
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

void rf_bound_sum(const rf_fold_plan *plan, const rf_query *query, rf_bound bounds[2])
{
    const rf_weights *weights = plan->attached;
    if (rf_has_slack(&query->rule))
        bound_by_sign(sum_by_sign(query, weights, RF_SIDE_INNER),
                      sum_by_sign(query, weights, RF_SIDE_OUTER), bounds);
    else
        enclose_real_sum(query, weights, ((const double *)plan->results)[query->result], bounds);
}

void rf_bound_sums(const rf_fold_plan *plan, const rf_packet_query *shared,
                   rf_bound bounds[RF_PACKET][2])
{
    signed_sink sums[2][RF_PACKET];
    int64_t counts[RF_PACKET];
    for (int i = 0; i < 2; i++) {
        rf_packet_query own = rf_one_sided_lanes(shared, i ? RF_SIDE_OUTER : RF_SIDE_INNER);
        for (int lane = 0; lane < RF_PACKET; lane++)
            sums[i][lane] =
                (signed_sink){.sink = {take_cells, take_points}, .weights = plan->attached};
        rf_walk_lanes_apart(&own, &sums[i]->sink, sizeof **sums, counts);
    }
    for (int lane = 0; lane < shared->packet.size; lane++) {
        sums[1][lane].count = counts[lane];
        bound_by_sign(sums[0][lane], sums[1][lane], bounds[lane]);
    }
}

/* The sum and the count of the sure points, and the count and the extremes of the possible ones. */
typedef struct mean_survey {
    rf_number total;
    int64_t sure, possible;
    rf_extreme ends[2];
} mean_survey;

/* The mean is at its least if every doubtful point is in and has the least weight of all. */
static void bound_by_survey(const rf_weights *weights, mean_survey seen, rf_bound bounds[2])
{
    double total = rf_as_real(seen.total, weights);
    double possible = (double)seen.possible;
    /* Each walk uses the slack in its own way, and one that finds nothing shows that nothing is
     * there. */
    if (possible == 0 || seen.ends[RF_LEAST].position == RF_NO_POSITION ||
        seen.ends[RF_MOST].position == RF_NO_POSITION) {
        bounds[0].number.real = bounds[1].number.real = NAN;
        return;
    }
    rf_number least = weights->sums.points[seen.ends[RF_LEAST].position];
    rf_number most = weights->sums.points[seen.ends[RF_MOST].position];
    if (possible == 1 && seen.ends[RF_LEAST].position == seen.ends[RF_MOST].position) {
        enclose_number(least, weights, bounds);
        return;
    }
    double ends[2] = {rf_as_real(least, weights), rf_as_real(most, weights)};
    double rounding =
        (possible + 4) * 0x1p-52 * rf_greater(fabs(ends[0]), fabs(ends[1])) + 0x1p-1073;
    for (int i = 0; i < 2; i++)
        bounds[i].number.real = total / possible +
                                (possible - (double)seen.sure) / possible * ends[i] +
                                (i ? rounding : -rounding);
}

void rf_bound_mean(const rf_fold_plan *plan, const rf_query *query, rf_bound bounds[2])
{
    const rf_weights *weights = plan->attached;
    if (!rf_has_slack(&query->rule)) {
        enclose_mean(query, weights, bounds);
        return;
    }
    rf_query inner = rf_one_sided(query, RF_SIDE_INNER);
    rf_query outer = rf_one_sided(query, RF_SIDE_OUTER);
    mean_survey seen = {.possible = rf_count_of(&outer),
                        .ends = {rf_extreme_of(&outer, weights, RF_LEAST),
                                 rf_extreme_of(&outer, weights, RF_MOST)}};
    seen.total = rf_sum_in_range(&inner, weights, &seen.sure);
    bound_by_survey(weights, seen, bounds);
}

void rf_bound_means(const rf_fold_plan *plan, const rf_packet_query *shared,
                    rf_bound bounds[RF_PACKET][2])
{
    const rf_weights *weights = plan->attached;
    rf_packet_query inner = rf_one_sided_lanes(shared, RF_SIDE_INNER);
    rf_packet_query outer = rf_one_sided_lanes(shared, RF_SIDE_OUTER);
    rf_number totals[RF_PACKET];
    int64_t sure[RF_PACKET];
    int64_t possible[RF_PACKET];
    rf_extreme ends[2][RF_PACKET];
    rf_sum_lanes(&inner, weights, totals, sure);
    rf_count_lanes(&outer, possible);
    for (rf_end end = RF_LEAST; end <= RF_MOST; end++)
        rf_extremes_of_lanes(&outer, weights, end, ends[end]);
    for (int i = 0; i < shared->packet.size; i++)
        bound_by_survey(weights,
                        (mean_survey){totals[i], sure[i], possible[i], {ends[0][i], ends[1][i]}},
                        bounds[i]);
}
