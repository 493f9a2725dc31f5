/* A hash table from ids to numbers, so that ids may be sparse. Zeros make an empty one. */
#ifndef RF_ENGINE_KINDS_TRIE_ID_MAP_H
#define RF_ENGINE_KINDS_TRIE_ID_MAP_H

#include "alloc/heap.h"

#include <stdint.h>

typedef struct rf_id_entry {
    uint32_t key; /* the id plus one; 0 in a free entry */
    uint32_t value;
} rf_id_entry;

typedef struct rf_id_map {
    rf_id_entry *entries;
    int bits;
} rf_id_map;

/* An id is tried at every ninth entry, which visits them all. Eight ids in a row start side by
 * side, so ids that come in order share cache lines, and yet do not lengthen each other's probes.
 */
enum { RF_PROBE_STEP = 9 };

static inline size_t rf_id_home(const rf_id_map *map, uint32_t id)
{
    size_t group = (size_t)((id / 8 * 0x9E3779B97F4A7C15U) >> (64 - map->bits));
    return (group + id % 8) & (((size_t)1 << map->bits) - 1);
}

/* The id's entry, or the free one where it belongs. The map has been given room. */
static inline rf_id_entry *rf_id_find(const rf_id_map *map, uint32_t id)
{
    size_t at = rf_id_home(map, id);
    while (map->entries[at].key && map->entries[at].key != id + 1)
        at = (at + RF_PROBE_STEP) & (((size_t)1 << map->bits) - 1);
    return &map->entries[at];
}

/* Makes room for `count` ids in all. False, changing nothing, if memory runs out. */
bool rf_id_reserve(rf_id_map *map, size_t count, rf_heap *heap);

void rf_id_erase(rf_id_map *map, rf_id_entry *entry);

#endif
