/* All the memory of one index: where it comes from, how much is held, and its cap. */
#ifndef RF_ALLOC_HEAP_H
#define RF_ALLOC_HEAP_H

#include "alloc/arena.h"

#include <stdatomic.h>
#include <stdbool.h>

typedef struct rf_heap {
    /* The caller's allocator; the arenas serve when `allocate` is NULL. */
    void *(*allocate)(void *context, size_t bytes, size_t alignment);
    void (*release)(void *context, void *block, size_t bytes);
    void *context;
    size_t limit; /* 0: none */
    atomic_size_t held;
    atomic_size_t peak;
} rf_heap;

/* Room for `count` elements of `size` bytes, uninitialised and aligned to a cache line; NULL if
 * there is none or the limit would be passed. Any number of threads may share a heap. */
void *rf_heap_allocate(rf_heap *heap, size_t count, size_t size, rf_lifetime lifetime);

/* NULL is allowed. The block may hold the heap itself. */
void rf_heap_release(rf_heap *heap, void *block);

/* An empty heap with the same source, limited to what `heap` has left. */
rf_heap rf_heap_beside(const rf_heap *heap);

#endif
