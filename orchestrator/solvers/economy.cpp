#include "orchestrator/solvers/economy.h"

#include "orchestrator/solvers/gempack/gempack_economy.h"
#include "orchestrator/solvers/native_economy.h"

namespace aftershock {

std::unique_ptr<Economy> LoadEconomy(const Study& study, const EconomyOptions& options) {
  return study.solver.kind == SolverKind::kGempack ? LoadGempackEconomy(study, options)
                                                   : LoadNativeEconomy(study);
}

}  // namespace aftershock
