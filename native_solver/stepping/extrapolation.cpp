// Johansen, Euler, midpoint and Gragg, over subintervals that are fixed or chosen for accuracy.
#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <exception>

#include "native_solver/hardware/memory.h"
#include "native_solver/hardware/parallel.h"
#include "native_solver/linear/vectors.h"
#include "native_solver/stepping/accuracy.h"
#include "native_solver/stepping/gempack_rule.h"
#include "native_solver/stepping/integration.h"
#include "native_solver/vectorised.h"

namespace aftershock::native_solver {
namespace {

// With fewer than three runs, `finest` stands in for the missing ones.
AFTERSHOCK_INLINED void AddCorrections(double* out, const double* finest, double first_weight,
                                       const double* first, double second_weight,
                                       const double* second, std::size_t count) {
  AFTERSHOCK_INDEPENDENT
  for (std::size_t i = 0; i < count; ++i) {
    out[i] =
        finest[i] + first_weight * (first[i] - finest[i]) + second_weight * (second[i] - finest[i]);
  }
}

AFTERSHOCK_INLINED void SmoothLastStep(double* last, const double* increment, const double* before,
                                       std::size_t count) {
  AFTERSHOCK_INDEPENDENT
  for (std::size_t i = 0; i < count; ++i)
    last[i] = 0.5 * (last[i] + increment[i]) + 0.5 * before[i];
}

// Whether anything but the next pass reads the data. A study mostly wants results alone.
bool DataAreRead(const Integration& job) {
  const Program& program = job.closed.database.program;
  const auto bounded = [&program](const StateArray& array) {
    return program.coefficient_traits[array.coefficient].bounds.any();
  };
  return job.closed.everything || job.method.automatic_accuracy || job.method.keep_subintervals ||
         job.method.extrapolate_as_gempack || !program.complementarities.empty() ||
         std::ranges::any_of(job.closed.layout.state(), bounded);
}

// The parts of the data that must be kept up to date in every state.
std::vector<Range> CarriedData(const Integration& job) {
  if (DataAreRead(job)) return {{0, job.closed.data_size()}};
  std::vector<Range> parts;
  for (const StateArray& array : job.closed.layout.state()) {
    if (job.closed.still[array.coefficient]) continue;
    if (parts.empty() || parts.back().offset + parts.back().size != array.start) {
      parts.push_back({array.start, 0});
    }
    parts.back().size += array.in_memory.size;
  }
  return parts;
}

class Extrapolation {
 public:
  explicit Extrapolation(Integration& job)
      : job_(job),
        scheme_(job.method.scheme == Scheme::kJohansen ? Scheme::kEuler : job.method.scheme),
        steps_(job.method.scheme == Scheme::kJohansen ? std::vector{1} : job.method.steps),
        workspace_(job.pool.Take()),
        solutions_(workspace_->solutions),
        warm_start_{job.closed.start} {
    if (steps_.size() == 3) gaps_.emplace(job.closed, job.closed.everything, scheme_, steps_);
    solutions_.resize(steps_.size());
  }

  void Run() {
    const Method& method = job_.method;
    job_.solution.by_subinterval.clear();
    const int parts = method.scheme == Scheme::kJohansen ? 1 : method.subintervals;
    if (method.automatic_accuracy && method.scheme != Scheme::kJohansen) {
      RunAutomatically(*method.automatic_accuracy, 1.0 / parts);
    } else {
      for (int part = 0; part < parts; ++part) {
        ends_without_data_ = part + 1 == parts && !DataAreRead(job_);
        SolvePart(static_cast<double>(part) / parts, static_cast<double>(part + 1) / parts);
        Accept(job_.state, part + 1 == parts);
      }
    }
    if (gaps_) job_.solution.accuracy = gaps_->Summarise(solutions_, job_.state);
    job_.solution.by_steps.clear();
    for (std::vector<double>& solution : solutions_) {
      const auto results = solution.begin() + static_cast<std::ptrdiff_t>(job_.closed.data_size());
      if (job_.closed.everything) {
        solution.erase(solution.begin(), results);
        job_.solution.by_steps.push_back(std::move(solution));
      } else {
        job_.solution.by_steps.emplace_back(results, solution.end());
      }
    }
  }

 private:
  void Report(const std::string& line) {
    const std::lock_guard lock(progress_mutex_);
    if (job_.progress) job_.progress(line);
  }

  int PassesOf(int count) const { return scheme_ == Scheme::kGragg ? count + 1 : count; }
  // Passes count from 0.
  bool UpdatesData(int pass, int count) const {
    return pass + 1 < PassesOf(count) || !ends_without_data_;
  }

  // Calls work(first, size) for stretches of the state that must be brought up to date.
  template <typename Work>
  void ForEachCarried(bool with_data, const Work& work) const {
    const auto visit = [&work](Range part) {
      ForEachStretch(part.size, [&](std::size_t begin, std::size_t end) {
        work(part.offset + begin, end - begin);
      });
    };
    if (with_data) std::ranges::for_each(carried_data_, visit);
    visit({job_.closed.data_size(), job_.state.size() - job_.closed.data_size()});
  }

  // out = from + weight * increment
  void Advance(std::span<double> out, std::span<const double> from, double weight,
               std::span<const double> increment, bool with_data) const {
    ForEachCarried(with_data, [&](std::size_t first, std::size_t size) {
      Combine(out.subspan(first, size), 1, from.subspan(first), weight, increment.subspan(first));
    });
  }

  // `end` holds the state after the first step, and receives the last.
  void RunSteps(Workspace& workspace, int count, double from, double to, std::vector<double>& end) {
    Stepper& stepper = workspace.stepper;
    const double length = (to - from) / count;
    const int passes = PassesOf(count);
    std::vector<double>& previous = workspace.other_state;
    if (scheme_ != Scheme::kEuler) ResizeLarge(previous, end.size());
    for (int pass = 1; pass < passes; ++pass) {
      if (job_.progress) {
        Report(fmt::format("Beginning pass number {} of {}-pass calculation.", pass + 1, passes));
      }
      stepper.Load(end, pass == count ? to : from + pass * length);
      const bool with_data = UpdatesData(pass, count);
      const std::span<const double> increment = stepper.Increment(end, length, with_data);
      const std::vector<double>& before = pass == 1 ? job_.state : previous;
      if (scheme_ == Scheme::kEuler) {
        Advance(end, end, 1, increment, with_data);
      } else if (pass < count) {
        Advance(previous, before, 2, increment, with_data);
        previous.swap(end);
      } else {
        ForEachCarried(with_data, [&](std::size_t first, std::size_t size) {
          Vectorised<SmoothLastStep>(&end[first], &increment[first], &before[first], size);
        });
      }
    }
  }

  // Fills `solutions_`. Runs that may go on at once each start afresh, so that they give the same
  // bits in parallel or not.
  void SolvePart(double from, double to) {
    if (job_.progress) {
      Report(fmt::format("Beginning subinterval number {}, from {:.6g} to {:.6g}.",
                         job_.solution.subintervals + 1, from, to));
    }
    Stepper& first = workspace_->stepper;
    first.Begin(job_.experiment, warm_start_);
    first.Load(job_.state, from);
    for (std::size_t run = 0; run < steps_.size(); ++run) {
      ResizeLarge(solutions_[run], job_.state.size());
      const bool with_data = UpdatesData(0, steps_[run]);
      Advance(solutions_[run], job_.state, 1,
              first.Increment(job_.state, (to - from) / steps_[run], with_data), with_data);
    }
    const WarmStart start = first.warm_start();
    // A study keeps the cores busy with other points. This must not depend on the machine, since
    // runs that come in turn learn from each other, which changes the last bits.
    const bool in_turn = !job_.closed.everything || job_.pool.OneRunFillsCores();
    warnings_.assign(steps_.size() + 1, first.warnings);
    std::vector<std::exception_ptr> failures(steps_.size());
    const auto run_one = [&](Workspace& workspace, std::size_t run) {
      try {
        in_turn ? workspace.stepper.BeginAgain(start)
                : workspace.stepper.Begin(job_.experiment, start);
        workspace.stepper.DateWarmStart(from);
        RunSteps(workspace, steps_[run], from, to, solutions_[run]);
        warnings_[run + 1] = workspace.stepper.warnings;
        if (run + 1 == steps_.size()) next_warm_start_ = workspace.stepper.warm_start();
      } catch (const SolveFailure&) {
        failures[run] = std::current_exception();
      }
    };
    const std::size_t workers = in_turn ? 1 : job_.pool.RoomForRuns(steps_.size());
    std::atomic<std::size_t> taken = 0;
    ForEachPart(workers, true, [&](std::size_t worker) {
      WorkspacePool::Lease own;
      for (std::size_t order = taken++; order < steps_.size(); order = taken++) {
        if (worker > 0 && !own) own = job_.pool.Take();
        // Runs that share the cores start with the longest.
        run_one(own ? *own : *workspace_, workers > 1 ? steps_.size() - 1 - order : order);
      }
    });
    for (const std::exception_ptr& failure : failures) {
      if (failure) std::rethrow_exception(failure);
    }
  }

  // As the finest solution plus corrections, so that what did not move stays exactly as it was.
  void Extrapolated(std::vector<double>& state) {
    const std::vector<double> weights = ExtrapolationWeights(scheme_, steps_);
    const std::size_t last = steps_.size() - 1;
    ResizeLarge(state, solutions_[last].size());
    ForEachCarried(!ends_without_data_, [&](std::size_t first, std::size_t size) {
      const auto run = [&](std::size_t k) { return solutions_[std::min(k, last)].data() + first; };
      Vectorised<AddCorrections>(state.data() + first, run(last), weights[0], run(0),
                                 weights[std::min<std::size_t>(1, last)], run(1), size);
    });
  }

  void Accept(std::vector<double>& state, bool last) {
    const Method& method = job_.method;
    std::optional<SubintervalStart> start;
    if (method.keep_subintervals || method.extrapolate_as_gempack)
      start.emplace(job_.closed, state);
    Extrapolated(state);
    if (gaps_ && !last) gaps_->Add(solutions_);
    if (method.extrapolate_as_gempack && steps_.size() == 3)
      GempackRule(method).Apply(*start, solutions_, state);
    if (method.keep_subintervals)
      job_.solution.by_subinterval.push_back(start->ResultsUpTo(solutions_, state));
    Stepper& stepper = workspace_->stepper;
    stepper.warnings.clear();
    stepper.CheckRanges(
        state, steps_.size() > 1 ? job_.method.extrapolated_ranges : job_.experiment.ranges);
    warnings_.push_back(stepper.warnings);
    for (const std::vector<std::string>& warnings : warnings_) job_.AddWarnings(warnings);
    warm_start_ = next_warm_start_;
    ++job_.solution.subintervals;
  }

  // The percentage of values that reach the wanted figures, and one figure more.
  std::pair<double, double> Judge(const AutomaticAccuracy& wanted) {
    std::vector<double> state;
    Extrapolated(state);
    workspace_->stepper.CheckRanges(state, job_.experiment.ranges);
    const Accuracy accuracy =
        Gaps(job_.closed, wanted.judge_data, scheme_, steps_).Summarise(solutions_, state);
    const auto percent = [&](int figures) {
      return std::min(wanted.judge_data ? PercentAccurate(accuracy.data, figures) : 100,
                      wanted.judge_solution ? PercentAccurate(accuracy.results, figures) : 100);
    };
    return {percent(wanted.figures), percent(wanted.figures + 1)};
  }

  void RunAutomatically(const AutomaticAccuracy& wanted, double length) {
    // Halving for ever would end in rounding, not in accuracy.
    const double shortest = std::max(wanted.minimum_length, 1e-9);
    for (double from = 0; from < 1;) {
      const double to = from + length * (1 + 1e-6) >= 1 ? 1 : from + length;
      const bool at_minimum = to - from <= shortest * (1 + 1e-6);
      std::pair<double, double> percent = {-1, -1};
      try {
        SolvePart(from, to);
        percent = Judge(wanted);
      } catch (const SolveFailure&) {
        if (at_minimum) throw;
      }
      if (percent.first < wanted.percent && !at_minimum) {
        Report("This subinterval is not accurate enough, and is redone shorter.");
        length = std::max((to - from) / 2, shortest);
        continue;
      }
      if (percent.first < wanted.percent) {
        const std::string message = fmt::format(
            "only {:.1f}% of the values reach {} figures at t = {:.6g}, with the shortest "
            "subinterval",
            percent.first, wanted.figures, from);
        if (wanted.stop_at_minimum) throw SolveFailure(SolveStatus::kNotAccurate, message);
        job_.AddWarnings({message});
      }
      Accept(job_.state, to >= 1);
      if (to - from < 1.0 / job_.method.subintervals / 1.5 && percent.second >= wanted.percent)
        length *= 2;
      from = to;
    }
  }

  Integration& job_;
  Scheme scheme_;
  std::vector<int> steps_;
  std::vector<Range> carried_data_ = CarriedData(job_);
  bool ends_without_data_ = false;  // whether the last passes of this subinterval skip the updates
  WorkspacePool::Lease workspace_;
  std::vector<std::vector<double>>& solutions_;  // by step count
  std::vector<std::vector<std::string>> warnings_;
  WarmStart warm_start_;
  WarmStart next_warm_start_;
  std::optional<Gaps> gaps_;  // with three step counts
  std::mutex progress_mutex_;
};

}  // namespace

void Extrapolate(Integration& integration) { Extrapolation(integration).Run(); }

}  // namespace aftershock::native_solver
