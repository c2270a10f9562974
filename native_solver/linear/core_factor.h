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
  // It may be called from many threads at once, each with its own scratch space.
  virtual void Solve(std::span<double> vector, std::vector<double>& scratch) const = 0;

  bool singular = false;
  // If singular, and where known: core values that satisfy the equations without any shock, and
  // weights under which the core's equations add up to nothing.
  std::vector<double> free_direction;
  std::vector<double> redundant_combination;
  // Brings the core's unknowns to a common scale; about 1 for most.
  std::vector<double> weights;
  std::vector<double> equation_sizes;  // as they were when factorised
};

// Core unknowns and equations, by their positions in the core. An unknown that reaches one equation
// only, as in a pair of equations that feeds nothing back, stands apart with it.
struct CoreSplit {
  struct Single {
    Id column = 0;
    Id row = 0;
    double response = 0;
  };
  std::vector<Single> singles;
  std::vector<Id> columns;
  std::vector<Id> rows;
};

CoreSplit SplitCore(const Plan& plan, const Coefficients& coefficients);

// Forms the core's matrix by sweeps, and factorises it as a dense one. How the others move the
// singles is left out, for the iteration to find.
std::unique_ptr<CoreFactor> FactorDense(const Plan& plan, const Coefficients& coefficients,
                                        CoreSplit split);

// Factorises the core together with its loop. For a large core that is made of small pieces.
std::unique_ptr<CoreFactor> FactorSparse(const Plan& plan, const Coefficients& coefficients);

}  // namespace aftershock::native_solver
