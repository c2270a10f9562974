// A factorisation of the core: how the errors of its equations answer to its unknowns.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "native_solver/linear/sweep.h"

namespace aftershock::native_solver {

class CoreFactor {
 public:
  virtual ~CoreFactor() = default;

  // Replaces errors of the core's equations by the change in its unknowns that would cause them.
  // It may be called from many threads at once.
  virtual void Solve(std::span<double> vector) const = 0;

  bool singular = false;
  // If singular, and where known: core values that satisfy the equations without any shock, and
  // weights under which the core's equations add up to nothing.
  std::vector<double> free_direction;
  std::vector<double> redundant_combination;
  // Brings the core's unknowns to a common scale; about 1 for most.
  std::vector<double> weights;
};

// Forms the core's matrix by sweeps, and factorises it as a dense one.
std::unique_ptr<CoreFactor> FactorDense(const Plan& plan, const Coefficients& coefficients);

// Factorises the core together with its loop. For a large core that is made of small pieces.
std::unique_ptr<CoreFactor> FactorSparse(const Plan& plan, const Coefficients& coefficients);

}  // namespace aftershock::native_solver
