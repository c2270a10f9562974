#include "native_solver/linear/array_system.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <utility>

#include "native_solver/hardware/memory.h"
#include "native_solver/linear/array_plan.h"
#include "native_solver/linear/swept_factors.h"
#include "native_solver/linear/tuning.h"
#include "native_solver/linear/vectors.h"

namespace aftershock::native_solver {
namespace {

class ArraySystem : public TornSystem {
 public:
  ArraySystem(const LinearSystem& whole, ArrayPlan steps) : system(whole), plan(std::move(steps)) {
    core_columns = plan.core_columns;
    core_rows = plan.core_rows;
    uses_equation = plan.uses_equation;
    exports_variable = plan.exports_variable;
    work_size = plan.x_size;
    for (const auto& step : plan.loop) sweep_products += step->products;
    for (const ArrayStep& step : plan.errors) sweep_products += step.products();
  }

  std::unique_ptr<Sweeper> MakeSweeper() const override;

  const LinearSystem& system;
  ArrayPlan plan;
};

class ArraySweeper : public Sweeper {
 public:
  explicit ArraySweeper(const ArraySystem& torn) : torn_(torn), plan_(torn.plan) {
    // The check of the plan needs room for one more equation.
    ReserveLarge(x_, plan_.x_size + torn.system.database.equation_count / 2);
    ResizeLarge(x_, plan_.x_size);
    x_[torn.system.database.component_count] = 1;
  }

  bool Renew(const double* memory, bool /*as_torn*/) override {
    memory_ = memory;
    bool usable = true;
    for (const auto* stage : {&plan_.before, &plan_.loop, &plan_.after}) {
      for (const auto& step : *stage) usable &= step->Renew(memory, x_.data());
    }
    return usable;
  }

  void Start(std::span<const double> shocks) override {
    for (std::size_t i = 0; i < shocks.size(); ++i) x_[torn_.system.shock_columns[i]] = shocks[i];
    Run(plan_.before);
  }

  void Respond(std::span<const double> core, std::span<double> errors) override {
    for (std::size_t i = 0; i < core.size(); ++i) x_[plan_.core_columns[i]] = core[i];
    Run(plan_.loop);
    for (const ArrayStep& step : plan_.errors) step.Add(memory_, x_.data());
    Collect(errors);
  }

  void Finish() override { Run(plan_.after); }

  void Export(double scale, double* results) const override {
    const std::vector<Variable>& variables = torn_.system.database.program.variables;
    for (VariableId id = 0; id < variables.size(); ++id) {
      if (!plan_.exports_variable[id]) continue;
      const std::size_t first = variables[id].first_component;
      SetScaled({results + first, variables[id].size}, scale, x_.data() + first);
    }
  }

  void MeasureEquations(std::span<double> sizes) override {
    for (const ArrayStep& step : plan_.sizes) step.AddAbsolute(memory_, x_.data());
    Collect(sizes);
  }

  void MeasureTerms(std::span<double> sizes) override {
    for (const ArrayStep& step : plan_.errors) step.AddAbsolute(memory_, x_.data());
    Collect(sizes);
  }

  std::unique_ptr<CoreFactor> FactorCore() override {
    const LinearSystem& system = torn_.system;
    CoreOperator core(system, torn_, *this, memory_);
    const std::size_t most =
        system.repeated ? tuning::kMostFormedRepeated : tuning::kMostFormedOnce;
    return torn_.core_size() <= most ? FactorFormed(core) : FactorProbed(core);
  }

  // Sweeps with arbitrary numbers, and puts the outcome back into the model's own equations. Those
  // outside the core must hold, and the core's must show the errors that the sweep gave.
  bool MatchesEquations(const BlockStructure& structure) {
    std::vector<double> shocks(torn_.system.shock_columns.size());
    std::vector<double> errors(torn_.core_size());
    for (std::size_t i = 0; i < shocks.size(); ++i) shocks[i] = Scattered(i);
    for (std::size_t i = 0; i < errors.size(); ++i) errors[i] = Scattered(shocks.size() + i);
    Start(shocks);
    Respond(std::vector(errors), errors);
    Finish();
    std::vector<std::map<std::size_t, double>> expected(structure.equations.size());
    for (std::size_t i = 0; i < errors.size(); ++i) {
      const std::size_t id = torn_.system.database.EquationOf(plan_.core_rows[i]);
      expected[id][plan_.core_rows[i] - structure.equations[id].first_row] = errors[i];
    }
    for (std::size_t id = 0; id < expected.size(); ++id) {
      if (!plan_.uses_equation[id]) continue;
      if (!Matches(structure.equations[id], expected[id], plan_.substitutes_equation[id])) {
        return false;
      }
    }
    return true;
  }

 private:
  // `errors` are by row. If `others_hold`, the other rows must have none.
  bool Matches(const BlockEquation& equation, const std::map<std::size_t, double>& errors,
               bool others_hold) {
    x_.resize(std::max(x_.size(), plan_.x_size + equation.rows));
    StepRequest request{&equation, std::vector<Id>(equation.terms.size()),
                        torn_.system.database.Dense(plan_.x_size, equation.source->indices)};
    std::iota(request.terms.begin(), request.terms.end(), 0);
    const ArrayStep step(torn_.system, request);
    const double* sums = x_.data() + plan_.x_size;
    step.Add(memory_, x_.data());
    std::vector<double> gaps(equation.rows);
    if (others_hold) std::copy_n(sums, gaps.size(), gaps.begin());
    for (const auto& [row, error] : errors) gaps[row] = sums[row] - error;
    if (Largest(gaps) == 0) return true;
    step.AddAbsolute(memory_, x_.data());
    for (std::size_t row = 0; row < gaps.size(); ++row) {
      if (!(std::abs(gaps[row]) <= tuning::kPlanTolerance * sums[row])) return false;
    }
    return true;
  }

  void Run(const ArrayPlan::Stage& stage) {
    for (const auto& step : stage) step->Solve(memory_, x_.data());
  }

  void Collect(std::span<double> values) const {
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = x_[plan_.error_places[i]];
  }

  const ArraySystem& torn_;
  const ArrayPlan& plan_;
  const double* memory_ = nullptr;
  std::vector<double> x_;
};

std::unique_ptr<Sweeper> ArraySystem::MakeSweeper() const {
  return std::make_unique<ArraySweeper>(*this);
}

}  // namespace

Factorisation FactoriseByArrays(const LinearSystem& system, const double* memory) {
  BlockStructure structure(system, memory);
  std::optional<ArrayPlan> plan = MakeArrayPlan(system, structure, TearBlocks(structure), memory);
  if (!plan) {
    structure.pairs.clear();
    plan = MakeArrayPlan(system, structure, TearBlocks(structure), memory);
  }
  const auto torn = std::make_shared<const ArraySystem>(system, std::move(*plan));
  if (torn->core_rows.size() != torn->core_size()) return {};
  ArraySweeper sweeper(*torn);
  if (!sweeper.Renew(memory, true) || !sweeper.MatchesEquations(structure)) return {};
  return {torn, sweeper.FactorCore()};
}

}  // namespace aftershock::native_solver
