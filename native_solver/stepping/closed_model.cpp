#include "native_solver/stepping/closed_model.h"

#include <fmt/format.h>

#include <algorithm>

#include "native_solver/linear/diagnosis.h"

namespace aftershock::native_solver {
namespace {

std::vector<Role> RolesOf(const Database& database, const SolverSetup& setup) {
  if (setup.exogenous.size() != database.component_count) {
    throw InputError("the closure must have one flag for each component of the model");
  }
  std::vector<Role> roles(database.component_count);
  for (const Variable& variable : database.program.variables) {
    for (std::size_t i = variable.first_component; i < variable.first_component + variable.size;
         ++i) {
      const bool fixed = setup.exogenous[i] || variable.condensation == Condensation::kOmitted;
      roles[i] = variable.internal ? Role::kShockable : fixed ? Role::kFixed : Role::kUnknown;
    }
  }
  for (const std::size_t component : setup.shockable) {
    const Variable& variable = database.program.variables.at(database.VariableOf(component));
    if (roles[component] == Role::kUnknown || variable.condensation == Condensation::kOmitted) {
      throw InputError(fmt::format("{} cannot be shocked, since it is {}",
                                   database.ComponentName(component),
                                   roles[component] == Role::kUnknown ? "endogenous" : "omitted"));
    }
    roles[component] = Role::kShockable;
  }
  return roles;
}

std::vector<bool> WantedVariables(const Program& program, const SolverSetup& setup) {
  std::vector<bool> wanted(program.variables.size(), !setup.wanted);
  for (const std::size_t variable : setup.wanted.value_or(std::vector<std::size_t>())) {
    wanted.at(variable) = true;
  }
  return wanted;
}

// The states of complementarities are set from outside, so those models keep all their updates.
std::vector<bool> StillCoefficients(const LinearSystem& system) {
  const Program& program = system.database.program;
  std::vector<bool> still(program.coefficients.size());
  if (!program.complementarities.empty()) return still;
  for (const StateArray& array : system.layout.state()) {
    still[array.coefficient] = system.variation.IsConstant(array.in_memory);
  }
  return still;
}

// By variable: whether its results are wanted, or an update reads them.
std::vector<bool> NeededVariables(const Program& program, std::vector<bool> needed,
                                  const std::vector<bool>& still) {
  for (const Update& update : program.updates) {
    if (still[update.target->id]) continue;
    for (const ExpressionPtr& part : {update.value, update.quantifiers.condition}) {
      Walk(part, [&needed](const Expression& node) {
        if (node.kind == Expression::Kind::kVariable) needed[node.id] = true;
      });
    }
  }
  return needed;
}

void CheckCount(const LinearSystem& system) {
  const Database& database = system.database;
  const std::size_t unknowns = std::count(system.roles.begin(), system.roles.end(), Role::kUnknown);
  const std::size_t equations = database.equation_count;
  if (unknowns == equations) return;
  const EquationMatrix& matrix = system.Matrix();
  const bool many = unknowns > equations;
  throw InputError(
      fmt::format("the closure has {} endogenous components for {} equations; make {} more {}{}",
                  unknowns, equations, many ? unknowns - equations : equations - unknowns,
                  many ? "exogenous" : "endogenous",
                  DescribeMismatch(database, matrix, matrix.Values(system.layout.start().data()))));
}

}  // namespace

ClosedModel::ClosedModel(const Model& loaded, const SolverSetup& setup)
    : model(loaded),
      database(model.database()),
      layout(database),
      everything(!setup.wanted),
      result_starts{0},
      system(database, layout, RolesOf(database, setup), !everything),
      still(StillCoefficients(system)) {
  const std::vector<bool> wanted = WantedVariables(database.program, setup);
  system.needed = NeededVariables(database.program, wanted, still);
  for (VariableId id = 0; id < wanted.size(); ++id) {
    result_starts.push_back(result_starts.back() +
                            (wanted[id] ? database.program.variables[id].size : 0));
  }
  CheckCount(system);
  try {
    start = Factorise(system, layout.start().data());
  } catch (const SolveFailure& failure) {
    singular = failure.what();
    return;
  }

  std::vector<bool> always_zero = start.torn->exports_variable;
  always_zero.flip();
  // A later tearing may solve a row for another unknown, so whole rows are kept current.
  schedule = layout.MakeSchedule(start.torn->uses_equation, system.can_move, always_zero, still);
  contributions = ContributionPlan::Make(*this, setup.sums);
}

}  // namespace aftershock::native_solver
