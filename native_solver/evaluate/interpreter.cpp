#include "native_solver/evaluate/interpreter.h"

#include "native_solver/evaluate/data_files.h"
#include "native_solver/evaluate/executor.h"
#include "native_solver/evaluate/sets.h"

namespace aftershock::native_solver {
namespace {

void Interpret(Database& database, const std::vector<Statement>& statements, DataFiles& files) {
  Machine machine;
  for (const Statement& statement : statements) {
    machine.memory = database.memory.data();  // a declaration may have moved it
    const Position position = statement.position;
    std::visit(
        [&]<typename Action>(const Action& action) {
          if constexpr (std::is_same_v<Action, DefineSet>) {
            BuildSet(database, files, machine, action, position);
          } else if constexpr (std::is_same_v<Action, CheckSubset>) {
            VerifySubset(database, files, action, position);
          } else if constexpr (std::is_same_v<Action, DeclareCoefficient>) {
            database.AllocateCoefficient(action.coefficient);
          } else if constexpr (std::is_same_v<Action, Project>) {
            ProjectMapping(database, action.mapping, position);
          } else if constexpr (requires { files.Run(action, position); }) {
            files.Run(action, position);
          } else {
            Executor(database, machine, true, database.program.warnings).Run(statement);
          }
        },
        statement.action);
  }
  files.FinishTransfers();
}

}  // namespace

void RunFirstPass(Database& database) {
  Program& program = database.program;
  DataFiles files(database, database.written);
  Interpret(database, program.statements, files);
  files.CheckOverridesUsed();
  for (CoefficientId id = 0; id < program.coefficients.size(); ++id) {
    const CoefficientTraits& traits = program.coefficient_traits[id];
    if (!traits.assigned || program.coefficients[id].post_sim) continue;
    if (traits.onto) VerifyOnto(database, id);
    if (const auto breach = database.BoundsBreach(id, database.ValuesOf(id))) {
      const std::string message = traits.position.Describe("in the starting data, " + *breach);
      ReportCheck(database.options.initial_ranges, SolveStatus::kOutOfRange, message, message,
                  program.warnings);
    }
  }
  database.AllocateVariables();
}

void RunStatements(Database& database, const std::vector<Statement>& statements, Written& written) {
  DataFiles files(database, written);
  Interpret(database, statements, files);
}

}  // namespace aftershock::native_solver
