#include "engine/saved/layout.h"

#include "engine/error.h"
#include "engine/parallel.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

enum { BLOCK_BYTES = 1 << 20 };

typedef struct hashing {
    const rf_attachment *section;
    uint64_t first_seed;
    _Atomic uint64_t sum;
} hashing;

static void hash_block(void *context, size_t block, int worker)
{
    (void)worker;
    hashing *h = context;
    size_t start = block * BLOCK_BYTES;
    h->sum += XXH3_64bits_withSeed((const char *)h->section->data + start,
                                   rf_least(BLOCK_BYTES, h->section->bytes - start),
                                   h->first_seed + block);
}

uint64_t rf_checksum(const rf_file_header *head, const rf_attachment *sections, int threads)
{
    size_t skipped = offsetof(rf_file_header, bytes);
    hashing h = {.first_seed = 1};
    h.sum = XXH3_64bits((const char *)head + skipped,
                        sizeof *head - skipped + head->sections * sizeof(rf_section_entry));
    for (h.section = sections; h.section < sections + head->sections; h.section++) {
        size_t blocks = (h.section->bytes + BLOCK_BYTES - 1) / BLOCK_BYTES;
        rf_parallel_for(rf_threads_for(threads, blocks, 1), blocks, hash_block, &h);
        h.first_seed += blocks;
    }
    return h.sum;
}

rf_status rf_check_byte_order(void)
{
    if (__BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__)
        return rf_fail(RF_ERROR_UNSUPPORTED, "saved indexes need a little-endian processor");
    return RF_OK;
}
