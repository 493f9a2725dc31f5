/* Two doubles side by side, which every supported processor has without a run-time choice. Passes
 * that wait for memory gain nothing from wider vectors. */
#ifndef RF_ENGINE_BASE_PAIR_H
#define RF_ENGINE_BASE_PAIR_H

#include "kernels/doubles.h"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

typedef double rf_pair __attribute__((vector_size(2 * sizeof(double))));

RF_INLINE rf_pair rf_pair_at(const void *values)
{
    rf_pair pair;
    memcpy(&pair, values, sizeof pair);
    return pair;
}

/* These are rf_lesser and rf_greater in each lane, down to the sign of a zero. */
#ifdef __SSE2__

RF_INLINE rf_pair rf_pair_lesser(rf_pair a, rf_pair b)
{
    return _mm_min_pd(a, b);
}

RF_INLINE rf_pair rf_pair_greater(rf_pair a, rf_pair b)
{
    return _mm_max_pd(a, b);
}

#else

typedef int64_t rf_pair_mask __attribute__((vector_size(sizeof(rf_pair))));

RF_INLINE rf_pair rf_pair_choose(rf_pair_mask first, rf_pair a, rf_pair b)
{
    return (rf_pair)(((rf_pair_mask)a & first) | ((rf_pair_mask)b & ~first));
}

RF_INLINE rf_pair rf_pair_lesser(rf_pair a, rf_pair b)
{
    return rf_pair_choose((rf_pair_mask)(a < b), a, b);
}

RF_INLINE rf_pair rf_pair_greater(rf_pair a, rf_pair b)
{
    return rf_pair_choose((rf_pair_mask)(a > b), a, b);
}

#endif

#endif
