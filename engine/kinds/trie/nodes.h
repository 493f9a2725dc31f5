/* Changing a trie, one point at a time. Its shape depends only on the points that it holds. */
#ifndef RF_ENGINE_KINDS_TRIE_NODES_H
#define RF_ENGINE_KINDS_TRIE_NODES_H

#include "engine/kinds/trie/id_map.h"
#include "kernels/orthogonal/trie.h"

/* Nodes or buckets. Those that were given back form a chain. */
typedef struct rf_stock {
    uint32_t room, used, free;
} rf_stock;

typedef struct rf_growing_trie {
    rf_trie trie;
    rf_stock nodes, buckets;
    uint32_t leaves;
    rf_id_map bucket_of;
    rf_heap *heap;
} rf_growing_trie;

rf_growing_trie rf_empty_trie(int dimensions, uint32_t bucket_size, rf_heap *heap);
void rf_trie_release(rf_growing_trie *t);

/* Makes room for that many more leaves. False if memory runs out. */
bool rf_trie_reserve(rf_growing_trie *t, size_t leaves);

/* The id has an entry in `bucket_of`, and there is room for a leaf. */
void rf_trie_insert(rf_growing_trie *t, const double *point, uint32_t id);

/* The id is in the trie. Its entry goes too. This needs no memory. */
void rf_trie_remove(rf_growing_trie *t, uint32_t id);

#endif
