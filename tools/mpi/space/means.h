/* Means, which cannot be merged as the other folds are. */
#ifndef RANGEFOLD_SPACE_MEANS_H
#define RANGEFOLD_SPACE_MEANS_H

#include "mpi/space/regions.h"

/* space_ask for the fold "mean". */
rf_status ask_means(space *all, const space_weights *weights, const space_ranges *ranges,
                    const rf_query_options *options, const rf_results *results);

#endif
