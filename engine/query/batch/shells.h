/* Several radii in one walk, for a batch whose ranges all have the same list of them. */
#ifndef RF_ENGINE_QUERY_BATCH_SHELLS_H
#define RF_ENGINE_QUERY_BATCH_SHELLS_H

#include "engine/query/batch/batch.h"

typedef struct rf_radius_column {
    double radius;
    size_t column;
    size_t shell; /* the place of its radius among the distinct ones */
} rf_radius_column;

/* All zeros if each column is to have its own walk. */
typedef struct rf_shell_plan {
    rf_radius_column *columns; /* by radius */
    double *radii;             /* distinct and ascending */
    size_t column_count, radius_count;
} rf_shell_plan;

/* For a batch that is answered in packets. It cannot fail, since the columns' own walks will do. */
rf_shell_plan rf_plan_shells(const rf_batch *batch, const rf_fold_plan *fold);
void rf_free_shell_plan(rf_shell_plan *plan);

/* Whether the plan answers the columns with this radius. */
static inline bool rf_shells_cover(const rf_shell_plan *plan, double radius)
{
    return plan->radius_count && radius <= plan->radii[plan->radius_count - 1];
}

/* Writes a packet's answers in those columns. A range's results are `stride` from the next's. */
void rf_answer_shells(const rf_shell_plan *plan, const rf_fold_plan *fold, rf_packet_query *shared,
                      size_t stride);

#endif
