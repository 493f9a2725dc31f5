/* Puts points in Morton order, down to buckets: midpoint boxes that hold few points, or only
 * copies of one. It serves the build and the batch scheduler alike. */
#ifndef RF_ENGINE_BASE_ORDER_H
#define RF_ENGINE_BASE_ORDER_H

#include "alloc/heap.h"
#include "engine/base/array.h"
#include "kernels/tree.h"

enum { RF_SAME_BUCKET = UINT16_MAX };

typedef struct rf_order_request {
    rf_array points;
    const rf_bounds *bounds; /* tight */
    uint32_t bucket_size;
    int threads;
    rf_heap *heap;
    rf_lifetime lifetime;

    /* Optional, an entry a point, set to RF_SAME_BUCKET by the caller. A position that starts a
     * bucket gets the level of the cut between it and the position before. */
    uint16_t *partings;
} rf_order_request;

/* Room for `count` points, padded with zeros; false, holding nothing, if there is none. */
bool rf_points_allocate(rf_points *points, size_t count, int dimensions, rf_heap *heap,
                        rf_lifetime lifetime);
void rf_points_release(rf_points *points, rf_heap *heap);

/* Copies points as they come, with their rows as ids. */
void rf_copy_points(const rf_array *points, const rf_points *target);

/* Moves position begin + i to begin + targets[i]. `spare` has room for `count` doubles. */
void rf_permute_points(const rf_points *points, int dimensions, uint32_t begin, uint32_t count,
                       const uint32_t *targets, double *spare);

/* About the scratch that rf_order_points takes, with the partings. */
size_t rf_order_bytes(size_t count, int threads);

/* Fills `sorted`. The order does not depend on the number of threads, and copies of a point stay in
 * the order of their ids. False if memory runs out. */
bool rf_order_points(const rf_order_request *request, rf_points *sorted);

/* Likewise, but for a caller that only needs each stretch of the order to be compact: within runs
 * of some thousands it follows Hilbert's curve. The request has no partings. */
bool rf_order_compactly(const rf_order_request *request, rf_points *sorted);

#endif
