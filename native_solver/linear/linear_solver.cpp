#include "native_solver/linear/linear_solver.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <stdexcept>
#include <utility>

#include "native_solver/linear/array_system.h"
#include "native_solver/linear/diagnosis.h"
#include "native_solver/linear/row_system.h"
#include "native_solver/linear/tuning.h"
#include "native_solver/linear/vectors.h"

namespace aftershock::native_solver {
namespace {

// Out of order, a call would give the numbers of an earlier pass.
void ExpectOrder(bool holds) {
  if (!holds) throw std::logic_error("the linear solver was called out of order");
}

}  // namespace

Factorisation Factorise(const LinearSystem& system, const double* memory) {
  if (system.database.equation_count < tuning::kLeastArrayEquations) {
    return FactoriseByRows(system, memory);
  }
  Factorisation quick = FactoriseByArrays(system, memory);
  if (quick.core && !quick.core->singular) return quick;
  return FactoriseByRows(system, memory);
}

void LinearSolver::Use(const Factorisation& factorisation, WorkCounts& counts) {
  if (factorisation.torn != factorisation_.torn) {
    results_stale_ = sweeper_ != nullptr;
    sweeper_.reset();
    sweeper_ = factorisation.torn->MakeSweeper();
  }
  factorisation_ = factorisation;
  counts_ = &counts;
  stage_ = Stage::kReady;
  accelerator_.Forget();
}

void LinearSolver::UseAgain(const Factorisation& factorisation) {
  ExpectOrder(stage_ != Stage::kUnused);
  if (factorisation.core != factorisation_.core) Use(factorisation, *counts_);
  stage_ = Stage::kReady;
}

void LinearSolver::Replace(Factorisation factorisation) {
  const bool torn_again = factorisation.torn != factorisation_.torn;
  factorisation.time = time_;
  Use(factorisation, *counts_);
  ++counts_->factorisations;
  counts_->sweeps += factorisation.core->sweeps;
  if (torn_again) sweeper_->Renew(memory_, true);
  equation_sizes_ = factorisation.core->equation_sizes;
  stage_ = Stage::kRenewed;
}

void LinearSolver::Renew(const double* memory, double time, bool as_torn) {
  ExpectOrder(stage_ != Stage::kUnused);
  time_ = time;
  memory_ = memory;
  if (!sweeper_->Renew(memory, as_torn)) return Replace(Factorise(system_, memory));
  equation_sizes_ = factorisation_.core->equation_sizes;
  if (!as_torn) sweeper_->MeasureEquations(equation_sizes_);
  stage_ = Stage::kRenewed;
}

void LinearSolver::Respond(std::span<const double> core) {
  const CoreFactor& factor = *factorisation_.core;
  errors_.resize(core.size());
  sweeper_->Respond(core, errors_);
  ++counts_->sweeps;
  change_ = errors_;
  if (change_.empty()) return;
  // An equation in flows grows and shrinks with them, and old factors fit it far better once that
  // is undone. The limit is for one whose size comes from a term that has little to do with the
  // core.
  for (std::size_t i = 0; i < change_.size(); ++i) {
    if (equation_sizes_[i] == 0) continue;
    change_[i] *= std::clamp(factor.equation_sizes[i] / equation_sizes_[i],
                             1 / tuning::kMostRescaling, tuning::kMostRescaling);
  }
  factor.Solve(change_, scratch_);
  MultiplyBy(change_, factor.weights.data());
}

// Old factors judge the error well only while the equations keep roughly their size, so each is
// also held against its own terms. `size` is that of the core's solution.
bool LinearSolver::EquationsHold(double size, double tolerance) {
  std::vector<double>& terms = scratch_;
  const auto hold = [&] {
    for (std::size_t i = 0; i < errors_.size(); ++i) {
      const double allowed =
          tuning::kEquationSlack * tolerance * (terms[i] + size * equation_sizes_[i]);
      if (!(std::abs(errors_[i]) <= allowed)) return false;
    }
    return true;
  };
  // The terms take time to measure, and seldom decide.
  terms.assign(errors_.size(), 0);
  if (hold()) return true;
  sweeper_->MeasureTerms(terms);
  return hold();
}

// The last sweep always uses the core that is returned, so the error is measured, not estimated.
bool LinearSolver::Converge(std::vector<double>& core, double floor, double tolerance) {
  const std::vector<double>& weights = factorisation_.core->weights;
  const bool exact = factorisation_.core->exact;
  weighted_.resize(core.size());
  // Probed factors are about as far from the truth on every pass.
  accelerator_.Begin(exact ? time_ - factorisation_.time : 1,
                     exact ? tuning::kMostStepsFormed : tuning::kMostStepsProbed);
  constexpr int kMostExtraSteps = 2;
  std::optional<double> first_size;
  for (int extra_steps = 0;;) {
    Respond(core);
    double squares = 0;
    double largest = floor;
    for (std::size_t i = 0; i < core.size(); ++i) {
      largest = std::max(largest, std::abs(core[i]));
      weighted_[i] = core[i] * weights[i];
      squares += std::pow(weighted_[i] - change_[i], 2);
    }
    const double target = tolerance * std::max(std::sqrt(squares), floor);
    const double error = Length(change_);
    if (!std::isfinite(error)) return false;
    // A system that has become singular lets the core grow until any error looks small beside it.
    // Only factors of this pass can tell that from a true solution.
    if (!first_size) first_size = Length(weighted_) + error + floor;
    if (factorisation_.time != time_ && std::sqrt(squares) > tuning::kMostOvershoot * *first_size) {
      core.clear();
      return false;
    }
    if (error <= target) {
      // Large weights inflate the core's size, and so excuse errors that a step more would remove.
      if (EquationsHold(std::min(target / tolerance, largest), tolerance)) return true;
      if (++extra_steps > kMostExtraSteps) return EquationsHold(target / tolerance, tolerance);
    }
    if (!accelerator_.Advance(weighted_, change_, extra_steps > 0 ? 0 : target)) {
      return error <= target && EquationsHold(target / tolerance, tolerance);
    }
    for (std::size_t i = 0; i < core.size(); ++i) core[i] = weighted_[i] / weights[i];
  }
}

bool LinearSolver::Attempt(std::span<const double> shocks, std::vector<double>& core) {
  const std::size_t size = factorisation_.torn->core_size();
  double floor = 0;
  for (const double shock : shocks) floor = std::max(floor, tuning::kNoiseShare * std::abs(shock));
  sweeper_->Start(shocks);
  const auto reaches = [&](double tolerance) {
    if (core.size() != size || floor == 0 || !std::isfinite(Length(core))) core.assign(size, 0);
    return Converge(core, floor, tolerance);
  };
  // Only exact factors of this very pass measure a larger error well enough to accept it.
  const bool last_resort = factorisation_.torn->by_rows && factorisation_.time == time_;
  if (!reaches(system_.repeated ? tuning::kStudyTolerance : tuning::kSingleTolerance) &&
      !(last_resort && reaches(tuning::kLeastAccuracy))) {
    return false;
  }
  sweeper_->Finish();
  stage_ = Stage::kSolved;
  return true;
}

void LinearSolver::Solve(std::span<const double> shocks, std::vector<double>& core) {
  ExpectOrder(stage_ >= Stage::kRenewed);
  ++counts_->systems;
  if (Attempt(shocks, core)) return;
  if (std::unique_ptr<CoreFactor> renewed = sweeper_->FactorCore(); renewed && !renewed->singular) {
    Replace({factorisation_.torn, std::move(renewed)});
    if (Attempt(shocks, core)) return;
  }
  Replace(factorisation_.torn->by_rows ? FactoriseByRows(system_, memory_)
                                       : Factorise(system_, memory_));
  core.clear();
  if (Attempt(shocks, core)) return;
  if (!factorisation_.torn->by_rows) {
    Replace(FactoriseByRows(system_, memory_));
    core.clear();
    if (Attempt(shocks, core)) return;
  }
  FailSingular("\n  They are too close to singular to be solved to seven figures.");
}

void LinearSolver::Export(double scale, double* results) {
  ExpectOrder(stage_ == Stage::kSolved);
  if (results_stale_) std::fill_n(results, system_.roles.size(), 0.0);
  results_stale_ = false;
  sweeper_->Export(scale, results);
}

}  // namespace aftershock::native_solver
