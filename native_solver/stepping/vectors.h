// Arithmetic on whole states.
#pragma once

#include <span>

namespace aftershock::native_solver {

// out = left_weight * left + right_weight * right. `out` may be either of them.
void Combine(std::span<double> out, double left_weight, std::span<const double> left,
             double right_weight, std::span<const double> right);

inline void AddScaled(std::span<double> out, double weight, std::span<const double> values) {
  Combine(out, 1, out, weight, values);
}

}  // namespace aftershock::native_solver
