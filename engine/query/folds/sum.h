/* What sums and means share with their bounds. */
#ifndef RF_ENGINE_QUERY_FOLDS_SUM_H
#define RF_ENGINE_QUERY_FOLDS_SUM_H

#include "engine/query/folds/folds.h"

/* Both set the counts too, unless those are NULL. */
rf_number rf_sum_in_range(const rf_query *query, const rf_weights *weights, int64_t *count);
void rf_sum_lanes(rf_packet_query *shared, const rf_weights *weights, rf_number totals[RF_PACKET],
                  int64_t *counts);

/* For their plans. */
void rf_bound_sum(const rf_fold_plan *plan, const rf_query *query, rf_bound bounds[2]);
void rf_bound_mean(const rf_fold_plan *plan, const rf_query *query, rf_bound bounds[2]);
void rf_bound_sums(const rf_fold_plan *plan, const rf_packet_query *shared,
                   rf_bound bounds[RF_PACKET][2]);
void rf_bound_means(const rf_fold_plan *plan, const rf_packet_query *shared,
                    rf_bound bounds[RF_PACKET][2]);

#endif
