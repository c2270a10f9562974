// Builds and solves models that a test gives as text.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "native_solver/solver.h"
#include "tests/support/support.h"

namespace aftershock::testing {

class SmallModel {
 public:
  // `data` is a text data file, which serves as every input file of the model.
  explicit SmallModel(const std::string& tab, const std::string& data = "");

  const native_solver::Model& model() const { return model_; }
  std::vector<double> Values(const std::string& coefficient) const;
  std::vector<std::string> Elements(const std::string& set) const;

  // The variables that are named are exogenous, with these shocks. Missing shocks are zero.
  using Shocks = std::vector<std::pair<std::string, std::vector<double>>>;
  native_solver::Solution Solve(const Shocks& shocks, const native_solver::Method& method = {},
                                const std::vector<std::vector<std::size_t>>& subtotals = {}) const;
  std::vector<double> Results(const native_solver::Solution& solution,
                              const std::string& variable) const;

 private:
  TemporaryFolder folder_;
  native_solver::Model model_;
};

void CheckClose(const std::vector<double>& actual, const std::vector<double>& expected,
                double tolerance = 1e-12);

}  // namespace aftershock::testing
