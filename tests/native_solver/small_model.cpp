#include "tests/native_solver/small_model.h"

#include <cmath>

namespace aftershock::testing {

SmallModel::SmallModel(const std::string& tab, const std::string& data)
    : model_({.tab = {"m.tab", tab}}, {.locate = [path = folder_.Write("data.txt", data)](
                                                     const auto&, const auto&) { return path; }}) {}

std::vector<double> SmallModel::Values(const std::string& coefficient) const {
  const auto values = model_.Values(model_.FindCoefficient(coefficient).value());
  return {values.begin(), values.end()};
}

std::vector<std::string> SmallModel::Elements(const std::string& set) const {
  return model_.sets()[model_.FindSet(set).value()].elements;
}

native_solver::Solution SmallModel::Solve(
    const Shocks& shocks, const native_solver::Method& method,
    const std::vector<std::vector<std::size_t>>& subtotals) const {
  native_solver::SolverSetup setup{std::vector<bool>(model_.component_count())};
  native_solver::SolveRequest request{.method = method, .subtotals = subtotals};
  for (const auto& [name, values] : shocks) {
    const native_solver::Variable& variable = model_.variables()[model_.FindVariable(name).value()];
    for (std::size_t i = 0; i < variable.size; ++i) {
      setup.exogenous[variable.first_component + i] = true;
      if (i >= values.size()) continue;
      setup.shockable.push_back(variable.first_component + i);
      request.shocks.push_back({variable.first_component + i, values[i]});
    }
  }
  return native_solver::Solver(model_, setup).Solve(request);
}

std::vector<double> SmallModel::Results(const native_solver::Solution& solution,
                                        const std::string& variable) const {
  INFO(solution.message);
  REQUIRE(solution.solved());
  const auto values = solution.Of(model_.FindVariable(variable).value());
  return {values.begin(), values.end()};
}

void CheckClose(const std::vector<double>& actual, const std::vector<double>& expected,
                double tolerance) {
  REQUIRE(actual.size() == expected.size());
  for (std::size_t i = 0; i < actual.size(); ++i) {
    INFO("entry ", i, " is ", actual[i], " and should be ", expected[i]);
    CHECK(std::abs(actual[i] - expected[i]) <= tolerance);
  }
}

}  // namespace aftershock::testing
