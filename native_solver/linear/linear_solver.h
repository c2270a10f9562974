// Solves the linear system of each pass. torn_system.h has the mathematics.
//
// Rows outside the core are always solved exactly, with the current numbers. The core is solved by
// an accelerated iteration, with older factors as the preconditioner, until its error is below the
// tolerance. If that fails, these are tried in turn: new factors, a new tearing by arrays, and a
// tearing by rows with exact factors. Only the last can call a system singular.
#pragma once

#include <atomic>
#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "native_solver/linear/accelerator.h"
#include "native_solver/linear/torn_system.h"

namespace aftershock::native_solver {

// Tears and factorises the system with the numbers in `memory`. Throws SolveFailure if singular.
Factorisation Factorise(const LinearSystem& system, const double* memory);

// The work of one solve, over all its threads.
struct WorkCounts {
  std::atomic<std::size_t> systems = 0;
  std::atomic<std::size_t> sweeps = 0;
  std::atomic<std::size_t> factorisations = 0;  // after the first
};

// One thread's working numbers. Use comes first, and each pass is Renew, then Solve and Export.
class LinearSolver {
 public:
  explicit LinearSolver(const LinearSystem& system) : system_(system) {}

  // Forgets earlier solves. `counts` must last until the next call.
  void Use(const Factorisation& factorisation, WorkCounts& counts);
  // For another run over the same ground, which keeps what has been learned of these factors.
  void UseAgain(const Factorisation& factorisation);
  // The one in use, which Renew and Solve may have replaced.
  const Factorisation& factorisation() const { return factorisation_; }

  // Takes a pass's numbers. `memory` must stay as it is until the last Solve of the pass.
  // `as_torn` says that the system in use was torn with these very numbers.
  void Renew(const double* memory, double time, bool as_torn);
  // `shocks` has one value for each shockable column. `core` is a guess, and then the solution.
  // Throws SolveFailure if the system is singular.
  void Solve(std::span<const double> shocks, std::vector<double>& core);
  // Writes `scale` times the last solution to the needed columns of `results`.
  void Export(double scale, double* results);

 private:
  enum class Stage { kUnused, kReady, kRenewed, kSolved };

  void Replace(Factorisation factorisation);
  bool Attempt(std::span<const double> shocks, std::vector<double>& core);
  bool Converge(std::vector<double>& core, double floor, double tolerance);
  bool EquationsHold(double size, double tolerance);
  // Sweeps with this core, and finds the change in it that the equations' errors stand for.
  void Respond(std::span<const double> core);

  const LinearSystem& system_;
  Factorisation factorisation_;
  std::unique_ptr<Sweeper> sweeper_;
  WorkCounts* counts_ = nullptr;
  Stage stage_ = Stage::kUnused;
  const double* memory_ = nullptr;
  double time_ = 0;
  std::vector<double> equation_sizes_;
  std::vector<double> errors_;
  std::vector<double> weighted_;  // the core, times the factors' weights
  std::vector<double> change_;    // weighted likewise
  std::vector<double> scratch_;
  Accelerator accelerator_;
  bool results_stale_ = false;  // another tearing may have written to columns that this one skips
};

}  // namespace aftershock::native_solver
