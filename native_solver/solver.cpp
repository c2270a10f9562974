#include "native_solver/solver.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "native_solver/hardware/memory.h"
#include "native_solver/stepping/integration.h"

namespace aftershock::native_solver {
namespace {

bool IsRungeKutta(Scheme scheme) { return scheme >= Scheme::kRk2; }

void CheckMethod(const Method& method) {
  if (method.scheme == Scheme::kJohansen) return;
  const std::vector<int>& steps = method.steps;
  const std::size_t most = IsRungeKutta(method.scheme) ? 1 : 3;
  if (steps.empty() || steps.size() > most || steps[0] < 1 ||
      std::adjacent_find(steps.begin(), steps.end(), std::greater_equal()) != steps.end()) {
    throw InputError(most == 1 ? "a Runge-Kutta method takes one step count"
                               : "the method takes one, two or three rising step counts");
  }
  const auto other_parity = [&steps](int count) { return count % 2 != steps[0] % 2; };
  if (method.scheme != Scheme::kEuler && std::any_of(steps.begin(), steps.end(), other_parity)) {
    throw InputError("the step counts of Gragg and midpoint must be all odd or all even");
  }
  if (method.subintervals < 1) throw InputError("there must be at least one subinterval");
  if (method.automatic_accuracy && steps.size() != 3) {
    throw InputError("automatic accuracy needs three step counts, such as 2 4 6");
  }
  if (method.adaptive_tolerance &&
      (method.scheme < Scheme::kBosha32 || !(*method.adaptive_tolerance > 0))) {
    throw InputError("adaptive steps need the method bosha32 or dopri54, and a positive tolerance");
  }
}

// One call of Solver::Solve.
class SolveJob {
 public:
  SolveJob(const ClosedModel& closed, WorkspacePool& pool, const SolveRequest& request)
      : closed_(closed), program_(closed.database.program), pool_(pool), request_(request) {
    solution_.starts = closed.result_starts;
  }

  Solution Run() && {
    try {
      if (closed_.singular) throw SolveFailure(SolveStatus::kSingular, *closed_.singular);
      PrepareExperiment();
      Finish(program_.complementarities.empty() ? Integrate(request_.method, StartingState())
                                                : SolveComplementarities());
      ReportWork();
    } catch (const SolveFailure& failure) {
      solution_.status = failure.status();
      solution_.message = failure.what();
    }
    return std::move(solution_);
  }

 private:
  void ReportWork() const {
    if (!request_.progress) return;
    const Factorisation& start = closed_.start;
    request_.progress(fmt::format(
        "The equations were torn by {} to a core of {} unknowns, which was {} in {} sweeps.",
        start.torn->by_rows ? "rows" : "arrays", start.torn->core_size(), start.core->method,
        start.core->sweeps));
    const WorkCounts& work = experiment_.work;
    request_.progress(fmt::format("Linear systems: {}. Sweeps: {}. Further factorisations: {}.",
                                  work.systems.load(), work.sweeps.load(),
                                  work.factorisations.load()));
  }

  std::optional<std::size_t> InputOf(std::size_t component) const {
    const std::vector<Id>& columns = closed_.system.shock_columns;
    const auto found = std::lower_bound(columns.begin(), columns.end(), component);
    if (found == columns.end() || *found != component) return std::nullopt;
    return found - columns.begin();
  }

  void PrepareExperiment() {
    const Method& method = request_.method;
    experiment_.inputs.resize(closed_.system.shock_columns.size());
    for (const auto& [component, value] : request_.shocks) {
      const auto name = [&, at = component] { return closed_.database.ComponentName(at); };
      const auto input = InputOf(component);
      if (!input) throw InputError(name() + " is not among the shockable components");
      if (!std::isfinite(value)) throw InputError("the shock to " + name() + " is not a number");
      const VariableId variable = closed_.database.VariableOf(component);
      const bool change = program_.variables[variable].change;
      if (!change && value == -100 && method.scheme == Scheme::kGragg) {
        throw InputError(fmt::format(
            "Gragg's method cannot take the shock of -100% to {}; use method = euler", name()));
      }
      if (!change && value < -100 && solution_.warnings.empty()) {
        solution_.warnings.push_back("the shock to " + name() + " makes its level negative");
      }
      experiment_.inputs[*input] = {value, change, program_.variable_traits[variable].no_split};
    }
    for (const std::vector<std::size_t>& components : request_.subtotals) {
      std::vector<bool>& taken = experiment_.subtotals.emplace_back(experiment_.inputs.size());
      for (const std::size_t component : components) {
        if (const auto input = InputOf(component)) taken[*input] = true;
      }
    }
    if (request_.contributions && closed_.contributions) {
      experiment_.contribution_count = closed_.contributions->sum_count * experiment_.inputs.size();
    }
    // Where step lengths are chosen, a value out of range asks for a shorter one.
    const bool chosen = method.automatic_accuracy || method.adaptive_tolerance;
    experiment_.ranges =
        chosen && method.scheme != Scheme::kJohansen && method.updated_ranges == Severity::kWarn
            ? Severity::kFail
            : method.updated_ranges;
  }

  std::vector<double> StartingState() const {
    const std::size_t size = closed_.data_size() +
                             (request_.subtotals.size() + 1) * closed_.result_size() +
                             experiment_.contribution_count;
    // The method keeps several states, and subtotals make each larger.
    const std::size_t states = request_.method.steps.size() + 2;
    RequireMemory(static_cast<double>(sizeof(double) * size * states), "to solve it");
    std::vector<double> state;
    ReserveLarge(state, size);
    for (const StateArray& array : closed_.layout.state()) {
      const double* first = closed_.layout.start().data() + array.in_memory.offset;
      state.insert(state.end(), first, first + array.in_memory.size);
    }
    ResizeLarge(state, size);
    return state;
  }

  std::vector<double> Integrate(const Method& method, std::vector<double> state) {
    solution_.subintervals = 0;
    Integration integration{closed_,          pool_,    experiment_, method, request_.progress,
                            std::move(state), solution_};
    IsRungeKutta(method.scheme) ? RungeKutta(integration) : Extrapolate(integration);
    return std::move(integration.state);
  }

  // An Euler run in which the states follow the data guesses the final states. An accurate run
  // then holds them fixed, and is repeated with new ones until its end agrees with them.
  std::vector<double> SolveComplementarities() {
    constexpr int kMostAttempts = 10;
    constexpr double kViolationLimit = 1e-4;
    const Method& method = request_.method;
    Experiment::Input& driver =
        experiment_
            .inputs[*InputOf(program_.variables[*program_.complementarity_driver].first_component)];
    driver = {.total = 1, .change = true, .unsplit = true};
    const int usual_steps = std::accumulate(method.steps.begin(), method.steps.end(), 0);
    const Method rough{.scheme = Scheme::kEuler,
                       .steps = {method.complementarity_steps > 0 ? method.complementarity_steps
                                                                  : std::max(usual_steps, 1)}};
    const Severity ranges = std::exchange(experiment_.ranges, Severity::kIgnore);
    std::vector<double> end = Integrate(rough, StartingState());
    driver.unsplit = false;
    experiment_.from_starting_data = false;

    for (int attempt = 0;; ++attempt) {
      experiment_.ranges = Severity::kIgnore;
      WorkspacePool::Lease workspace = pool_.Take();
      Stepper& stepper = workspace->stepper;
      stepper.Begin(experiment_, {closed_.start});
      stepper.Load(end, 1);
      std::vector<double> start = StartingState();
      std::string breach;
      for (const Complementarity& each : program_.complementarities) {
        const auto array =
            std::find_if(closed_.layout.state().begin(), closed_.layout.state().end(),
                         [&](const StateArray& a) { return a.coefficient == each.fixed_state; });
        for (std::size_t i = 0; i < array->in_memory.size; ++i) {
          const double state = start[array->start + i] = stepper.ValuesOf(each.implied_state)[i];
          if (state != end[array->start + i] &&
              std::abs(stepper.ValuesOf(each.violation)[i]) > kViolationLimit) {
            breach = closed_.database.ElementName(each.name,
                                                  program_.coefficients[each.violation].sets, i);
          }
        }
      }
      workspace.reset();
      if (attempt > 0 && breach.empty()) return end;
      if (attempt == kMostAttempts) {
        throw SolveFailure(
            SolveStatus::kNotAccurate,
            fmt::format("the complementarity {} does not settle in one state; try more "
                        "steps, or a larger 'complementarity steps_approx_run'",
                        breach));
      }
      experiment_.ranges = ranges;
      end = Integrate(method, std::move(start));
    }
  }

  void TakeContributions(std::span<const double> found) {
    if (!std::ranges::all_of(found, [](double value) { return std::isfinite(value); })) return;
    for (; !found.empty(); found = found.subspan(experiment_.inputs.size())) {
      std::vector<double>& of_sum = solution_.contributions.emplace_back();
      for (const Shock& shock : request_.shocks) of_sum.push_back(found[*InputOf(shock.component)]);
    }
  }

  void Finish(const std::vector<double>& state) {
    if (closed_.everything) pool_.ReleaseLarge();
    TakeContributions(std::span(state).last(experiment_.contribution_count));
    const double* results = state.data() + closed_.data_size();
    const std::size_t size = closed_.result_size();
    AssignLarge(solution_.values, {results, size});
    for (std::size_t group = 1; group <= request_.subtotals.size(); ++group) {
      solution_.subtotals.emplace_back(results + group * size, results + (group + 1) * size);
    }
    for (VariableId id = 0; id < program_.variables.size(); ++id) {
      for (const double value : solution_.Of(id)) {
        if (std::isfinite(value)) continue;
        throw SolveFailure(SolveStatus::kArithmetic,
                           "the results for " + program_.variables[id].name + " overflow");
      }
    }
    // The recurrence gives the shocks back only to rounding, and unsplit ones many times over.
    for (const auto& [component, value] : request_.shocks) {
      const VariableId id = closed_.database.VariableOf(component);
      if (solution_.Of(id).empty()) continue;
      solution_.values[solution_.starts[id] + component - program_.variables[id].first_component] =
          value;
    }
    if (closed_.everything) AssignLarge(solution_.updated_state, {state.data(), results});
  }

  const ClosedModel& closed_;
  const Program& program_;
  WorkspacePool& pool_;
  const SolveRequest& request_;
  Experiment experiment_;
  Solution solution_;
};

}  // namespace

struct Solver::Implementation {
  Implementation(const Model& model, const SolverSetup& setup) : closed(model, setup) {}
  ClosedModel closed;
  WorkspacePool pool{closed};
};

Solver::Solver(const Model& model, const SolverSetup& setup)
    : implementation_(std::make_unique<Implementation>(model, setup)) {}
Solver::Solver(Solver&&) noexcept = default;
Solver& Solver::operator=(Solver&&) noexcept = default;
Solver::~Solver() = default;

Solution Solver::Solve(const SolveRequest& request) const {
  CheckMethod(request.method);
  return SolveJob(implementation_->closed, implementation_->pool, request).Run();
}

}  // namespace aftershock::native_solver
