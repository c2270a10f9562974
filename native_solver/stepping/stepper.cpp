#include "native_solver/stepping/stepper.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "native_solver/evaluate/executor.h"
#include "native_solver/hardware/memory.h"
#include "native_solver/hardware/parallel.h"
#include "native_solver/linear/vectors.h"
#include "native_solver/vectorised.h"

namespace aftershock::native_solver {
namespace {

// A percentage step applies to the level that the earlier ones have reached.
AFTERSHOCK_INLINED void CompoundSteps(double* out, const double* totals, const double* steps,
                                      double compounding, std::size_t count) {
  AFTERSHOCK_INDEPENDENT
  for (std::size_t i = 0; i < count; ++i) out[i] = (1 + compounding * totals[i]) * steps[i];
}

}  // namespace

Stepper::Stepper(const ClosedModel& closed) : closed_(closed), solver_(closed.system) {
  ReserveLarge(memory_, closed.layout.start().size() + closed.result_size());
  AssignLarge(memory_, closed.layout.start());
}

void Stepper::Begin(const Experiment& experiment, const WarmStart& warm_start) {
  experiment_ = &experiment;
  const std::size_t groups = experiment.subtotals.size() + 1;
  ResizeLarge(memory_, closed_.layout.start().size() + groups * closed_.result_size() +
                           experiment.contribution_count);
  if (experiment.contribution_count > 0 && !contributions_)
    contributions_.emplace(*closed_.contributions);
  // A study's runs follow each other on one stepper, so each can start from those before it.
  if (contributions_ && closed_.everything) contributions_->Forget();
  machine_.memory = memory_.data();
  reset_due_ = true;
  solver_.Use(warm_start.factorisation, experiment.work);
  cores_ = warm_start.cores;
  cores_.resize(groups);
  path_ = earlier_path_ = {};
  warnings.clear();
}

void Stepper::DateWarmStart(double time) { path_.Add(time, cores_[0]); }

void Stepper::BeginAgain(const WarmStart& warm_start) {
  if (contributions_ && closed_.everything) contributions_->Forget();
  reset_due_ = true;
  solver_.UseAgain(warm_start.factorisation);
  cores_ = warm_start.cores;
  earlier_path_ = std::exchange(path_, {});
  warnings.clear();
}

// A formula may read what it left on the pass before. Terms never do, so a run that computes them
// need not reset them.
void Stepper::ResetFormulas(bool with_terms) {
  if (!std::exchange(reset_due_, false) || !formulas_moved_) return;
  for (const Range& range : closed_.schedule.written()) {
    if (!with_terms && range.offset > closed_.layout.one_offset()) continue;
    CopyInParallel(std::span(closed_.layout.start()).subspan(range.offset, range.size),
                   memory_.data() + range.offset);
  }
  formulas_moved_ = !with_terms;
}

std::span<const double> Stepper::ValuesOf(CoefficientId coefficient) const {
  return std::span(memory_).subspan(closed_.database.OffsetOf(coefficient),
                                    closed_.database.ValuesOf(coefficient).size());
}

void Stepper::CheckRanges(std::span<const double> state, Severity severity) {
  const Database& database = closed_.database;
  if (severity == Severity::kIgnore) return;
  for (const StateArray& array : closed_.layout.state()) {
    const auto breach =
        database.BoundsBreach(array.coefficient, state.subspan(array.start, array.in_memory.size));
    if (!breach) continue;
    // Data that were out of range from the start have been reported, and no step can mend them.
    const bool old =
        database.BoundsBreach(array.coefficient, database.ValuesOf(array.coefficient)).has_value();
    const Position position = database.program.coefficient_traits[array.coefficient].position;
    ReportCheck(old ? Severity::kWarn : severity, SolveStatus::kOutOfRange,
                Location(*position.source, position.offset) + ":",
                position.Describe("in the updated data, " + *breach), warnings);
  }
}

void Stepper::Load(std::span<const double> state, double time) {
  time_ = time;
  solved_ = false;
  const bool at_start = time == 0 && experiment_->from_starting_data;
  ResetFormulas(at_start);
  for (const StateArray& array : closed_.layout.state()) {
    if (closed_.still[array.coefficient]) continue;
    CopyInParallel(state.subspan(array.start, array.in_memory.size),
                   memory_.data() + array.in_memory.offset);
  }
  if (!at_start) {
    formulas_moved_ = true;
    CheckRanges(state, experiment_->ranges);
    closed_.schedule.RunFormulas(machine_, warnings);
  }
  solver_.Renew(memory_.data(), time,
                at_start && solver_.factorisation().torn == closed_.start.torn);
  if (experiment_->contribution_count == 0) return;
  if (time == 0) contributions_->Forget();
  contributions_->Load(memory_.data(), time, state.subspan(closed_.data_size()));
}

// The solver works with rates per unit of time, which change little from one pass to the next.
void Stepper::SolveGroup(std::size_t group, double length) {
  const std::vector<Experiment::Input>& inputs = experiment_->inputs;
  shocks_.resize(inputs.size());
  bool unsplit = false;
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    const double total = group == 0 || experiment_->subtotals[group - 1][i] ? inputs[i].total : 0;
    shocks_[i] = inputs[i].unsplit  ? total / length
                 : inputs[i].change ? total
                                    : total / (1 + time_ * total / 100);
    unsplit |= inputs[i].unsplit && total != 0;
    if (!std::isfinite(shocks_[i])) {
      throw SolveFailure(SolveStatus::kArithmetic,
                         closed_.database.ComponentName(closed_.system.shock_columns[i]) +
                             " reaches zero on the way, where a percentage change is undefined");
    }
  }
  std::vector<double>& core = cores_[group];
  if (group == 0) path_.Guess(time_, earlier_path_, core);
  solver_.Solve(shocks_, core);
  solved_ = group == 0 && !unsplit;
  if (group == 0) path_.Add(time_, core);
}

void Stepper::AddResults(std::span<const double> state, std::size_t group) {
  const std::vector<Variable>& variables = closed_.database.program.variables;
  const double* totals = state.data() + closed_.data_size();
  double* out = memory_.data() + closed_.layout.start().size() + group * closed_.result_size();
  for (VariableId id = 0; id < variables.size(); ++id) {
    const double* step =
        memory_.data() + closed_.database.variables_offset() + variables[id].first_component;
    const double compounding = variables[id].change ? 0 : 0.01;
    const std::size_t first = closed_.result_starts[id];
    ForEachStretch(closed_.result_starts[id + 1] - first, [&](std::size_t begin, std::size_t end) {
      Vectorised<CompoundSteps>(out + first + begin, totals + first + begin, step + begin,
                                compounding, end - begin);
    });
  }
}

std::span<const double> Stepper::Increment(std::span<const double> state, double length,
                                           bool with_data) {
  // The total comes last, since the updates use its results.
  for (std::size_t group = cores_.size(); group-- > 0;) {
    if (group != 0 || !solved_) SolveGroup(group, length);
    solver_.Export(length, memory_.data() + closed_.database.variables_offset());
    AddResults(state, group);
  }
  if (const std::size_t count = experiment_->contribution_count; count > 0) {
    contributions_->Increment(shocks_, length, std::span(memory_).last(count));
  }
  if (with_data) closed_.schedule.RunUpdates(machine_);
  return std::span(memory_).subspan(closed_.layout.increments_offset());
}

}  // namespace aftershock::native_solver
