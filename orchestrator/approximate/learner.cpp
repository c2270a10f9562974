#include "orchestrator/approximate/learner.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

namespace aftershock::approximate {

Learner::Learner(const Problem& problem, const Measures& measures,
                 const std::vector<StudyPoint>& pool, const FullSolves& solve)
    : problem_(problem),
      measures_(measures),
      pool_(pool),
      solve_(solve),
      shocked_count_(ShockedComponents(pool).size()),
      known_(problem, shocked_count_, solve) {}

std::optional<Slopes> Learner::MeasureSlopes(bool logarithms, std::size_t later) {
  const std::size_t result_count = measures_.results().size();
  Directions directions = ChooseDirections(
      problem_, pool_, logarithms, std::min(kMostDirections, kMostFitValues / result_count));
  const std::size_t count = directions.shocks.rows();
  solve_.Forecast({later, count});
  Examples solved =
      SolveRows(solve_, SolveOrder::kFirst, directions.shocks, result_count, "Measuring slopes");
  work_.slopes += count;
  if (count == 0 || solved.results.rows() < count) return std::nullopt;
  return Slopes{std::move(directions), std::move(solved.results)};
}

std::optional<Abandoned> Learner::Start(const Solves& first, std::size_t later) {
  Abandoned no_slopes{"a first-order solve failed"};
  std::optional<Slopes> slopes = MeasureSlopes(true, first.size() + later);
  if (!slopes) return no_slopes;
  solve_.Forecast({first.size() + later});
  AddExamples(known_.Solve(first, "Fitting the approximation"));
  if (examples_.size() < kExamplesBySize / 2) return Abandoned{"too many full solves failed"};

  const Examples examples = ExamplesOf(examples_);
  expansion_ = Expansion(std::move(*slopes), examples, measures_);
  if (!expansion_.logarithms() && !expansion_.directions().complete()) {
    // The directions were those of the shocks' logarithms.
    slopes = MeasureSlopes(false, later);
    if (!slopes) return no_slopes;
    expansion_ = Expansion(std::move(*slopes), examples, measures_, false);
  }
  started_ = true;
  return std::nullopt;
}

void Learner::Probe(const std::vector<std::size_t>& stages, std::size_t later) {
  const Solves solves = SolvesOf(pool_);
  std::vector<double> sizes;
  sizes.reserve(solves.size());
  for (const StudySolve* solve : solves) sizes.push_back(solve->SquaredNorm());
  std::vector<std::size_t> probed;
  for (const std::size_t count : stages) {
    for (const std::size_t position : SpreadOver(sizes, count)) {
      probed.push_back(position);
      sizes[position] = 0;
    }
  }
  const Matrix shocks = expansion_.Probes(ShocksOf(Picked(solves, probed)));
  solve_.Forecast({later, shocks.rows()});
  const Examples probes = SolveRows(solve_, SolveOrder::kSecond, shocks, measures_.results().size(),
                                    "Measuring curvature");
  work_.probes = shocks.rows();
  if (probes.shocks.rows() == 0) return;
  surrogate_.reset();
  CurvatureUse use;
  for (const StudySolve* solve : solves) use.Add(solve->shocks.size());
  expansion_.LearnCurvature(probes, use);
  tuned_at_ = 0;
  weights_ = {kStartingTerms, kStartingNoise};
}

void Learner::AddExamples(const Solves& solved) {
  surrogate_.reset();
  for (const StudySolve* solve : solved) {
    if (example_places_.insert(solve->place).second) examples_.push_back(solve);
  }
}

void Learner::Fit() {
  solve_.ThrowIfInterrupted();
  // The weights settle early, and tuning them costs as much as fifty fits.
  if (examples_.size() >= 2 * tuned_at_ && 2 * tuned_at_ <= kMostTuningExamples) {
    const Solves some = Picked(
        examples_, SpreadOver(std::vector<double>(examples_.size(), 1), kMostTuningExamples));
    weights_ = Surrogate::Tune(expansion_, measures_, ExamplesOf(some), weights_);
    tuned_at_ = examples_.size();
  }
  MakeSurrogate();
  if (expansion_.directions().complete()) return;
  // This weight follows from the errors of a fit, so it takes a second one.
  weights_.unexplored = surrogate_->unexplored_variance();
  MakeSurrogate();
}

void Learner::FitLike(const KernelWeights& weights, double inflation) {
  weights_ = weights;
  inflation_ = inflation;
  tuned_at_ = examples_.size();
  MakeSurrogate();
}

void Learner::MakeSurrogate() {
  surrogate_.reset();
  surrogate_ = std::make_unique<Surrogate>(expansion_, measures_, ExamplesOf(examples_), weights_);
  ++work_.fits;
}

const Surrogate& Learner::surrogate() const {
  if (!surrogate_) throw std::logic_error("the surrogate is used before it is fitted");
  return *surrogate_;
}

double Learner::ErrorScale(const Surrogate::Prediction& prediction, std::size_t row) const {
  return inflation_ * std::sqrt(prediction.posterior.variances[row]);
}

SelfCheck Learner::Check(const Solves& solved) const {
  const Examples full = ExamplesOf(solved);
  const auto prediction = surrogate().Predict(full.shocks);
  std::vector<Surrogate::Harms> harms;
  harms.reserve(solved.size());
  for (std::size_t row = 0; row < solved.size(); ++row) {
    harms.push_back({measures_.CellHarms(prediction.results[row]), ErrorScale(prediction, row),
                     surrogate().correction().NeighboursOf(prediction.posterior, row),
                     std::sqrt(solved[row]->SquaredNorm())});
  }
  Estimates estimates(solved.size(), measures_.all().size());
  surrogate().Estimate(harms, estimates);
  return CheckEstimates(measures_, estimates, full.results, *problem_.study.solver.tolerance);
}

Matrix Learner::UnitErrors(const Solves& solved) const {
  const Examples full = ExamplesOf(solved);
  const auto prediction = surrogate().Predict(full.shocks);
  const Matrix errors = Added(prediction.results, full.results, -1);
  Matrix units(solved.size(), measures_.cells().size());
  for (std::size_t row = 0; row < solved.size(); ++row) {
    const double scale = ErrorScale(prediction, row);
    if (scale > 0) SubtractMultiple(-1 / scale, measures_.CellHarms(errors[row]), units[row]);
  }
  return units;
}

const PointResult* Learner::Exact(const SolvePlace& place) const {
  const PointResult* result = known_.Find(place);
  const bool held_out = result != nullptr && result->solved() && !example_places_.contains(place);
  return held_out ? nullptr : result;
}

Matrix Learner::ShocksOf(const Solves& solves) const {
  return ShockMatrix(solves, problem_.sampler.shock_count());
}

Examples Learner::ExamplesOf(const Solves& solved) const {
  return {ShocksOf(solved), known_.ResultsOf(solved, 0, measures_.results().size())};
}

}  // namespace aftershock::approximate
