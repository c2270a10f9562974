#include "orchestrator/approximate/kernel.h"

#include <algorithm>

#include "native_solver/vectorised.h"
#include "orchestrator/approximate/tuning.h"

namespace aftershock::approximate {
namespace {

using Terms = std::array<double, KernelWeights::kTerms>;

// The terms of kernel.h, in its order and its letters. `norms` is |u|² + |v|².
AFTERSHOCK_INLINED Terms TermsOf(double s, double r, double q, double c, double h, double norms) {
  const double s2 = s * s;
  return {s2,
          r * r,
          q,
          s2 * s,
          r * r * r,
          c,
          s * q,
          s2 * s2,
          h,
          r * h,
          s * h,
          h * h,
          s2 * norms / (5 * norms - 8 * s)};
}

Terms OwnTerms(const Features& points, std::size_t point) {
  double norm = 0;
  double squares = 0;
  double cubes = 0;
  for (const double shock : points.shocks[point]) {
    if (shock == 0) continue;
    const double square = shock * shock;
    norm += square;
    squares += square * square;
    cubes += square * square * square;
  }
  if (norm == 0) return {};
  const std::span<const double> second_order = points.second_order[point];
  return TermsOf(norm, points.responses[point], squares, cubes, Dot(second_order, second_order),
                 2 * norm);
}

AFTERSHOCK_INLINED void FillQuadraticRow(const Kernel::Inners& inners, std::size_t point,
                                         Terms factors, std::span<double> row) {
  const double* const s = inners[Kernel::kShocks][point].data();
  const double* const r = inners[Kernel::kResponses][point].data();
  const double* const q = inners[Kernel::kSquares][point].data();
  AFTERSHOCK_INDEPENDENT
  for (std::size_t i = 0; i < row.size(); ++i) {
    row[i] = factors[0] * s[i] * s[i] + factors[1] * r[i] * r[i] + factors[2] * q[i];
  }
}

AFTERSHOCK_INLINED void FillRow(const Kernel::Inners& inners, std::size_t point, Terms factors,
                                double norm, const double* norms, std::span<double> row) {
  const double* const s = inners[Kernel::kShocks][point].data();
  const double* const r = inners[Kernel::kResponses][point].data();
  const double* const q = inners[Kernel::kSquares][point].data();
  const double* const c = inners[Kernel::kCubes][point].data();
  const double* const h = inners[Kernel::kSecondOrders][point].data();
  AFTERSHOCK_INDEPENDENT
  for (std::size_t i = 0; i < row.size(); ++i) {
    const Terms terms = TermsOf(s[i], r[i], q[i], c[i], h[i], norm + norms[i]);
    double sum = 0;
    for (std::size_t term = 0; term < KernelWeights::kTerms; ++term) {
      sum += factors[term] * terms[term];
    }
    row[i] = sum;
  }
}

Matrix Squares(const Matrix& matrix) {
  return Changed(matrix, [](double value, std::size_t) { return value * value; });
}

Matrix Cubes(const Matrix& matrix) {
  return Changed(matrix, [](double value, std::size_t) { return value * value * value; });
}

}  // namespace

Kernel::Kernel(const Anchors& anchors, const KernelWeights& weights)
    : quadratic_(std::all_of(weights.terms.begin() + KernelWeights::kQuadraticTerms,
                             weights.terms.end(), [](double weight) { return weight == 0; })) {
  SetAnchors(anchors);
  const std::size_t count = squared_norms_.size();
  for (std::size_t point = 0; point < count; ++point) {
    const Terms terms = OwnTerms(anchors.features, point);
    for (std::size_t i = 0; i < terms.size(); ++i) term_sizes_[i] += terms[i] / double(count);
  }
  SetWeights(weights);
}

void Kernel::SetAnchors(const Anchors& anchors) {
  const Matrix& shocks = anchors.features.shocks;
  columns_[kShocks] = Transposed(shocks);
  columns_[kResponses] = Transposed(anchors.dual_responses);
  columns_[kSquares] = Squares(columns_[kShocks]);
  if (!quadratic_) {
    columns_[kCubes] = Cubes(columns_[kShocks]);
    columns_[kSecondOrders] = Transposed(anchors.features.second_order);
  }
  for (std::size_t point = 0; point < shocks.rows(); ++point) {
    squared_norms_.push_back(Dot(shocks[point], shocks[point]));
  }
}

Kernel Kernel::WithAnchors(const Anchors& anchors) const {
  Kernel other;
  other.term_sizes_ = term_sizes_;
  other.factors_ = factors_;
  other.noise_ = noise_;
  other.unexplored_ = unexplored_;
  other.quadratic_ = quadratic_;
  other.SetAnchors(anchors);
  return other;
}

void Kernel::SetWeights(const KernelWeights& weights) {
  for (std::size_t i = 0; i < factors_.size(); ++i) {
    factors_[i] = Uses(i) ? weights.terms[i] / term_sizes_[i] : 0;
  }
  noise_ = std::max(weights.noise, kLeastNoise);
  unexplored_ = weights.unexplored;
}

Kernel::Inners Kernel::InnersWith(const Features& points, std::size_t first) const {
  const auto inner = [&](const Matrix& rows, Inner kind) {
    return ProductFrom(rows, columns_[kind], first);
  };
  return {inner(points.shocks, kShocks), inner(points.shocks, kResponses),
          inner(Squares(points.shocks), kSquares),
          quadratic_ ? Matrix() : inner(Cubes(points.shocks), kCubes),
          quadratic_ ? Matrix() : inner(points.second_order, kSecondOrders)};
}

Matrix Kernel::Covariances(const Features& points, const Inners& inners) const {
  Matrix covariances(points.shocks.rows(), squared_norms_.size());
  ForEachRowBlock(covariances.rows(), [&](std::size_t first, std::size_t end) {
    for (std::size_t point = first; point < end; ++point) {
      if (quadratic_) {
        Vectorised<FillQuadraticRow>(inners, point, factors_, covariances[point]);
      } else {
        Vectorised<FillRow>(inners, point, factors_,
                            Dot(points.shocks[point], points.shocks[point]), squared_norms_.data(),
                            covariances[point]);
      }
    }
  });
  return covariances;
}

Matrix Kernel::FactorsOfPairs(std::size_t first) const {
  const Matrix& shocks = columns_[kShocks];
  const Matrix& duals = columns_[kResponses];
  Matrix pairs(shocks.rows() - first, shocks.columns());
  for (std::size_t second = first; second < shocks.rows(); ++second) {
    // Two cells meet twice in a square.
    const double of_shocks = second == first ? factors_[0] + factors_[2] : 2 * factors_[0];
    const double of_duals = second == first ? factors_[1] : 2 * factors_[1];
    const std::span<double> row = pairs[second - first];
    for (std::size_t i = 0; i < row.size(); ++i) {
      row[i] = of_shocks * shocks[first][i] * shocks[second][i] +
               of_duals * duals[first][i] * duals[second][i];
    }
  }
  return pairs;
}

Kernel::Variance Kernel::VarianceAt(const Features& points, std::size_t point) const {
  const double shared = Dot(OwnTerms(points, point), factors_);
  return {shared, noise_ * shared + unexplored_ * points.unexplored[point]};
}

}  // namespace aftershock::approximate
