#include "orchestrator/approximate/contributions.h"

#include <algorithm>
#include <cmath>

#include "orchestrator/solvers/contributions.h"
#include "orchestrator/system/parallel.h"

namespace aftershock::approximate {
namespace {

// A column for each output: the national harm of a result of 1 in each row.
Matrix HarmsOfResults(const SolverTask& task) {
  Matrix harms(task.output_count(), task.harms.size());
  std::size_t result = 0;
  for (std::size_t output = 0; output < task.harms.size(); ++output) {
    for (const double harm : task.harms[output]) harms[result++][output] = harm;
  }
  return harms;
}

}  // namespace

void ContributionFit::Fill(const SolverTask& task, std::span<const double> shocks,
                           std::span<const double> corrections, std::span<double> values) const {
  const std::span<double> parts = values.last(slopes.rows() * slopes.columns());
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const std::size_t shock = i % shocks.size();
    parts[i] = shocks[shock] == 0 ? 0 : shocks[shock] * slopes[shock][i / shocks.size()];
  }
  MakeContributionsAddUp(task, values);
  if (corrections.empty()) return;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    if (shocks[i % shocks.size()] != 0) parts[i] += corrections[i];
  }
  MakeContributionsAddUp(task, values);
}

ContributionAudit::ContributionAudit(const Learner& learner, const Solves& checked)
    : learner_(learner),
      shock_count_(learner.problem().sampler.shock_count()),
      fit_{learner.expansion().SlopesOf(HarmsOfResults(learner.problem().binding.task))} {
  const KernelRegression& regression = learner.surrogate().correction();
  fit_.coefficients = regression.CoefficientsFor(Residuals(learner.examples()));
  KernelRegression::LeftOut left_out = regression.LeaveEachOut(fit_.coefficients);
  for (std::size_t row = 0; row < left_out.errors.rows(); ++row) {
    for (double& error : left_out.errors[row]) error /= std::sqrt(left_out.variances[row]);
  }
  unit_errors_ = Transposed(left_out.errors);
  averages_.resize(unit_errors_.rows());
  errors_.resize(unit_errors_.rows());
  underestimates_.assign(fit_.slopes.columns(), 1);
  Calibrate(checked);
}

Matrix ContributionAudit::Residuals(const Solves& solved) const {
  const SolverTask& task = learner_.problem().binding.task;
  const Matrix shocks = learner_.expansion().ShockCoordinates(learner_.ShocksOf(solved));
  Matrix guesses = learner_.known().ResultsOf(solved, 0, task.result_count());
  Matrix residuals = learner_.known().ResultsOf(solved, task.output_count(),
                                                task.result_count() - task.output_count());
  for (std::size_t row = 0; row < solved.size(); ++row) {
    fit_.Fill(task, shocks[row], {}, guesses[row]);
    SubtractMultiple(1, guesses[row].last(residuals.columns()), residuals[row]);
  }
  return residuals;
}

double ContributionAudit::ErrorOf(std::size_t contribution, const ErrorSource& source) const {
  const std::span<const double> units = unit_errors_[contribution];
  double squares = 0;
  for (const std::size_t example : source.neighbours) squares += units[example] * units[example];
  return underestimates_[contribution / shock_count_] * source.scale *
         std::sqrt(squares / double(kNeighbours));
}

void ContributionAudit::Calibrate(const Solves& checked) {
  const Matrix shocks = learner_.ShocksOf(checked);
  const Surrogate::Prediction prediction = learner_.surrogate().Predict(shocks);
  const KernelRegression& regression = learner_.surrogate().correction();
  const Matrix covariances =
      regression.fit().kernel.Covariances(learner_.expansion().Expand(shocks).features);
  const Matrix errors = Added(Product(covariances, fit_.coefficients), Residuals(checked), -1);

  std::vector<double> ratios(underestimates_.size());
  for (std::size_t row = 0; row < checked.size(); ++row) {
    const ErrorSource source{.scale = learner_.ErrorScale(prediction, row),
                             .neighbours = regression.NeighboursOf(prediction.posterior, row)};
    for (std::size_t output = 0; output < ratios.size(); ++output) {
      double measured = 0;
      double expected = 0;
      for (const auto& shock : checked[row]->shocks) {
        measured += std::abs(errors[row][output * shock_count_ + shock.first]);
        expected += kMeanOfNormal * ErrorOf(output * shock_count_ + shock.first, source);
      }
      if (measured > 0) ratios[output] += std::min(measured / expected, kLargestErrorRatio);
    }
  }
  for (std::size_t output = 0; output < ratios.size(); ++output) {
    underestimates_[output] = std::max(ratios[output] / double(checked.size()), 1.0);
  }
}

void ContributionAudit::AddErrors(Batches batches, const Coverage& coverage) {
  const std::vector<double> weights = learner_.problem().YearWeights();
  ForEachInParallel(underestimates_.size(), [&](std::size_t output) {
    const std::size_t first = output * shock_count_;
    for (const EstimatedPoints& batch : batches) {
      for (std::size_t i = 0; i < batch.points.size(); ++i) {
        const StudyPoint& point = batch.points[i];
        for (std::size_t year = 0; year < weights.size(); ++year) {
          for (const auto& [shock, value] : point.years[year].shocks) {
            averages_[first + shock] +=
                point.rate * weights[year] * value * fit_.slopes[shock][output];
          }
        }
        if (!coverage.Covers(point)) continue;
        for (const auto& shock : point.years[batch.sources[i].year].shocks) {
          errors_[first + shock.first].Add(
              point.rate * ErrorOf(first + shock.first, batch.sources[i]), 1);
        }
      }
    }
  });
}

bool ContributionAudit::FinishErrors(const Allowances& allowances) {
  const double tolerance = kContributionShare * *learner_.problem().study.solver.tolerance;
  bool holds = true;
  for (std::size_t i = 0; i < errors_.size(); ++i) {
    const std::size_t nation = learner_.measures().outputs()[i / shock_count_].national_loss;
    const double scale =
        std::max(std::abs(averages_[i]), kNationalShare * allowances.AverageOf(nation));
    limits_.push_back(errors_[i].Limit(tolerance * scale, {}));
    holds = holds && errors_[i].largest_share() <= limits_.back();
  }
  return holds;
}

void ContributionAudit::RuleOut(Batches batches, Coverage& coverage) const {
  std::vector<std::vector<const StudyPoint*>> blamed(batches.size());
  ForEachInParallel(batches.size(), [&](std::size_t number) {
    const EstimatedPoints& batch = batches[number];
    for (std::size_t i = 0; i < batch.points.size(); ++i) {
      const StudyPoint& point = batch.points[i];
      bool too_far = false;
      for (const auto& shock : point.years[batch.sources[i].year].shocks) {
        for (std::size_t part = shock.first; part < errors_.size(); part += shock_count_) {
          too_far = too_far || (errors_[part].largest_share() > limits_.at(part) &&
                                point.rate * ErrorOf(part, batch.sources[i]) > limits_[part]);
        }
      }
      if (too_far) blamed[number].push_back(&point);
    }
  });
  for (const std::vector<const StudyPoint*>& points : blamed) {
    for (const StudyPoint* point : points) coverage.Set(*point, false);
  }
}

}  // namespace aftershock::approximate
