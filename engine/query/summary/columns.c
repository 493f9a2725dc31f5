#include "engine/query/summary/columns.h"

#include "engine/base/error.h"
#include "engine/base/parallel.h"
#include "engine/index/structure.h"

enum { MOST_PREFETCHED = 4 * RF_CACHE_LINE };

const char *rf_statistic_name(rf_statistic statistic)
{
    static const char *const names[] = {
        [RF_STAT_COUNT] = "count", [RF_STAT_SUM] = "sum", [RF_STAT_MEAN] = "mean",
        [RF_STAT_STD] = "std",     [RF_STAT_MIN] = "min", [RF_STAT_MAX] = "max",
        [RF_STAT_ANY] = "any"};
    return (unsigned)statistic < sizeof names / sizeof *names ? names[statistic] : NULL;
}

const rf_fold_info *rf_fold_of_statistic(rf_statistic statistic)
{
    const char *name = rf_statistic_name(statistic);
    return name ? rf_fold_named(name) : NULL;
}

rf_result_type rf_statistic_type(rf_statistic statistic, bool integer_weights)
{
    const rf_fold_info *fold = rf_fold_of_statistic(statistic);
    return fold ? rf_result_type_of(fold, integer_weights) : RF_RESULT_FLOAT64;
}

rf_status rf_read_column(const rf_index *index, const rf_summary_column *columns, size_t number,
                         rf_summary_column *own)
{
    *own = (rf_summary_column){0};
    const void *given = (const char *)columns + number * columns->size;
    RF_TRY(rf_read_sized(own, sizeof *own, given, "rf_summary_column"));
    const char *name = rf_statistic_name(own->statistic);
    if (!name)
        return rf_fail(RF_ERROR_ARGUMENT, "column %zu has an unknown statistic", number);
    if (own->ids && own->statistic != RF_STAT_MIN && own->statistic != RF_STAT_MAX)
        return rf_fail(RF_ERROR_ARGUMENT, "%s names no points", name);
    if (own->means && own->statistic != RF_STAT_STD)
        return rf_fail(RF_ERROR_ARGUMENT, "fine means come with std, not with %s", name);
    if (!rf_needs_weights(own->statistic)) {
        own->weights = NULL;
        return RF_OK;
    }
    if (index->structure->forgets_points)
        return own->statistic != RF_STAT_STD
                   ? RF_OK
                   : rf_fail(RF_ERROR_UNSUPPORTED,
                             "a %s does not answer standard deviations; a bbd index does",
                             index->structure->name);
    RF_TRY(rf_check_weights(index, own->weights, false));
    bool adds = own->statistic == RF_STAT_SUM || own->statistic == RF_STAT_MEAN;
    return adds ? rf_check_sums(own->weights) : RF_OK;
}

/* ---- Results ---- */

void rf_prefetch_column(const rf_summary_column *column, const rf_findings *found)
{
    size_t size = column->statistic == RF_STAT_ANY ? sizeof(bool) : sizeof(rf_number);
    size_t bytes = rf_least(found->categories * size, MOST_PREFETCHED);
    for (size_t lane = 0; bytes && lane < found->lanes; lane++) {
        const char *first = (char *)column->values + found->places[lane] * size;
        __builtin_prefetch(first + bytes - 1, 1);
        for (size_t at = 0; at + size < bytes; at += RF_CACHE_LINE)
            __builtin_prefetch(first + at, 1);
        if (column->ids)
            __builtin_prefetch(column->ids + found->places[lane], 1);
    }
}

static const void *entries_of(rf_entries entries, size_t lane)
{
    return (const char *)entries.first + lane * entries.lane_bytes;
}

static rf_number extreme_value(const rf_summary_column *column, uint32_t position)
{
    if (position != RF_NO_POSITION)
        return column->weights->sums.points[position];
    if (!column->weights->integers)
        return (rf_number){NAN};
    return (rf_number){.integer = column->statistic == RF_STAT_MIN ? INT64_MAX : INT64_MIN};
}

RF_INLINE rf_number result_of(const rf_summary_column *column, const rf_findings *found,
                              size_t lane, size_t category, rf_statistic statistic)
{
    const uint32_t *count = (const uint32_t *)entries_of(found->counts, lane) + category;
    const void *values = entries_of(found->values, lane);
    if (statistic == RF_STAT_COUNT)
        return (rf_number){.integer = *count};
    if (statistic == RF_STAT_MIN)
        return extreme_value(column, ((const rf_extreme *)values)[category].position);
    if (statistic == RF_STAT_STD && found->spreads)
        return (rf_number){rf_deviation_of(found->spreads, (const rf_moments *)values + category)};
    if (statistic == RF_STAT_STD)
        return (rf_number){((const double *)values)[category]};
    rf_number sum = ((const rf_number *)values)[category];
    if (statistic == RF_STAT_MEAN)
        return (rf_number){*count ? rf_as_real(sum, column->weights) / *count : NAN};
    return sum;
}

/* `statistic` is a literal, and RF_STAT_MIN stands for both extremes. The arguments are copies, so
 * that the compiler knows that writing a result does not change them. */
RF_INLINE void write_all(rf_summary_column column, rf_findings found, rf_statistic statistic)
{
    for (size_t lane = 0; lane < found.lanes; lane++) {
        size_t place = found.places[lane];
        for (size_t i = 0; i < found.categories; i++, place++) {
            if (statistic == RF_STAT_ANY) {
                ((bool *)column.values)[place] =
                    result_of(&column, &found, lane, i, RF_STAT_COUNT).integer != 0;
                continue;
            }
            rf_number result = result_of(&column, &found, lane, i, statistic);
            memcpy((rf_number *)column.values + place, &result, sizeof result);
            if (statistic == RF_STAT_MIN && column.ids) {
                rf_extreme best = ((const rf_extreme *)entries_of(found.values, lane))[i];
                column.ids[place] = best.position == RF_NO_POSITION ? -1 : (int64_t)best.id;
            }
        }
    }
}

static rf_fine_mean fine_mean_in_lane(const rf_lane_moments *moments, size_t lane)
{
    uint32_t count = moments->counts[lane];
    rf_fine_mean mean = {.rest = count ? moments->totals[RF_DIFFERENCES][lane].real / count : 0};
    if (moments->integers)
        mean.base.integer = (rf_number){RF_CARRIER}.integer - moments->shifts[lane].integer;
    else
        mean.base.real = -moments->shifts[lane].real;
    return mean;
}

/* An offset in a smaller unit may not fit a double, but what a rounded mean leaves over does. */
static rf_fine_mean fine_mean_of(const rf_spreads *kind, const rf_moments *moments)
{
    if (kind->integers)
        return (rf_fine_mean){{.integer = moments->pivot.integer}, moments->offset};
    if (kind->unit == 1)
        return (rf_fine_mean){{moments->pivot.real}, moments->offset};
    double pivot = moments->pivot.real * kind->unit;
    double mean = pivot + moments->offset;
    return (rf_fine_mean){{mean / kind->unit}, (moments->offset - (mean - pivot)) / kind->unit};
}

static void write_fine_means(rf_fine_mean *means, const rf_findings *found)
{
    for (size_t lane = 0; lane < found->lanes; lane++) {
        const rf_moments *moments = entries_of(found->values, lane);
        for (size_t i = 0; i < found->categories; i++)
            means[found->places[lane] + i] = found->spreads
                                                 ? fine_mean_of(found->spreads, moments + i)
                                                 : fine_mean_in_lane(found->lane_moments, lane);
    }
}

void rf_write_column(const rf_summary_column *column, const rf_findings *found)
{
    switch (column->statistic) {
    case RF_STAT_COUNT:
        write_all(*column, *found, RF_STAT_COUNT);
        break;
    case RF_STAT_SUM:
        write_all(*column, *found, RF_STAT_SUM);
        break;
    case RF_STAT_MEAN:
        write_all(*column, *found, RF_STAT_MEAN);
        break;
    case RF_STAT_STD:
        write_all(*column, *found, RF_STAT_STD);
        if (column->means)
            write_fine_means(column->means, found);
        break;
    case RF_STAT_ANY:
        write_all(*column, *found, RF_STAT_ANY);
        break;
    case RF_STAT_MIN:
    case RF_STAT_MAX:
        write_all(*column, *found, RF_STAT_MIN);
        break;
    }
}
