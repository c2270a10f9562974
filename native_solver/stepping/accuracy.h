// Extrapolation from several step counts, and how far it can be trusted.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "native_solver/stepping/closed_model.h"

namespace aftershock::native_solver {

// The weight of each step count's solution in the extrapolated one.
std::vector<double> ExtrapolationWeights(Scheme scheme, std::span<const int> steps);

// On how many figures two extrapolations of this size agree; nothing if both are as good as zero.
std::optional<double> AgreeingFigures(double gap, double size);

// For three solutions: how far the extrapolations from the first two and the last two are apart.
class Gaps {
 public:
  using Solutions = std::span<const std::vector<double>>;

  // Data are measured only if asked for.
  Gaps(const ClosedModel& closed, bool data, Scheme scheme, std::span<const int> steps);

  // Keeps the gaps of a subinterval that is not the last.
  void Add(Solutions solutions);
  // Those that were kept count together with the last subinterval's, which need no memory.
  Accuracy Summarise(Solutions last, std::span<const double> state) const;

 private:
  struct Gap {
    double width = 0;
    double size = 0;  // the larger of the two extrapolations
  };

  Gap At(Solutions solutions, std::size_t place) const;
  // Returns the variable's disagreement.
  double CountVariable(VariableId id, Solutions last, std::span<const double> state,
                       Accuracy& counts) const;

  const ClosedModel* closed_;
  std::size_t first_;    // of the part of the state that is measured
  double early_weight_;  // of the second solution beside the first
  double late_weight_;   // of the third beside the second
  std::vector<double> kept_;
};

// Of the values that are not zero, the percentage that has at least so many figures.
double PercentAccurate(const FigureCounts& counts, int figures);

}  // namespace aftershock::native_solver
