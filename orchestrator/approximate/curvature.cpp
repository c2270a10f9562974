#include "orchestrator/approximate/curvature.h"

#include <algorithm>
#include <mutex>
#include <unordered_map>
#include <utility>
#include <vector>

#include "orchestrator/approximate/kernel_regression.h"
#include "orchestrator/store/hash.h"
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
         double(pairs) * count + kTableRowCost * double(use.shocked_pairs) <
             double(use.points) * count;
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

void CurvatureUse::Add(std::size_t shocked_cells) {
  ++points;
  shocked_pairs += PairCount(shocked_cells);
}

// Keeps the first points that it is given.
class Curvature::Memory {
 public:
  explicit Memory(std::size_t most_points) : most_points_(most_points) {}

  bool Recall(const Hash& key, std::span<double> results) {
    const std::lock_guard lock(mutex_);
    const auto found = results_.find(key);
    if (found != results_.end()) std::ranges::copy(found->second, results.begin());
    return found != results_.end();
  }

  void Keep(const Hash& key, std::span<const double> results) {
    const std::lock_guard lock(mutex_);
    if (results_.size() < most_points_) results_.try_emplace(key, results.begin(), results.end());
  }

 private:
  std::size_t most_points_;
  std::mutex mutex_;
  std::unordered_map<Hash, std::vector<float>, HashHasher> results_;
};

Curvature::Curvature(const Anchors& probes, Matrix targets, const CurvatureUse& use)
    : regression_(FitKernel(probes, std::move(targets), {kCurvatureTerms, kCurvatureNoise})) {
  const Matrix& shocks = probes.features.shocks;
  const std::size_t result_count = regression_->coefficients.columns();
  memory_ = std::make_shared<Memory>(std::min(use.points, kMostKeptSecondOrders / result_count));
  if (!TablePays(shocks, result_count, use)) return;
  table_ = MultipliedOut(*regression_, shocks.columns());
  regression_.reset();
}

Matrix Curvature::At(const Matrix& shocks) const {
  Matrix results(shocks.rows(), (regression_ ? regression_->coefficients : table_).columns());
  std::vector<std::size_t> unknown;
  std::vector<Hash> keys(shocks.rows());
  for (std::size_t row = 0; row < shocks.rows(); ++row) {
    if (memory_) {
      keys[row] =
          HashBytes({reinterpret_cast<const char*>(shocks[row].data()), shocks[row].size_bytes()});
    }
    if (!memory_ || !memory_->Recall(keys[row], results[row])) unknown.push_back(row);
  }
  if (unknown.empty()) return results;
  Matrix others(unknown.size(), shocks.columns());
  for (std::size_t i = 0; i < unknown.size(); ++i)
    std::ranges::copy(shocks[unknown[i]], others[i].begin());
  const Matrix computed = Computed(others);
  for (std::size_t i = 0; i < unknown.size(); ++i) {
    const std::span<double> row = results[unknown[i]];
    std::ranges::transform(computed[i], row.begin(), [](double value) { return float(value); });
    if (memory_) memory_->Keep(keys[unknown[i]], row);
  }
  return results;
}

Matrix Curvature::Computed(const Matrix& shocks) const {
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
