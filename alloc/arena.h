/* Aligned blocks from the system: jemalloc arenas if the program links jemalloc, else libc. */
#ifndef RF_ALLOC_ARENA_H
#define RF_ALLOC_ARENA_H

#include <stddef.h>

typedef enum rf_lifetime {
    RF_LASTING, /* an index, or what its build needs; goes back to the system when released */
    RF_PASSING  /* a batch's scratch; its pages are kept warm for the next batch */
} rf_lifetime;

enum { RF_CACHE_LINE = 64, RF_HUGE_PAGE = 2 << 20 };

/* Aligned to a cache line; large blocks are aligned to, and backed by, huge pages. */
void *rf_arena_allocate(size_t bytes, rf_lifetime lifetime);
void rf_arena_release(void *block);

#endif
