#include "engine/index/layout.h"

#include "engine/base/error.h"
#include "engine/base/parallel.h"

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

void rf_tree_sections(const rf_tree *tree, const rf_saved_tree *saved,
                      rf_attachment sections[RF_TREE_SECTIONS])
{
    size_t coordinates = tree->points.stride * (size_t)tree->dimensions;
    sections[RF_TREE] = (rf_attachment){"tree", saved, sizeof *saved + rf_bytes_of_holes(tree)};
    sections[RF_NODES] = (rf_attachment){"nodes", tree->nodes,
                                         rf_node_count(tree) * rf_node_bytes(tree->dimensions)};
    sections[RF_COORDINATES] =
        (rf_attachment){"coordinates", tree->points.axes, coordinates * sizeof(double)};
    sections[RF_IDS] =
        (rf_attachment){"ids", tree->points.ids, tree->points.stride * sizeof(uint32_t)};
    sections[RF_FILTER] = (rf_attachment){"filter", tree->filter, coordinates * sizeof(float)};
}
