#include "engine/base/sort_ids.h"

#include <string.h>

enum { MOST_BITS = 11 };

rf_short_id *rf_sort_ids(rf_short_id *ids, rf_short_id *spare, size_t count, uint32_t limit)
{
    int total = 32 - __builtin_clz(limit | 1);
    int widest = count < 1 << MOST_BITS ? 8 : MOST_BITS;
    int passes = (total + widest - 1) / widest;
    int bits = (total + passes - 1) / passes;
    uint32_t mask = (1U << bits) - 1;
    for (int shift = 0; shift < total; shift += bits) {
        uint32_t starts[1 << MOST_BITS];
        memset(starts, 0, sizeof *starts << bits);
        for (size_t i = 0; i < count; i++)
            starts[ids[i] >> shift & mask]++;
        for (uint32_t digit = 0, before = 0; digit <= mask; digit++) {
            uint32_t own = starts[digit];
            starts[digit] = before;
            before += own;
        }
        for (size_t i = 0; i < count; i++)
            spare[starts[ids[i] >> shift & mask]++] = ids[i];
        rf_short_id *sorted = spare;
        spare = ids;
        ids = sorted;
    }
    return ids;
}

/* In the direction that overwrites only what has been read. */
void rf_sort_and_widen(int64_t *area, size_t count, uint32_t limit)
{
    rf_short_id *low = (rf_short_id *)area;
    const rf_short_id *sorted = rf_sort_ids(low, low + count, count, limit);
    for (size_t i = 0; i < count; i++) {
        size_t at = sorted == low ? count - 1 - i : i;
        area[at] = sorted[at];
    }
}
