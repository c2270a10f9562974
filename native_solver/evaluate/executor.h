// Runs formulas, assertions and loops, on the first pass and on later ones.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "native_solver/evaluate/assignment.h"

namespace aftershock::native_solver {

// A formula that reads what it assigns elsewhere is cut into slices that run in rising order.
// Doubts about how GEMPACK orders the work are added to `warnings`, if given.
std::vector<Assignment> CompileFormula(const Database& database, const Formula& formula,
                                       const Pinned& pinned = {},
                                       std::vector<std::string>* warnings = nullptr);

// The message for an assertion that fails, with the elements.
std::optional<std::string> TestAssertion(const Database& database, const Assertion& assertion,
                                         Position position, const Pinned& pinned, Machine& machine);

// Throws SolveFailure, adds a warning or does nothing. Each `topic` is warned of once.
void ReportCheck(Severity severity, SolveStatus status, const std::string& topic,
                 const std::string& message, std::vector<std::string>& warnings);

class Executor {
 public:
  // After the first pass, INITIAL statements are left out.
  Executor(const Database& database, Machine& machine, bool first_pass,
           std::vector<std::string>& warnings)
      : database_(database), machine_(machine), first_pass_(first_pass), warnings_(warnings) {}

  // Compiles as it goes. Statements of other kinds are ignored.
  void Run(const Statement& statement) { Step(statement); }

 private:
  // Returns the BREAK or CYCLE that was taken, if any.
  const LeaveLoop* Step(const Statement& statement);
  const LeaveLoop* RunLoop(const Loop& loop);
  void RunFormula(const Formula& formula);

  const Database& database_;
  Machine& machine_;
  bool first_pass_;
  std::vector<std::string>& warnings_;
  Pinned pinned_;
};

}  // namespace aftershock::native_solver
