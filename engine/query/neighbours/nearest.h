/* What the two searches for neighbours share. */
#ifndef RF_ENGINE_QUERY_NEIGHBOURS_NEAREST_H
#define RF_ENGINE_QUERY_NEIGHBOURS_NEAREST_H

#include "engine/query/batch/batch.h"

/* Its results are the distances. */
typedef struct rf_neighbour_plan {
    rf_fold_plan plan;
    size_t k;
} rf_neighbour_plan;

rf_status rf_run_neighbours(const rf_index *index, const rf_ranges *balls,
                            const rf_query_options *options, rf_neighbour_plan own);

/* The greatest distance that the query's ball holds; negative if it holds nothing. */
double rf_farthest_allowed(const rf_query *query);

/* Writes k neighbours, with any missing ones marked. */
void rf_find_nearest(rf_query *query, size_t k, double *distances, int64_t *ids);

#endif
