/* Chooses a kernel table by what the processor reports. Compiled for the baseline processor. */
#include "kernels/kernels.h"

#include <string.h>

extern const rf_kernels rf_kernels_scalar, rf_kernels_avx2, rf_kernels_avx512, rf_kernels_neon;

#ifdef RF_HAVE_AVX2
static bool runs_avx2(void)
{
    __builtin_cpu_init();
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
           __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2");
}
#endif

#ifdef RF_HAVE_AVX512
static bool runs_avx512(void)
{
#ifdef RF_EMULATE_AVX512
    return runs_avx2();
#else
    return runs_avx2() && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
           __builtin_cpu_supports("avx512vl");
#endif
}
#endif

const rf_kernels *rf_kernels_named(const char *isa)
{
#ifdef RF_HAVE_AVX512
    if (strcmp(isa, "avx512") == 0 && runs_avx512())
        return &rf_kernels_avx512;
#endif
#ifdef RF_HAVE_AVX2
    if (strcmp(isa, "avx2") == 0 && runs_avx2())
        return &rf_kernels_avx2;
#endif
#ifdef RF_HAVE_NEON
    if (strcmp(isa, "neon") == 0)
        return &rf_kernels_neon;
#endif
    return strcmp(isa, "scalar") == 0 ? &rf_kernels_scalar : NULL;
}
