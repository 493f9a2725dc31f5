/* Lane sinks that keep an entry for each category, and the tables that give them whole cells. */
#ifndef RF_ENGINE_QUERY_SUMMARY_GROUPS_H
#define RF_ENGINE_QUERY_SUMMARY_GROUPS_H

#include "engine/query/summary/moments.h"

/* An entry is a uint32_t, an rf_number, an rf_moments or an rf_extreme. */
typedef enum rf_entry_kind {
    RF_ENTRY_COUNT,
    RF_ENTRY_SUM,
    RF_ENTRY_MOMENTS,
    RF_ENTRY_LEAST,
    RF_ENTRY_MOST
} rf_entry_kind;

typedef struct rf_grouping {
    rf_lane_groups lanes;
    rf_entry_kind kind;
    const rf_weights *weights; /* NULL for counts */
    const rf_spreads *spreads; /* for moments */
} rf_grouping;

const rf_summary_kernels *rf_summary_kernels_of(const rf_index *index);

/* A sink that has as yet no groups and no table. Without labels it needs no table. */
rf_grouping rf_grouping_of(const rf_index *index, const rf_labels *by, rf_entry_kind kind,
                           const rf_weights *weights, const rf_spreads *spreads);

void rf_clear_groups(const rf_grouping *own, size_t first, size_t count);

/* Fills a group for each cell that has a row, and makes that the sink's table. */
void rf_fill_table(rf_grouping *own, const rf_tree *tree, int threads, char *table);

#endif
