/* For a shape whose shared walk tests the points as the filter has them. */
#ifndef RF_KERNELS_WALKS_PLAIN_SPACE_H
#define RF_KERNELS_WALKS_PLAIN_SPACE_H

#include "kernels/vector/isa.h"

RF_INLINE int space_dimensions(int dims)
{
    return dims;
}

RF_INLINE void load_block(const void *f, const float *points, size_t stride, vf *axes, int dims)
{
    (void)f;
    for (int axis = 0; axis < dims; axis++)
        axes[axis] = vf_load(points + axis * stride);
}

#endif
