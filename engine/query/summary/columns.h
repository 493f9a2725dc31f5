/* The statistics, and a caller's columns of them. */
#ifndef RF_ENGINE_QUERY_SUMMARY_COLUMNS_H
#define RF_ENGINE_QUERY_SUMMARY_COLUMNS_H

#include "engine/query/summary/groups.h"

/* The fold of the same name; NULL for a standard deviation. */
const rf_fold_info *rf_fold_of_statistic(rf_statistic statistic);

static inline bool rf_needs_weights(rf_statistic statistic)
{
    return statistic != RF_STAT_COUNT && statistic != RF_STAT_ANY;
}

/* Copies and checks column `number` of an array from any version of the header. The copy has no
 * weights unless it needs them. */
rf_status rf_read_column(const rf_index *index, const rf_summary_column *columns, size_t number,
                         rf_summary_column *own);

/* An entry for each category of each lane. */
typedef struct rf_entries {
    const void *first;
    size_t lane_bytes;
} rf_entries;

/* What a walk found for one column. */
typedef struct rf_findings {
    size_t lanes, categories;
    const size_t *places; /* of each lane's first result */
    rf_entries counts;
    rf_entries values;                   /* sums, extremes, moments or standard deviations */
    const rf_spreads *spreads;           /* NULL unless they are moments */
    const rf_lane_moments *lane_moments; /* NULL unless they are its standard deviations */
} rf_findings;

/* Results lie all over the caller's arrays, so they are fetched while their ranges are walked. */
void rf_prefetch_column(const rf_summary_column *column, const rf_findings *found);
void rf_write_column(const rf_summary_column *column, const rf_findings *found);

#endif
