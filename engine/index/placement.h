/* Where an index lies on a machine with several NUMA nodes, and which copy a worker reads. */
#ifndef RF_ENGINE_INDEX_PLACEMENT_H
#define RF_ENGINE_INDEX_PLACEMENT_H

#include "engine/index/index.h"

/* Places a finished index. What cannot be done falls back, and shows in its info. */
void rf_place_index(rf_index *index, rf_numa wanted);
void rf_unplace_index(rf_index *index);

/* Interleaves a block that all nodes read, such as weights; with `lift`, undoes that. */
void rf_share_block(const rf_index *index, const void *block, size_t bytes, bool lift);

typedef struct rf_binding {
    const rf_index *copy;
    void *before; /* the thread's own binding */
} rf_binding;

/* Binds the calling thread, as one of a team, until rf_unbind_worker. */
rf_binding rf_bind_worker(const rf_index *index, int worker, int workers);
void rf_unbind_worker(rf_binding binding);

#endif
