/* Disjoint sets of positions, which any number of threads may search and unite without locks.
 *
 * A parent is always a lower position of the same set, so there are no cycles, and a root is its
 * own parent. Sets only grow, so whatever a thread reads stays true, however stale it is. That is
 * why relaxed order is enough. */
#ifndef RF_KERNELS_ANALYSES_UNION_FIND_H
#define RF_KERNELS_ANALYSES_UNION_FIND_H

#include "kernels/tree.h"

#include <stdatomic.h>

typedef _Atomic uint32_t rf_shared;

RF_INLINE uint32_t rf_peek(const rf_shared *word)
{
    return atomic_load_explicit(word, memory_order_relaxed);
}

RF_INLINE void rf_poke(rf_shared *word, uint32_t value)
{
    atomic_store_explicit(word, value, memory_order_relaxed);
}

/* Halves the path on its way. It writes only to positions that are no longer roots, so it cannot
 * undo a union. */
RF_INLINE uint32_t rf_find_root(rf_shared *parents, uint32_t position)
{
    for (;;) {
        uint32_t parent = rf_peek(&parents[position]);
        uint32_t grandparent = rf_peek(&parents[parent]);
        if (parent == grandparent)
            return parent;
        rf_poke(&parents[position], grandparent);
        position = grandparent;
    }
}

/* Returns the root of the union. */
RF_INLINE uint32_t rf_unite(rf_shared *parents, uint32_t a, uint32_t b)
{
    for (;;) {
        a = rf_find_root(parents, a);
        b = rf_find_root(parents, b);
        uint32_t low = a < b ? a : b;
        uint32_t high = a < b ? b : a;
        if (a == b || atomic_compare_exchange_weak_explicit(
                          &parents[high], &high, low, memory_order_relaxed, memory_order_relaxed))
            return low;
    }
}

#endif
