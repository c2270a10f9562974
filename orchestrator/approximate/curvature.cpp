#include "orchestrator/approximate/curvature.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "orchestrator/approximate/kernel_regression.h"
#include "orchestrator/system/parallel.h"

namespace aftershock::approximate {
namespace {

std::size_t PairCount(std::size_t cells) { return cells * (cells + 1) / 2; }

// The row of the pair (first, first).
std::size_t FirstPairOf(std::size_t first, std::size_t cells) {
  return PairCount(cells) - PairCount(cells - first);
}

// Both costs are counted in rows of results that a matrix product adds up.
bool TablePays(const Matrix& probes, std::size_t result_count, const CurvatureUse& use) {
  const std::size_t pairs = PairCount(probes.columns());
  const auto count = double(probes.rows());
  return pairs * result_count <= kMostFitValues &&
         double(pairs) * count + kTableRowCost * use.shocked_pairs < use.points * count;
}

Matrix MultipliedOut(const KernelFit& fit, std::size_t cells) {
  Matrix table(PairCount(cells), fit.coefficients.columns());
  ForEachInParallel(cells, [&](std::size_t first) {
    const Matrix rows = Product(fit.kernel.FactorsOfPairs(first), fit.coefficients);
    for (std::size_t row = 0; row < rows.rows(); ++row) {
      std::ranges::copy(rows[row], table[FirstPairOf(first, cells) + row].begin());
    }
  });
  return table;
}

}  // namespace

void CurvatureUse::Add(std::size_t shocked_cells, double times) {
  points += times;
  shocked_pairs += times * double(PairCount(shocked_cells));
}

Curvature::Curvature(const Anchors& probes, Matrix targets, const CurvatureUse& use)
    : regression_(FitKernel(probes, std::move(targets), {kCurvatureTerms, kCurvatureNoise})) {
  const Matrix& shocks = probes.features.shocks;
  if (!TablePays(shocks, regression_->coefficients.columns(), use)) return;
  table_ = MultipliedOut(*regression_, shocks.columns());
  regression_.reset();
}

Matrix Curvature::At(const Matrix& shocks) const {
  if (regression_) return regression_->Predict({shocks});
  const std::size_t cells = shocks.columns();
  Matrix results(shocks.rows(), table_.columns());
  ForEachRowBlock(shocks.rows(), [&](std::size_t first_row, std::size_t end_row) {
    // A cell at a time for all the points, so that its part of the table stays in the cache.
    for (std::size_t first = 0; first < cells; ++first) {
      const std::size_t start = FirstPairOf(first, cells) - first;
      for (std::size_t row = first_row; row < end_row; ++row) {
        const std::span<const double> point = shocks[row];
        if (point[first] == 0) continue;
        for (std::size_t second = first; second < cells; ++second) {
          if (point[second] == 0) continue;
          SubtractMultiple(-point[first] * point[second], table_[start + second], results[row]);
        }
      }
    }
  });
  return results;
}

}  // namespace aftershock::approximate
