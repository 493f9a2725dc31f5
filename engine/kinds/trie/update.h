#ifndef RF_ENGINE_KINDS_TRIE_UPDATE_H
#define RF_ENGINE_KINDS_TRIE_UPDATE_H

#include "engine/base/array.h"
#include "engine/index/index.h"

/* Inserts points that have been checked and measured; all of them, or on failure none. */
rf_status rf_trie_add(rf_index *index, rf_array points, const rf_bounds *bounds,
                      const int64_t *ids);

#endif
