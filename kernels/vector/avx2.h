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

RF_INLINE void vf_store(float *target, vf v)
{
    _mm256_storeu_ps(target, v.low);
    _mm256_storeu_ps(target + 8, v.high);
}

RF_INLINE vf vf_all(float x)
{
    return (vf){_mm256_set1_ps(x), _mm256_set1_ps(x)};
}

RF_INLINE vf vf_add(vf a, vf b)
{
    return (vf){_mm256_add_ps(a.low, b.low), _mm256_add_ps(a.high, b.high)};
}

RF_INLINE vf vf_sub(vf a, vf b)
{
    return (vf){_mm256_sub_ps(a.low, b.low), _mm256_sub_ps(a.high, b.high)};
}

RF_INLINE vf vf_mul(vf a, vf b)
{
    return (vf){_mm256_mul_ps(a.low, b.low), _mm256_mul_ps(a.high, b.high)};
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

RF_INLINE __m256 least_bits(__m256 a, __m256 b)
{
    return _mm256_castsi256_ps(_mm256_min_epu32(_mm256_castps_si256(a), _mm256_castps_si256(b)));
}

RF_INLINE vf vf_least_positive(vf a, vf b)
{
    return (vf){least_bits(a.low, b.low), least_bits(a.high, b.high)};
}

RF_INLINE vf less_lanes(vf a, vf b)
{
    return (vf){_mm256_cmp_ps(a.low, b.low, _CMP_LT_OQ), _mm256_cmp_ps(a.high, b.high, _CMP_LT_OQ)};
}

RF_INLINE unsigned vf_less(vf a, vf b)
{
    vf less = less_lanes(a, b);
    return (unsigned)_mm256_movemask_ps(less.low) | (unsigned)_mm256_movemask_ps(less.high) << 8;
}

RF_INLINE bool vf_all_less(vf a, vf b)
{
    vf less = less_lanes(a, b);
    return _mm256_movemask_ps(_mm256_and_ps(less.low, less.high)) == 0xFF;
}

RF_INLINE __m256i narrow(vf a)
{
    return _mm256_packs_epi32(_mm256_castps_si256(a.low), _mm256_castps_si256(a.high));
}

/* Saturating packs keep the signs, but interleave the registers' halves. */
RF_INLINE uint32_t vf_signs(vf a, vf b)
{
    __m256i bytes = _mm256_packs_epi16(narrow(a), narrow(b));
    __m256i in_order = _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7);
    return (uint32_t)_mm256_movemask_epi8(_mm256_permutevar8x32_epi32(bytes, in_order));
}

RF_INLINE uint32_t vf_count_signs(vf a, vf b)
{
    __m256i bytes = _mm256_packs_epi16(narrow(a), narrow(b));
    return (uint32_t)__builtin_popcount((unsigned)_mm256_movemask_epi8(bytes));
}

RF_INLINE vu vu_load(const uint32_t *source)
{
    return (vu){_mm256_loadu_si256((const __m256i *)source),
                _mm256_loadu_si256((const __m256i *)source + 1)};
}

RF_INLINE void vu_store(uint32_t *target, vu v)
{
    _mm256_storeu_si256((__m256i *)target, v.low);
    _mm256_storeu_si256((__m256i *)target + 1, v.high);
}

RF_INLINE vu vu_all(uint32_t x)
{
    return (vu){_mm256_set1_epi32((int)x), _mm256_set1_epi32((int)x)};
}

/* Adds the 8 counts whose `bits` are in the mask. */
RF_INLINE __m256i add_selected(__m256i sum, unsigned mask, __m256i bits, __m256i counts)
{
    __m256i keep = _mm256_cmpeq_epi32(_mm256_and_si256(_mm256_set1_epi32((int)mask), bits), bits);
    return _mm256_add_epi32(sum, _mm256_and_si256(keep, counts));
}

RF_INLINE vu vu_add_where(vu sum, unsigned mask, vu counts)
{
    __m256i low = _mm256_setr_epi32(1, 2, 4, 8, 16, 32, 64, 128);
    return (vu){add_selected(sum.low, mask, low, counts.low),
                add_selected(sum.high, mask, _mm256_slli_epi32(low, 8), counts.high)};
}

/* Only signed integers can be compared. */
RF_INLINE __m256i count_less(__m256i sum, __m256i a, __m256i b)
{
    __m256i top = _mm256_set1_epi32(INT32_MIN);
    return _mm256_sub_epi32(sum,
                            _mm256_cmpgt_epi32(_mm256_xor_si256(b, top), _mm256_xor_si256(a, top)));
}

RF_INLINE vu vu_count_less(vu sum, vu a, vu b)
{
    return (vu){count_less(sum.low, a.low, b.low), count_less(sum.high, a.high, b.high)};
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

RF_INLINE vn vn_all(rf_number x)
{
    return (vn){_mm256_set1_pd(x.real), _mm256_set1_pd(x.real)};
}

RF_INLINE vn vn_where(unsigned mask, vn v)
{
    return (vn){keep_four(mask, v.low), keep_four(mask >> 4, v.high)};
}

/* A masked load looks at signs, so one shift of the mask for each lane is all that it needs. */
RF_INLINE __m256d load_four(uint32_t mask, int first, const rf_number *values)
{
    __m256i shifts = _mm256_setr_epi64x(63 - first, 62 - first, 61 - first, 60 - first);
    return _mm256_maskload_pd(&values[first].real,
                              _mm256_sllv_epi64(_mm256_set1_epi32((int)mask), shifts));
}

#define VN_LOAD_WHERE(mask, first, values) \
    ((vn){load_four(mask, first, values), load_four(mask, (first) + 4, values)})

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

/* Each 8 numbers become their even ones and then their odd ones, because an odd float's sign is
 * already that of a 64-bit lane and an even one's is a shift away. */
RF_INLINE void vn_arrange(rf_number *target, const rf_number *source)
{
    for (int i = 0; i < RF_WIDTH; i += 8) {
        __m256d outer = _mm256_loadu2_m128d(&source[i + 4].real, &source[i].real);
        __m256d inner = _mm256_loadu2_m128d(&source[i + 6].real, &source[i + 2].real);
        vn_store(target + i,
                 (vn){_mm256_unpacklo_pd(outer, inner), _mm256_unpackhi_pd(outer, inner)});
    }
}

RF_INLINE vn keep_signed(__m256 signs, const rf_number *arranged)
{
    __m256i odd = _mm256_castps_si256(signs);
    return (vn){_mm256_maskload_pd(&arranged[0].real, _mm256_slli_epi64(odd, 32)),
                _mm256_maskload_pd(&arranged[4].real, odd)};
}

RF_INLINE vn vn_add_signed(vn sum, vf signs, const rf_number *arranged, bool integers)
{
    vn low = keep_signed(signs.low, arranged);
    vn high = keep_signed(signs.high, arranged + 8);
    return integers ? vn_add_integers(sum, vn_add_integers(low, high))
                    : vn_add_reals(sum, vn_add_reals(low, high));
}

#endif
