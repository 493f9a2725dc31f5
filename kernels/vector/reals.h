/* One register of doubles, with the compiler's operators, and the elementary functions on it. Each
 * function is right to a few units in the last place. */
#ifndef RF_KERNELS_VECTOR_REALS_H
#define RF_KERNELS_VECTOR_REALS_H

#include "kernels/vector/isa.h"

#include <math.h>
#include <string.h>

#if defined(RF_EMULATE_AVX512) && defined(RF_KERNELS_VECTOR_AVX512_H)
#define VD_LANES 8
#elif defined(RF_KERNELS_VECTOR_AVX512_H)
#define VD_LANES 8
#define VD_INTRINSIC(name) _mm512_##name##_pd
#elif defined(RF_KERNELS_VECTOR_AVX2_H)
#define VD_LANES 4
#define VD_INTRINSIC(name) _mm256_##name##_pd
#else
#define VD_LANES 2
#endif

enum { VD_ALL = (1 << VD_LANES) - 1 };

typedef double vd __attribute__((vector_size(VD_LANES * sizeof(double))));
/* The bits of a vd. A comparison sets all of a lane's, or none. */
typedef uint64_t vd_bits __attribute__((vector_size(sizeof(vd))));

RF_INLINE vd vd_all(double x)
{
    return x - (vd){0};
}

RF_INLINE vd vd_load(const double *source)
{
    vd v;
    memcpy(&v, source, sizeof v);
    return v;
}

RF_INLINE void vd_store(double *target, vd v)
{
    memcpy(target, &v, sizeof v);
}

/* False where either is NaN. */
RF_INLINE vd_bits vd_at_most(vd a, vd b)
{
    return (vd_bits)(a <= b);
}

RF_INLINE vd vd_choose(vd_bits condition, vd yes, vd no)
{
    return (vd)((condition & (vd_bits)yes) | (~condition & (vd_bits)no));
}

RF_INLINE vd vd_abs(vd v)
{
    return (vd)((vd_bits)v & INT64_MAX);
}

/* A condition as a bit for each lane. */
RF_INLINE unsigned vd_mask(vd_bits condition)
{
#if VD_LANES == 8 && defined(VD_INTRINSIC)
    return _mm512_movepi64_mask((__m512i)condition);
#elif VD_LANES == 4
    return (unsigned)_mm256_movemask_pd((vd)condition);
#else
    unsigned mask = 0;
    for (int i = 0; i < VD_LANES; i++)
        mask |= (unsigned)condition[i] & 1U << i;
    return mask;
#endif
}

/* Keeps lane i if the mask has the bit first + i, and else gives 0, even for NaN. */
RF_INLINE vd vd_where(uint32_t mask, int first, vd v)
{
#if VD_LANES == 8 && defined(VD_INTRINSIC)
    return _mm512_maskz_mov_pd((uint8_t)(mask >> first), v);
#elif VD_LANES == 4
    return keep_four(mask >> first, v);
#else
    vd_bits keep = {0};
    for (int i = 0; i < VD_LANES; i++)
        keep[i] = mask >> (first + i) & 1;
    return (vd)(-keep & (vd_bits)v);
#endif
}

/* a * b + c, with one rounding or two. */
RF_INLINE vd vd_fma(vd a, vd b, vd c)
{
#ifdef VD_INTRINSIC
    return VD_INTRINSIC(fmadd)(a, b, c);
#else
    return a * b + c;
#endif
}

/* These two return `b` where either is NaN. */
RF_INLINE vd vd_min(vd a, vd b)
{
#ifdef VD_INTRINSIC
    return VD_INTRINSIC(min)(a, b);
#else
    return vd_choose(vd_at_most(a, b), a, b);
#endif
}

RF_INLINE vd vd_max(vd a, vd b)
{
#ifdef VD_INTRINSIC
    return VD_INTRINSIC(max)(a, b);
#else
    return vd_choose(vd_at_most(b, a), a, b);
#endif
}

RF_INLINE vd vd_sqrt(vd v)
{
#ifdef VD_INTRINSIC
    return VD_INTRINSIC(sqrt)(v);
#else
    for (int i = 0; i < VD_LANES; i++)
        v[i] = sqrt(v[i]);
    return v;
#endif
}

/* ---- Elementary functions ---- */

enum { VD_TERMS = 12 };

/* The even and the odd terms are two chains, which the processor overlaps. */
RF_INLINE vd vd_series(vd x, const double terms[VD_TERMS])
{
    vd square = x * x;
    vd even = vd_all(terms[VD_TERMS - 2]);
    vd odd = vd_all(terms[VD_TERMS - 1]);
    for (int i = VD_TERMS - 4; i >= 0; i -= 2) {
        even = vd_fma(even, square, vd_all(terms[i]));
        odd = vd_fma(odd, square, vd_all(terms[i + 1]));
    }
    return vd_fma(odd, x, even);
}

/* A sum with this is rounded to an integer, which its low bits then hold. */
#define VD_ROUNDER 0x1.8p52

/* 0 below -708, and as for 709 above that. */
RF_INLINE vd vd_exp(vd x)
{
    static const double terms[VD_TERMS] = {
        1,          1.0 / 2,     1.0 / 6,      1.0 / 24,      1.0 / 120,      1.0 / 720,
        1.0 / 5040, 1.0 / 40320, 1.0 / 362880, 1.0 / 3628800, 1.0 / 39916800, 1.0 / 479001600};
    vd own = vd_min(vd_max(x, vd_all(-708)), vd_all(709));
    vd rounded = vd_fma(own, vd_all(M_LOG2E), vd_all(VD_ROUNDER));
    vd twos = rounded - VD_ROUNDER;
    /* The logarithm of 2 comes in two parts, of which the first multiplies without rounding. */
    vd rest = vd_fma(twos, vd_all(-0x1.62e42feep-1), own);
    rest = vd_fma(twos, vd_all(-0x1.a39ef35793c76p-33), rest);
    vd power = (vd)((((vd_bits)rounded + 1023) << 52) & vd_at_most(vd_all(-708), x));
    return vd_fma(vd_series(rest, terms), rest, vd_all(1)) * power;
}

/* For a positive normal number. It is twice an inverse hyperbolic tangent. */
RF_INLINE vd vd_log(vd x)
{
    static const double terms[VD_TERMS] = {2,        2.0 / 3,  2.0 / 5,  2.0 / 7,
                                           2.0 / 9,  2.0 / 11, 2.0 / 13, 2.0 / 15,
                                           2.0 / 17, 2.0 / 19, 2.0 / 21, 2.0 / 23};
    vd_bits exponent = (vd_bits)(x * M_SQRT2) >> 52;
    vd near_one = (vd)((vd_bits)x - ((exponent - 1023) << 52));
    vd twos = (vd)(exponent + (vd_bits)vd_all(VD_ROUNDER)) - (VD_ROUNDER + 1023);
    vd z = (near_one - 1) / (near_one + 1);
    return vd_fma(twos, vd_all(M_LN2), z * vd_series(z * z, terms));
}

/* From -pi / 2 to pi / 2. */
RF_INLINE vd vd_sin(vd x)
{
    static const double terms[VD_TERMS] = {1,
                                           -1.0 / 6,
                                           1.0 / 120,
                                           -1.0 / 5040,
                                           1.0 / 362880,
                                           -1.0 / 39916800,
                                           1.0 / 6227020800,
                                           -1.0 / 1307674368000,
                                           1.0 / 355687428096000,
                                           -1 / 121645100408832e3,
                                           1 / 5109094217170944e4,
                                           -1 / 2585201673888497664e4};
    return x * vd_series(x * x, terms);
}

#define VD_SMALL_SINE2 0.04

/* The square of an angle from the square of its sine, which is at most VD_SMALL_SINE2. */
RF_INLINE vd vd_asin2(vd sine2)
{
    static const double terms[VD_TERMS] = {1,
                                           1.0 / 3,
                                           8.0 / 45,
                                           4.0 / 35,
                                           128.0 / 1575,
                                           128.0 / 2079,
                                           1024.0 / 21021,
                                           256.0 / 6435,
                                           32768.0 / 984555,
                                           32768.0 / 1154725,
                                           262144.0 / 10669659,
                                           131072.0 / 6084351};
    return sine2 * vd_series(sine2, terms);
}

#endif
