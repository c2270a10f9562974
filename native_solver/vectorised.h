// Marks a hot loop. Where the platform allows, it is compiled for several generations of x86-64
// and the widest is picked at run time. All give the same bits, since none reorders a sum.
#pragma once

#if defined(__x86_64__) && defined(__linux__) && !defined(__clang__)
#define AFTERSHOCK_VECTORISED __attribute__((target_clones("default", "avx2", "arch=x86-64-v4")))
#define AFTERSHOCK_INLINED __attribute__((always_inline)) inline
#define AFTERSHOCK_INDEPENDENT _Pragma("GCC ivdep")
// GCC unrolls a short loop before it would vectorise it.
#define AFTERSHOCK_NOT_UNROLLED _Pragma("GCC unroll 1")
#define AFTERSHOCK_UNROLLED_TWICE _Pragma("GCC unroll 2")
#else
#define AFTERSHOCK_VECTORISED
#define AFTERSHOCK_INLINED inline
#define AFTERSHOCK_INDEPENDENT
#define AFTERSHOCK_NOT_UNROLLED
#define AFTERSHOCK_UNROLLED_TWICE
#endif
