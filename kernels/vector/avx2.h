/* The vector layer on AVX2: a block is two registers. scalar.h has the contracts. */
#ifndef RF_KERNELS_VECTOR_AVX2_H
#define RF_KERNELS_VECTOR_AVX2_H

#include "kernels/kernels.h"

#include <immintrin.h>

typedef struct {
    __m256 low, high;
} vf;

typedef struct {
    __m256i low, high;
} vu;

typedef struct {
    __m256d low, high;
} vn;

RF_INLINE vf vf_load(const float *source)
{
    return (vf){_mm256_loadu_ps(source), _mm256_loadu_ps(source + 8)};
}

RF_INLINE vf vf_all(float x)
{
    return (vf){_mm256_set1_ps(x), _mm256_set1_ps(x)};
}

RF_INLINE vf vf_sub(vf a, vf b)
{
    return (vf){_mm256_sub_ps(a.low, b.low), _mm256_sub_ps(a.high, b.high)};
}

RF_INLINE vf vf_fma(vf a, vf b, vf c)
{
    return (vf){_mm256_fmadd_ps(a.low, b.low, c.low), _mm256_fmadd_ps(a.high, b.high, c.high)};
}

RF_INLINE vf vf_min(vf a, vf b)
{
    return (vf){_mm256_min_ps(a.low, b.low), _mm256_min_ps(a.high, b.high)};
}

RF_INLINE vf vf_max(vf a, vf b)
{
    return (vf){_mm256_max_ps(a.low, b.low), _mm256_max_ps(a.high, b.high)};
}

RF_INLINE vf vf_abs(vf a)
{
    __m256 sign = _mm256_set1_ps(-0.0F);
    return (vf){_mm256_andnot_ps(sign, a.low), _mm256_andnot_ps(sign, a.high)};
}

RF_INLINE unsigned vf_negative(vf a)
{
    return (unsigned)_mm256_movemask_ps(a.low) | (unsigned)_mm256_movemask_ps(a.high) << 8;
}

RF_INLINE unsigned vf_less(vf a, vf b)
{
    return vf_negative(
        (vf){_mm256_cmp_ps(a.low, b.low, _CMP_LT_OQ), _mm256_cmp_ps(a.high, b.high, _CMP_LT_OQ)});
}

RF_INLINE vu vu_zero(void)
{
    return (vu){_mm256_setzero_si256(), _mm256_setzero_si256()};
}

/* Adds the 8 counts whose bits the shifts bring to the top of their lanes. */
RF_INLINE __m256i add_selected(__m256i sum, unsigned mask, __m256i shifts, const uint32_t *counts)
{
    __m256i keep = _mm256_srai_epi32(_mm256_sllv_epi32(_mm256_set1_epi32((int)mask), shifts), 31);
    __m256i loaded = _mm256_loadu_si256((const __m256i *)counts);
    return _mm256_add_epi32(sum, _mm256_and_si256(keep, loaded));
}

RF_INLINE vu vu_add_where(vu sum, unsigned mask, const uint32_t *counts)
{
    __m256i low = _mm256_setr_epi32(31, 30, 29, 28, 27, 26, 25, 24);
    __m256i high = _mm256_setr_epi32(23, 22, 21, 20, 19, 18, 17, 16);
    return (vu){add_selected(sum.low, mask, low, counts),
                add_selected(sum.high, mask, high, counts + 8)};
}

RF_INLINE uint32_t vu_total(vu v)
{
    __m256i eight = _mm256_add_epi32(v.low, v.high);
    __m128i four = _mm_add_epi32(_mm256_castsi256_si128(eight), _mm256_extracti128_si256(eight, 1));
    __m128i two = _mm_add_epi32(four, _mm_unpackhi_epi64(four, four));
    return (uint32_t)_mm_cvtsi128_si32(_mm_add_epi32(two, _mm_srli_epi64(two, 32)));
}

RF_INLINE vn vn_load(const rf_number *source)
{
    return (vn){_mm256_loadu_pd(&source[0].real), _mm256_loadu_pd(&source[4].real)};
}

RF_INLINE void vn_store(rf_number *target, vn v)
{
    _mm256_storeu_pd(&target[0].real, v.low);
    _mm256_storeu_pd(&target[4].real, v.high);
}

RF_INLINE __m256d keep_four(unsigned mask, __m256d values)
{
    _Alignas(32) static const int64_t lanes[16][4] = {
        {0, 0, 0, 0},   {-1, 0, 0, 0},   {0, -1, 0, 0},   {-1, -1, 0, 0},
        {0, 0, -1, 0},  {-1, 0, -1, 0},  {0, -1, -1, 0},  {-1, -1, -1, 0},
        {0, 0, 0, -1},  {-1, 0, 0, -1},  {0, -1, 0, -1},  {-1, -1, 0, -1},
        {0, 0, -1, -1}, {-1, 0, -1, -1}, {0, -1, -1, -1}, {-1, -1, -1, -1}};
    __m256i keep = _mm256_load_si256((const __m256i *)lanes[mask & 15]);
    return _mm256_and_pd(_mm256_castsi256_pd(keep), values);
}

RF_INLINE vn vn_load_where(unsigned mask, const rf_number *source)
{
    vn v = vn_load(source);
    return (vn){keep_four(mask, v.low), keep_four(mask >> 4, v.high)};
}

RF_INLINE vn vn_add_reals(vn a, vn b)
{
    return (vn){_mm256_add_pd(a.low, b.low), _mm256_add_pd(a.high, b.high)};
}

RF_INLINE __m256d add_as_integers(__m256d a, __m256d b)
{
    return _mm256_castsi256_pd(_mm256_add_epi64(_mm256_castpd_si256(a), _mm256_castpd_si256(b)));
}

RF_INLINE vn vn_add_integers(vn a, vn b)
{
    return (vn){add_as_integers(a.low, b.low), add_as_integers(a.high, b.high)};
}

#endif
