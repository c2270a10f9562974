#include "orchestrator/approximate/rounds.h"

#include <algorithm>
#include <cmath>
#include <set>

namespace aftershock::approximate {
namespace {

// A guess at the full solves to come, for the progress bar. The uncertain solves are taken to fall
// with the square of the examples, until the rounds stop.
std::size_t SolvesExpected(double examples, double uncertain) {
  const double last = std::clamp(std::cbrt(2 * kGrowthDivisor * uncertain * examples * examples),
                                 examples, std::max(examples, double(kMostExamples)));
  const double left = uncertain * (examples / last) * (examples / last);
  return static_cast<std::size_t>(std::min(last - examples + left, uncertain)) + kCheckPoints;
}

Solves Distinct(Solves solves) {
  const auto place_of = [](const StudySolve* solve) { return solve->place; };
  std::ranges::sort(solves, {}, place_of);
  solves.erase(std::ranges::unique(solves, {}, place_of).begin(), solves.end());
  return solves;
}

// Those of the study that are at these places.
std::vector<StudySolve> SolvesAt(const Problem& problem, const std::vector<SolvePlace>& places) {
  std::vector<StudySolve> solves;
  std::vector<StudyPoint> points;
  const std::size_t years = problem.sampler.years();
  for (const SolvePlace& place : places) {
    if (points.empty() || points.front().event != place.event) {
      points = PointsOfEvent(problem, place.event);
    }
    solves.push_back(points.at(place.number / years).years[place.number % years]);
  }
  return solves;
}

// Those that have shocks.
Solves PointersTo(const std::vector<StudySolve>& solves) {
  Solves pointers;
  for (const StudySolve& solve : solves) {
    if (!solve.shocks.empty()) pointers.push_back(&solve);
  }
  return pointers;
}

}  // namespace

Rounds::Rounds(Learner& learner, PoolJudge& judge, const std::vector<StudyPoint>& pool)
    : learner_(learner),
      judge_(judge),
      pool_(pool),
      tolerance_(*learner.problem().study.solver.tolerance) {}

std::optional<Abandoned> Rounds::Run() {
  const std::size_t solve_count = SolvesOf(pool_).size();
  if (solve_count < 2 * (std::min(learner_.shocked_count(), kMostSingleShocks) + kExamplesBySize +
                         kCheckPoints)) {
    return Abandoned{"with so few points an approximation would save nothing"};
  }
  const Solves first = FirstExamples();
  if (first.size() > kMostExamples) return Abandoned{"there are too many shocks to approximate"};
  if (!learner_.started()) {
    const std::size_t later = SolvesExpected(double(first.size()), double(solve_count) / 2);
    if (auto abandoned = learner_.Start(first, later)) return abandoned;
  }
  for (failed_checks_ = 0; failed_checks_ < kMostChecks; ++failed_checks_) {
    Refine();
    const Solves sample = CheckSample();
    if (sample.empty()) return Abandoned{"no point could be approximated so closely"};
    if (Check(sample)) return std::nullopt;
    if (checked_.size() == sample.size()) {
      learner_.Inflate(std::clamp(check_.underestimate, kLeastInflation, kMostInflation));
    }
    learner_.AddExamples(checked_);
  }
  return Abandoned{"the approximation failed its checks against full solves"};
}

bool Rounds::Follow(const Precedent& precedent, std::size_t full_solves) {
  const std::vector<StudySolve> examples = SolvesAt(learner_.problem(), precedent.examples);
  const std::size_t later = full_solves - std::min(full_solves, examples.size());
  if (learner_.Start(PointersTo(examples), later)) return false;
  probe_stages_ = precedent.probe_stages;
  if (!probe_stages_.empty()) learner_.Probe(probe_stages_, later);
  learner_.FitLike(precedent.weights, precedent.inflation);

  const std::vector<StudySolve> sample = SolvesAt(learner_.problem(), precedent.checked);
  uncertain_ = double(later - std::min(later, sample.size()));
  if (Check(PointersTo(sample)) && learner_.examples().size() == examples.size() &&
      check_.mean_level_error <=
          kAlikeErrors * precedent.mean_level_error + kSlightError * tolerance_) {
    return true;
  }
  learner_.AddExamples(checked_);
  return false;
}

// The outermost solves, and a spread of the others.
Solves Rounds::FirstExamples() const {
  const Solves solves = SolvesOf(pool_);
  std::vector<double> sizes, rates;
  for (const StudyPoint& point : pool_) {
    for (const StudySolve* year : SolvesOf({&point, 1})) {
      sizes.push_back(std::sqrt(year->SquaredNorm()));
      rates.push_back(point.rate * point.stands_for);
    }
  }
  Solves first = learner_.known().Outermost(solves);
  for (const Solves& part : {Picked(solves, SpreadOver(sizes, kExamplesBySize)),
                             Picked(solves, SpreadOver(rates, kExamplesByRate))}) {
    first.insert(first.end(), part.begin(), part.end());
  }
  return Distinct(std::move(first));
}

void Rounds::Refine() {
  while (true) {
    learner_.Fit();
    judge_.Judge();
    std::vector<double> needs(pool_.size());
    uncertain_ = 0;
    for (std::size_t i = 0; i < pool_.size(); ++i) {
      const double ratio = judge_.error_ratios()[i];
      const std::size_t untried = ratio <= 1 ? 0 : judge_.UntriedYears(i);
      if (untried == 0) continue;
      needs[i] = pool_[i].stands_for * std::min(kLargestNeed, ratio);
      uncertain_ += pool_[i].stands_for * double(untried);
    }
    const std::size_t examples = learner_.examples().size();
    const std::size_t batch = std::max(examples / kGrowthDivisor, kLeastBatch);
    // The last uncertain points are solved either way, and as examples they spare the audit more.
    if (2 * uncertain_ <= double(batch) || examples >= kMostExamples) return;
    const std::size_t expected = SolvesExpected(double(examples), uncertain_);
    if (const std::size_t probes = ProbesWanted(batch); probes > 0) {
      probe_stages_.push_back(probes);
      judge_.Forget();
      learner_.Probe(probe_stages_, expected);
      continue;
    }
    // Far from the end, a larger batch spares rounds and hardly wastes a solve.
    const std::size_t large_batch = std::min(
        {static_cast<std::size_t>(kBatchShare * uncertain_), examples, kMostCandidates / 2});
    const Solves chosen =
        ChooseExamples(needs, std::min(std::max(batch, large_batch), kMostExamples - examples));
    learner_.full_solves().Forecast({std::max(expected, chosen.size() + kCheckPoints)});
    const Solves solved = learner_.known().Solve(chosen, "Fitting the approximation");
    // Failures narrow what is vouched for, so the pool is judged again even so.
    if (solved.empty()) return judge_.Judge();
    learner_.AddExamples(solved);
  }
}

std::size_t Rounds::ProbesWanted(std::size_t batch) const {
  // More probes than the second order has terms would tell nothing new.
  const std::size_t directions = learner_.expansion().directions().shocks.rows();
  const std::size_t most =
      std::min({kMostProbes, kMostFitValues / learner_.measures().results().size(),
                directions * (directions + 1), SolvesOf(pool_).size()});
  const auto worth = static_cast<std::size_t>(kProbesPerUncertain * uncertain_);
  if (probe_stages_.empty()) {
    const bool pays = uncertain_ > kBatchesWorthProbing * double(batch);
    return pays ? std::min({kMostFirstProbes, most, worth}) : 0;
  }
  const std::size_t made = probe_stages_.front();
  if (probe_stages_.size() > 1 || !(uncertain_ > double(made)) || 2 * most < 3 * made) return 0;
  return std::min(most - made, static_cast<std::size_t>(uncertain_));
}

Solves Rounds::ChooseExamples(const std::vector<double>& needs, std::size_t count) const {
  Solves candidates;
  std::vector<double> weights;
  for (const std::size_t point : SpreadOver(needs, kMostCandidates)) {
    candidates.push_back(judge_.NextSolve(point));
    weights.push_back(needs[point] / pool_[point].stands_for);
  }
  return Picked(candidates,
                learner_.surrogate().ChooseExamples(learner_.ShocksOf(candidates), weights, count));
}

// A third each: typical points, those that weigh most in annual averages, and the least certain.
Solves Rounds::CheckSample() const {
  std::vector<std::vector<double>> weights(3, std::vector<double>(pool_.size()));
  for (std::size_t i = 0; i < pool_.size(); ++i) {
    const double ratio = judge_.error_ratios()[i];
    if (!(ratio <= 1) || judge_.NextSolve(i) == nullptr) continue;
    const double size = pool_[i].stands_for * std::sqrt(pool_[i].SquaredNorm());
    weights[0][i] = size;
    weights[1][i] = size * pool_[i].rate;
    weights[2][i] = ratio * ratio;
  }
  Solves sample;
  for (const std::vector<double>& part : weights) {
    for (const std::size_t point : SpreadOver(part, kCheckPoints / weights.size())) {
      sample.push_back(judge_.NextSolve(point));
    }
  }
  return Distinct(std::move(sample));
}

bool Rounds::Check(const Solves& sample) {
  learner_.full_solves().Forecast({sample.size() + static_cast<std::size_t>(uncertain_)});
  checked_ = learner_.known().Solve(sample, "Checking the approximation");
  if (checked_.empty() || checked_.size() < sample.size()) return false;
  check_ = learner_.Check(checked_);
  return check_.Passes(tolerance_);
}

}  // namespace aftershock::approximate
