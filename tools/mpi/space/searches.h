/* The collective twins of the library's searches. The rules of space.h hold for them. */
#ifndef RANGEFOLD_SPACE_SEARCHES_H
#define RANGEFOLD_SPACE_SEARCHES_H

#include "mpi/space/space.h"

rf_status space_nearest(space *all, const space_ranges *balls, size_t k,
                        const rf_query_options *options, double *distances, int64_t *ids);
rf_status space_kth(space *all, const space_ranges *balls, size_t k,
                    const rf_query_options *options, double *distances, int64_t *ids);

/* Each rank's consumer gets the lists of its own ranges, in order, and `total` counts their ids.
 * All ranks get the same number of pieces, at least one, so a consumer may make collective calls.
 * A piece may have no ranges. Lists are exact whatever the slack, and have no displacements. */
rf_status space_list_stream(space *all, const space_ranges *ranges, const rf_query_options *options,
                            const rf_list_options *wanted, rf_consumer *consume, void *context);

/* Writes a tag for each point that this rank passed to space_share. Tags are ids of ranges, which
 * are given as those of points are: by `range_ids`, or if that is NULL from `first_range` on. */
rf_status space_tag(space *all, const space_ranges *ranges, const int64_t *range_ids,
                    int64_t first_range, const rf_query_options *options, int64_t *tags);

/* Every rank gets the totals, and their bounds if the options ask for them. Without `products` it
 * is rf_pairs, and with them rf_pairs_weighted. */
rf_status space_pairs(space *all, const space_weights *weights, const space_ranges *balls,
                      const rf_array *centre_weights, const rf_query_options *options,
                      int64_t *pairs, double *products);

/* Writes a result for each point that this rank passed to space_share. */
rf_status space_cluster(space *all, const space_ranges *balls, size_t min_points,
                        const rf_query_options *options, int64_t *clusters, bool *core);

#endif
