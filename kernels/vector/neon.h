/* The vector layer on 64-bit ARM: a block is four registers. scalar.h has the contracts. */
#ifndef RF_KERNELS_VECTOR_NEON_H
#define RF_KERNELS_VECTOR_NEON_H

#include "kernels/kernels.h"

#include <arm_neon.h>

typedef float32x4x4_t vf;
typedef uint32x4x4_t vu;
typedef uint64x2x4_t vn;

#define EACH(type, expression)        \
    type result;                      \
    for (int i = 0; i < 4; i++)       \
        result.val[i] = (expression); \
    return result

RF_INLINE vf vf_load(const float *source)
{
    EACH(vf, vld1q_f32(source + 4 * i));
}

RF_INLINE void vf_store(float *target, vf v)
{
    for (int i = 0; i < 4; i++)
        vst1q_f32(target + 4 * i, v.val[i]);
}

RF_INLINE vf vf_all(float x)
{
    EACH(vf, vdupq_n_f32(x));
}

RF_INLINE vf vf_add(vf a, vf b)
{
    EACH(vf, vaddq_f32(a.val[i], b.val[i]));
}

RF_INLINE vf vf_sub(vf a, vf b)
{
    EACH(vf, vsubq_f32(a.val[i], b.val[i]));
}

RF_INLINE vf vf_mul(vf a, vf b)
{
    EACH(vf, vmulq_f32(a.val[i], b.val[i]));
}

RF_INLINE vf vf_fma(vf a, vf b, vf c)
{
    EACH(vf, vfmaq_f32(c.val[i], a.val[i], b.val[i]));
}

RF_INLINE vf vf_min(vf a, vf b)
{
    EACH(vf, vminq_f32(a.val[i], b.val[i]));
}

RF_INLINE vf vf_max(vf a, vf b)
{
    EACH(vf, vmaxq_f32(a.val[i], b.val[i]));
}

RF_INLINE vu bits_of(vf a)
{
    EACH(vu, vreinterpretq_u32_f32(a.val[i]));
}

RF_INLINE vf vf_least_positive(vf a, vf b)
{
    EACH(vf, vreinterpretq_f32_u32(vminq_u32(bits_of(a).val[i], bits_of(b).val[i])));
}

/* A byte of all ones or all zeros for each lane's top bit. */
RF_INLINE uint8x16_t top_bits(vu v)
{
    uint16x8_t low = vcombine_u16(vshrn_n_u32(v.val[0], 16), vshrn_n_u32(v.val[1], 16));
    uint16x8_t high = vcombine_u16(vshrn_n_u32(v.val[2], 16), vshrn_n_u32(v.val[3], 16));
    return vcltzq_s8(vreinterpretq_s8_u8(vcombine_u8(vshrn_n_u16(low, 8), vshrn_n_u16(high, 8))));
}

RF_INLINE unsigned mask_of(vu v)
{
    static const uint8_t places[] = {1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128};
    uint8x16_t bits = vandq_u8(top_bits(v), vld1q_u8(places));
    return vaddv_u8(vget_low_u8(bits)) | (unsigned)vaddv_u8(vget_high_u8(bits)) << 8;
}

RF_INLINE vu less_lanes(vf a, vf b)
{
    EACH(vu, vcltq_f32(a.val[i], b.val[i]));
}

RF_INLINE unsigned vf_less(vf a, vf b)
{
    return mask_of(less_lanes(a, b));
}

RF_INLINE bool vf_all_less(vf a, vf b)
{
    return vminvq_u8(top_bits(less_lanes(a, b))) != 0;
}

RF_INLINE uint32_t vf_signs(vf a, vf b)
{
    return mask_of(bits_of(a)) | mask_of(bits_of(b)) << 16;
}

RF_INLINE uint32_t vf_count_signs(vf a, vf b)
{
    return (uint8_t)-vaddvq_u8(vaddq_u8(top_bits(bits_of(a)), top_bits(bits_of(b))));
}

RF_INLINE vu vu_load(const uint32_t *source)
{
    EACH(vu, vld1q_u32(source + 4 * i));
}

RF_INLINE void vu_store(uint32_t *target, vu v)
{
    for (int i = 0; i < 4; i++)
        vst1q_u32(target + 4 * i, v.val[i]);
}

RF_INLINE vu vu_all(uint32_t x)
{
    EACH(vu, vdupq_n_u32(x));
}

RF_INLINE vu vu_add_where(vu sum, unsigned mask, vu counts)
{
    static const uint32_t places[] = {1, 2, 4, 8};
    EACH(vu,
         vaddq_u32(sum.val[i], vandq_u32(vtstq_u32(vdupq_n_u32(mask >> 4 * i), vld1q_u32(places)),
                                         counts.val[i])));
}

RF_INLINE vu vu_count_less(vu sum, vu a, vu b)
{
    EACH(vu, vsubq_u32(sum.val[i], vcltq_u32(a.val[i], b.val[i])));
}

RF_INLINE uint32_t vu_total(vu v)
{
    return vaddvq_u32(vaddq_u32(vaddq_u32(v.val[0], v.val[1]), vaddq_u32(v.val[2], v.val[3])));
}

RF_INLINE vn vn_load(const rf_number *source)
{
    EACH(vn, vreinterpretq_u64_u8(vld1q_u8((const uint8_t *)(source + 2 * i))));
}

RF_INLINE void vn_store(rf_number *target, vn v)
{
    for (int i = 0; i < 4; i++)
        vst1q_u8((uint8_t *)(target + 2 * i), vreinterpretq_u8_u64(v.val[i]));
}

RF_INLINE vn vn_all(rf_number x)
{
    EACH(vn, vdupq_n_u64((uint64_t)x.integer));
}

RF_INLINE vn vn_where(unsigned mask, vn v)
{
    static const uint64_t places[] = {1, 2};
    EACH(vn, vandq_u64(vtstq_u64(vdupq_n_u64(mask >> 2 * i), vld1q_u64(places)), v.val[i]));
}

RF_INLINE vn vn_add_reals(vn a, vn b)
{
    EACH(vn, vreinterpretq_u64_f64(
                 vaddq_f64(vreinterpretq_f64_u64(a.val[i]), vreinterpretq_f64_u64(b.val[i]))));
}

RF_INLINE vn vn_add_integers(vn a, vn b)
{
    EACH(vn, vaddq_u64(a.val[i], b.val[i]));
}

RF_INLINE void vn_arrange(rf_number *target, const rf_number *source)
{
    vn_store(target, vn_load(source));
    vn_store(target + 8, vn_load(source + 8));
}

/* Those of eight numbers whose float, in two registers, has its sign bit set. */
RF_INLINE vn keep_signed(const float32x4_t *signs, vn numbers)
{
    EACH(vn, vandq_u64(
                 numbers.val[i],
                 vcltzq_s64(i % 2 ? vmovl_high_s32(vreinterpretq_s32_f32(signs[i / 2]))
                                  : vmovl_s32(vget_low_s32(vreinterpretq_s32_f32(signs[i / 2]))))));
}

RF_INLINE vn vn_add_signed(vn sum, vf signs, const rf_number *arranged, bool integers)
{
    vn low = keep_signed(signs.val, vn_load(arranged));
    vn high = keep_signed(signs.val + 2, vn_load(arranged + 8));
    return integers ? vn_add_integers(sum, vn_add_integers(low, high))
                    : vn_add_reals(sum, vn_add_reals(low, high));
}

#undef EACH

#endif
