/* A row of radii as the thresholds and the table by which pairs find their bins. */
#ifndef RF_ENGINE_QUERY_ANALYSES_PAIR_BINS_H
#define RF_ENGINE_QUERY_ANALYSES_PAIR_BINS_H

#include "engine/query/batch/ranges.h"
#include "kernels/analyses/pairs.h"

/* Makes the bins of a job that has its cells. The last is that of the first radius that holds every
 * pair, or else one beyond the radii. False if memory runs out; they are released either way. */
bool rf_make_pair_bins(rf_pair_job *job, const rf_range_source *source, const rf_rule *rule);
void rf_release_pair_bins(rf_pair_bins *bins, rf_heap *heap);

#endif
