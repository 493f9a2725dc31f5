#include "engine/kinds/trie/id_map.h"

#include <string.h>

bool rf_id_reserve(rf_id_map *map, size_t count, rf_heap *heap)
{
    rf_id_map larger = {NULL, map->entries ? map->bits : 6};
    while (count > (size_t)5 << (larger.bits - 3))
        larger.bits++;
    if (map->entries && larger.bits == map->bits)
        return true;
    larger.entries =
        rf_heap_allocate(heap, (size_t)1 << larger.bits, sizeof(rf_id_entry), RF_LASTING);
    if (!larger.entries)
        return false;
    memset(larger.entries, 0, sizeof(rf_id_entry) << larger.bits);
    for (size_t i = 0; map->entries && i < (size_t)1 << map->bits; i++)
        if (map->entries[i].key)
            *rf_id_find(&larger, map->entries[i].key - 1) = map->entries[i];
    rf_heap_release(heap, map->entries);
    *map = larger;
    return true;
}

/* The entries that probed past it find their places again. */
void rf_id_erase(rf_id_map *map, rf_id_entry *entry)
{
    size_t last = ((size_t)1 << map->bits) - 1;
    entry->key = 0;
    for (size_t at = ((size_t)(entry - map->entries) + RF_PROBE_STEP) & last; map->entries[at].key;
         at = (at + RF_PROBE_STEP) & last) {
        rf_id_entry moved = map->entries[at];
        map->entries[at].key = 0;
        *rf_id_find(map, moved.key - 1) = moved;
    }
}
