// What one pass of a solution method computes from the data: formulas, the coefficients of the
// equations' terms, and the increments of the updated data.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "native_solver/evaluate/assignment.h"

namespace aftershock::native_solver {

struct Range {
  std::size_t offset = 0;
  std::size_t size = 0;
};

// An updated coefficient. All of them, one after another, are the state of a solve.
struct StateArray {
  CoefficientId coefficient = 0;
  Range in_memory;
  std::size_t start = 0;  // in the state
};

std::vector<StateArray> StateArrays(const Database& database);

// Which places in memory keep their starting values on every pass.
class Variation {
 public:
  Variation() = default;
  // `invariants` is the memory with NaN wherever a value can change.
  Variation(std::span<const double> start, std::span<const double> invariants);

  bool IsConstant(std::size_t place) const { return Has(constant_, place); }
  bool IsAlwaysZero(std::size_t place) const { return Has(zero_, place); }
  bool IsConstant(Range range) const;

 private:
  static bool Has(const std::vector<std::uint64_t>& bits, std::size_t place) {
    return (bits[place / 64] >> (place % 64) & 1U) != 0;
  }

  std::vector<std::uint64_t> constant_;
  std::vector<std::uint64_t> zero_;
};

// The statements of a later pass that a solver needs, compiled.
class Schedule {
 public:
  // Runs the formulas and assertions, and computes the terms' coefficients.
  void RunFormulas(Machine& machine, std::vector<std::string>& warnings) const;
  // From one step's results in the variables' places, to the increments' place.
  void RunUpdates(Machine& machine) const;
  // All that RunFormulas writes.
  const std::vector<Range>& written() const { return written_; }

 private:
  friend class PassLayout;
  struct Step {
    std::vector<Assignment> assignments;
    const Statement* interpreted = nullptr;  // a loop, or an assertion
    // An assertion is interpreted only when this quick test sets the flag.
    std::optional<Routine> test;
    std::size_t flag = 0;
  };

  const Database* database_ = nullptr;
  std::vector<Step> steps_;
  std::vector<Range> written_;
  std::vector<Range> cleared_;  // increments that a conditional update may leave unassigned
  std::vector<Assignment> updates_;
};

// Extends the database's memory with places for the terms' coefficients and the increments.
class PassLayout {
 public:
  explicit PassLayout(const Database& database);

  const std::vector<StateArray>& state() const { return state_; }
  std::size_t state_size() const { return state_size_; }
  // The increments come last, so that a caller can append its own.
  std::size_t increments_offset() const { return increments_offset_; }
  // A place that always holds 1.
  std::size_t one_offset() const { return one_offset_; }
  // The memory at the starting point.
  const std::vector<double>& start() const { return start_; }

  // Where a term's coefficient is. Null for a term that can never matter.
  const Access* SourceOf(std::size_t equation, std::size_t term) const;

  // The memory with NaN wherever a value can change when only the `moving` components can be other
  // than zero. Zero flows, which stay zero, are found this way.
  std::vector<double> Invariants(const std::vector<bool>& moving) const;

  // Only what leads to an update, to a check, or to a used variable's terms in a used equation.
  // Variables that are `always_zero` are dropped from the updates, and so are the updates of
  // coefficients that are `still`.
  Schedule MakeSchedule(const std::vector<bool>& used_equations,
                        const std::vector<bool>& used_variables,
                        const std::vector<bool>& always_zero, const std::vector<bool>& still) const;

 private:
  struct TermArray {
    Range range;
    Assignment assignment;
    std::vector<CoefficientId> reads;
  };

  void RequireRoomToSolve() const;
  void FindVarying();
  void AddTerms(const Equation& equation);
  Access AddTermArray(const Equation& equation, const Term& term);
  Range Append(std::size_t size);
  bool AnyVaries(const std::vector<CoefficientId>& coefficients) const;
  void AddUpdates(Schedule& schedule, const std::vector<bool>& always_zero,
                  const std::vector<bool>& still) const;

  const Database& database_;
  std::vector<StateArray> state_;
  std::size_t state_size_ = 0;
  std::vector<bool> varies_;  // by coefficient: whether a later pass must compute it again
  std::vector<TermArray> term_arrays_;
  std::vector<std::vector<std::optional<Access>>> sources_;
  Range zeros_;  // which nothing writes to
  std::size_t one_offset_ = 0;
  std::size_t flag_offset_ = 0;
  std::size_t increments_offset_ = 0;
  std::vector<double> start_;
};

}  // namespace aftershock::native_solver
