#include "orchestrator/approximate/pool_judge.h"

#include <algorithm>
#include <limits>

#include "orchestrator/system/parallel.h"

namespace aftershock::approximate {

void PoolJudge::Estimate() {
  Forget();  // first, or the memory would hold two pools
  batches_ = EstimatePoints(learner_, pool_);
}

void PoolJudge::Judge() {
  Estimate();
  const Study& study = learner_.problem().study;
  allowances_.emplace(learner_.measures(), batches_, study.risk.return_periods,
                      *study.solver.tolerance);
  ratios_.resize(pool_.size());
  ForEachInParallel(batches_.size(), [&](std::size_t batch) {
    std::ranges::copy(ErrorRatios(batches_[batch]), &ratios_[batch * kBatch]);
  });
}

std::vector<double> PoolJudge::ErrorRatios(const EstimatedPoints& batch) const {
  std::vector<double> ratios = allowances().ErrorRatios(batch);
  const KnownSolves& known = learner_.known();
  const auto vouched_for = [&](const StudySolve& year) { return known.Surround(year); };
  for (std::size_t i = 0; i < ratios.size(); ++i) {
    const StudyPoint& point = batch.points[i];
    if (!point.has_shocks() || !std::ranges::all_of(point.years, vouched_for)) {
      ratios[i] = std::numeric_limits<double>::infinity();
    }
  }
  return ratios;
}

const StudySolve* PoolJudge::NextSolve(std::size_t point) const {
  const std::vector<StudySolve>& years = pool_[point].years;
  const std::size_t first = batches_.at(point / kBatch).sources[point % kBatch].year;
  for (std::size_t i = 0; i < years.size(); ++i) {
    const StudySolve& year = years[(first + i) % years.size()];
    if (!year.shocks.empty() && !learner_.known().Tried(year.place)) return &year;
  }
  return nullptr;
}

std::size_t PoolJudge::UntriedYears(std::size_t point) const {
  return std::ranges::count_if(pool_[point].years, [&](const StudySolve& year) {
    return !year.shocks.empty() && !learner_.known().Tried(year.place);
  });
}

void PoolJudge::Survey(const std::function<void(Batches)>& visit) {
  if (std::ranges::all_of(pool_, [](const StudyPoint& point) { return point.stands_for == 1; })) {
    return visit(batches_);
  }
  SurveyEvents(learner_, visit);
}

}  // namespace aftershock::approximate
