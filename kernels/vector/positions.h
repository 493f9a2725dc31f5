/* Turning a byte of a mask into positions. */
#ifndef RF_KERNELS_VECTOR_POSITIONS_H
#define RF_KERNELS_VECTOR_POSITIONS_H

#include "kernels/bits.h"
#include "kernels/vector/isa.h"

/* Writes 8 numbers, which start with first + i for each bit i of the byte. */
RF_INLINE void list_positions(uint32_t byte, uint32_t first, uint32_t *positions)
{
#ifdef RF_KERNELS_VECTOR_AVX2_H
    __m256i bits = _mm256_cvtepu8_epi32(_mm_loadl_epi64((const __m128i *)rf_set_bits[byte]));
    _mm256_storeu_si256((__m256i *)positions,
                        _mm256_add_epi32(bits, _mm256_set1_epi32((int)first)));
#else
#pragma omp simd
    for (int i = 0; i < 8; i++)
        positions[i] = first + rf_set_bits[byte][i];
#endif
}

#endif
