/* A mean is a summary of one column. Its bounds are worked out from further questions, by the rules
 * that the library has for one index. */
#include "mpi/space/means.h"

#include <math.h>
#include <stdlib.h>

typedef union number {
    double real;
    int64_t integer;
} number;

typedef struct bounding {
    space *all;
    const space_weights *weights;
    const space_ranges *ranges;
    rf_query_options options;
    size_t results;
    double *bounds[2]; /* either may be NULL */
    number *sums, *ends[2];
    int64_t *sure, *possible;
} bounding;

enum { WORKING_ARRAYS = 5 };

static double as_real(const bounding *b, number value)
{
    return b->weights->integers ? (double)value.integer : value.real;
}

static double step_outward(double value, int side)
{
    return nextafter(value, side ? INFINITY : -INFINITY);
}

/* The nearest double on one side of a number, which differs from it only beyond 2^53. */
static double enclose(const bounding *b, number value, int side)
{
    double real = as_real(b, value);
    if (!b->weights->integers)
        return real;
    bool is_above = real >= 0x1p63 || (int64_t)real > value.integer;
    bool is_below = real < 0x1p63 && (int64_t)real < value.integer;
    return (side ? is_below : is_above) ? step_outward(real, side) : real;
}

/* A quotient's remainder is a double, so the test is exact. */
static double divide_outward(double sum, double count, int side)
{
    double mean = sum / count;
    double excess = fma(mean, count, -sum);
    return (side ? excess < 0 : excess > 0) ? step_outward(mean, side) : mean;
}

/* Without slack only the rounding of the sum is in doubt. */
static rf_status bound_rounding(bounding *b)
{
    const rf_fold_info *sum = rf_fold_named("sum");
    rf_results sums = rf_results_of(rf_result_type_of(sum, b->weights->integers), b->sums);
    sums.lower = b->ends[0];
    sums.upper = b->ends[1];
    rf_results counts = rf_results_of(RF_RESULT_INT64, b->sure);
    rf_status status = space_ask(b->all, sum, b->weights, b->ranges, &b->options, &sums);
    if (status == RF_OK)
        status = space_ask(b->all, rf_fold_named("count"), NULL, b->ranges, &b->options, &counts);
    for (int side = 0; status == RF_OK && side < 2; side++)
        for (size_t i = 0; b->bounds[side] && i < b->results; i++)
            b->bounds[side][i] = b->sure[i] ? divide_outward(enclose(b, b->ends[side][i], side),
                                                             (double)b->sure[i], side)
                                            : NAN;
    return status;
}

/* The mean is at its least if every doubtful point is in and has the least weight of all. */
static double bound_with_slack(const bounding *b, size_t i, int side)
{
    double possible = (double)b->possible[i];
    double least = as_real(b, b->ends[0][i]);
    double most = as_real(b, b->ends[1][i]);
    /* Each walk uses the slack in its own way, and one that finds nothing shows that nothing is
     * there. */
    if (possible == 0 || !(least <= most))
        return NAN;
    if (possible == 1 && b->ends[0][i].integer == b->ends[1][i].integer)
        return enclose(b, b->ends[0][i], side);
    double rounding = (possible + 4) * 0x1p-52 * fmax(fabs(least), fabs(most)) + 0x1p-1073;
    return as_real(b, b->sums[i]) / possible +
           (possible - (double)b->sure[i]) / possible * (side ? most : least) +
           (side ? rounding : -rounding);
}

static rf_status bound_slack(bounding *b)
{
    const space_column inner[] = {{RF_STAT_COUNT, .values = b->sure},
                                  {RF_STAT_SUM, b->weights, .values = b->sums}};
    const space_column outer[] = {{RF_STAT_COUNT, .values = b->possible},
                                  {RF_STAT_MIN, b->weights, .values = b->ends[0]},
                                  {RF_STAT_MAX, b->weights, .values = b->ends[1]}};
    b->options.side = RF_SIDE_INNER;
    rf_status status = space_summary(b->all, inner, 2, NULL, b->ranges, &b->options);
    b->options.side = RF_SIDE_OUTER;
    if (status == RF_OK)
        status = space_summary(b->all, outer, 3, NULL, b->ranges, &b->options);
    for (int side = 0; status == RF_OK && side < 2; side++)
        for (size_t i = 0; b->bounds[side] && i < b->results; i++)
            b->bounds[side][i] = bound_with_slack(b, i, side);
    return status;
}

rf_status ask_means(space *all, const space_weights *weights, const space_ranges *ranges,
                    const rf_query_options *options, const rf_results *results)
{
    space_column mean = {RF_STAT_MEAN, weights, .values = results->values};
    rf_status status = space_summary(all, &mean, 1, NULL, ranges, options);
    int has_bounds = results->lower || results->upper;
    team_reduce(&all->team, &has_bounds, 1, MPI_INT, MPI_MAX);
    if (status != RF_OK || !has_bounds)
        return status;

    size_t count = count_ranges(all, ranges) * count_radii(&ranges->ranges);
    number *arrays = space_allocate(count, WORKING_ARRAYS * sizeof *arrays);
    status = team_agree(&all->team, arrays ? RF_OK : space_out_of_memory());
    if (status == RF_OK) {
        bounding b = {all,
                      weights,
                      ranges,
                      options ? *options : rf_query_defaults(),
                      count,
                      {results->lower, results->upper},
                      arrays,
                      {arrays + count, arrays + 2 * count},
                      &arrays[3 * count].integer,
                      &arrays[4 * count].integer};
        b.options.progress = NULL;
        b.options.tabled = NULL;
        status = b.options.eps > 0 || b.options.abs_eps > 0 ? bound_slack(&b) : bound_rounding(&b);
    }
    free(arrays);
    return status;
}
