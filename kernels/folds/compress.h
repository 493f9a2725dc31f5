/* Moving 32-bit numbers about by masks. Both sets of x86 kernels have AVX2, and use it here. */
#ifndef RF_KERNELS_FOLDS_COMPRESS_H
#define RF_KERNELS_FOLDS_COMPRESS_H

#include "kernels/bits.h"
#include "kernels/folds/list.h"
#include "kernels/vector/isa.h"

#if defined(__AVX2__) && !defined(RF_EMULATE_AVX512)
#define RF_COMPRESS_WITH_AVX2
#include <immintrin.h>
#endif

/* Copies those of 32 numbers that the mask names, and returns how many they are. It may read all
 * 32, and write as many. */
RF_INLINE size_t compress_run(rf_short_id *out, const uint32_t *run, uint32_t mask)
{
    const rf_short_id *start = out;
#ifdef RF_COMPRESS_WITH_AVX2
#pragma GCC unroll 4
    for (int i = 0; i < RF_RUN; i += 8) {
        unsigned byte = mask >> i & 0xFF;
        __m256i order = _mm256_cvtepu8_epi32(_mm_loadl_epi64((const __m128i *)rf_set_bits[byte]));
        __m256i eight = _mm256_loadu_si256((const __m256i *)(run + i));
        _mm256_storeu_si256((__m256i *)out, _mm256_permutevar8x32_epi32(eight, order));
        out += __builtin_popcount(byte);
    }
#else
    for (; mask; mask &= mask - 1)
        *out++ = run[rf_lowest(mask)];
#endif
    return (size_t)(out - start);
}

/* The same for the numbers from `first` on. */
RF_INLINE void compress_positions(rf_short_id *out, uint32_t first, uint32_t mask)
{
#ifdef RF_COMPRESS_WITH_AVX2
#pragma GCC unroll 4
    for (uint32_t i = 0; i < RF_RUN; i += 8) {
        unsigned byte = mask >> i & 0xFF;
        __m256i order = _mm256_cvtepu8_epi32(_mm_loadl_epi64((const __m128i *)rf_set_bits[byte]));
        _mm256_storeu_si256((__m256i *)out,
                            _mm256_add_epi32(order, _mm256_set1_epi32((int)(first + i))));
        out += __builtin_popcount(byte);
    }
#else
    for (; mask; mask &= mask - 1)
        *out++ = first + (uint32_t)rf_lowest(mask);
#endif
}

/* The mask of those of 32 numbers that are from `low` to `high`. */
RF_INLINE uint32_t mask_between(const uint32_t *run, uint32_t low, uint32_t high)
{
    uint32_t mask = 0;
#ifdef RF_COMPRESS_WITH_AVX2
    __m256i span = _mm256_set1_epi32((int)(high - low));
#pragma GCC unroll 4
    for (int i = 0; i < RF_RUN; i += 8) {
        __m256i above = _mm256_sub_epi32(_mm256_loadu_si256((const __m256i *)(run + i)),
                                         _mm256_set1_epi32((int)low));
        __m256i within = _mm256_cmpeq_epi32(_mm256_max_epu32(above, span), span);
        mask |= (uint32_t)_mm256_movemask_ps(_mm256_castsi256_ps(within)) << i;
    }
#else
    for (int i = 0; i < RF_RUN; i++)
        mask |= (uint32_t)(run[i] - low <= high - low) << i;
#endif
    return mask;
}

/* Bit j of word i changes places with bit i of word j. */
RF_INLINE void transpose_bits(uint32_t words[32])
{
#ifdef RF_COMPRESS_WITH_AVX2
    /* Each register gathers one byte of every word, whose top bits are then read together. */
    __m256i by_byte = _mm256_broadcastsi128_si256(
        _mm_setr_epi8(0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15));
    __m256i in[4];
    for (int i = 0; i < 4; i++)
        in[i] = _mm256_shuffle_epi8(_mm256_loadu_si256((const __m256i *)words + i), by_byte);
    __m256i low[2] = {_mm256_unpacklo_epi32(in[0], in[1]), _mm256_unpacklo_epi32(in[2], in[3])};
    __m256i high[2] = {_mm256_unpackhi_epi32(in[0], in[1]), _mm256_unpackhi_epi32(in[2], in[3])};
    __m256i planes[4] = {
        _mm256_unpacklo_epi64(low[0], low[1]), _mm256_unpackhi_epi64(low[0], low[1]),
        _mm256_unpacklo_epi64(high[0], high[1]), _mm256_unpackhi_epi64(high[0], high[1])};
#pragma GCC unroll 4
    for (int byte = 0; byte < 4; byte++) {
        __m256i plane =
            _mm256_permutevar8x32_epi32(planes[byte], _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7));
#pragma GCC unroll 8
        for (int bit = 7; bit >= 0; bit--) {
            words[8 * byte + bit] = (uint32_t)_mm256_movemask_epi8(plane);
            plane = _mm256_add_epi8(plane, plane);
        }
    }
#else
#pragma GCC unroll 5
    for (int step = 16; step; step /= 2)
        for (int block = 0; block < 32; block += 2 * step)
            for (int i = block; i < block + step; i++) {
                uint32_t moved =
                    (words[i] >> step ^ words[i + step]) & UINT32_MAX / ((1U << step) + 1);
                words[i] ^= moved << step;
                words[i + step] ^= moved;
            }
#endif
}

RF_INLINE void widen(int64_t *out, const rf_short_id *ids, size_t count)
{
#pragma omp simd
    for (size_t i = 0; i < count; i++)
        out[i] = ids[i];
}

/* The same for at least 8 ids, without first reading the lines that it fills. Call
 * finish_streaming before another thread reads them. */
RF_INLINE void widen_past_caches(int64_t *out, const rf_short_id *ids, size_t count)
{
    size_t done = 0;
#ifdef RF_COMPRESS_WITH_AVX2
    done = -(uintptr_t)out % 64 / sizeof *out;
    widen(out, ids, done);
    for (; done + 8 <= count; done += 8)
        for (size_t i = done; i < done + 8; i += 4)
            _mm256_stream_si256((__m256i *)(out + i),
                                _mm256_cvtepu32_epi64(_mm_loadu_si128((const __m128i *)(ids + i))));
#endif
    widen(out + done, ids + done, count - done);
}

/* The same two for the ids at positions. */
RF_INLINE void gather_wide(int64_t *out, const uint32_t *ids, const rf_short_id *at, size_t count)
{
    for (size_t i = 0; i < count; i++)
        out[i] = ids[at[i]];
}

RF_INLINE void gather_past_caches(int64_t *out, const uint32_t *ids, const rf_short_id *at,
                                  size_t count)
{
    size_t done = 0;
#ifdef RF_COMPRESS_WITH_AVX2
    done = -(uintptr_t)out % 64 / sizeof *out;
    gather_wide(out, ids, at, done);
    for (; done + 8 <= count; done += 8)
        for (size_t i = done; i < done + 8; i += 4) {
            __m128i four = _mm_setr_epi32((int)ids[at[i]], (int)ids[at[i + 1]], (int)ids[at[i + 2]],
                                          (int)ids[at[i + 3]]);
            _mm256_stream_si256((__m256i *)(out + i), _mm256_cvtepu32_epi64(four));
        }
#endif
    gather_wide(out + done, ids, at + done, count - done);
}

RF_INLINE void finish_streaming(void)
{
#ifdef RF_COMPRESS_WITH_AVX2
    _mm_sfence();
#endif
}

#endif
