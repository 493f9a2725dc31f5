/* shape_sift for a shape whose float test is one number a point. The shape's file defines the two
 * functions below and then includes this header. */
#ifndef RF_KERNELS_WALKS_EXCESS_H
#define RF_KERNELS_WALKS_EXCESS_H

#include "kernels/walks/shape.h"

/* For 16 points in the frame, whose axes lie `stride` apart: below zero for a point that is surely
 * inside, and above the band for one that is surely outside. Never NaN or -0. */
RF_INLINE vf shape_excess(const framed *f, const float *points, size_t stride, int dims);
RF_INLINE float shape_band(const framed *f);

/* The points that are not surely outside. */
RF_INLINE uint64_t within_band(const framed *f, const float *points, size_t stride, uint32_t count,
                               int dims)
{
    uint64_t outside = 0;
    for (uint32_t i = 0; i < count; i += RF_WIDTH)
        outside |=
            (uint64_t)vf_less(vf_all(shape_band(f)), shape_excess(f, points + i, stride, dims))
            << i;
    return ~outside;
}

RF_INLINE sifted shape_sift(const framed *f, const float *points, size_t stride, uint32_t count,
                            int dims)
{
    uint64_t inside = 0;
    vf closest = vf_all(INFINITY);
    for (uint32_t i = 0; i < count; i += 2 * RF_WIDTH) {
        vf first = shape_excess(f, points + i, stride, dims);
        vf second = shape_excess(f, points + i + RF_WIDTH, stride, dims);
        inside |= (uint64_t)vf_signs(first, second) << i;
        closest = vf_least_positive(closest, vf_least_positive(first, second));
    }
    if (__builtin_expect(vf_all_less(vf_all(shape_band(f)), closest), 1))
        return (sifted){inside, 0};
    return (sifted){inside, within_band(f, points, stride, count, dims) & ~inside};
}

#endif
