#include <tbb/blocked_range.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "native_solver/linear/core_factor.h"

namespace aftershock::native_solver {
namespace {

// Below this reciprocal condition number, rounding alone could make the matrix singular.
constexpr double kSingularCondition = 1e-14;

class DenseFactor : public CoreFactor {
 public:
  DenseFactor(const Plan& plan, const Coefficients& coefficients, CoreSplit split)
      : split_(std::move(split)),
        size_(static_cast<Id>(split_.columns.size())),
        row_scales_(size_),
        column_scales_(size_) {
    weights.assign(plan.core_size(), 1);
    if (size_ == 0) return;
    // Eigen's blocking, and so its rounding, would otherwise depend on the processor's caches.
    [[maybe_unused]] static const bool fixed =
        (Eigen::setCpuCacheSizes(32 << 10, 512 << 10, 8 << 20), true);
    ScaleRows(plan, coefficients);
    Eigen::MatrixXd matrix = Form(plan, coefficients);
    lu_.compute(matrix);
    const double smallest_pivot = lu_.matrixLU().diagonal().cwiseAbs().minCoeff();
    singular = !(smallest_pivot > kSingularCondition) || !(lu_.rcond() > kSingularCondition);
    if (singular) FindNullVectors(matrix);

    std::vector<double> sorted(column_scales_.begin(), column_scales_.end());
    std::sort(sorted.begin(), sorted.end());
    for (Id i = 0; i < size_; ++i)
      weights[split_.columns[i]] = sorted[size_ / 2] / column_scales_[i];
  }

  void Solve(std::span<double> vector) const override {
    const std::vector<double> errors(vector.begin(), vector.end());
    for (const auto& [column, row, response] : split_.singles)
      vector[column] = errors[row] / response;
    if (size_ == 0) return;
    Eigen::VectorXd scaled(size_);
    for (Id i = 0; i < size_; ++i) scaled[i] = errors[split_.rows[i]] * row_scales_[i];
    const Eigen::VectorXd solution = lu_.solve(scaled);
    for (Id i = 0; i < size_; ++i) vector[split_.columns[i]] = solution[i] * column_scales_[i];
  }

 private:
  void ScaleRows(const Plan& plan, const Coefficients& coefficients) {
    const Id loop_slot = plan.first_row_slot() + plan.loop.first_row;
    for (Id i = 0; i < size_; ++i) {
      const Id row = plan.errors.first_row + split_.rows[i];
      double largest = 0;
      for (Id entry = plan.row_starts[row]; entry < plan.row_starts[row + 1]; ++entry) {
        const Id slot = plan.slots[entry];
        if (slot >= loop_slot || (slot >= plan.first_core_slot() && slot < plan.first_row_slot())) {
          largest = std::max(largest, std::abs(coefficients.entries()[entry]));
        }
      }
      row_scales_[i] = largest > 0 ? 1 / largest : 1;
    }
  }

  // A column is scaled by the size of the terms that make it up, not by their sum. So one that
  // cancels to rounding noise stays small, and shows as singular.
  void FormBlock(const Plan& plan, const Coefficients& coefficients, Id first, double* x,
                 Eigen::MatrixXd& matrix) {
    const Id width = std::min<Id>(kBlockWidth, size_ - first);
    const auto unit = [&](Id i) -> double& {
      return x[(plan.first_core_slot() + split_.columns[first + i]) * kBlockWidth + i];
    };
    for (Id i = 0; i < width; ++i) unit(i) = 1;
    SweepBlock(plan, plan.loop, coefficients, x);
    using Block = Eigen::Array<double, kBlockWidth, 1>;
    Block largest = Block::Zero();
    for (Id k = 0; k < size_; ++k) {
      const Id row = plan.errors.first_row + split_.rows[k];
      Block sum = Block::Zero();
      Block size = Block::Zero();
      for (Id entry = plan.row_starts[row]; entry < plan.row_starts[row + 1]; ++entry) {
        const Block term = coefficients.entries()[entry] *
                           Eigen::Map<const Block>(x + plan.slots[entry] * kBlockWidth);
        sum -= term;
        size += term.abs();
      }
      largest = largest.max(size * row_scales_[k]);
      for (Id i = 0; i < width; ++i) matrix(k, first + i) = sum[i] * row_scales_[k];
    }
    for (Id i = 0; i < width; ++i) {
      unit(i) = 0;
      column_scales_[first + i] = largest[i] > 0 ? 1 / largest[i] : 1;
      matrix.col(first + i) *= column_scales_[first + i];
    }
  }

  Eigen::MatrixXd Form(const Plan& plan, const Coefficients& coefficients) {
    Eigen::MatrixXd matrix(size_, size_);
    const Id blocks = (size_ + kBlockWidth - 1) / kBlockWidth;
    const std::size_t slots = plan.first_row_slot() + plan.errors.first_row;
    tbb::this_task_arena::isolate([&] {
      tbb::parallel_for(
          tbb::blocked_range<Id>(0, blocks),
          [&](const tbb::blocked_range<Id>& part) {
            std::vector<double> x(slots * kBlockWidth);
            for (Id block = part.begin(); block != part.end(); ++block) {
              FormBlock(plan, coefficients, block * kBlockWidth, x.data(), matrix);
            }
          },
          tbb::static_partitioner());
    });
    return matrix;
  }

  // Inverse iteration: the solution of a nearly singular system is all null vector.
  void FindNullVectors(Eigen::MatrixXd& matrix) {
    const Eigen::VectorXd generic =
        Eigen::VectorXd::LinSpaced(matrix.rows(), 1, 100).array().sin() + 2;
    matrix.diagonal() += 1e-12 * generic;
    lu_.compute(matrix);
    const Eigen::VectorXd right = lu_.solve(generic);
    const Eigen::VectorXd left = lu_.transpose().solve(generic);
    free_direction.resize(weights.size());
    redundant_combination.resize(weights.size());
    for (Id i = 0; i < size_; ++i) {
      free_direction[split_.columns[i]] = right[i] * column_scales_[i];
      redundant_combination[split_.rows[i]] = left[i] * row_scales_[i];
    }
  }

  CoreSplit split_;
  Id size_;
  Eigen::VectorXd row_scales_;
  Eigen::VectorXd column_scales_;
  Eigen::PartialPivLU<Eigen::MatrixXd> lu_;
};

}  // namespace

std::unique_ptr<CoreFactor> FactorDense(const Plan& plan, const Coefficients& coefficients,
                                        CoreSplit split) {
  return std::make_unique<DenseFactor>(plan, coefficients, std::move(split));
}

}  // namespace aftershock::native_solver
