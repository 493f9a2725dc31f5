/* Turning a mask into a list without a branch. */
#ifndef RF_KERNELS_BITS_H
#define RF_KERNELS_BITS_H

#include <stdint.h>

/* For each byte, the numbers of its set bits, from the lowest, and then zeros. */
extern const uint8_t rf_set_bits[256][8];

#endif
