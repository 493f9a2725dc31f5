/* What the two searches for neighbours share. */
#ifndef RF_ENGINE_QUERY_NEIGHBOURS_NEAREST_H
#define RF_ENGINE_QUERY_NEIGHBOURS_NEAREST_H

#include "engine/query/batch/batch.h"
#include "kernels/doubles.h"

/* Its results are the distances: of all k if it has a width, and otherwise of the k-th. */
typedef struct rf_neighbour_plan {
    rf_fold_plan plan;
    size_t k;
} rf_neighbour_plan;

rf_status rf_run_neighbours(const rf_index *index, const rf_ranges *balls,
                            const rf_query_options *options, rf_neighbour_plan own);

/* The greatest distance that a ball holds; negative if it holds nothing. */
static inline double rf_farthest_within(const rf_rule *rule, double radius)
{
    return rule->boundary == RF_BOUNDARY_OPEN ? rf_at_rank(rf_rank_of(radius) - 1) : radius;
}

/* A ball that is expected to hold this many seldom holds fewer than k. */
double rf_count_to_expect(size_t k);

/* About the factor on a ball's radius that multiplies its volume so. */
double rf_growth_for(double volume, int dims);

/* The `answer_lanes` of both searches. */
void rf_search_lanes(const rf_fold_plan *plan, rf_packet_query *shared);

/* Writes k neighbours, with any missing ones marked. */
void rf_find_nearest(rf_query *query, size_t k, double *distances, int64_t *ids);

#endif
