/* Sorting a few keys without a branch: each one's place is the number of smaller ones. */
#ifndef RF_KERNELS_VECTOR_RANKS_H
#define RF_KERNELS_VECTOR_RANKS_H

#include "kernels/vector/isa.h"

/* The keys are distinct. Both arrays have room for whole vectors. */
RF_INLINE void rank_keys(const uint32_t *keys, uint32_t count, uint32_t *ranks)
{
    for (uint32_t block = 0; block < count; block += RF_WIDTH) {
        vu own = vu_load(keys + block);
        vu smaller = vu_all(0);
        for (uint32_t i = 0; i < count; i++)
            smaller = vu_count_less(smaller, vu_all(keys[i]), own);
        vu_store(ranks + block, smaller);
    }
}

#endif
