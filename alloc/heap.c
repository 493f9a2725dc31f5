#include "alloc/heap.h"

#include <stdint.h>
#include <string.h>

/* Each block is preceded by one cache line that records its size. */
enum { PREFIX = RF_CACHE_LINE };

static bool reserve(rf_heap *heap, size_t bytes)
{
    size_t held = atomic_fetch_add(&heap->held, bytes) + bytes;
    if (heap->limit && held > heap->limit) {
        atomic_fetch_sub(&heap->held, bytes);
        return false;
    }
    size_t peak = atomic_load(&heap->peak);
    while (peak < held && !atomic_compare_exchange_weak(&heap->peak, &peak, held)) {
    }
    return true;
}

void *rf_heap_allocate(rf_heap *heap, size_t count, size_t size, rf_lifetime lifetime)
{
    if (size && count > (SIZE_MAX / 2) / size)
        return NULL;
    size_t bytes = (count * size + PREFIX + RF_CACHE_LINE - 1) / RF_CACHE_LINE * RF_CACHE_LINE;
    if (!reserve(heap, bytes))
        return NULL;
    char *start = heap->allocate ? heap->allocate(heap->context, bytes, RF_CACHE_LINE)
                                 : rf_arena_allocate(bytes, lifetime);
    if (!start) {
        atomic_fetch_sub(&heap->held, bytes);
        return NULL;
    }
    memcpy(start, &bytes, sizeof bytes);
    return start + PREFIX;
}

void rf_heap_release(rf_heap *heap, void *block)
{
    if (!block)
        return;
    char *start = (char *)block - PREFIX;
    size_t bytes = 0;
    memcpy(&bytes, start, sizeof bytes);
    atomic_fetch_sub(&heap->held, bytes);
    if (heap->release)
        heap->release(heap->context, start, bytes);
    else
        rf_arena_release(start);
}

rf_heap rf_heap_beside(const rf_heap *heap)
{
    size_t held = heap->held;
    size_t left = heap->limit > held ? heap->limit - held : 1;
    return (rf_heap){heap->allocate, heap->release, heap->context, heap->limit ? left : 0, 0, 0};
}
