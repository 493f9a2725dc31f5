/* Turning a mask into a list without a branch. */
#ifndef RF_KERNELS_BITS_H
#define RF_KERNELS_BITS_H

#include "kernels/tree.h"

#include <string.h>

/* For each byte, the numbers of its set bits, from the lowest, and then zeros. */
extern const uint8_t rf_set_bits[256][8];

/* Writes the numbers of the mask's set bits, and returns their count. `list` has room for 32. */
RF_INLINE size_t rf_list_bits(uint32_t mask, uint8_t *list)
{
    size_t count = 0;
    for (unsigned byte = 0; byte < 4; byte++, mask >>= 8) {
        uint64_t numbers = 0;
        memcpy(&numbers, rf_set_bits[mask & 0xFF], sizeof numbers);
        numbers += 0x0808080808080808U * byte;
        memcpy(list + count, &numbers, sizeof numbers);
        count += (size_t)__builtin_popcount(mask & 0xFF);
    }
    return count;
}

#endif
