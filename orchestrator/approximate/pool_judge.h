// Judges each point of the pool by the latest fit: does it need a full solve?
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <vector>

#include "orchestrator/approximate/allowances.h"
#include "orchestrator/approximate/estimator.h"

namespace aftershock::approximate {

class PoolJudge {
 public:
  // Both must outlive it.
  PoolJudge(const Learner& learner, const std::vector<StudyPoint>& pool)
      : learner_(learner), pool_(pool) {}

  // Estimates the pool with the learner's present surrogate, shares out the tolerance, and judges.
  void Judge();
  // Only the first of those steps.
  void Estimate();
  // Frees the estimates, which are large, until the next of those calls.
  void Forget() { batches_.clear(); }

  // The rest need Judge, but for Survey, which needs Estimate.

  // For each point, the largest ratio of an error to what is allowed. It is infinite where no
  // solved points vouch for the shocks.
  const std::vector<double>& error_ratios() const { return ratios_; }
  std::vector<double> ErrorRatios(const EstimatedPoints& batch) const;
  const Allowances& allowances() const { return allowances_.value(); }

  // The year of a point that is least known and has not been tried, or null.
  const StudySolve* NextSolve(std::size_t point) const;
  std::size_t UntriedYears(std::size_t point) const;

  // Visits every point of the study that has shocks, in whole events.
  void Survey(const std::function<void(Batches)>& visit);

 private:
  const Learner& learner_;
  const std::vector<StudyPoint>& pool_;
  std::vector<EstimatedPoints> batches_;
  std::optional<Allowances> allowances_;
  std::vector<double> ratios_;
};

}  // namespace aftershock::approximate
