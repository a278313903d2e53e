/* The floating-point mode of a step: round to nearest, no traps, and subnormal numbers flushed to
 * zero, since the tails of a solution pass through them and each would cost a hundred cycles. */
#ifndef SVMS_SOLVER_FLOAT_MODE_H
#define SVMS_SOLVER_FLOAT_MODE_H

#include <stdint.h>

#if defined(__x86_64__)
#include <xmmintrin.h>

typedef unsigned float_mode;

static inline void float_mode_restore(float_mode mode)
{
    _mm_setcsr(mode);
}

/* Returns the mode that was in force. */
static inline float_mode float_mode_enter(void)
{
    const float_mode mode = _mm_getcsr();
    float_mode_restore(0x9fc0 | (mode & 0x3f)); /* changing the sticky flags as well is slow */
    return mode;
}

#elif defined(__aarch64__)
typedef uint64_t float_mode;

static inline void float_mode_restore(float_mode mode)
{
    __asm__ volatile("msr fpcr, %0" : : "r"(mode) : "memory");
}

static inline float_mode float_mode_enter(void)
{
    float_mode mode;
    __asm__ volatile("mrs %0, fpcr" : "=r"(mode));
    float_mode_restore(UINT64_C(1) << 24);
    return mode;
}

#else
#include <fenv.h>

/* Standard C cannot flush subnormal numbers. */
typedef fenv_t float_mode;

static inline void float_mode_restore(float_mode mode)
{
    fesetenv(&mode);
}

static inline float_mode float_mode_enter(void)
{
    float_mode mode;
    fegetenv(&mode);
    fesetenv(FE_DFL_ENV);
    return mode;
}
#endif

#endif
