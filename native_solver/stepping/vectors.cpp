#include "native_solver/stepping/vectors.h"

#include "native_solver/vectorised.h"

namespace aftershock::native_solver {
namespace {

AFTERSHOCK_VECTORISED void CombineArrays(double* out, double left_weight, const double* left,
                                         double right_weight, const double* right,
                                         std::size_t size) {
  AFTERSHOCK_INDEPENDENT
  for (std::size_t i = 0; i < size; ++i) out[i] = left_weight * left[i] + right_weight * right[i];
}

}  // namespace

void Combine(std::span<double> out, double left_weight, std::span<const double> left,
             double right_weight, std::span<const double> right) {
  CombineArrays(out.data(), left_weight, left.data(), right_weight, right.data(), out.size());
}

}  // namespace aftershock::native_solver
