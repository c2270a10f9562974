// The linear system of a model under one closure: A x = 0 on each pass, with x given for the
// exogenous components. Every solve and every thread shares it.
#pragma once

#include <mutex>
#include <optional>
#include <vector>

#include "native_solver/linear/equation_matrix.h"

namespace aftershock::native_solver {

class LinearSystem {
 public:
  // A `repeated` system is solved for many sets of shocks, and so repays more work at the start.
  LinearSystem(const Database& model, const PassLayout& pass, std::vector<Role> column_roles,
               bool is_repeated);

  // Entry by entry. It is large, so it is made on first use.
  const EquationMatrix& Matrix() const;

  const Database& database;
  const PassLayout& layout;
  std::vector<Role> roles;        // by column
  std::vector<Id> shock_columns;  // rising
  std::vector<bool> needed;       // by variable: whether it is exported; at first all are
  std::vector<bool> can_move;     // by variable: whether not all of it is fixed
  bool repeated;
  Variation variation;

 private:
  mutable std::mutex mutex_;
  mutable std::optional<EquationMatrix> matrix_;
};

}  // namespace aftershock::native_solver
