// Stands in for full solves: the expansion, a correction learned from full solves, and an estimate
// of the error that is left.
//
// The regression gives a point's variance v, up to a factor that differs from cell to cell and from
// place to place. So each example j is left out in turn, which gives its errors e(j) in all cells
// and their variance v(j). Then √(v / v(j))·e(j), for each of a point's nearest examples, is one
// draw of its errors, with their pattern over the cells. A total's error is that of the draws'
// sums.
#pragma once

#include <cstddef>
#include <vector>

#include "orchestrator/approximate/estimates.h"
#include "orchestrator/approximate/expansion.h"
#include "orchestrator/approximate/kernel_regression.h"

namespace aftershock::approximate {

// The expansion and the measures must outlive it, unchanged.
class Surrogate {
 public:
  Surrogate(const Expansion& expansion, const Measures& measures, const Examples& examples,
            const KernelWeights& weights);

  static KernelWeights Tune(const Expansion& expansion, const Measures& measures,
                            const Examples& examples, const KernelWeights& start);

  const KernelRegression& correction() const { return correction_; }
  // What KernelWeights::unexplored should be, by this fit's errors.
  double unexplored_variance() const { return unexplored_variance_; }

  // A row for each solve.
  struct Prediction {
    Matrix results;
    std::vector<double> squared_responses;  // to first order
    KernelRegression::Posterior posterior;  // without its means
  };
  Prediction Predict(const Matrix& shocks) const;

  // Of one solve, or the present value of a point.
  struct Harms {
    std::vector<double> by_cell;
    double error_scale = 0;  // √v
    Neighbours neighbours{};
    double shock_norm = 0;
    bool present_value = false;
  };
  void Estimate(const std::vector<Harms>& points, Estimates& estimates) const;

  // The `count` rows whose full solves would tell most about all of them, each weighed by its need.
  std::vector<std::size_t> ChooseExamples(const Matrix& shocks, const std::vector<double>& needs,
                                          std::size_t count) const;

 private:
  Surrogate(const Expansion& expansion, const Measures& measures, const Examples& examples,
            const Expansion::Expanded& expanded, const KernelWeights& weights);

  const Expansion& expansion_;
  const Measures& measures_;
  KernelRegression correction_;
  Matrix unit_errors_;  // e(j) / √v(j)
  double unexplored_variance_ = 0;
};

}  // namespace aftershock::approximate
