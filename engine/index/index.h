#ifndef RF_ENGINE_INDEX_INDEX_H
#define RF_ENGINE_INDEX_INDEX_H

#include "alloc/heap.h"
#include "alloc/topology.h"
#include "kernels/kernels.h"

#include <rangefold.h>

typedef struct rf_structure rf_structure;

struct rf_index {
    rf_tree tree; /* of a kind that is not flattened: its sizes, its box and its ids by position */
    const rf_structure *structure;
    void *own;                 /* the kind's own */
    rf_attachment shared;      /* the bulk of that, if it is worth placing */
    size_t slots, positions;   /* for which weights have a value */
    unsigned unordered_shapes; /* a bit for each rf_shape whose batches stay in their own order */
    uint64_t changes;          /* updates so far */
    const rf_kernels *kernels;
    int threads; /* 0: the default */
    rf_index_info info;
    rf_attachment *sections; /* if it was opened; the tree's arrays are then not its own */
    void *mapping;
    size_t mapped_bytes;
    rf_index *replicas[RF_MAX_NODES];        /* NULL for a node that reads this one */
    struct rf_moment_table *_Atomic moments; /* NULL until a kernel needs them without weights */

    /* The parts that change after the build, which replicas share. */
    rf_heap *heap;
    atomic_size_t *refusals;
    _Alignas(RF_CACHE_LINE) rf_heap own_heap;
    atomic_size_t own_refusals;
};

/* The threads for a call that asks for `requested`; still 0 if the default applies. */
static inline int rf_threads_of(const rf_index *index, int requested)
{
    return requested ? requested : index->threads;
}

/* Copies and checks a caller's options. */
rf_status rf_read_build_options(rf_build_options *own, const rf_build_options *given);

static inline rf_heap rf_heap_for(const rf_build_options *options)
{
    const rf_allocator *source = &options->allocator;
    return (rf_heap){source->allocate, source->release, source->context, options->max_memory, 0, 0};
}

/* An empty index, to be filled and then returned through rf_deliver_index. The structure is NULL
 * while the kind is not yet known. */
rf_status rf_new_index(const rf_build_options *options, const rf_structure *structure,
                       rf_index **made);
rf_status rf_deliver_index(rf_status status, rf_index *made, rf_index **place);

/* Copies the tree's sizes, box and space into the info. */
void rf_describe_points(rf_index *index);

/* Completes the info of an index that was built or opened, and places it. */
void rf_finish_index(rf_index *index, size_t mapped_bytes, rf_numa numa);

#endif
