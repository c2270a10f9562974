// Solves the linear system of each pass.
//
// Rows outside the core are always solved exactly, with the current numbers. The core is solved
// by an accelerated iteration, with older factors as the preconditioner, until its error is below
// the tolerance. New factors, or a new tearing, are made only when that fails.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "native_solver/linear/accelerator.h"
#include "native_solver/linear/core_factor.h"

namespace aftershock::native_solver {

// What all solves under one closure share.
struct LinearSystem {
  const Database* database = nullptr;
  EquationMatrix matrix;
  std::vector<bool> needed;  // by column: whether its result is exported
  double tolerance = 0;      // on the core, relative
};

struct Factorisation {
  std::shared_ptr<const Plan> plan;
  std::shared_ptr<const Coefficients> coefficients;  // those that the plan was made with
  std::shared_ptr<const CoreFactor> core;
  double time = 0;  // of the pass whose numbers the core's factors have
};

// Tears and factorises the system with the numbers in `memory`. Throws SolveFailure if singular.
Factorisation Factorise(const LinearSystem& system, const double* memory);

// One thread's working numbers.
class LinearSolver {
 public:
  explicit LinearSolver(const LinearSystem& system) : system_(system) {}

  void Use(const Factorisation& factorisation);
  // The one in use, which Renew and Solve may have replaced.
  const Factorisation& factorisation() const { return factorisation_; }

  // Takes a pass's numbers. `memory` must stay as it is until the last Solve of the pass.
  void Renew(const double* memory, double time);
  // The same, and quicker, at time 0 if the plan in use was made with these numbers.
  void Reuse(const double* memory);
  // `shocks` has one value for each shockable column. `core` is a guess, and then the solution.
  // Throws SolveFailure if the system is singular.
  void Solve(std::span<const double> shocks, std::vector<double>& core);
  // Writes `scale` times the last solution to the needed columns of `results`.
  void Export(double scale, double* results);

 private:
  void TearAgain();
  void ScaleEquations();
  bool Converge(std::vector<double>& core, double floor, double tolerance);
  bool EquationsHold(double size, double tolerance) const;
  // Sweeps with this core, and finds the change in it that the equations' errors stand for.
  void Respond(std::span<const double> core);

  const LinearSystem& system_;
  Factorisation factorisation_;
  Coefficients renewed_;
  const Coefficients* coefficients_ = nullptr;  // those, or the factorisation's
  const double* memory_ = nullptr;
  double time_ = 0;
  std::vector<double> equation_scales_;  // from the core's equations now to those of its factors
  std::vector<double> x_;
  std::vector<double> weighted_;  // the core, times the factors' weights
  std::vector<double> change_;    // weighted likewise
  std::vector<double> scratch_;
  Accelerator accelerator_;
  bool plan_changed_ = false;
};

}  // namespace aftershock::native_solver
