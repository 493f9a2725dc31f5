#ifndef RF_ENGINE_BASE_SORT_IDS_H
#define RF_ENGINE_BASE_SORT_IDS_H

#include <stddef.h>
#include <stdint.h>

/* A 32-bit id that may lie in the memory of 64-bit ones. */
typedef uint32_t __attribute__((may_alias)) rf_short_id;

/* Sorts ids that are below `limit`, with `spare` of the same size. Returns the array that has them.
 */
rf_short_id *rf_sort_ids(rf_short_id *ids, rf_short_id *spare, size_t count, uint32_t limit);

/* The same for ids in the low halves of words, whose high halves go with them. */
uint64_t *rf_sort_tagged_ids(uint64_t *ids, uint64_t *spare, size_t count, uint32_t limit);

/* Sorts the short ids in the first half of `area`, and spreads them over all of it. */
void rf_sort_and_widen(int64_t *area, size_t count, uint32_t limit);

#endif
