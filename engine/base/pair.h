/* Two doubles side by side, which every supported processor has without a run-time choice. Passes
 * that wait for memory gain nothing from wider vectors. */
#ifndef RF_ENGINE_BASE_PAIR_H
#define RF_ENGINE_BASE_PAIR_H

#include "kernels/doubles.h"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

typedef double rf_pair __attribute__((vector_size(2 * sizeof(double))));
typedef int64_t rf_pair_mask __attribute__((vector_size(sizeof(rf_pair))));
typedef int32_t rf_quad __attribute__((vector_size(sizeof(rf_pair))));

RF_INLINE rf_pair rf_pair_at(const void *values)
{
    rf_pair pair;
    memcpy(&pair, values, sizeof pair);
    return pair;
}

RF_INLINE rf_pair rf_pair_magnitude(rf_pair a)
{
    return (rf_pair)((rf_pair_mask)a & INT64_MAX);
}

/* -1 for each of the four that is, and 0 for the others. */
RF_INLINE rf_quad rf_pairs_below_zero(rf_pair a, rf_pair b)
{
    rf_quad first = (rf_quad)(a < 0);
    rf_quad second = (rf_quad)(b < 0);
    return (rf_quad){first[0], first[2], second[0], second[2]};
}

RF_INLINE rf_quad rf_pairs_truncated(rf_pair a, rf_pair b)
{
#ifdef __SSE2__
    return (rf_quad)_mm_unpacklo_epi64(_mm_cvttpd_epi32(a), _mm_cvttpd_epi32(b));
#else
    return (rf_quad){(int32_t)a[0], (int32_t)a[1], (int32_t)b[0], (int32_t)b[1]};
#endif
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
