/* A summary's columns come from a few parts, each a lane sink for one set of weights. One walk
 * feeds them all. A single range is a packet of one lane. */
#ifndef RF_ENGINE_QUERY_SUMMARY_PARTS_H
#define RF_ENGINE_QUERY_SUMMARY_PARTS_H

#include "engine/query/batch/batch.h"
#include "engine/query/summary/columns.h"

/* The first two are vectorised and also count, but know no categories. */
typedef enum rf_part_form { RF_PART_SUMS, RF_PART_MOMENTS, RF_PART_GROUPS } rf_part_form;

typedef struct rf_part {
    rf_part_form form;
    rf_grouping grouping; /* the other forms use only its weights and spreads */
    bool adds;            /* a part of moments gives sums too */
    size_t offset;        /* of its sink in a workspace */
    char *own_table;      /* or NULL */
} rf_part;

typedef struct rf_sourced_column {
    rf_summary_column given;
    const rf_part *part;
} rf_sourced_column;

typedef struct rf_summary_plan {
    rf_fold_plan plan;
    rf_sourced_column *columns;
    rf_part *parts;
    size_t column_count, part_count;
    const rf_part *counter; /* NULL if no column needs counts */
    size_t categories;
    size_t stride; /* from one range's results to the next one's */

    char *workspaces; /* one for each thread */
    size_t workspace_count, workspace_bytes;
} rf_summary_plan;

/* Sets the parts' offsets, and allocates the workspaces, which the caller releases. */
rf_status rf_make_workspaces(rf_summary_plan *job, const rf_batch *batch);

/* For the plan. */
void rf_summarise_range(const rf_fold_plan *plan, rf_query *query);
void rf_summarise_lanes(const rf_fold_plan *plan, rf_packet_query *shared);

#endif
