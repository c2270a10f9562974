// GMRES (Saad and Schultz, 1986), without restarts. It keeps its memory from one solve to the next.
#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <span>
#include <vector>

namespace aftershock::native_solver {

class Gmres {
 public:
  static constexpr std::size_t kMostIterations = 40;

  using Product = std::function<void(std::span<const double> vector, std::span<double> result)>;

  // Replaces `vector`, which is not 0, by one whose product comes within `target` of it, or as near
  // as kMostIterations allow. Returns the number of products.
  std::size_t Solve(const Product& product, std::span<double> vector, double target);

 private:
  using Column = std::array<double, kMostIterations + 1>;
  struct Rotation {
    double cosine = 1;
    double sine = 0;
  };

  std::span<double> Basis(std::size_t number) { return {&basis_[number * size_], size_}; }
  // Makes the next basis vector orthonormal, and fills the step's column of the triangle.
  void Orthogonalise(std::size_t step);
  // False if the column adds nothing to the earlier ones.
  bool Rotate(std::size_t step);

  std::size_t size_ = 0;
  std::vector<double> basis_;
  std::array<Column, kMostIterations> triangle_{};
  std::array<Rotation, kMostIterations> rotations_{};
  Column residuals_{};
};

}  // namespace aftershock::native_solver
