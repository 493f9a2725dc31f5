/* Exact extremes in halfspaces, from a cover (section 3.3 of the paper). */
#ifndef RF_ENGINE_SKETCH_EXACT_H
#define RF_ENGINE_SKETCH_EXACT_H

#include "engine/batch/query.h"
#include "engine/weights.h"

/* Sets *best to the cover's extreme, and *slab to the query that finds all that the cover may miss,
 * with `row` as its storage. False if the weights have no cover, or it does not serve this query.
 */
bool rf_start_from_cover(const rf_query *query, const rf_weights *weights, rf_end end,
                         rf_extreme *best, rf_query *slab,
                         double row[2 * (RF_MAX_SKETCH_DIMENSIONS + 1)]);

#endif
