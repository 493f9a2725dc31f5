/* The places of a short list's ids. */
#ifndef RF_KERNELS_FOLDS_LIST_RANKS_H
#define RF_KERNELS_FOLDS_LIST_RANKS_H

#include "kernels/vector/ranks.h"

/* As rank_keys, in one pass over keys that fill `blocks` vectors, which is a literal. */
RF_INLINE void rank_at_once(const uint32_t *keys, uint32_t count, uint32_t *ranks, size_t blocks)
{
    vu own[3];
    vu smaller[3];
#pragma GCC unroll 3
    for (size_t b = 0; b < blocks; b++) {
        own[b] = vu_load(keys + b * RF_WIDTH);
        smaller[b] = vu_all(0);
    }
    for (uint32_t i = 0; i < count; i++) {
#pragma GCC unroll 3
        for (size_t b = 0; b < blocks; b++)
            smaller[b] = vu_count_less(smaller[b], vu_all(keys[i]), own[b]);
    }
#pragma GCC unroll 3
    for (size_t b = 0; b < blocks; b++)
        vu_store(ranks + b * RF_WIDTH, smaller[b]);
}

RF_INLINE void rank_ids(const uint32_t *ids, uint32_t count, uint32_t *ranks)
{
    if (count <= RF_WIDTH || count > 3 * RF_WIDTH)
        rank_keys(ids, count, ranks);
    else if (count <= 2 * RF_WIDTH)
        rank_at_once(ids, count, ranks, 2);
    else
        rank_at_once(ids, count, ranks, 3);
}

#endif
