#include "engine/base/machine.h"

#include "alloc/limits.h"
#include "engine/base/error.h"
#include "engine/base/fenv.h"

const char *rf_version(void)
{
    return RF_VERSION;
}

const char *rf_isa_name(rf_isa isa)
{
    static const char *const names[] = {"auto", "scalar", "avx2", "avx512", "neon"};
    return (size_t)isa < sizeof names / sizeof *names ? names[isa] : NULL;
}

rf_isa rf_isa_best(void)
{
    static const rf_isa fastest_first[] = {RF_ISA_AVX512, RF_ISA_AVX2, RF_ISA_NEON};
    for (size_t i = 0; i < sizeof fastest_first / sizeof *fastest_first; i++)
        if (rf_kernels_named(rf_isa_name(fastest_first[i])))
            return fastest_first[i];
    return RF_ISA_SCALAR;
}

const rf_kernels *rf_kernels_for(rf_isa isa)
{
    const char *name = rf_isa_name(isa == RF_ISA_AUTO ? rf_isa_best() : isa);
    return name ? rf_kernels_named(name) : NULL;
}

bool rf_isa_available(rf_isa isa)
{
    return rf_kernels_for(isa) != NULL;
}

rf_status rf_check_threads(int threads)
{
    if (threads < 0 || threads > RF_MAX_THREADS)
        return rf_fail(RF_ERROR_ARGUMENT, "threads is %d, not 0 to %d", threads, RF_MAX_THREADS);
    return RF_OK;
}

int rf_container_cores(void)
{
    RF_USE_DEFAULT_FENV;
    return rf_quota_cores("");
}

size_t rf_free_memory(void)
{
    RF_USE_DEFAULT_FENV;
    return rf_free_bytes("");
}
