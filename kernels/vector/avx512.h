/* The vector layer on AVX-512: a block is one register. scalar.h has the contracts. */
#ifndef RF_KERNELS_VECTOR_AVX512_H
#define RF_KERNELS_VECTOR_AVX512_H

#include "kernels/kernels.h"

#include <immintrin.h>

#ifdef RF_EMULATE_AVX512
#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>
#endif

typedef __m512 vf;
typedef __m512i vu;
typedef __m512d vn;

RF_INLINE vf vf_load(const float *source)
{
    return _mm512_loadu_ps(source);
}

RF_INLINE void vf_store(float *target, vf v)
{
    _mm512_storeu_ps(target, v);
}

RF_INLINE vf vf_all(float x)
{
    return _mm512_set1_ps(x);
}

RF_INLINE vf vf_add(vf a, vf b)
{
    return _mm512_add_ps(a, b);
}

RF_INLINE vf vf_sub(vf a, vf b)
{
    return _mm512_sub_ps(a, b);
}

RF_INLINE vf vf_mul(vf a, vf b)
{
    return _mm512_mul_ps(a, b);
}

RF_INLINE vf vf_fma(vf a, vf b, vf c)
{
    return _mm512_fmadd_ps(a, b, c);
}

RF_INLINE vf vf_min(vf a, vf b)
{
    return _mm512_min_ps(a, b);
}

RF_INLINE vf vf_max(vf a, vf b)
{
    return _mm512_max_ps(a, b);
}

RF_INLINE vf vf_least_positive(vf a, vf b)
{
    return _mm512_castsi512_ps(_mm512_min_epu32(_mm512_castps_si512(a), _mm512_castps_si512(b)));
}

RF_INLINE unsigned vf_less(vf a, vf b)
{
    return _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ);
}

RF_INLINE bool vf_all_less(vf a, vf b)
{
    return vf_less(a, b) == 0xFFFF;
}

RF_INLINE uint32_t vf_signs(vf a, vf b)
{
    return _mm512_movepi32_mask(_mm512_castps_si512(a)) |
           (uint32_t)_mm512_movepi32_mask(_mm512_castps_si512(b)) << 16;
}

RF_INLINE uint32_t vf_count_signs(vf a, vf b)
{
    return (uint32_t)__builtin_popcount(vf_signs(a, b));
}

RF_INLINE vu vu_load(const uint32_t *source)
{
    return _mm512_loadu_si512(source);
}

RF_INLINE void vu_store(uint32_t *target, vu v)
{
    _mm512_storeu_si512(target, v);
}

RF_INLINE vu vu_all(uint32_t x)
{
    return _mm512_set1_epi32((int)x);
}

RF_INLINE vu vu_add_where(vu sum, unsigned mask, vu counts)
{
    return _mm512_mask_add_epi32(sum, (uint16_t)mask, sum, counts);
}

RF_INLINE vu vu_count_less(vu sum, vu a, vu b)
{
    return _mm512_mask_add_epi32(sum, (uint16_t)~_mm512_cmple_epu32_mask(b, a), sum, vu_all(1));
}

RF_INLINE uint32_t vu_total(vu v)
{
    uint32_t lanes[RF_WIDTH];
    _mm512_storeu_si512(lanes, v);
    uint32_t total = 0;
    for (int i = 0; i < RF_WIDTH; i++)
        total += lanes[i];
    return total;
}

RF_INLINE vn vn_load(const rf_number *source)
{
    return _mm512_loadu_pd(source);
}

RF_INLINE void vn_store(rf_number *target, vn v)
{
    _mm512_storeu_pd(target, v);
}

RF_INLINE vn vn_all(rf_number x)
{
    return _mm512_castsi512_pd(_mm512_set1_epi64(x.integer));
}

RF_INLINE vn vn_where(unsigned mask, vn v)
{
    return _mm512_maskz_mov_pd((uint8_t)mask, v);
}

RF_INLINE vn vn_add_reals(vn a, vn b)
{
    return _mm512_add_pd(a, b);
}

RF_INLINE vn vn_add_integers(vn a, vn b)
{
    return _mm512_castsi512_pd(_mm512_add_epi64(_mm512_castpd_si512(a), _mm512_castpd_si512(b)));
}

RF_INLINE void vn_arrange(rf_number *target, const rf_number *source)
{
    vn_store(target, vn_load(source));
    vn_store(target + 8, vn_load(source + 8));
}

RF_INLINE vn vn_add_signed(vn sum, vf signs, const rf_number *arranged, bool integers)
{
    unsigned mask = _mm512_movepi32_mask(_mm512_castps_si512(signs));
    vn low = vn_where(mask, vn_load(arranged));
    vn high = vn_where(mask >> 8, vn_load(arranged + 8));
    return integers ? vn_add_integers(sum, vn_add_integers(low, high))
                    : vn_add_reals(sum, vn_add_reals(low, high));
}

#endif
