// Computes the increment of a solve's state over one step. Each thread has its own.
//
// Time t runs from 0 to 1, and the levels of exogenous variables move in a straight line in t.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "native_solver/stepping/closed_model.h"
#include "native_solver/stepping/core_path.h"

namespace aftershock::native_solver {

// The shocks of one solve, with one entry for each shockable component.
struct Experiment {
  struct Input {
    double total = 0;
    bool change = false;
    bool unsplit = false;  // applied whole on every step
  };
  std::vector<Input> inputs;
  std::vector<std::vector<bool>> subtotals;  // which inputs each one takes
  Severity ranges = Severity::kWarn;         // of updated values
  bool from_starting_data = true;            // whether the state at t = 0 is the model's own
  std::size_t contribution_count = 0;        // the sums times the inputs, if they are wanted
  mutable WorkCounts work;
};

// What one run passes on to the next, so that it starts well.
struct WarmStart {
  Factorisation factorisation;
  std::vector<std::vector<double>> cores;  // the last solution, for the total and each subtotal
};

class Stepper {
 public:
  explicit Stepper(const ClosedModel& closed);

  // Forgets all earlier work, so that results do not depend on which stepper is used.
  void Begin(const Experiment& experiment, const WarmStart& warm_start);
  WarmStart warm_start() const { return {solver_.factorisation(), cores_}; }
  // Says when the warm start's solution held, which improves the next guesses.
  void DateWarmStart(double time);
  // In place of Begin, for one more run of the same experiment. It learns from the run before.
  void BeginAgain(const WarmStart& warm_start);

  // Runs the formulas on a state's data. Throws SolveFailure, as Increment does.
  void Load(std::span<const double> state, double time);
  // From the loaded state, over a step of this length. It is valid until the next call.
  // Its data are left out of date unless they are asked for.
  std::span<const double> Increment(std::span<const double> state, double length,
                                    bool with_data = true);

  std::span<const double> ValuesOf(CoefficientId coefficient) const;
  void CheckRanges(std::span<const double> state, Severity severity);

  std::vector<std::string> warnings;

 private:
  void ResetFormulas(bool with_terms);
  void SolveGroup(std::size_t group, double length);
  void AddResults(std::span<const double> state, std::size_t group);

  const ClosedModel& closed_;
  const Experiment* experiment_ = nullptr;
  std::vector<double> memory_;
  Machine machine_;
  LinearSolver solver_;
  std::optional<ContributionStepper> contributions_;
  std::vector<double> shocks_;
  double time_ = 0;
  bool solved_ = false;  // whether the solver holds the total's solution for the loaded state
  // Whether the results of the formulas differ from the start's, and must be put back first.
  bool formulas_moved_ = false;
  bool reset_due_ = false;
  std::vector<std::vector<double>> cores_;
  CorePath path_;  // of the total
  CorePath earlier_path_;
};

}  // namespace aftershock::native_solver
