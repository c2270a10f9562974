#include "native_solver/linear/linear_solver.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "native_solver/linear/diagnosis.h"

namespace aftershock::native_solver {
namespace {

double Dot(const double* left, const double* right, std::size_t size) {
  return std::inner_product(left, left + size, right, 0.0);
}

[[noreturn]] void FailSingular(const std::string& reasons) {
  throw SolveFailure(SolveStatus::kSingular,
                     "the equations are singular under this closure, with these data" + reasons);
}

double SizeOfCoreEquation(const Plan& plan, const Coefficients& coefficients, Id equation) {
  const Id row = plan.errors.first_row + equation;
  double size = 0;
  for (Id entry = plan.row_starts[row]; entry < plan.row_starts[row + 1]; ++entry) {
    size += std::abs(coefficients.entries()[entry]);
  }
  return size;
}

std::shared_ptr<const CoreFactor> FactorCore(const Plan& plan, const Coefficients& coefficients) {
  // A dense core is worth its square while that is not far above the size of the sweep.
  constexpr double kAlwaysDense = 2000;
  constexpr double kDenseRatio = 200;
  CoreSplit split = SplitCore(plan, coefficients);
  const auto size = static_cast<double>(split.columns.size());
  const double entries =
      plan.row_starts[plan.after.first_row] - plan.row_starts[plan.loop.first_row];
  const bool dense = size <= kAlwaysDense ||
                     (size * size <= kDenseRatio * entries && size * size <= kArraySizeLimit);
  auto core =
      dense ? FactorDense(plan, coefficients, std::move(split)) : FactorSparse(plan, coefficients);
  for (Id i = 0; i < plan.core_size(); ++i) {
    core->equation_sizes.push_back(SizeOfCoreEquation(plan, coefficients, i));
  }
  return core;
}

}  // namespace

Factorisation Factorise(const LinearSystem& system, const double* memory) {
  const Database& database = *system.database;
  const std::vector<double> values = system.matrix.Values(memory);
  std::vector<Id> groups;
  for (Id id = 0; id < database.program.variables.size(); ++id) {
    groups.insert(groups.end(), database.program.variables[id].size, id);
  }
  const auto plan = std::make_shared<const Plan>(
      MakePlan(system.matrix, values, Tear(system.matrix, values, groups), system.needed));
  const auto coefficients = std::make_shared<const Coefficients>(*plan);
  const auto core = FactorCore(*plan, *coefficients);
  if (core->singular) {
    const std::string mismatch = DescribeMismatch(database, system.matrix, values);
    FailSingular(mismatch.empty() ? DescribeDependence(database, *plan, *coefficients, *core)
                                  : mismatch);
  }
  return {plan, coefficients, core};
}

void LinearSolver::Use(const Factorisation& factorisation) {
  if (factorisation.plan != factorisation_.plan) {
    renewed_ = *factorisation.coefficients;
    coefficients_ = &renewed_;
    x_.assign(factorisation.plan->slot_count(), 0);
    plan_changed_ = true;
  }
  factorisation_ = factorisation;
  accelerator_.Forget();
}

void LinearSolver::TearAgain() {
  Use(Factorise(system_, memory_));
  factorisation_.time = time_;
}

void LinearSolver::Renew(const double* memory, double time) {
  time_ = time;
  memory_ = memory;
  coefficients_ = &renewed_;
  if (!renewed_.Renew(*factorisation_.plan, memory)) TearAgain();
}

void LinearSolver::Reuse(const double* memory) {
  time_ = 0;
  memory_ = memory;
  coefficients_ = factorisation_.coefficients.get();
}

// An equation in flows grows and shrinks with them, and old factors fit it far better once that is
// undone. The limit is for one whose size comes from a term that has little to do with the core.
void LinearSolver::ScaleEquations() {
  constexpr double kLimit = 2;
  const Plan& plan = *factorisation_.plan;
  equation_scales_.resize(plan.core_size());
  for (Id i = 0; i < plan.core_size(); ++i) {
    const double then = factorisation_.core->equation_sizes[i];
    const double now = SizeOfCoreEquation(plan, *coefficients_, i);
    equation_scales_[i] = now > 0 ? std::clamp(then / now, 1 / kLimit, kLimit) : 1;
  }
}

void LinearSolver::Respond(std::span<const double> core) {
  const Plan& plan = *factorisation_.plan;
  std::ranges::copy(core, x_.begin() + plan.first_core_slot());
  Sweep(plan, plan.loop, *coefficients_, x_.data());
  Sweep(plan, plan.errors, *coefficients_, x_.data());
  const auto errors = x_.begin() + plan.first_row_slot() + plan.errors.first_row;
  change_.assign(errors, errors + plan.core_size());
  if (change_.empty()) return;
  for (std::size_t i = 0; i < change_.size(); ++i) change_[i] *= equation_scales_[i];
  factorisation_.core->Solve(change_, scratch_);
  for (std::size_t i = 0; i < change_.size(); ++i) change_[i] *= factorisation_.core->weights[i];
}

// Old factors judge the error well only while the equations keep roughly their size, so each is
// also held against its own terms. `size` is that of the core's solution.
bool LinearSolver::EquationsHold(double size, double tolerance) const {
  constexpr double kSlack = 100;
  const Plan& plan = *factorisation_.plan;
  for (Id row = plan.errors.first_row; row < plan.after.first_row; ++row) {
    double terms = 0;
    for (Id entry = plan.row_starts[row]; entry < plan.row_starts[row + 1]; ++entry) {
      terms += std::abs(coefficients_->entries()[entry]) * (std::abs(x_[plan.slots[entry]]) + size);
    }
    if (!(std::abs(x_[plan.first_row_slot() + row]) <= kSlack * tolerance * terms)) return false;
  }
  return true;
}

// The last sweep always uses the core that is returned, so the error is measured, not estimated.
bool LinearSolver::Converge(std::vector<double>& core, double floor, double tolerance) {
  const std::vector<double>& weights = factorisation_.core->weights;
  weighted_.resize(core.size());
  ScaleEquations();
  accelerator_.Begin(time_ - factorisation_.time);
  constexpr int kMostExtraSteps = 2;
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
    const double error = std::sqrt(Dot(change_.data(), change_.data(), change_.size()));
    if (!std::isfinite(error)) return false;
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

void LinearSolver::Solve(std::span<const double> shocks, std::vector<double>& core) {
  // An ill-conditioned system cannot reach the tolerance even with new factors. This is still
  // better than the single precision of results on file.
  constexpr double kLeastAccuracy = 1e-7;
  // A core that the shocks hardly reach is rounding noise, and needs no relative accuracy.
  double floor = 0;
  for (const double shock : shocks) floor = std::max(floor, 1e-3 * std::abs(shock));
  const auto attempt = [&](double tolerance) {
    const Plan& plan = *factorisation_.plan;
    if (core.size() != plan.core_size() || floor == 0) core.assign(plan.core_size(), 0);
    std::copy(shocks.begin(), shocks.end(), x_.begin());
    Sweep(plan, plan.before, *coefficients_, x_.data());
    if (!Converge(core, floor, tolerance)) {
      if (!std::isfinite(Dot(core.data(), core.data(), core.size()))) core.clear();
      return false;
    }
    Sweep(plan, plan.after, *coefficients_, x_.data());
    return true;
  };
  if (attempt(system_.tolerance)) return;
  if (auto renewed = FactorCore(*factorisation_.plan, *coefficients_); !renewed->singular) {
    factorisation_.core = std::move(renewed);
    factorisation_.time = time_;
    accelerator_.Forget();
    if (attempt(system_.tolerance) || attempt(kLeastAccuracy)) return;
  }
  TearAgain();
  core.clear();
  if (attempt(system_.tolerance) || attempt(kLeastAccuracy)) return;
  FailSingular("\n  They are too close to singular to be solved to seven figures.");
}

void LinearSolver::Export(double scale, double* results) {
  if (plan_changed_) std::fill_n(results, system_.needed.size(), 0.0);
  plan_changed_ = false;
  factorisation_.plan->exports.Set(results, scale, x_.data());
}

}  // namespace aftershock::native_solver
