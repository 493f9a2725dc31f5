/* The saved form of an index, as docs/saved-index.md specifies it. */
#ifndef RF_ENGINE_INDEX_LAYOUT_H
#define RF_ENGINE_INDEX_LAYOUT_H

#include "engine/base/error.h"
#include "engine/index/index.h"

#define RF_MAGIC "\x89RFOLD\r\n"

enum { RF_FORMAT_VERSION = 2, RF_SECTION_ALIGNMENT = 64, RF_HOLDS_BOXES = 1 };

typedef struct rf_file_header {
    char magic[8];
    uint32_t version;
    uint32_t sections;
    uint64_t checksum;
    uint64_t bytes;
    uint32_t kind;
    uint32_t own_sections; /* the rest are attachments */
    uint32_t flags;
    char reserved[20];
} rf_file_header;

typedef struct rf_section_entry {
    uint64_t bytes;
    char name[RF_MAX_NAME + 1];
} rf_section_entry;

typedef struct rf_saved_tree {
    uint32_t dimensions, points, levels, depth;
    uint64_t stride, shrinks;
    double sphere;
    double periods[RF_AXES];
    uint32_t level_start[RF_MAX_LEVELS + 2];
} rf_saved_tree;

_Static_assert(sizeof(rf_file_header) == 64 && sizeof(rf_section_entry) == 128 &&
                   sizeof(rf_saved_tree) == 688 && sizeof(rf_node) == 208,
               "these are the file format");

enum { RF_TREE, RF_NODES, RF_COORDINATES, RF_IDS, RF_FILTER, RF_TREE_SECTIONS };

static inline size_t rf_bytes_of_holes(const rf_tree *tree)
{
    return tree->hole_count * rf_hole_bytes(tree->dimensions);
}

/* The sections of a tree that has its sizes; `saved` is the first one's content. */
void rf_tree_sections(const rf_tree *tree, const rf_saved_tree *saved,
                      rf_attachment sections[RF_TREE_SECTIONS]);

/* The earliest version that can hold the index, so that older releases open what they can. */
static inline uint32_t rf_version_for(const rf_index *index)
{
    return index->tree.hole_count ? 2 : 1;
}

static inline size_t rf_padded(size_t bytes)
{
    return (bytes + RF_SECTION_ALIGNMENT - 1) / RF_SECTION_ALIGNMENT * RF_SECTION_ALIGNMENT;
}

/* The next array of a block that is saved as it is; NULL if the block is only being measured. */
static inline void *rf_carve(char *block, size_t *used, size_t bytes)
{
    *used += rf_padded(bytes);
    return block ? block + *used - rf_padded(bytes) : NULL;
}

static inline rf_status rf_fail_damaged(const char *how)
{
    return rf_fail(RF_ERROR_FORMAT, "the saved index is damaged: %s", how);
}

/* `head` is the header with the table of sections after it. */
uint64_t rf_checksum(const rf_file_header *head, const rf_attachment *sections, int threads);

rf_status rf_check_byte_order(void);

/* Whether the ids are each number below `count` once. */
bool rf_is_permutation(const uint32_t *ids, size_t count, int threads);

#endif
