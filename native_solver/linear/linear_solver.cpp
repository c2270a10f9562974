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
  return dense ? FactorDense(plan, coefficients, std::move(split))
               : FactorSparse(plan, coefficients);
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
  const Coefficients coefficients(*plan);
  const auto core = FactorCore(*plan, coefficients);
  if (core->singular) {
    const std::string mismatch = DescribeMismatch(database, system.matrix, values);
    FailSingular(mismatch.empty() ? DescribeDependence(database, *plan, coefficients, *core)
                                  : mismatch);
  }
  return {plan, core};
}

void LinearSolver::Use(const Factorisation& factorisation) {
  if (factorisation.plan != factorisation_.plan) {
    coefficients_ = Coefficients(*factorisation.plan);
    x_.assign(factorisation.plan->slot_count(), 0);
    probe_ = x_;
    plan_changed_ = true;
  }
  factorisation_ = factorisation;
}

void LinearSolver::Renew(const double* memory) {
  memory_ = memory;
  if (!coefficients_.Renew(*factorisation_.plan, memory)) Use(Factorise(system_, memory));
}

void LinearSolver::Respond(std::vector<double>& x, std::span<double> change) {
  const Plan& plan = *factorisation_.plan;
  Sweep(plan, plan.loop, coefficients_, x.data());
  Sweep(plan, plan.errors, coefficients_, x.data());
  if (change.empty()) return;
  std::copy_n(&x[plan.first_row_slot() + plan.errors.first_row], change.size(), change.begin());
  factorisation_.core->Solve(change, scratch_);
  for (std::size_t i = 0; i < change.size(); ++i) change[i] *= factorisation_.core->weights[i];
}

// Both the core's values and the change are weighted.
void LinearSolver::Probe(std::span<const double> core, std::span<double> change) {
  const std::vector<double>& weights = factorisation_.core->weights;
  double* slots = &probe_[factorisation_.plan->first_core_slot()];
  for (std::size_t i = 0; i < core.size(); ++i) slots[i] = core[i] / weights[i];
  Respond(probe_, change);
}

// Old factors judge the error well only while the equations keep roughly their size, so each is
// also held against its own terms. `size` is that of the core's solution.
bool LinearSolver::EquationsHold(double size, double tolerance) const {
  constexpr double kSlack = 100;
  const Plan& plan = *factorisation_.plan;
  for (Id row = plan.errors.first_row; row < plan.after.first_row; ++row) {
    double terms = 0;
    for (Id entry = plan.row_starts[row]; entry < plan.row_starts[row + 1]; ++entry) {
      terms += std::abs(coefficients_.entries()[entry]) * (std::abs(x_[plan.slots[entry]]) + size);
    }
    if (!(std::abs(x_[plan.first_row_slot() + row]) <= kSlack * tolerance * terms)) return false;
  }
  return true;
}

// The last sweep always uses the core that is returned, so the error is measured, not estimated.
bool LinearSolver::Converge(std::vector<double>& core, double floor, double tolerance) {
  const std::vector<double>& weights = factorisation_.core->weights;
  const Gmres::Product probe = [this](auto values, auto result) { Probe(values, result); };
  std::vector<double>& change = change_;
  change.resize(core.size());
  double previous_error = HUGE_VAL;
  for (std::size_t sweeps = 0;; ++sweeps) {
    std::copy(core.begin(), core.end(), x_.begin() + factorisation_.plan->first_core_slot());
    Respond(x_, change);
    double squares = 0;
    for (std::size_t i = 0; i < core.size(); ++i)
      squares += std::pow(core[i] * weights[i] - change[i], 2);
    const double target = tolerance * std::max(std::sqrt(squares), floor);
    const double error = std::sqrt(Dot(change.data(), change.data(), change.size()));
    if (error <= target && std::isfinite(error))
      return EquationsHold(target / tolerance, tolerance);
    if (!(error < previous_error / 2) || sweeps > Gmres::kMostIterations) return false;
    previous_error = error;
    sweeps += gmres_.Solve(probe, change, target / 2);
    for (std::size_t i = 0; i < core.size(); ++i) core[i] -= change[i] / weights[i];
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
    Sweep(plan, plan.before, coefficients_, x_.data());
    if (!Converge(core, floor, tolerance)) {
      if (!std::isfinite(Dot(core.data(), core.data(), core.size()))) core.clear();
      return false;
    }
    Sweep(plan, plan.after, coefficients_, x_.data());
    return true;
  };
  if (attempt(system_.tolerance)) return;
  if (auto renewed = FactorCore(*factorisation_.plan, coefficients_); !renewed->singular) {
    factorisation_.core = std::move(renewed);
    if (attempt(system_.tolerance) || attempt(kLeastAccuracy)) return;
  }
  Use(Factorise(system_, memory_));
  core.clear();
  if (attempt(system_.tolerance) || attempt(kLeastAccuracy)) return;
  FailSingular("\n  They are too close to singular to be solved to seven figures.");
}

void LinearSolver::Export(double scale, double* results) {
  if (plan_changed_) std::fill_n(results, system_.needed.size(), 0.0);
  plan_changed_ = false;
  for (const auto [column, slot] : factorisation_.plan->exports) results[column] = scale * x_[slot];
}

}  // namespace aftershock::native_solver
