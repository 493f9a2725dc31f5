/* How the engine names a shape's kernels, which are compiled once for each instruction set. */
#ifndef RF_KERNELS_SETS_H
#define RF_KERNELS_SETS_H

#include "kernels/kernels.h"

#ifdef RF_HAVE_AVX2
#define RF_IF_AVX2(kernels) kernels
#else
#define RF_IF_AVX2(kernels) NULL
#endif

#ifdef RF_HAVE_AVX512
#define RF_IF_AVX512(kernels) kernels
#else
#define RF_IF_AVX512(kernels) NULL
#endif

#ifdef RF_HAVE_NEON
#define RF_IF_NEON(kernels) kernels
#else
#define RF_IF_NEON(kernels) NULL
#endif

/* Defines the rf_kernel_sets `name`, for the kernels that a file defines as RF_SYMBOL(name). */
#define RF_IMPORT_KERNELS(name)                                                             \
    extern const rf_shape_kernels rf_##name##_scalar, rf_##name##_avx2, rf_##name##_avx512, \
        rf_##name##_neon;                                                                   \
    static rf_kernel_sets name = {&rf_##name##_scalar, RF_IF_AVX2(&rf_##name##_avx2),       \
                                  RF_IF_AVX512(&rf_##name##_avx512),                        \
                                  RF_IF_NEON(&rf_##name##_neon)}

#endif
