/* Checks the ids of a saved index. */
#include "engine/base/parallel.h"
#include "engine/index/layout.h"

#include <time.h>

enum { IDS_PER_PART = 1 << 16 };

typedef struct census {
    const uint32_t *ids;
    size_t count;
    uint64_t key;
    _Atomic uint64_t difference;
    atomic_bool flawed;
} census;

static uint64_t scramble(uint64_t x)
{
    x = (x ^ x >> 31) * 0x9E3779B97F4A7C15U;
    x = (x ^ x >> 29) * 0xD6E8FEB86659FD93U;
    return x ^ x >> 32;
}

/* The ids are each row once if they scramble to the same sum as the rows do, under a key that the
 * file's writer cannot know. That takes one pass in order, and no memory. */
static void inspect_ids(void *context, size_t begin, size_t end)
{
    census *in = context;
    const uint32_t *ids = in->ids;
    uint64_t key = in->key;
    uint64_t difference = 0;
    uint32_t highest = 0;
    for (size_t position = begin; position < end; position++) {
        difference += scramble(key + ids[position]) - scramble(key + position);
        highest = ids[position] > highest ? ids[position] : highest;
    }
    in->difference += difference;
    if (highest >= in->count)
        in->flawed = true;
}

bool rf_is_permutation(const uint32_t *ids, size_t count, int threads)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    census in = {.ids = ids, .count = count};
    in.key =
        scramble(scramble((uintptr_t)&now) + ((uint64_t)now.tv_sec << 32) + (uint64_t)now.tv_nsec);
    rf_parallel_spans(threads, count, IDS_PER_PART, inspect_ids, &in);
    return !in.flawed && in.difference == 0;
}
