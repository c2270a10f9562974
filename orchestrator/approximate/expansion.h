// The model's response around its starting point, to first and then to second order.
//
// In coordinates u for the shocks and y for the results, y ≈ J·u + H(u). The slopes J come from
// first-order solves. The quadratic H is a regression on probes: second-order solves of the study's
// own points, scaled down until the third order is gone.
#pragma once

#include <optional>
#include <vector>

#include "orchestrator/approximate/curvature.h"
#include "orchestrator/approximate/directions.h"
#include "orchestrator/approximate/measures.h"

namespace aftershock::approximate {

// Solves with their results, a row for each.
struct Examples {
  Matrix shocks;
  Matrix results;
};

struct Slopes {
  Directions directions;
  Matrix responses;  // a row of results for each direction

  static void Members(auto& self, auto& bytes) { bytes(self.directions, self.responses); }
};

class Expansion {
 public:
  Expansion() = default;
  // The coordinates are logarithms, or else the changes themselves: unless the caller chooses,
  // those in which the first order fits the examples better.
  Expansion(Slopes slopes, const Examples& examples, const Measures& measures,
            std::optional<bool> logarithms = {});

  bool logarithms() const { return logarithms_; }
  const Directions& directions() const { return slopes_.directions; }

  // The small shocks whose results, to second order, give the curvature along these.
  Matrix Probes(const Matrix& shocks) const;
  void LearnCurvature(const Examples& probes, const CurvatureUse& use);

  struct Expanded {
    Features features;
    Matrix response;  // in coordinates
  };
  Expanded Expand(const Matrix& shocks) const;
  Anchors AnchorsOf(Features features) const;

  // J·weights: for each shock, the slopes of some sums of the results, one for each column.
  Matrix SlopesOf(const Matrix& weights) const;

  Matrix ShockCoordinates(Matrix shocks) const;
  Matrix ToCoordinates(Matrix results) const;
  Matrix ToResults(Matrix coordinates) const;
  // Each result scaled so that all outputs count alike, and within one, each cell by its size.
  Matrix Weighted(Matrix responses) const;

  // A loaded expansion cannot make probes or anchors.
  static void Members(auto& self, auto& bytes) {
    bytes(self.slopes_, self.logarithms_, self.changes_, self.weights_, self.curvature_);
  }

 private:
  double FirstOrderError(const Examples& examples) const;

  Slopes slopes_;
  bool logarithms_ = false;
  std::vector<std::size_t> changes_;  // the results that are no percentages
  std::vector<double> weights_;
  Matrix to_duals_;  // from amounts of the directions to Anchors::dual_responses
  std::optional<Curvature> curvature_;
};

}  // namespace aftershock::approximate
