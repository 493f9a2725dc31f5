/* The floating-point environment. Exact answers need rounding to nearest and subnormal numbers, and
 * the kernels compute with NaN and infinity on purpose, so the library works in the default
 * environment whatever its caller has set. */
#ifndef RF_ENGINE_BASE_FENV_H
#define RF_ENGINE_BASE_FENV_H

#include <stdint.h>

/* The modes and the exception flags. Where the registers are known they are used directly, because
 * fegetenv and fesetenv take about as long as a small query. */
#if defined(__x86_64__)
typedef struct rf_fenv {
    uint32_t sse;
    uint16_t x87_control, x87_flags;
} rf_fenv;
#elif defined(__aarch64__)
typedef struct rf_fenv {
    uint64_t control, flags;
} rf_fenv;
#else
#include <fenv.h>
typedef fenv_t rf_fenv;
#endif

/* The first statement of every public function that computes with reals. The default environment
 * holds until the function returns, and the caller then has its own modes and flags again. */
#define RF_USE_DEFAULT_FENV \
    __attribute__((cleanup(rf_leave_call), unused)) const rf_fenv outer_fenv = rf_enter_call()

/* The value is what an enclosing call on this thread had saved. */
rf_fenv rf_enter_call(void);
void rf_leave_call(const rf_fenv *outer);

/* These two go around a callback on the calling thread. It runs in the caller's environment, and
 * what it changes there lasts. */
void rf_enter_callback(void);
void rf_leave_callback(void);

/* For the library's own threads. */
void rf_set_default_fenv(void);

#endif
