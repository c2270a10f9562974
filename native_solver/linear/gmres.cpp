#include "native_solver/linear/gmres.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace aftershock::native_solver {
namespace {

double InnerProduct(std::span<const double> left, std::span<const double> right) {
  return std::inner_product(left.begin(), left.end(), right.begin(), 0.0);
}

}  // namespace

void Gmres::Orthogonalise(std::size_t step) {
  const std::span<double> next = Basis(step + 1);
  Column& column = triangle_[step];
  for (std::size_t k = 0; k <= step; ++k) {
    const std::span<const double> earlier = Basis(k);
    const double share = column[k] = InnerProduct(next, earlier);
    for (std::size_t i = 0; i < size_; ++i) next[i] -= share * earlier[i];
  }
  const double length = column[step + 1] = std::sqrt(InnerProduct(next, next));
  for (std::size_t i = 0; i < size_ && length > 0; ++i) next[i] /= length;
}

bool Gmres::Rotate(std::size_t step) {
  Column& column = triangle_[step];
  for (std::size_t k = 0; k < step; ++k) {
    const auto [cosine, sine] = rotations_[k];
    const double upper = cosine * column[k] + sine * column[k + 1];
    column[k + 1] = cosine * column[k + 1] - sine * column[k];
    column[k] = upper;
  }
  const double diagonal = std::hypot(column[step], column[step + 1]);
  if (!(diagonal > 0)) return false;
  rotations_[step] = {column[step] / diagonal, column[step + 1] / diagonal};
  column[step] = diagonal;
  residuals_[step + 1] = -rotations_[step].sine * residuals_[step];
  residuals_[step] *= rotations_[step].cosine;
  return true;
}

std::size_t Gmres::Solve(const Product& product, std::span<double> vector, double target) {
  size_ = vector.size();
  basis_.resize((kMostIterations + 1) * size_);
  residuals_[0] = std::sqrt(InnerProduct(vector, vector));
  for (std::size_t i = 0; i < size_; ++i) basis_[i] = vector[i] / residuals_[0];
  std::size_t steps = 0;
  std::size_t products = 0;
  for (; steps < kMostIterations && std::abs(residuals_[steps]) > target; ++steps) {
    product(Basis(steps), Basis(steps + 1));
    ++products;
    Orthogonalise(steps);
    if (!Rotate(steps)) break;
  }
  std::ranges::fill(vector, 0.0);
  for (std::size_t step = steps; step-- > 0;) {
    const double amount = residuals_[step] / triangle_[step][step];
    for (std::size_t k = 0; k < step; ++k) residuals_[k] -= amount * triangle_[step][k];
    const std::span<const double> direction = Basis(step);
    for (std::size_t i = 0; i < size_; ++i) vector[i] += amount * direction[i];
  }
  return products;
}

}  // namespace aftershock::native_solver
