#include "orchestrator/approximate/surrogate.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "native_solver/vectorised.h"
#include "orchestrator/approximate/variance_reduction.h"

namespace aftershock::approximate {
namespace {

// The weight of an error in each coordinate, which makes it relative as the tolerance is.
Matrix Importance(const Expansion& expansion, const Measures& measures, const Matrix& results) {
  constexpr double kStep = 1e-3;
  const auto step = [](double coordinate, std::size_t) { return coordinate + kStep; };
  Matrix importance =
      Added(expansion.ToResults(Changed(expansion.ToCoordinates(results), step)), results, -1);
  for (std::size_t point = 0; point < results.rows(); ++point) {
    const std::vector<double> harms = measures.CellHarms(results[point]);
    const std::vector<double> values = measures.Values(harms);
    for (std::size_t i = 0; i < results.columns(); ++i) {
      const Measures::Result& result = measures.results()[i];
      const std::size_t nation = measures.outputs()[result.output].national_loss;
      const double scale = std::max({std::abs(harms[result.cell]),
                                     kNationalShare * (values[nation] + values[nation + 1]),
                                     1e3 * measures.all()[nation].negligible});
      importance[point][i] *= scale > 0 ? result.harm / (kStep * scale) : 0;
    }
  }
  return importance;
}

// One possible error for each neighbour.
using Draws = std::array<double, kNeighbours>;

AFTERSHOCK_INLINED double RootMeanSquare(const Draws& draws) {
  double squares = 0;
  for (const double draw : draws) squares += draw * draw;
  return std::sqrt(squares / double(kNeighbours));
}

struct CellErrors {
  std::vector<Draws> draws;
  std::vector<double> sizes;
};

AFTERSHOCK_INLINED void DrawErrors(const Matrix& unit_errors, const Neighbours& neighbours,
                                   CellErrors& cells) {
  std::array<const double*, kNeighbours> rows{};
  for (std::size_t i = 0; i < kNeighbours; ++i) rows[i] = unit_errors[neighbours[i]].data();
  for (std::size_t cell = 0; cell < cells.draws.size(); ++cell) {
    for (std::size_t i = 0; i < kNeighbours; ++i) cells.draws[cell][i] = rows[i][cell];
  }
  double* const sizes = cells.sizes.data();
  std::ranges::fill(cells.sizes, 0);
  for (const double* const row : rows) {
    for (std::size_t cell = 0; cell < cells.sizes.size(); ++cell) {
      sizes[cell] += row[cell] * row[cell];
    }
  }
  for (double& size : cells.sizes) size = std::sqrt(size / double(kNeighbours));
}

AFTERSHOCK_INLINED void FillMeasures(const Measures& measures, const Surrogate::Harms& point,
                                     const CellErrors& errors, std::size_t position,
                                     Estimates& estimates) {
  // The solver's rounding shrinks with the shocks.
  const double rounding = std::min(point.shock_norm, 1.0);
  for (std::size_t number = 0; number < measures.all().size(); ++number) {
    const Measure& measure = measures.all()[number];
    const double side = measure.factor > 0 ? 1 : -1;
    const double scale =
        point.error_scale *
        (point.present_value ? measures.cells()[measure.cells.front()].year_factor : 1);
    // A cell that may turn out on either side counts in the errors of both.
    const auto may_count = [&](std::size_t cell) {
      return !(side * point.by_cell[cell] < -2 * scale * errors.sizes[cell]);
    };
    double value = 0;
    double error = 0;
    if (measure.cells.size() == 1) {
      const std::size_t cell = measure.cells.front();
      value = std::max(side * point.by_cell[cell], 0.0);
      error = may_count(cell) ? errors.sizes[cell] : 0;
    } else {
      Draws sums{};
      for (const std::size_t cell : measure.cells) {
        if (!may_count(cell)) continue;
        value += std::max(side * point.by_cell[cell], 0.0);
        for (std::size_t i = 0; i < kNeighbours; ++i) sums[i] += errors.draws[cell][i];
      }
      error = RootMeanSquare(sums);
    }
    error *= scale * std::abs(measure.factor);
    Estimates::Entry entry{float(std::abs(measure.factor) * value),
                           error <= rounding * measure.negligible ? 0 : float(error)};
    if (!std::isfinite(entry.value + entry.error)) entry = {0, std::numeric_limits<float>::max()};
    estimates.At(number, position) = entry;
  }
}

Matrix Residuals(const Expansion& expansion, const Examples& examples, const Matrix& response) {
  return Added(expansion.ToCoordinates(examples.results), response, -1);
}

// The variance of a unit of unexplored shocks, on the kernel's scale. Such shocks are taken to move
// the model as much as others do, and the scale is that of the median example's error.
double UnexploredVariance(const Expansion& expansion, const Features& examples,
                          const KernelRegression::LeftOut& left_out) {
  const Matrix errors = expansion.Weighted(left_out.errors);
  std::vector<double> scales;
  double response = 0;
  for (std::size_t i = 0; i < errors.rows(); ++i) {
    scales.push_back(Dot(errors[i], errors[i]) / left_out.variances[i]);
    response += examples.responses[i] / expansion.directions().SquaredSize(examples.shocks[i]);
  }
  const auto median = scales.begin() + std::ptrdiff_t(scales.size() / 2);
  std::ranges::nth_element(scales, median);
  return *median > 0 ? response / double(scales.size()) / *median : 0;
}

}  // namespace

Surrogate::Surrogate(const Expansion& expansion, const Measures& measures, const Examples& examples,
                     const KernelWeights& weights)
    : Surrogate(expansion, measures, examples, expansion.Expand(examples.shocks), weights) {}

Surrogate::Surrogate(const Expansion& expansion, const Measures& measures, const Examples& examples,
                     const Expansion::Expanded& expanded, const KernelWeights& weights)
    : expansion_(expansion),
      measures_(measures),
      correction_(expansion.AnchorsOf(expanded.features),
                  Residuals(expansion, examples, expanded.response), weights),
      unit_errors_(examples.shocks.rows(), measures.cells().size()) {
  const KernelRegression::LeftOut left_out =
      correction_.LeaveEachOut(correction_.fit().coefficients);
  const Matrix guesses =
      expansion.ToResults(Added(expansion.ToCoordinates(examples.results), left_out.errors));
  const Matrix errors = Added(guesses, examples.results, -1);
  for (std::size_t point = 0; point < errors.rows(); ++point) {
    const std::vector<double> harms = measures.CellHarms(errors[point]);
    for (std::size_t cell = 0; cell < harms.size(); ++cell) {
      unit_errors_[point][cell] = harms[cell] / std::sqrt(left_out.variances[point]);
    }
  }
  if (!expansion.directions().complete()) {
    unexplored_variance_ = UnexploredVariance(expansion, expanded.features, left_out);
  }
}

KernelWeights Surrogate::Tune(const Expansion& expansion, const Measures& measures,
                              const Examples& examples, const KernelWeights& start) {
  Expansion::Expanded expanded = expansion.Expand(examples.shocks);
  return KernelRegression::Tune(expansion.AnchorsOf(std::move(expanded.features)),
                                Residuals(expansion, examples, expanded.response),
                                Importance(expansion, measures, examples.results), start);
}

Surrogate::Prediction Surrogate::Predict(const Matrix& shocks) const {
  Expansion::Expanded expanded = expansion_.Expand(shocks);
  KernelRegression::Posterior posterior = correction_.PosteriorAt(expanded.features);
  Matrix results = expansion_.ToResults(Added(std::move(posterior.means), expanded.response));
  return {std::move(results), std::move(expanded.features.responses), std::move(posterior)};
}

void Surrogate::Estimate(const std::vector<Harms>& points, Estimates& estimates) const {
  const std::size_t cells = measures_.cells().size();
  CellErrors errors{std::vector<Draws>(cells), std::vector<double>(cells)};
  for (std::size_t i = 0; i < points.size(); ++i) {
    Vectorised<DrawErrors>(unit_errors_, points[i].neighbours, errors);
    Vectorised<FillMeasures>(measures_, points[i], errors, i, estimates);
  }
}

std::vector<std::size_t> Surrogate::ChooseExamples(const Matrix& shocks,
                                                   const std::vector<double>& needs,
                                                   std::size_t count) const {
  return ChooseByVarianceReduction(
      correction_.Covariance(expansion_.AnchorsOf(expansion_.Expand(shocks).features)), needs,
      count);
}

}  // namespace aftershock::approximate
