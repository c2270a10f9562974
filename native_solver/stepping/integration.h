// Carries a solve's state from t = 0 to t = 1.
#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "native_solver/stepping/stepper.h"

namespace aftershock::native_solver {

// A stepper with room for whole states. They are large, so they are kept from solve to solve.
struct Workspace {
  explicit Workspace(const ClosedModel& closed) : stepper(closed) {}
  Stepper stepper;
  std::vector<double> other_state;
  std::vector<std::vector<double>> solutions;
};

class WorkspacePool {
 public:
  // Gives the workspace back when it ends.
  using Lease = std::unique_ptr<Workspace, std::function<void(Workspace*)>>;

  explicit WorkspacePool(const ClosedModel& closed) : closed_(closed) {}
  // Throws MemoryShortage if a new one does not fit.
  Lease Take();
  // Whether the model's own loops are so long that they keep the cores busy. A second run at once
  // would then take much memory, and gain nothing.
  bool OneRunFillsCores() const;
  // How many runs of steps, up to `most`, have room to go on at once. One workspace is in hand.
  std::size_t RoomForRuns(std::size_t most);
  // Frees the idle ones if they are large, since writing the results needs the memory.
  void ReleaseLarge();

 private:
  double BytesOfOne() const;

  const ClosedModel& closed_;
  std::mutex mutex_;
  std::vector<std::unique_ptr<Workspace>> idle_;
};

struct Integration {
  const ClosedModel& closed;
  WorkspacePool& pool;
  const Experiment& experiment;
  const Method& method;
  const std::function<void(const std::string&)>& progress;  // may be empty

  std::vector<double> state;  // at the start, and then at the end
  // Receives the warnings, the accuracy, the subintervals and the results by step count.
  Solution& solution;

  void AddWarnings(const std::vector<std::string>& warnings) const;
};

// Both throw SolveFailure.
void Extrapolate(Integration& integration);  // Johansen, Euler, midpoint and Gragg
void RungeKutta(Integration& integration);

}  // namespace aftershock::native_solver
