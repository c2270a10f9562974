// The covariance, between two points, of what an expansion of the model misses there.
//
// Let u and v be the points' shocks. If a result is a homogeneous polynomial of degree p whose
// coefficients are independent and normal, its values at u and v have the covariance (u·v)^p. A sum
// of such terms from p = 2 up is therefore a prior on a Taylor series whose first order is known:
// it leaves the slopes alone, and vanishes with the shocks. The same holds for polynomials in any
// features of the shocks, and products of covariances are covariances. With
//
//   s = u·v              q = Σ u²v²   c = Σ u³v³   (powers of one cell's own shock)
//   r = (J·u)·(J·v)      the first-order responses; J is weighted so that all outputs count alike
//   h = H(u)·H(v)        the second-order responses, weighted likewise
//
// the kernel is a weighted sum of
//
//   s², r², q                         the second order
//   s³, r³, c, s·q, s⁴                the third and fourth
//   h, r·h, s·h, h²                   a model's higher orders arise from products of its lower ones
//   s² / (1 + 4|u - v|² / (|u|² + |v|²))   no polynomial: it falls with distance, and takes up
//   kinks
//
// A point's covariance with itself has two more parts, which no other point shares: a small share
// of the above, for the solver's rounding, and the part of its shocks whose slopes are not known.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "orchestrator/approximate/matrix.h"

namespace aftershock::approximate {

// A row for each point.
struct Features {
  Matrix shocks;
  Matrix second_order;             // H(u); no columns while it is not known
  std::vector<double> responses;   // |J·u|²
  std::vector<double> unexplored;  // the squared size of what lies outside the known slopes
};

// Points that others are compared with.
struct Anchors {
  Features features;
  // JᵀJ·v, with which the few shocks of another point stand in for its many responses.
  Matrix dual_responses;
};

struct KernelWeights {
  static constexpr std::size_t kTerms = 13;
  static constexpr std::size_t kQuadraticTerms = 3;  // these come first

  std::array<double, kTerms> terms{};  // each relative to its own mean at the anchors
  double noise = 0;                    // relative to a point's own variance
  double unexplored = 0;               // on Features::unexplored

  static void Members(auto& self, auto& bytes) { bytes(self.terms, self.noise, self.unexplored); }
};

class Kernel {
 public:
  // s, r, q, c and h between some points, a row for each, and the anchors.
  enum Inner { kShocks, kResponses, kSquares, kCubes, kSecondOrders, kInnerCount };
  using Inners = std::array<Matrix, kInnerCount>;

  Kernel() = default;
  // No anchor may be without shocks. A quadratic kernel, whose other terms have no weight, stays
  // so.
  Kernel(const Anchors& anchors, const KernelWeights& weights);

  // The same function, with other anchors.
  Kernel WithAnchors(const Anchors& anchors) const;
  void SetWeights(const KernelWeights& weights);
  // False for a term that is 0 at every anchor.
  bool Uses(std::size_t term) const { return term_sizes_[term] > 0; }

  // A quadratic kernel needs only Features::shocks. Anchors before the `first` may be left out.
  Inners InnersWith(const Features& points, std::size_t first = 0) const;
  Matrix Covariances(const Features& points, const Inners& inners) const;
  Matrix Covariances(const Features& points) const {
    return Covariances(points, InnersWith(points));
  }

  // Of a quadratic kernel: its factors on u(first)·u(b), with a row for each b from `first` on and
  // a column for each anchor.
  Matrix FactorsOfPairs(std::size_t first) const;

  struct Variance {
    double shared = 0;  // the kernel between the point and itself
    double noise = 0;   // what no other point shares
  };
  Variance VarianceAt(const Features& points, std::size_t point) const;

  // Of the anchors' shocks.
  const std::vector<double>& squared_norms() const { return squared_norms_; }

  static void Members(auto& self, auto& bytes) {
    bytes(self.columns_, self.squared_norms_, self.term_sizes_, self.factors_, self.noise_,
          self.unexplored_, self.quadratic_);
  }

 private:
  void SetAnchors(const Anchors& anchors);

  Inners columns_;  // the right-hand sides of the inner products: a column for each anchor
  std::vector<double> squared_norms_;
  std::array<double, KernelWeights::kTerms> term_sizes_{};
  std::array<double, KernelWeights::kTerms> factors_{};
  double noise_ = 0;
  double unexplored_ = 0;
  bool quadratic_ = false;
};

// What is kept of a regression to predict with.
struct KernelFit {
  Kernel kernel;
  Matrix coefficients;  // a row for each anchor

  Matrix Predict(const Features& points) const {
    return Product(kernel.Covariances(points), coefficients);
  }

  static void Members(auto& self, auto& bytes) { bytes(self.kernel, self.coefficients); }
};

}  // namespace aftershock::approximate
