#include "native_solver/stepping/integration.h"

#include <algorithm>

#include "native_solver/hardware/memory.h"

namespace aftershock::native_solver {

double WorkspacePool::BytesOfOne() const {
  const std::size_t numbers = closed_.layout.start().size() + closed_.start.torn->work_size +
                              closed_.data_size() + 2 * closed_.result_size();
  return static_cast<double>(sizeof(double) * numbers);
}

bool WorkspacePool::OneRunFillsCores() const {
  constexpr double kLeastBytes = 2e8;
  return BytesOfOne() > kLeastBytes;
}

std::size_t WorkspacePool::RoomForRuns(std::size_t most) {
  // As much as one more is kept back for the extrapolation.
  const std::lock_guard lock(mutex_);
  return std::clamp<std::size_t>(HowManyFit(BytesOfOne(), most) + idle_.size(), 1, most);
}

void WorkspacePool::ReleaseLarge() {
  constexpr double kLargeBytes = 1e8;
  const std::lock_guard lock(mutex_);
  if (BytesOfOne() > kLargeBytes) idle_.clear();
}

WorkspacePool::Lease WorkspacePool::Take() {
  std::unique_ptr<Workspace> workspace;
  if (const std::lock_guard lock(mutex_); !idle_.empty()) {
    workspace = std::move(idle_.back());
    idle_.pop_back();
  }
  if (!workspace) {
    RequireMemory(BytesOfOne(), "to solve it");
    workspace = std::make_unique<Workspace>(closed_);
  }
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
