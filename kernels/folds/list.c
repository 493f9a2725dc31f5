#include "kernels/vector/ranks.h"

void RF_SYMBOL(sort_few)(const uint32_t *ids, uint32_t count, int64_t *sorted)
{
    uint32_t ranks[RF_FEW];
    rank_keys(ids, count, ranks);
    for (uint32_t i = 0; i < count; i++)
        sorted[ranks[i]] = ids[i];
}
