// Four numbers that are worked on together, in a kernel of vectorised.h.
//
// A model's sets make inner loops of a dozen elements or so. The compiler's own vectorised loops
// spend longer than that on getting started, so those kernels take four at a time themselves.
#pragma once

#include <cstddef>

#include "native_solver/vectorised.h"

#define AFTERSHOCK_UNROLLED _Pragma("GCC unroll 8")

namespace aftershock::native_solver {

inline constexpr std::ptrdiff_t kLaneCount = 4;

// They may lie at any number's address. Clang lowers an alignment only in a typedef.
// NOLINTNEXTLINE(modernize-use-using)
typedef double Lanes
    __attribute__((vector_size(kLaneCount * sizeof(double)), aligned(8), may_alias));

AFTERSHOCK_INLINED Lanes& LanesAt(double* first) { return *reinterpret_cast<Lanes*>(first); }
AFTERSHOCK_INLINED const Lanes& LanesAt(const double* first) {
  return *reinterpret_cast<const Lanes*>(first);
}

}  // namespace aftershock::native_solver
