#include "orchestrator/approximate/kernel_regression.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>
#include <utility>

#include "native_solver/vectorised.h"
#include "orchestrator/system/parallel.h"

namespace aftershock::approximate {
namespace {

// Less the cosine between the shocks, plus a term for the difference of their sizes.
AFTERSHOCK_INLINED void FillDistances(const double* inner_products, double norm,
                                      const double* norms, std::span<double> distances) {
  AFTERSHOCK_INDEPENDENT
  for (std::size_t i = 0; i < distances.size(); ++i) {
    const double sizes = (norm - norms[i]) / (norm + norms[i]);
    distances[i] = sizes * sizes / 2 - inner_products[i] / (norm * norms[i]);
  }
}

Matrix WithNoise(Matrix covariances, const Kernel& kernel, const Features& examples) {
  for (std::size_t i = 0; i < covariances.rows(); ++i) {
    covariances[i][i] += kernel.VarianceAt(examples, i).noise;
  }
  return covariances;
}

// K's upper triangle, a few rows at a time: the inner products of all rows would take five times
// its memory.
Matrix KernelMatrix(const Kernel& kernel, const Features& examples) {
  Matrix covariances(examples.shocks.rows(), examples.shocks.rows());
  ForEachRowBlock(covariances.rows(), [&](std::size_t first, std::size_t end) {
    const Features rows{RowsOf(examples.shocks, first, end),
                        RowsOf(examples.second_order, first, end)};
    const Matrix block = kernel.Covariances(rows, kernel.InnersWith(rows, first));
    for (std::size_t row = first; row < end; ++row) {
      std::ranges::copy(block[row - first], covariances[row].begin());
    }
  });
  return WithNoise(std::move(covariances), kernel, examples);
}

}  // namespace

KernelRegression::KernelRegression(const Anchors& examples, const Matrix& targets,
                                   const KernelWeights& weights)
    : fit_{Kernel(examples, weights)} {
  Fit(KernelMatrix(fit_.kernel, examples.features), targets);
}

KernelRegression::KernelRegression(Kernel kernel, const Features& examples,
                                   const Kernel::Inners& inners, const Matrix& targets)
    : fit_{std::move(kernel)} {
  Fit(WithNoise(fit_.kernel.Covariances(examples, inners), fit_.kernel, examples), targets);
}

void KernelRegression::Fit(Matrix covariances, const Matrix& targets) {
  for (const double squared : fit_.kernel.squared_norms()) norms_.push_back(std::sqrt(squared));
  const Matrix factor = InverseCholeskyFactor(std::move(covariances));
  whitening_ = Transposed(factor);
  fit_.coefficients = Product(whitening_, Product(factor, targets));
}

Matrix KernelRegression::CoefficientsFor(const Matrix& targets) const {
  return Product(whitening_, Product(Transposed(whitening_), targets));
}

KernelRegression::Posterior KernelRegression::PosteriorAt(const Features& points) const {
  Kernel::Inners inners = fit_.kernel.InnersWith(points);
  const Matrix covariances = fit_.kernel.Covariances(points, inners);
  const Matrix explained = Product(covariances, whitening_, Shape::kUpper);
  Posterior posterior{.means = Product(covariances, fit_.coefficients),
                      .inner_products = std::move(inners[Kernel::kShocks])};
  for (std::size_t point = 0; point < covariances.rows(); ++point) {
    const auto [shared, noise] = fit_.kernel.VarianceAt(points, point);
    posterior.variances.push_back(std::max(shared - Dot(explained[point], explained[point]), 0.0) +
                                  noise);
    posterior.norms.push_back(std::sqrt(Dot(points.shocks[point], points.shocks[point])));
  }
  return posterior;
}

Neighbours KernelRegression::NeighboursOf(const Posterior& posterior, std::size_t point) const {
  if (norms_.size() < kNeighbours) throw std::logic_error("a regression has too few examples");
  std::vector<double> distances(norms_.size());
  Vectorised<FillDistances>(posterior.inner_products[point].data(), posterior.norms[point],
                            norms_.data(), distances);
  Neighbours nearest{};
  std::array<double, kNeighbours> least{};
  least.fill(std::numeric_limits<double>::infinity());
  for (std::size_t example = 0; example < distances.size(); ++example) {
    if (!(distances[example] < least.back())) continue;
    std::size_t rank = kNeighbours - 1;
    for (; rank > 0 && distances[example] < least[rank - 1]; --rank) {
      least[rank] = least[rank - 1];
      nearest[rank] = nearest[rank - 1];
    }
    least[rank] = distances[example];
    nearest[rank] = static_cast<std::uint32_t>(example);
  }
  return nearest;
}

Matrix KernelRegression::Covariance(const Anchors& points) const {
  const Features& features = points.features;
  Matrix covariance = fit_.kernel.WithAnchors(points).Covariances(features);
  const Matrix explained = Product(fit_.kernel.Covariances(features), whitening_, Shape::kUpper);
  covariance = Added(std::move(covariance), Product(explained, Transposed(explained)), -1);
  for (std::size_t row = 0; row < covariance.rows(); ++row) {
    covariance[row][row] =
        std::max(covariance[row][row], 0.0) + fit_.kernel.VarianceAt(features, row).noise;
  }
  return covariance;
}

KernelRegression::LeftOut KernelRegression::LeaveEachOut(Matrix coefficients) const {
  LeftOut left_out{.errors = std::move(coefficients)};
  for (std::size_t point = 0; point < whitening_.rows(); ++point) {
    const double variance = 1 / Dot(whitening_[point], whitening_[point]);
    for (double& error : left_out.errors[point]) error *= -variance;
    left_out.variances.push_back(variance);
  }
  return left_out;
}

KernelWeights KernelRegression::Tune(const Anchors& examples, const Matrix& targets,
                                     const Matrix& importance, const KernelWeights& start) {
  const Kernel untuned(examples, start);
  const Kernel::Inners inners = untuned.InnersWith(examples.features);
  const auto mean_error = [&](const KernelWeights& weights) {
    Kernel kernel = untuned;
    kernel.SetWeights(weights);
    KernelRegression trial(std::move(kernel), examples.features, inners, targets);
    Matrix errors = trial.LeaveEachOut(std::move(trial.fit_.coefficients)).errors;
    double sum = 0;
    for (std::size_t point = 0; point < errors.rows(); ++point) {
      for (std::size_t i = 0; i < errors.columns(); ++i) errors[point][i] *= importance[point][i];
      sum += std::sqrt(Dot(errors[point], errors[point]));
    }
    return sum;
  };

  KernelWeights best = start;
  double least = mean_error(best);
  for (const double step : kTuningSteps) {
    for (std::size_t term = 0; term <= KernelWeights::kTerms; ++term) {
      if (term < KernelWeights::kTerms && !untuned.Uses(term)) continue;
      std::array trials = {best, best};
      std::array<double, 2> errors{};
      ForEachInParallel(trials.size(), [&](std::size_t i) {
        double& weight = term < KernelWeights::kTerms ? trials[i].terms[term] : trials[i].noise;
        weight *= i == 0 ? step : 1 / step;
        errors[i] = mean_error(trials[i]);
      });
      const std::size_t better = errors[1] < errors[0] ? 1 : 0;
      if (!(errors[better] < kClearGain * least)) continue;
      least = errors[better];
      best = trials[better];
    }
  }
  return best;
}

KernelFit FitKernel(const Anchors& examples, Matrix targets, const KernelWeights& weights) {
  Kernel kernel(examples, weights);
  Matrix covariances = KernelMatrix(kernel, examples.features);
  return {std::move(kernel), SolveSymmetric(std::move(covariances), std::move(targets))};
}

}  // namespace aftershock::approximate
