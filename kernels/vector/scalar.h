/* The vector layer in plain C. It states what every instruction set's layer must do.
 *
 * A vector is a block of 64 bytes: 16 floats (vf), 16 counts (vu) or 8 numbers (vn). A comparison
 * gives a mask with a bit for each lane, clear where either side is NaN. Loads need no alignment.
 * Layers may differ in whether vf_fma rounds once or twice, and in what vf_min and vf_max
 * return when an operand is NaN. */
#ifndef RF_KERNELS_VECTOR_SCALAR_H
#define RF_KERNELS_VECTOR_SCALAR_H

#include "kernels/kernels.h"

#include <math.h>
#include <string.h>

typedef struct {
    float lane[RF_WIDTH];
} vf;

typedef struct {
    uint32_t lane[RF_WIDTH];
} vu;

typedef struct {
    rf_number lane[RF_SUM_LANES];
} vn;

static inline vf vf_load(const float *source)
{
    vf v;
    memcpy(&v, source, sizeof v);
    return v;
}

static inline void vf_store(float *target, vf v)
{
    memcpy(target, &v, sizeof v);
}

static inline vf vf_all(float x)
{
    vf v;
    for (int i = 0; i < RF_WIDTH; i++)
        v.lane[i] = x;
    return v;
}

static inline vf vf_add(vf a, vf b)
{
    for (int i = 0; i < RF_WIDTH; i++)
        a.lane[i] += b.lane[i];
    return a;
}

static inline vf vf_sub(vf a, vf b)
{
    for (int i = 0; i < RF_WIDTH; i++)
        a.lane[i] -= b.lane[i];
    return a;
}

static inline vf vf_mul(vf a, vf b)
{
    for (int i = 0; i < RF_WIDTH; i++)
        a.lane[i] *= b.lane[i];
    return a;
}

/* a * b + c */
static inline vf vf_fma(vf a, vf b, vf c)
{
    for (int i = 0; i < RF_WIDTH; i++)
        c.lane[i] += a.lane[i] * b.lane[i];
    return c;
}

static inline vf vf_min(vf a, vf b)
{
    for (int i = 0; i < RF_WIDTH; i++)
        a.lane[i] = a.lane[i] < b.lane[i] ? a.lane[i] : b.lane[i];
    return a;
}

static inline vf vf_max(vf a, vf b)
{
    for (int i = 0; i < RF_WIDTH; i++)
        a.lane[i] = a.lane[i] > b.lane[i] ? a.lane[i] : b.lane[i];
    return a;
}

static inline vu vf_bits(vf a)
{
    vu bits;
    memcpy(&bits, &a, sizeof bits);
    return bits;
}

/* The lesser of those whose sign bit is clear; either, if neither's is. */
static inline vf vf_least_positive(vf a, vf b)
{
    vu least = vf_bits(a);
    vu other = vf_bits(b);
    for (int i = 0; i < RF_WIDTH; i++)
        least.lane[i] = other.lane[i] < least.lane[i] ? other.lane[i] : least.lane[i];
    memcpy(&a, &least, sizeof a);
    return a;
}

static inline unsigned vf_less(vf a, vf b)
{
    unsigned mask = 0;
    for (int i = 0; i < RF_WIDTH; i++)
        mask |= (unsigned)(a.lane[i] < b.lane[i]) << i;
    return mask;
}

static inline bool vf_all_less(vf a, vf b)
{
    return vf_less(a, b) == 0xFFFF;
}

/* The sign bits of `a`, and above them those of `b`. */
static inline uint32_t vf_signs(vf a, vf b)
{
    uint32_t mask = 0;
    for (int i = 0; i < RF_WIDTH; i++)
        mask |= (signbit(a.lane[i]) ? 1U << i : 0) | (signbit(b.lane[i]) ? 0x10000U << i : 0);
    return mask;
}

static inline uint32_t vf_count_signs(vf a, vf b)
{
    uint32_t count = 0;
    for (int i = 0; i < RF_WIDTH; i++)
        count += (vf_bits(a).lane[i] >> 31) + (vf_bits(b).lane[i] >> 31);
    return count;
}

static inline vu vu_load(const uint32_t *source)
{
    vu v;
    memcpy(&v, source, sizeof v);
    return v;
}

static inline void vu_store(uint32_t *target, vu v)
{
    memcpy(target, &v, sizeof v);
}

static inline vu vu_all(uint32_t x)
{
    vu v;
    for (int i = 0; i < RF_WIDTH; i++)
        v.lane[i] = x;
    return v;
}

/* Adds in the lanes that the low 16 bits of `mask` name. */
static inline vu vu_add_where(vu sum, unsigned mask, vu counts)
{
    for (int i = 0; i < RF_WIDTH; i++)
        sum.lane[i] += mask >> i & 1 ? counts.lane[i] : 0;
    return sum;
}

/* Adds 1 in the lanes where a is less than b. */
static inline vu vu_count_less(vu sum, vu a, vu b)
{
    for (int i = 0; i < RF_WIDTH; i++)
        sum.lane[i] += a.lane[i] < b.lane[i];
    return sum;
}

static inline uint32_t vu_total(vu v)
{
    uint32_t total = 0;
    for (int i = 0; i < RF_WIDTH; i++)
        total += v.lane[i];
    return total;
}

static inline vn vn_load(const rf_number *source)
{
    vn v;
    memcpy(&v, source, sizeof v);
    return v;
}

static inline void vn_store(rf_number *target, vn v)
{
    memcpy(target, &v, sizeof v);
}

static inline vn vn_all(rf_number x)
{
    vn v;
    for (int i = 0; i < RF_SUM_LANES; i++)
        v.lane[i] = x;
    return v;
}

/* Zero bits in the lanes that the low 8 bits of `mask` leave out. */
static inline vn vn_where(unsigned mask, vn v)
{
    for (int i = 0; i < RF_SUM_LANES; i++)
        v.lane[i].integer &= -(int64_t)(mask >> i & 1);
    return v;
}

static inline vn vn_add_reals(vn a, vn b)
{
    for (int i = 0; i < RF_SUM_LANES; i++)
        a.lane[i].real += b.lane[i].real;
    return a;
}

static inline vn vn_add_integers(vn a, vn b)
{
    for (int i = 0; i < RF_SUM_LANES; i++)
        a.lane[i].integer += b.lane[i].integer;
    return a;
}

/* Copies 16 numbers into the order in which this layer's vn_add_signed wants them. */
static inline void vn_arrange(rf_number *target, const rf_number *source)
{
    memcpy(target, source, RF_WIDTH * sizeof *source);
}

/* Adds, to any lanes, those of 16 arranged numbers whose float has its sign bit set. */
static inline vn vn_add_signed(vn sum, vf signs, const rf_number *arranged, bool integers)
{
    for (int i = 0; i < RF_WIDTH; i++) {
        rf_number kept = {.integer =
                              arranged[i].integer & -(int64_t)(vf_bits(signs).lane[i] >> 31)};
        sum.lane[i % RF_SUM_LANES] = rf_add(sum.lane[i % RF_SUM_LANES], kept, integers);
    }
    return sum;
}

#endif
