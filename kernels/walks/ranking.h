/* Putting the points of one ball in order of distance, with few branches.
 *
 * A point's key is its level, which is its squared distance in fixed point, and then its number.
 * Sorting the keys leaves only points of one level to compare by distance and id. */
#ifndef RF_KERNELS_WALKS_RANKING_H
#define RF_KERNELS_WALKS_RANKING_H

#include "kernels/walks/shortlist.h"

enum {
    NUMBER_BITS = 9,
    LEVEL_BITS = 31 - NUMBER_BITS,
    MOST_RANKED = 1 << NUMBER_BITS,
    MOST_WITHOUT_BUCKETS = 3 * RF_WIDTH,
    MOST_IN_BUCKET = 64,
    KEYS_AT_ONCE = 8 /* the keys are filled up to a multiple of this with UINT32_MAX */
};

typedef struct ranking {
    _Alignas(64) double distances[MOST_RANKED + KEYS_AT_ONCE];
    uint32_t keys[MOST_RANKED];
    uint32_t sorted[MOST_RANKED + 1];
    const uint32_t *positions;
    uint32_t count;
} ranking;

/* `fraction` is of the radius. The top bit puts every key above 0. */
RF_INLINE uint32_t key_for(double fraction, uint32_t number)
{
    int32_t level = (int32_t)(fraction * fraction * ((1 << LEVEL_BITS) - 2));
    return 1U << 31 | (uint32_t)level << NUMBER_BITS | number;
}

RF_INLINE bool share_level(uint32_t key, uint32_t other)
{
    return (key ^ other) >> NUMBER_BITS == 0;
}

/* Writes the keys by their leading `bits`, and returns the size of the largest bucket. */
RF_INLINE uint32_t fill_buckets(const ranking *r, int bits, uint32_t *target)
{
    uint32_t count = r->count;
    uint32_t buckets = 1U << bits;
    uint32_t starts[MOST_RANKED];
    uint32_t places[MOST_RANKED];
    memset(starts, 0, buckets * sizeof *starts);
    for (uint32_t i = 0; i < count; i++)
        places[i] = starts[(r->keys[i] >> (31 - bits)) - buckets]++;
    uint32_t largest = 0;
#pragma omp simd reduction(max : largest)
    for (uint32_t i = 0; i < buckets; i++)
        largest = starts[i] > largest ? starts[i] : largest;
#pragma GCC unroll 4
    for (uint32_t i = 0, total = 0; i < buckets; i++) {
        uint32_t size = starts[i];
        starts[i] = total;
        total += size;
    }
    for (uint32_t i = 0; i < count; i++)
        target[starts[(r->keys[i] >> (31 - bits)) - buckets] + places[i]] = r->keys[i];
    return largest;
}

/* Once in its bucket, a key is less than a bucket's size from its place, so it is ranked among
 * those neighbours only. False if a bucket is too large for that. */
static inline bool sort_in_buckets(ranking *r)
{
    uint32_t padded[MOST_IN_BUCKET + MOST_RANKED + MOST_IN_BUCKET + RF_WIDTH];
    uint32_t *keys = padded + MOST_IN_BUCKET;
    uint32_t count = r->count;
    uint32_t largest = count <= 192 ? fill_buckets(r, 6, keys) : fill_buckets(r, 8, keys);
    if (largest > MOST_IN_BUCKET)
        return false;
    for (int i = 0; i < MOST_IN_BUCKET; i += RF_WIDTH)
        vu_store(padded + i, vu_all(0));
    for (int i = 0; i < MOST_IN_BUCKET + RF_WIDTH; i += RF_WIDTH)
        vu_store(keys + count + i, vu_all(UINT32_MAX));
    uint32_t reach = largest - 1;
    uint32_t ranks[MOST_RANKED];
    for (uint32_t block = 0; block < count; block += RF_WIDTH) {
        const uint32_t *middle = keys + block;
        vu own = vu_load(middle);
        vu smaller = vu_all(-reach);
        for (size_t step = 1; step <= reach; step++)
            smaller = vu_count_less(vu_count_less(smaller, vu_load(middle - step), own),
                                    vu_load(middle + step), own);
        vu_store(ranks + block, smaller);
    }
    for (uint32_t i = 0; i < count; i++)
        r->sorted[i + ranks[i]] = keys[i];
    return true;
}

/* As rank_keys. Counts fall on either side of one vector, so a branch on that would often miss. */
RF_INLINE void rank_two_vectors(const uint32_t *keys, uint32_t count, uint32_t *ranks)
{
    vu own[2] = {vu_load(keys), vu_load(keys + RF_WIDTH)};
    vu smaller[2] = {vu_all(0), vu_all(0)};
    for (size_t i = 0; i < count; i += KEYS_AT_ONCE) {
#pragma GCC unroll 8
        for (size_t j = 0; j < KEYS_AT_ONCE; j++) {
            smaller[0] = vu_count_less(smaller[0], vu_all(keys[i + j]), own[0]);
            smaller[1] = vu_count_less(smaller[1], vu_all(keys[i + j]), own[1]);
        }
    }
    vu_store(ranks, smaller[0]);
    vu_store(ranks + RF_WIDTH, smaller[1]);
}

RF_INLINE bool sort_keys(ranking *r)
{
    uint32_t count = r->count;
    r->sorted[count] = 0;
    if (count > MOST_WITHOUT_BUCKETS)
        return sort_in_buckets(r);
    uint32_t ranks[MOST_WITHOUT_BUCKETS];
    if (count > 2 * RF_WIDTH)
        rank_keys(r->keys, count, ranks);
    else
        rank_two_vectors(r->keys, count, ranks);
    for (size_t i = 0; i < count; i += KEYS_AT_ONCE) {
#pragma GCC unroll 8
        for (size_t j = 0; j < KEYS_AT_ONCE; j++)
            r->sorted[ranks[i + j]] = r->keys[i + j];
    }
    r->sorted[count] = 0; /* where the filling went */
    return true;
}

/* Orders the points of each level that reaches into the first `wanted`. */
static inline void settle_levels(ranking *r, const uint32_t *ids, uint32_t wanted)
{
    uint32_t *sorted = r->sorted;
    for (uint32_t i = 1; i < wanted || share_level(sorted[i - 1], sorted[i]); i++) {
        uint32_t key = sorted[i];
        uint32_t own = key % MOST_RANKED;
        uint32_t j = i;
        for (; j > 0 && share_level(sorted[j - 1], key); j--) {
            uint32_t other = sorted[j - 1] % MOST_RANKED;
            if (!before(r->distances[own], ids[r->positions[own]], r->distances[other],
                        ids[r->positions[other]]))
                break;
            sorted[j] = sorted[j - 1];
        }
        sorted[j] = key;
    }
}

#endif
