#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "native_solver/linear/dense_lu.h"
#include "native_solver/linear/rounded_inverse.h"
#include "native_solver/linear/swept_factors.h"
#include "native_solver/linear/tuning.h"
#include "native_solver/linear/vectors.h"

namespace aftershock::native_solver {
namespace {

class FormedFactor : public CoreFactor {
 public:
  explicit FormedFactor(CoreOperator& core)
      : row_scales_(core.row_scales), column_scales_(core.size()) {
    const std::size_t size = core.size();
    method = "formed and factorised";
    equation_sizes = core.equation_sizes;
    if (size == 0) return;
    std::vector<double> matrix(size * size);
    std::vector<double> column_sizes(size);
    core.ApplyToEach(
        size, [](std::size_t i, std::span<double> unit) { unit[i] = 1; },
        [&](std::size_t i, std::span<const double> column) {
          const double largest = column_sizes[i] = Largest(column);
          column_scales_[i] = largest > 0 ? 1 / largest : 1;
          SetScaled({&matrix[i * size], size}, column_scales_[i], column.data());
        });
    lu_ = DenseLu(std::move(matrix), size, tuning::kLeastPivot);
    weights = WeightsFor(column_sizes);

    // Inverse iteration: the solution of a nearly singular system is huge.
    std::vector<double> solution(size);
    for (std::size_t i = 0; i < size; ++i) solution[i] = Scattered(i);
    lu_.Solve(solution);
    const double growth = Length(solution);
    singular = !(growth < tuning::kDoubtfulGrowth);
    MultiplyBy(solution, column_scales_.data());
    singular = singular || core.ShowsGrowth(solution);
    sweeps = core.sweeps();
    if (core.system.repeated && size >= tuning::kLeastRounded &&
        growth < tuning::kMostRoundedGrowth) {
      inverse_.emplace(std::exchange(lu_, {}));
    }
  }

  void Solve(std::span<double> vector, std::vector<double>& /*scratch*/) const override {
    MultiplyBy(vector, row_scales_.data());
    inverse_ ? inverse_->Multiply(vector) : lu_.Solve(vector);
    MultiplyBy(vector, column_scales_.data());
  }

 private:
  std::vector<double> row_scales_;
  std::vector<double> column_scales_;
  DenseLu lu_;
  std::optional<RoundedInverse> inverse_;  // in place of the factors
};

}  // namespace

std::unique_ptr<CoreFactor> FactorFormed(CoreOperator& core) {
  return std::make_unique<FormedFactor>(core);
}

}  // namespace aftershock::native_solver
