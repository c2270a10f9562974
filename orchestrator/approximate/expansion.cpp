#include "orchestrator/approximate/expansion.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "orchestrator/approximate/coordinates.h"

namespace aftershock::approximate {
namespace {

std::vector<double> WeightsOfResults(const Matrix& examples, const Measures& measures) {
  // This keeps an output that is mere rounding from counting.
  constexpr double kLeastResult = 1e-5;
  const std::vector<Measures::Result>& results = measures.results();
  std::vector<double> sizes(measures.outputs().size());
  for (std::size_t point = 0; point < examples.rows(); ++point) {
    for (std::size_t i = 0; i < results.size(); ++i) {
      const double result = std::max(std::abs(examples[point][i]), kLeastResult);
      sizes[results[i].output] += std::abs(results[i].harm) * result * result;
    }
  }
  std::vector<double> weights;
  weights.reserve(results.size());
  for (const Measures::Result& result : results) {
    weights.push_back(result.harm == 0 ? 0
                                       : std::sqrt(std::abs(result.harm) / sizes[result.output]));
  }
  return weights;
}

// Applies `convert` to each row, but for the columns in `kept`.
Matrix ConvertedRows(Matrix matrix, const std::vector<std::size_t>& kept,
                     void (*convert)(std::span<double>)) {
  std::vector<double> values(kept.size());
  for (std::size_t row = 0; row < matrix.rows(); ++row) {
    for (std::size_t i = 0; i < kept.size(); ++i) values[i] = matrix[row][kept[i]];
    convert(matrix[row]);
    for (std::size_t i = 0; i < kept.size(); ++i) matrix[row][kept[i]] = values[i];
  }
  return matrix;
}

void ToLogarithms(std::span<double> values) {
  for (double& value : values) {
    if (value != 0) value = ToLogarithm(value);
  }
}

}  // namespace

Expansion::Expansion(Slopes slopes, const Examples& examples, const Measures& measures,
                     std::optional<bool> logarithms)
    : slopes_(std::move(slopes)), weights_(WeightsOfResults(examples.results, measures)) {
  for (std::size_t i = 0; i < measures.results().size(); ++i) {
    if (measures.results()[i].change) changes_.push_back(i);
  }
  const Matrix weighted = Weighted(slopes_.responses);
  to_duals_ = Product(Product(weighted, Transposed(weighted)), Transposed(directions().to_amounts));

  const double error_in_changes = FirstOrderError(examples);
  logarithms_ = true;
  logarithms_ = logarithms.value_or(FirstOrderError(examples) < error_in_changes);
}

double Expansion::FirstOrderError(const Examples& examples) const {
  const Matrix errors =
      Weighted(Added(ToResults(Expand(examples.shocks).response), examples.results, -1));
  double sum = 0;
  for (std::size_t row = 0; row < errors.rows(); ++row) {
    sum += std::sqrt(Dot(errors[row], errors[row]));
  }
  return sum;
}

Matrix Expansion::Weighted(Matrix responses) const {
  return Changed(std::move(responses), [&](double x, std::size_t i) { return x * weights_[i]; });
}

Matrix Expansion::ShockCoordinates(Matrix shocks) const {
  return logarithms_ ? ConvertedRows(std::move(shocks), {}, ToLogarithms) : shocks;
}

Matrix Expansion::Probes(const Matrix& shocks) const {
  Matrix probes = Changed(ShockCoordinates(shocks),
                          [](double shock, std::size_t) { return kProbeScale * shock; });
  // At this scale the first order of what is unexplored would drown the second.
  if (!directions().complete()) {
    probes = Product(Product(probes, directions().to_amounts), directions().shocks);
  }
  return logarithms_ ? ConvertedRows(std::move(probes), {}, ToPercentages) : probes;
}

void Expansion::LearnCurvature(const Examples& probes, const CurvatureUse& use) {
  curvature_.reset();
  Expanded linear = Expand(probes.shocks);
  curvature_.emplace(AnchorsOf(std::move(linear.features)),
                     Added(ToCoordinates(probes.results), linear.response, -1), use);
}

Expansion::Expanded Expansion::Expand(const Matrix& shocks) const {
  Features features{ShockCoordinates(shocks)};
  const Matrix second_order =
      curvature_ ? curvature_->At(features.shocks) : Matrix(shocks.rows(), 0);
  features.second_order = Weighted(second_order);
  const Matrix amounts = Product(features.shocks, directions().to_amounts);
  Matrix first_order = Product(amounts, slopes_.responses);
  std::vector<double> weighted(weights_.size());
  for (std::size_t row = 0; row < shocks.rows(); ++row) {
    const std::span<const double> response = first_order[row];
    for (std::size_t i = 0; i < weighted.size(); ++i) weighted[i] = weights_[i] * response[i];
    features.responses.push_back(Dot(weighted, weighted));
    features.unexplored.push_back(std::max(
        directions().SquaredSize(features.shocks[row]) - Dot(amounts[row], amounts[row]), 0.0));
  }
  return {std::move(features), Added(std::move(first_order), second_order)};
}

Anchors Expansion::AnchorsOf(Features features) const {
  Matrix duals = Product(Product(features.shocks, directions().to_amounts), to_duals_);
  return {std::move(features), std::move(duals)};
}

Matrix Expansion::SlopesOf(const Matrix& weights) const {
  return Product(directions().to_amounts, Product(slopes_.responses, weights));
}

Matrix Expansion::ToCoordinates(Matrix results) const {
  if (!logarithms_) return results;
  return ConvertedRows(std::move(results), changes_, ToLogarithms);
}

Matrix Expansion::ToResults(Matrix coordinates) const {
  if (!logarithms_) return coordinates;
  return ConvertedRows(std::move(coordinates), changes_, ToPercentages);
}

}  // namespace aftershock::approximate
