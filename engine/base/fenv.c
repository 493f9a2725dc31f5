#include "engine/base/fenv.h"

/* Reading a register is cheap and writing one is not, so each is written only if it differs. */

#if defined(__x86_64__)

/* The x87 unit does the arithmetic of long double. */
enum { SSE_DEFAULT = 0x1f80, X87_DEFAULT = 0x37f, FLAGS = 0x3f };

static inline rf_fenv current(void)
{
    uint32_t sse = 0;
    uint16_t control = 0;
    uint16_t status = 0;
    __asm__ volatile("stmxcsr %0; fnstcw %1; fnstsw %2" : "=m"(sse), "=m"(control), "=a"(status));
    return (rf_fenv){sse, control, status & FLAGS};
}

static void set_x87(rf_fenv wanted)
{
    struct {
        uint32_t control, status, rest[5];
    } whole = {0};
    __asm__ volatile("fnstenv %0" : "=m"(whole));
    whole.control = wanted.x87_control;
    whole.status = (whole.status & ~(uint32_t)FLAGS) | wanted.x87_flags;
    __asm__ volatile("fldenv %0" : : "m"(whole) : "memory");
}

static inline void change(rf_fenv now, rf_fenv wanted)
{
    uint32_t sse = wanted.sse;
    if (now.sse != sse)
        __asm__ volatile("ldmxcsr %0" : : "m"(sse) : "memory");
    /* Loading the control word alone is quicker, but would deliver a pending exception. */
    uint16_t control = wanted.x87_control;
    if (now.x87_flags != wanted.x87_flags || now.x87_flags & ~now.x87_control)
        set_x87(wanted);
    else if (now.x87_control != control)
        __asm__ volatile("fldcw %0" : : "m"(control) : "memory");
}

static inline void change_to_default(rf_fenv now)
{
    change(now, (rf_fenv){SSE_DEFAULT | (now.sse & FLAGS), X87_DEFAULT, now.x87_flags});
}

#elif defined(__aarch64__)

static inline rf_fenv current(void)
{
    rf_fenv now = {0};
    __asm__ volatile("mrs %0, fpcr\n\tmrs %1, fpsr" : "=r"(now.control), "=r"(now.flags));
    return now;
}

static inline void change(rf_fenv now, rf_fenv wanted)
{
    if (now.control != wanted.control)
        __asm__ volatile("msr fpcr, %0" : : "r"(wanted.control) : "memory");
    if (now.flags != wanted.flags)
        __asm__ volatile("msr fpsr, %0" : : "r"(wanted.flags) : "memory");
}

static inline void change_to_default(rf_fenv now)
{
    change(now, (rf_fenv){0, now.flags});
}

#else

static rf_fenv current(void)
{
    rf_fenv now;
    fegetenv(&now);
    return now;
}

static void change(rf_fenv now, rf_fenv wanted)
{
    (void)now;
    fesetenv(&wanted);
}

static void change_to_default(rf_fenv now)
{
    (void)now;
    fesetenv(FE_DFL_ENV);
}

#endif

/* The environment of whoever made this thread's innermost call. On x86-64 zeros would turn on every
 * trap, in the callbacks of a function that lacks RF_USE_DEFAULT_FENV. */
#if defined(__x86_64__)
static _Thread_local rf_fenv callers = {SSE_DEFAULT, X87_DEFAULT, 0};
#else
static _Thread_local rf_fenv callers;
#endif

static inline void take_from_caller(void)
{
    rf_fenv now = current();
    callers = now;
    change_to_default(now);
}

rf_fenv rf_enter_call(void)
{
    rf_fenv outer = callers;
    take_from_caller();
    return outer;
}

void rf_leave_call(const rf_fenv *outer)
{
    change(current(), callers);
    callers = *outer;
}

void rf_enter_callback(void)
{
    change(current(), callers);
}

void rf_leave_callback(void)
{
    take_from_caller();
}

void rf_set_default_fenv(void)
{
    change_to_default(current());
}
