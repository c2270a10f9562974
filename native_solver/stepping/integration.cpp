#include "native_solver/stepping/integration.h"

#include <algorithm>

namespace aftershock::native_solver {

WorkspacePool::Lease WorkspacePool::Take() {
  std::unique_ptr<Workspace> workspace;
  if (const std::lock_guard lock(mutex_); !idle_.empty()) {
    workspace = std::move(idle_.back());
    idle_.pop_back();
  }
  if (!workspace) workspace = std::make_unique<Workspace>(closed_);
  return {workspace.release(), [this](Workspace* returned) {
            const std::lock_guard lock(mutex_);
            idle_.emplace_back(returned);
          }};
}

// Runs repeat each other's warnings with other figures, so one is kept for each place in the model.
void Integration::AddWarnings(const std::vector<std::string>& warnings) const {
  for (const std::string& warning : warnings) {
    const std::string place = warning.substr(0, warning.find(": ")) + ":";
    const auto same = [&place](const std::string& other) { return other.starts_with(place); };
    if (std::none_of(solution.warnings.begin(), solution.warnings.end(), same)) {
      solution.warnings.push_back(warning);
    }
  }
}

}  // namespace aftershock::native_solver
