#include "orchestrator/solvers/economy.h"

#include "orchestrator/solvers/native_economy.h"

namespace aftershock {

std::unique_ptr<Economy> LoadEconomy(const Study& study,
                                     [[maybe_unused]] const EconomyOptions& options) {
  if (study.solver.kind == SolverKind::kGempack) {
    throw UnsupportedError("this build cannot run GEMPACK");
  }
  return LoadNativeEconomy(study);
}

}  // namespace aftershock
