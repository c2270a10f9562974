// Gathers each event's results, stored or approximated, for the risk stage.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "orchestrator/pipeline/plan.h"
#include "orchestrator/pipeline/solve_warnings.h"
#include "orchestrator/risk/risk.h"

namespace aftershock {

// It holds a few thousand points at a time, however large the study.
class ResultReader {
 public:
  ResultReader(const Problem& problem, const Plan& plan, const PointBank& bank,
               const Approximation* approximation);

  // As ResultSource says: events are asked for in order, and a failed one gives nothing.
  std::optional<EventResults> Read(std::size_t event);
  // On the convergence of the full solves that were read; empty if there were none.
  std::string ConvergenceInWords() const;
  // What the solver warned of in them.
  std::vector<std::string> Warnings() const;

 private:
  void LoadFrom(std::size_t first);
  void AddStored();
  void AddApproximate(const std::vector<EventPoints>& points);
  void Tally(const PointResult& result);

  const Problem& problem_;
  const Plan& plan_;
  const PointBank& bank_;
  const Approximation* approximation_;
  std::size_t width_;

  std::size_t first_ = 0;
  std::vector<std::optional<EventResults>> loaded_;  // of the events from first_ on

  std::size_t solves_ = 0;
  int fewest_subintervals_ = 0;
  int most_subintervals_ = 0;
  std::optional<double> disagreement_;
  std::string worst_variable_;
  SolveWarnings warnings_;
  std::size_t approximated_ = 0;
};

}  // namespace aftershock
