/* Summaries over all regions. A mean travels as a sum, and a standard deviation with a fine mean.
 * Both need the counts, which are the last plane. Each column has two planes before that: its
 * values, and its ids or fine means if it has any. */
#include "mpi/space/merging.h"

#include <math.h>
#include <stdlib.h>

typedef struct summary_question {
    question asked;
    const space *all;
    const space_column *columns;
    size_t count;
    const rf_categories *by;
    rf_summary_column *local;   /* room for what the library is asked */
    const rf_fold_info **folds; /* that merge each column; NULL for a standard deviation */
} summary_question;

static bool has_integers(const space_column *column)
{
    return column->weights && column->weights->integers;
}

static rf_statistic travels_as(const space_column *column)
{
    return column->statistic == RF_STAT_MEAN ? RF_STAT_SUM : column->statistic;
}

static bool is_extreme(const space_column *column)
{
    return column->statistic == RF_STAT_MIN || column->statistic == RF_STAT_MAX;
}

static rf_results results_in(const summary_question *own, size_t column, void *const *planes)
{
    rf_result_type type =
        rf_result_type_of(own->folds[column], has_integers(&own->columns[column]));
    rf_results results = rf_results_of(type, planes[2 * column]);
    results.ids = planes[2 * column + 1];
    return results;
}

static rf_status answer(const question *self, const rf_ranges *ranges,
                        const rf_query_options *options, void *const *planes, size_t results)
{
    const summary_question *own = (const summary_question *)self;
    size_t count = own->count;
    for (size_t i = 0; i < own->count; i++) {
        const space_column *column = &own->columns[i];
        own->local[i] = rf_column_of(
            travels_as(column), column->weights ? column->weights->local : NULL, planes[2 * i]);
        own->local[i].ids = is_extreme(column) ? planes[2 * i + 1] : NULL;
        own->local[i].means = is_extreme(column) ? NULL : planes[2 * i + 1];
    }
    if (planes[2 * own->count])
        own->local[count++] = rf_column_of(RF_STAT_COUNT, NULL, planes[2 * own->count]);
    rf_status status = rf_summary(own->all->index, own->local, count, own->by, ranges, options);
    for (size_t i = 0; status == RF_OK && i < own->count; i++)
        if (own->local[i].ids)
            make_ids_global(own->all, own->local[i].ids, results);
    return status;
}

static void clear(const question *self, void *const *planes)
{
    const summary_question *own = (const summary_question *)self;
    for (size_t i = 0; i < self->plane_count; i++)
        if (planes[i])
            memset(planes[i], 0, self->width * self->planes[i].bytes);
    for (size_t i = 0; i < own->count; i++) {
        rf_results results = results_in(own, i, planes);
        if (own->folds[i])
            (void)rf_clear_results(own->folds[i], &results, self->width);
        double *deviations = own->folds[i] ? NULL : results.values;
        for (size_t j = 0; deviations && j < self->width; j++)
            deviations[j] = NAN;
    }
}

/* ---- Merging ---- */

typedef struct spread {
    double deviation;
    rf_fine_mean mean;
    double count;
} spread;

/* a - b, rounded once. */
static double integer_difference(int64_t a, int64_t b)
{
    return a >= b ? (double)((uint64_t)a - (uint64_t)b) : -(double)((uint64_t)b - (uint64_t)a);
}

/* The update of Chan, Golub and LeVeque, on roots, which neither overflow nor vanish. The means of
 * huge weights are compared in a smaller unit, and their rest is moved into the base, so that both
 * fit a double. */
static spread merge_spreads(spread a, spread b, bool integers)
{
    if (a.count == 0 || b.count == 0)
        return a.count == 0 ? b : a;
    bool is_huge = !integers && fabs(a.mean.base.real) + fabs(a.mean.rest) +
                                        fabs(b.mean.base.real) + fabs(b.mean.rest) >
                                    0x1p1020;
    double unit = is_huge ? 0x1p-3 : 1;
    double apart = integers ? integer_difference(b.mean.base.integer, a.mean.base.integer)
                            : b.mean.base.real * unit - a.mean.base.real * unit;
    apart += b.mean.rest * unit - a.mean.rest * unit;
    double count = a.count + b.count;
    double roots[] = {sqrt(a.count / count), sqrt(b.count / count)};
    double within = hypot(roots[0] * a.deviation, roots[1] * b.deviation);
    spread both = {hypot(within, apart * (roots[0] * roots[1]) / unit), a.mean, count};
    both.mean.rest = a.mean.rest * unit + apart * (b.count / count);
    if (is_huge) {
        double base = a.mean.base.real * unit;
        double mean = base + both.mean.rest;
        both.mean = (rf_fine_mean){{mean / unit}, (both.mean.rest - (mean - base)) / unit};
    }
    return both;
}

static void merge_deviations(const summary_question *own, size_t column, void *const *whole,
                             void *const *part)
{
    double *deviations[] = {whole[2 * column], part[2 * column]};
    rf_fine_mean *means[] = {whole[2 * column + 1], part[2 * column + 1]};
    const int64_t *counts[] = {whole[2 * own->count], part[2 * own->count]};
    for (size_t i = 0; i < own->asked.width; i++) {
        spread both = merge_spreads((spread){deviations[0][i], means[0][i], (double)counts[0][i]},
                                    (spread){deviations[1][i], means[1][i], (double)counts[1][i]},
                                    has_integers(&own->columns[column]));
        deviations[0][i] = both.deviation;
        means[0][i] = both.mean;
    }
}

static rf_status merge(const question *self, void *const *whole, void *const *part)
{
    const summary_question *own = (const summary_question *)self;
    rf_status status = RF_OK;
    for (size_t i = 0; status == RF_OK && i < own->count; i++) {
        rf_results into = results_in(own, i, whole);
        rf_results from = results_in(own, i, part);
        if (own->folds[i])
            status = rf_merge_results(own->folds[i], &into, NULL, &from, self->width);
        else
            merge_deviations(own, i, whole, part);
    }
    int64_t *counts = whole[2 * own->count];
    for (size_t i = 0; counts && i < self->width; i++)
        counts[i] += ((const int64_t *)part[2 * own->count])[i];
    return status;
}

/* ---- The call ---- */

static rf_status lay_out_planes(summary_question *own)
{
    plane *planes = own->asked.planes;
    for (size_t i = 0; i < own->count; i++) {
        const space_column *column = &own->columns[i];
        rf_statistic statistic = column->statistic;
        if (!rf_statistic_name(statistic))
            return space_fail(RF_ERROR_ARGUMENT, "column %zu has an unknown statistic", i);
        rf_status status = travels_as(column) == RF_STAT_SUM ? check_sums(column->weights) : RF_OK;
        if (status != RF_OK)
            return status;
        own->folds[i] = rf_fold_named(rf_statistic_name(travels_as(column)));
        planes[2 * i] = (plane){statistic == RF_STAT_ANY ? sizeof(bool) : sizeof(double),
                                .data = column->values};
        if (is_extreme(column))
            planes[2 * i + 1] = (plane){sizeof(int64_t), .data = column->ids};
        if (statistic == RF_STAT_STD && own->all->team.size > 1)
            planes[2 * i + 1].bytes = sizeof(rf_fine_mean);
        if (statistic == RF_STAT_MEAN || (statistic == RF_STAT_STD && own->all->team.size > 1))
            planes[2 * own->count].bytes = sizeof(int64_t);
    }
    return RF_OK;
}

static void divide_sums(const space_column *column, double *means, const int64_t *counts,
                        size_t results)
{
    for (size_t i = 0; i < results; i++) {
        int64_t integer = 0;
        memcpy(&integer, &means[i], sizeof integer);
        double sum = has_integers(column) ? (double)integer : means[i];
        means[i] = counts[i] ? sum / (double)counts[i] : NAN;
    }
}

rf_status space_summary(space *all, const space_column *columns, size_t count,
                        const space_categories *by, const space_ranges *ranges,
                        const rf_query_options *options)
{
    team_begin(&all->team, SPACE_QUERYING);
    plane *planes = calloc(2 * count + 1, sizeof *planes);
    size_t width = count_radii(&ranges->ranges) * (by ? by->count : 1);
    summary_question own = {{planes, planes ? 2 * count + 1 : 0, width, answer, clear, merge},
                            all,
                            columns,
                            count,
                            by ? by->local : NULL,
                            calloc(count + 1, sizeof(rf_summary_column)),
                            (const rf_fold_info **)calloc(count + 1, sizeof(rf_fold_info *))};
    rf_status status =
        planes && own.local && own.folds ? lay_out_planes(&own) : space_out_of_memory();
    rf_status agreed = ask_regions(all, status, &own.asked, ranges, options);
    for (size_t i = 0; status == RF_OK && agreed == RF_OK && i < count; i++)
        if (columns[i].statistic == RF_STAT_MEAN)
            divide_sums(&columns[i], planes[2 * i].data, planes[2 * count].data,
                        count_ranges(all, ranges) * width);
    free_planes(&own.asked);
    free(planes);
    free(own.local);
    free((void *)own.folds);
    return team_end(&all->team, agreed);
}
