/* 32 squared distances as 16-bit levels, which compare twice as fast as floats.
 *
 * A level falls as its square rises, so unequal levels order their squares, and a square that is
 * too large, or NaN, has the lowest. A mark is a level to compare with, in both halves of a word so
 * that a load can spread it. */
#ifndef RF_KERNELS_VECTOR_LEVELS_H
#define RF_KERNELS_VECTOR_LEVELS_H

#include "kernels/vector/isa.h"

#include <math.h>
#include <string.h>

enum { TOP_LEVEL = 32500 /* of a square of 0 */ };

/* Puts the squares from 0 to `most` on the levels from TOP_LEVEL to about its negative. */
RF_INLINE float slope_for(float most)
{
    return -2.0F * TOP_LEVEL / most;
}

RF_INLINE int32_t level_of(float square, float slope)
{
#ifdef __AVX2__
    float height = fmaf(square, slope, TOP_LEVEL);
#else
    float height = square * slope + TOP_LEVEL;
#endif
    height = height > INT16_MIN ? height : INT16_MIN;
    return (int32_t)(height < INT16_MAX ? height : INT16_MAX);
}

RF_INLINE uint32_t mark_at(int32_t height)
{
    return (uint32_t)height << 16 | ((uint32_t)height & 0xFFFF);
}

/* Of some intervals of ranks: the first rank, the last, and the greatest length. */
typedef struct rank_span {
    int begin, end, width;
} rank_span;

#ifdef __AVX2__

/* Both are in the order that packing leaves. */
typedef struct {
    __m256i low, high;
} levels;
typedef __m256i gaps;

RF_INLINE levels levels_of(vf first, vf second, float slope)
{
    float squares[RF_RUN];
    vf_store(squares, first);
    vf_store(squares + RF_WIDTH, second);
    __m256i whole[4];
    for (size_t i = 0; i < 4; i++)
        whole[i] = _mm256_cvttps_epi32(_mm256_fmadd_ps(
            _mm256_loadu_ps(squares + 8 * i), _mm256_set1_ps(slope), _mm256_set1_ps(TOP_LEVEL)));
    return (levels){_mm256_packs_epi32(whole[0], whole[1]), _mm256_packs_epi32(whole[2], whole[3])};
}

RF_INLINE gaps gaps_to(levels own, uint32_t mark)
{
    __m256i marks = _mm256_set1_epi32((int)mark);
    return _mm256_packs_epi16(_mm256_subs_epi16(marks, own.low),
                              _mm256_subs_epi16(marks, own.high));
}

RF_INLINE gaps gaps_all(uint8_t gap)
{
    return _mm256_set1_epi8((char)gap);
}

RF_INLINE uint32_t count_negative(gaps own)
{
    return (uint32_t)__builtin_popcount((unsigned)_mm256_movemask_epi8(own));
}

RF_INLINE gaps least_gaps(gaps a, gaps b)
{
    return _mm256_min_epu8(a, b);
}

RF_INLINE bool has_gap_within(gaps own, uint8_t width)
{
    return _mm256_movemask_epi8(_mm256_cmpeq_epi8(least_gaps(own, gaps_all(width)), own)) != 0;
}

RF_INLINE gaps drop_where_negative(gaps ranks, gaps own)
{
    return _mm256_add_epi8(ranks, _mm256_cmpgt_epi8(_mm256_setzero_si256(), own));
}

RF_INLINE void store_gaps(uint8_t target[RF_RUN], gaps own)
{
    __m256i in_order = _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7);
    _mm256_storeu_si256((__m256i *)target, _mm256_permutevar8x32_epi32(own, in_order));
}

RF_INLINE uint32_t ranks_below(const uint8_t ranks[RF_RUN], const uint8_t limits[RF_RUN])
{
    return (uint32_t)_mm256_movemask_epi8(_mm256_cmpgt_epi8(
        _mm256_loadu_si256((const __m256i *)limits), _mm256_loadu_si256((const __m256i *)ranks)));
}

RF_INLINE int least_byte(__m256i bytes)
{
    __m128i half = _mm_min_epu8(_mm256_castsi256_si128(bytes), _mm256_extracti128_si256(bytes, 1));
    return _mm_cvtsi128_si32(_mm_minpos_epu16(_mm_min_epu8(half, _mm_srli_epi16(half, 8)))) & 0xFF;
}

RF_INLINE rank_span span_of_ranks(const uint8_t begins[RF_RUN], const uint8_t ends[RF_RUN],
                                  uint32_t mask)
{
    const int64_t ones = 0x0101010101010101;
    __m256i bytes = _mm256_shuffle_epi8(_mm256_set1_epi32((int)mask),
                                        _mm256_setr_epi64x(0, ones, 2 * ones, 3 * ones));
    __m256i bits = _mm256_set1_epi64x((int64_t)0x8040201008040201);
    __m256i unused = _mm256_cmpeq_epi8(_mm256_and_si256(bytes, bits), _mm256_setzero_si256());
    __m256i first = _mm256_or_si256(unused, _mm256_loadu_si256((const __m256i *)begins));
    __m256i last = _mm256_andnot_si256(unused, _mm256_loadu_si256((const __m256i *)ends));
    __m256i full = gaps_all(UINT8_MAX);
    return (rank_span){least_byte(first), UINT8_MAX - least_byte(_mm256_xor_si256(last, full)),
                       UINT8_MAX -
                           least_byte(_mm256_xor_si256(_mm256_subs_epu8(last, first), full))};
}

#else

typedef struct {
    int16_t at[RF_RUN];
} levels;

/* A byte for each level. */
typedef struct {
    uint8_t at[RF_RUN];
} gaps;

RF_INLINE levels levels_of(vf first, vf second, float slope)
{
    float squares[RF_RUN];
    vf_store(squares, first);
    vf_store(squares + RF_WIDTH, second);
    levels own;
    for (int i = 0; i < RF_RUN; i++)
        own.at[i] = (int16_t)level_of(squares[i], slope);
    return own;
}

/* The mark less each level, held to a signed byte: negative for a square below the mark's. */
RF_INLINE gaps gaps_to(levels own, uint32_t mark)
{
    int16_t height = (int16_t)mark;
    gaps result;
    for (int i = 0; i < RF_RUN; i++) {
        uint16_t gap = (uint16_t)(height - own.at[i]);
        result.at[i] = (uint8_t)(height < own.at[i] ? UINT8_MAX : gap < INT8_MAX ? gap : INT8_MAX);
    }
    return result;
}

RF_INLINE gaps gaps_all(uint8_t gap)
{
    gaps result;
    memset(result.at, gap, RF_RUN);
    return result;
}

RF_INLINE uint32_t count_negative(gaps own)
{
    uint8_t count = 0;
    for (int i = 0; i < RF_RUN; i++)
        count = (uint8_t)(count + (own.at[i] >> 7));
    return count;
}

/* A negative gap is greater than any other here. */
RF_INLINE gaps least_gaps(gaps a, gaps b)
{
    for (int i = 0; i < RF_RUN; i++)
        a.at[i] = a.at[i] < b.at[i] ? a.at[i] : b.at[i];
    return a;
}

/* Whether any is from 0 to `width`, which is at most 127. */
RF_INLINE bool has_gap_within(gaps own, uint8_t width)
{
    uint8_t least = UINT8_MAX;
    for (int i = 0; i < RF_RUN; i++)
        least = own.at[i] < least ? own.at[i] : least;
    return least <= width;
}

/* Takes 1 from the ranks whose gaps are negative. */
RF_INLINE gaps drop_where_negative(gaps ranks, gaps own)
{
    for (int i = 0; i < RF_RUN; i++)
        ranks.at[i] = (uint8_t)(ranks.at[i] - (own.at[i] >> 7));
    return ranks;
}

/* In the order of the squares. */
RF_INLINE void store_gaps(uint8_t target[RF_RUN], gaps own)
{
    memcpy(target, own.at, RF_RUN);
}

/* A mask. Both are at most 127. */
RF_INLINE uint32_t ranks_below(const uint8_t ranks[RF_RUN], const uint8_t limits[RF_RUN])
{
    uint32_t mask = 0;
    for (int i = 0; i < RF_RUN; i++)
        mask |= (uint32_t)(ranks[i] < limits[i]) << i;
    return mask;
}

/* Of the intervals in the mask. */
RF_INLINE rank_span span_of_ranks(const uint8_t begins[RF_RUN], const uint8_t ends[RF_RUN],
                                  uint32_t mask)
{
    rank_span span = {UINT8_MAX, 0, 0};
    for (; mask; mask &= mask - 1) {
        int begin = begins[rf_lowest(mask)];
        int end = ends[rf_lowest(mask)];
        span.begin = begin < span.begin ? begin : span.begin;
        span.end = end > span.end ? end : span.end;
        span.width = end - begin > span.width ? end - begin : span.width;
    }
    return span;
}

#endif

#endif
