/* A radix sort from the lowest digit. Each pass also counts the digits of the next. */
#include "engine/base/sort_ids.h"

#include <stdbool.h>
#include <string.h>

#define SPECIALISED static inline __attribute__((always_inline))

enum {
    MOST_BITS = 11,
    BUCKETS_PER_ID = 4 /* that cost as much as an id does in a pass */
};

static int bits_of_digit(int total, size_t count)
{
    int best = 0;
    size_t least = SIZE_MAX;
    for (int passes = 1; passes <= 4; passes++) {
        int bits = (total + passes - 1) / passes;
        if (bits > MOST_BITS)
            continue;
        size_t cost = (size_t)passes * (BUCKETS_PER_ID * count + ((size_t)1 << bits));
        best = cost < least ? bits : best;
        least = cost < least ? cost : least;
    }
    return best;
}

SPECIALISED uint64_t word_at(const void *words, size_t i, bool tagged)
{
    return tagged ? ((const uint64_t *)words)[i] : ((const rf_short_id *)words)[i];
}

/* `next` is NULL in the last pass. */
SPECIALISED void distribute(const void *from, void *to, size_t count, int shift, int bits,
                            uint32_t *starts, uint32_t *next, bool tagged)
{
    uint32_t mask = (1U << bits) - 1;
    uint32_t before = 0;
#pragma GCC unroll 4
    for (size_t digit = 0; digit <= mask; digit++) {
        uint32_t own = starts[digit];
        starts[digit] = before;
        before += own;
    }
    if (next)
        memset(next, 0, sizeof *next << bits);
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++) {
        uint64_t word = word_at(from, i, tagged);
        uint32_t digits = (uint32_t)word >> shift;
        uint32_t place = starts[digits & mask]++;
        if (tagged)
            ((uint64_t *)to)[place] = word;
        else
            ((rf_short_id *)to)[place] = (uint32_t)word;
        if (next)
            next[digits >> bits & mask]++;
    }
}

SPECIALISED void *sort(void *ids, void *spare, size_t count, uint32_t limit, bool tagged)
{
    int total = 32 - __builtin_clz(limit | 1);
    int bits = bits_of_digit(total, count);
    uint32_t tables[2][1 << MOST_BITS];
    memset(tables[0], 0, sizeof **tables << bits);
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++)
        tables[0][word_at(ids, i, tagged) & ((1U << bits) - 1)]++;
    for (int shift = 0, turn = 0; shift < total; shift += bits, turn ^= 1) {
        if (shift + bits < total)
            distribute(ids, spare, count, shift, bits, tables[turn], tables[turn ^ 1], tagged);
        else
            distribute(ids, spare, count, shift, bits, tables[turn], NULL, tagged);
        void *sorted = spare;
        spare = ids;
        ids = sorted;
    }
    return ids;
}

rf_short_id *rf_sort_ids(rf_short_id *ids, rf_short_id *spare, size_t count, uint32_t limit)
{
    return sort(ids, spare, count, limit, false);
}

uint64_t *rf_sort_tagged_ids(uint64_t *ids, uint64_t *spare, size_t count, uint32_t limit)
{
    return sort(ids, spare, count, limit, true);
}

SPECIALISED void widen_block(int64_t *area, const rf_short_id *ids, size_t at)
{
    uint32_t block[8];
    memcpy(block, ids + at, sizeof block);
    for (size_t i = 0; i < 8; i++)
        area[at + i] = block[i];
}

/* In the direction that overwrites only what has been read. */
void rf_sort_and_widen(int64_t *area, size_t count, uint32_t limit)
{
    rf_short_id *low = (rf_short_id *)area;
    const rf_short_id *sorted = rf_sort_ids(low, low + count, count, limit);
    size_t blocks_end = count - count % 8;
    if (sorted == low) {
        for (size_t i = count; i > blocks_end; i--)
            area[i - 1] = sorted[i - 1];
        for (size_t i = blocks_end; i > 0; i -= 8)
            widen_block(area, sorted, i - 8);
    } else {
        for (size_t i = 0; i < blocks_end; i += 8)
            widen_block(area, sorted, i);
        for (size_t i = blocks_end; i < count; i++)
            area[i] = sorted[i];
    }
}
