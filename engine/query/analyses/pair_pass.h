/* One pass over all the pairs, on many threads. */
#ifndef RF_ENGINE_QUERY_ANALYSES_PAIR_PASS_H
#define RF_ENGINE_QUERY_ANALYSES_PAIR_PASS_H

#include "engine/query/batch/batch.h"
#include "kernels/analyses/pairs.h"

/* Adds to a count for each of the batch's radii, and to a sum if the job is weighted. The job has
 * its cells. If the batch is cancelled this succeeds, with results that mean nothing. */
rf_status rf_pass_over_pairs(rf_batch *batch, rf_pair_job job, const rf_rule *rule, int64_t *counts,
                             double *sums);

#endif
