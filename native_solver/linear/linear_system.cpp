#include "native_solver/linear/linear_system.h"

#include <algorithm>
#include <span>
#include <utility>

namespace aftershock::native_solver {

LinearSystem::LinearSystem(const Database& model, const PassLayout& pass,
                           std::vector<Role> column_roles, bool is_repeated)
    : database(model),
      layout(pass),
      roles(std::move(column_roles)),
      needed(model.program.variables.size(), true),
      repeated(is_repeated) {
  std::vector<bool> moving(roles.size());
  for (Id column = 0; column < roles.size(); ++column) {
    if (roles[column] != Role::kFixed) moving[column] = true;
    if (roles[column] == Role::kShockable) shock_columns.push_back(column);
  }
  for (const Variable& variable : database.program.variables) {
    can_move.push_back(
        std::ranges::any_of(std::span(roles).subspan(variable.first_component, variable.size),
                            [](Role role) { return role != Role::kFixed; }));
  }
  variation = Variation(layout.start(), layout.Invariants(moving));
}

const EquationMatrix& LinearSystem::Matrix() const {
  const std::lock_guard lock(mutex_);
  if (!matrix_) matrix_ = BuildEquationMatrix(database, layout, roles, variation);
  return *matrix_;
}

}  // namespace aftershock::native_solver
