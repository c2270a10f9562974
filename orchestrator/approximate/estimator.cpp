#include "orchestrator/approximate/estimator.h"

#include <algorithm>
#include <cmath>

#include "orchestrator/approximate/event_errors.h"
#include "orchestrator/system/parallel.h"

namespace aftershock::approximate {
namespace {

// Goes through the predicted rows of a batch, point after point.
class YearAdder {
 public:
  YearAdder(const Learner& learner, const Surrogate::Prediction& prediction)
      : learner_(learner), prediction_(prediction), weights_(learner.problem().YearWeights()) {}

  Surrogate::Harms Next(const StudyPoint& point, ErrorSource& source) {
    std::vector<double> results(prediction_.results.columns());
    double total_size = 0;
    double worst = -1;  // of the errors for each unit of size
    std::size_t worst_row = 0;
    for (std::size_t year = 0; year < point.years.size(); ++year) {
      if (point.years[year].shocks.empty()) continue;
      const std::size_t row = row_++;
      // Without a first-order response, a year still has errors to compare.
      const double size = std::max(std::sqrt(prediction_.squared_responses[row]), 1e-100);
      total_size += weights_[year] * size;
      // A fit need not pass through its examples. One that stands for others keeps its estimate.
      const PointResult* exact =
          point.stands_for > 1 ? nullptr : learner_.Exact(point.years[year].place);
      if (exact != nullptr) {
        if (exact->solved()) SubtractMultiple(-weights_[year], exact->values, results);
        continue;
      }
      SubtractMultiple(-weights_[year], prediction_.results[row], results);
      const double error = learner_.ErrorScale(prediction_, row) / size;
      if (error <= worst) continue;
      worst = error;
      worst_row = row;
      source.year = year;
    }
    if (!(worst < 0)) {
      source.scale = worst * total_size;
      source.neighbours =
          learner_.surrogate().correction().NeighboursOf(prediction_.posterior, worst_row);
    }
    const Measures& measures = learner_.measures();
    std::vector<double> harms = measures.CellHarms(results);
    for (std::size_t i = 0; i < harms.size(); ++i) harms[i] *= measures.cells()[i].year_factor;
    return {std::move(harms), source.scale, source.neighbours, std::sqrt(point.SquaredNorm()),
            true};
  }

 private:
  const Learner& learner_;
  const Surrogate::Prediction& prediction_;
  std::vector<double> weights_;
  std::size_t row_ = 0;
};

EstimatedPoints EstimateBatch(const Learner& learner, std::span<const StudyPoint> points) {
  learner.full_solves().ThrowIfInterrupted();
  const Surrogate::Prediction prediction =
      learner.surrogate().Predict(learner.ShocksOf(SolvesOf(points)));
  EstimatedPoints batch{points, Estimates(points.size(), learner.measures().all().size()),
                        std::vector<ErrorSource>(points.size())};
  YearAdder adder(learner, prediction);
  std::vector<Surrogate::Harms> harms;
  harms.reserve(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    harms.push_back(adder.Next(points[i], batch.sources[i]));
  }
  learner.surrogate().Estimate(harms, batch.estimates);
  return batch;
}

}  // namespace

std::vector<EstimatedPoints> EstimatePoints(const Learner& learner,
                                            std::span<const StudyPoint> points) {
  std::vector<EstimatedPoints> batches(BatchCount(points));
  ForEachInParallel(batches.size(), [&](std::size_t number) {
    batches[number] = EstimateBatch(learner, BatchOf(points, number));
  });
  AddEventErrors(learner.measures(), batches);
  return batches;
}

void SurveyEvents(const Learner& learner, const std::function<void(Batches)>& visit) {
  constexpr std::size_t kPointsAtOnce = 64 * kBatch;
  const Problem& problem = learner.problem();
  const std::vector<Event>& events = problem.events.events;
  for (std::size_t first = 0, end = 0; first < events.size(); first = end) {
    for (std::size_t count = 0; end < events.size() && count < kPointsAtOnce; ++end) {
      count += problem.sampler.PointCount(events[end]);
    }
    const std::vector<StudyPoint> points = JoinPoints(
        end - first, [&](std::size_t offset) { return PointsOfEvent(problem, first + offset); });
    std::vector<EstimatedPoints> batches = EstimatePoints(learner, points);
    visit(batches);
  }
}

}  // namespace aftershock::approximate
