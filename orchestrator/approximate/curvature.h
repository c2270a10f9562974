// The second order H(u) of a model's response, as a regression on probes v with coefficients A(v).
//
// The regression's kernel is quadratic (kernel.h), so with d = JᵀJ·v it can be multiplied out:
//
//   H(u) = Σ over v of [f₀ (u·v)² + f₁ (u·d)² + f₂ Σ u²v²] A(v) = Σ over a ≤ b of u(a) u(b) T(a, b)
//
// The first form takes a row of results for each probe, and the second one for each pair of cells
// that the point shocks. Most events shock few cells, so a large study repays making the table T.
//
// A plan asks for the same points in every round, and again for the results, so H is remembered. It
// is rounded to single precision, remembered or not. The regression on full solves corrects far
// more.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>

#include "orchestrator/approximate/kernel.h"

namespace aftershock::approximate {

// The distinct points at which a curvature will be evaluated.
struct CurvatureUse {
  std::size_t points = 0;
  std::size_t shocked_pairs = 0;  // of cells, over all the points

  void Add(std::size_t shocked_cells);
};

class Curvature {
 public:
  Curvature() = default;
  // `targets` are the probes' results less their first order. The cheaper form is kept.
  Curvature(const Anchors& probes, Matrix targets, const CurvatureUse& use);

  // A row of results for each row of shocks. It may be called from many threads.
  Matrix At(const Matrix& shocks) const;
  bool multiplied_out() const { return !regression_; }

  static void Members(auto& self, auto& bytes) { bytes(self.regression_, self.table_); }

 private:
  class Memory;

  Matrix Computed(const Matrix& shocks) const;

  std::optional<KernelFit> regression_;
  Matrix table_;                    // T, with a row for each pair, and b running fastest
  std::shared_ptr<Memory> memory_;  // none once loaded
};

}  // namespace aftershock::approximate
