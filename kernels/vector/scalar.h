/* The vector layer in plain C. It states what every instruction set's layer must do.
 *
 * A vector is a block of 64 bytes: 16 floats (vf), 16 counts (vu) or 8 numbers (vn). A comparison
 * gives a mask with a bit for each lane, clear where either side is NaN. Loads need no alignment.
 * Layers may differ in whether vf_fma rounds once or twice, and in which operand vf_min and vf_max
 * return when one is NaN. */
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

static inline vf vf_all(float x)
{
    vf v;
    for (int i = 0; i < RF_WIDTH; i++)
        v.lane[i] = x;
    return v;
}

static inline vf vf_sub(vf a, vf b)
{
    for (int i = 0; i < RF_WIDTH; i++)
        a.lane[i] -= b.lane[i];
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

static inline vf vf_abs(vf a)
{
    for (int i = 0; i < RF_WIDTH; i++)
        a.lane[i] = fabsf(a.lane[i]);
    return a;
}

static inline unsigned vf_less(vf a, vf b)
{
    unsigned mask = 0;
    for (int i = 0; i < RF_WIDTH; i++)
        mask |= (unsigned)(a.lane[i] < b.lane[i]) << i;
    return mask;
}

/* The lanes below zero. For zeros and NaN the bit may be either. */
static inline unsigned vf_negative(vf a)
{
    return vf_less(a, vf_all(0));
}

static inline vu vu_zero(void)
{
    return (vu){{0}};
}

static inline vu vu_add_where(vu sum, unsigned mask, const uint32_t *counts)
{
    for (int i = 0; i < RF_WIDTH; i++)
        sum.lane[i] += mask >> i & 1 ? counts[i] : 0;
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

/* Zero bits in the lanes that the low 8 bits of `mask` leave out. */
static inline vn vn_load_where(unsigned mask, const rf_number *source)
{
    vn v;
    for (int i = 0; i < RF_SUM_LANES; i++)
        v.lane[i].integer = mask >> i & 1 ? source[i].integer : 0;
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

#endif
