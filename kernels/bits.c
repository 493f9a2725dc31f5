#include "kernels/bits.h"

/* Entry n of a list is the number of places up to which the mask has no more than n bits. */
#define FEWER(mask, places, n) (__builtin_popcount((mask) & ((1 << (places)) - 1)) <= (n))
#define NTH(m, n)                                                                         \
    (FEWER(m, 8, n) ? 0                                                                   \
                    : FEWER(m, 1, n) + FEWER(m, 2, n) + FEWER(m, 3, n) + FEWER(m, 4, n) + \
                          FEWER(m, 5, n) + FEWER(m, 6, n) + FEWER(m, 7, n))
#define ONE(m)                                                                                 \
    {                                                                                          \
        NTH(m, 0), NTH(m, 1), NTH(m, 2), NTH(m, 3), NTH(m, 4), NTH(m, 5), NTH(m, 6), NTH(m, 7) \
    }
#define FOUR(m) ONE(m), ONE((m) + 1), ONE((m) + 2), ONE((m) + 3)
#define SIXTEEN(m) FOUR(m), FOUR((m) + 4), FOUR((m) + 8), FOUR((m) + 12)
#define SIXTY_FOUR(m) SIXTEEN(m), SIXTEEN((m) + 16), SIXTEEN((m) + 32), SIXTEEN((m) + 48)

const uint8_t rf_set_bits[256][8] = {SIXTY_FOUR(0), SIXTY_FOUR(64), SIXTY_FOUR(128),
                                     SIXTY_FOUR(192)};
