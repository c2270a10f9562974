// A model under one closure, analysed once. Every solve and every thread shares it.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "native_solver/linear/linear_solver.h"
#include "native_solver/model.h"
#include "native_solver/request.h"
#include "native_solver/stepping/contributions.h"

namespace aftershock::native_solver {

struct ClosedModel {
  // Throws InputError for a closure with the wrong count.
  ClosedModel(const Model& loaded, const SolverSetup& setup);

  Model model;
  const Database& database;
  PassLayout layout;
  bool everything = true;                  // whether all results and the updated data are wanted
  std::vector<std::size_t> result_starts;  // by variable, as in Solution
  LinearSystem system;
  // By coefficient: whether it is updated but can never move, as flows that are all zero. Its
  // increments stay 0, and a pass need not touch it.
  std::vector<bool> still;
  Factorisation start;
  std::optional<std::string> singular;  // if set, the members above and below are incomplete
  Schedule schedule;
  std::unique_ptr<const ContributionPlan> contributions;  // may be null

  // A solve's state is the updated data, then the results, then the results of each subtotal,
  // and then any contributions.
  std::size_t data_size() const { return layout.state_size(); }
  std::size_t result_size() const { return result_starts.back(); }
};

}  // namespace aftershock::native_solver
