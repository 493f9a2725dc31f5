/* Questions whose answer for all the points can be merged from the answers for each region. */
#ifndef RANGEFOLD_SPACE_MERGING_H
#define RANGEFOLD_SPACE_MERGING_H

#include "mpi/space/regions.h"

/* One of the arrays of an answer. */
typedef struct plane {
    size_t bytes; /* of a result; 0 if the array is not used */
    void *data;   /* of this rank's ranges; NULL to have it allocated */
    bool is_allocated;
} plane;

/* The functions get a pointer for each plane, which is NULL if that is not used. */
typedef struct question {
    plane *planes;
    size_t plane_count;
    size_t width; /* results for each range */
    /* Asks this rank's index for `results`, and returns the library's status. */
    rf_status (*answer)(const struct question *self, const rf_ranges *ranges,
                        const rf_query_options *options, void *const *planes, size_t results);
    /* These two take the results of one range. The first gives it those of no points. */
    void (*clear)(const struct question *self, void *const *planes);
    rf_status (*merge)(const struct question *self, void *const *whole, void *const *part);
} question;

/* Collective, and agrees on `status` first. Parts are merged in an order that every run repeats.
 * Free the planes even if it fails. */
rf_status ask_regions(space *all, rf_status status, const question *asked,
                      const space_ranges *ranges, const rf_query_options *options);
void free_planes(const question *asked);

/* Fails as the library does if a sum of all ranks' weights could overflow. */
rf_status check_sums(const space_weights *weights);

#endif
