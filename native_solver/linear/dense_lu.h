// LU factors of a dense matrix, with partial pivoting.
//
// These give the same bits on every processor and with any number of threads, which LAPACK's do
// not. Eigen's are fixed at compile time to the oldest x86-64. benchmarks/dense_lu.cpp times all
// three.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace aftershock::native_solver {

class DenseLu {
 public:
  DenseLu() = default;
  // `columns` holds the matrix column by column. A pivot below `least_pivot` is raised to it, so a
  // singular matrix gives solutions that are huge, and all null vector.
  DenseLu(std::vector<double> columns, std::size_t size, double least_pivot);

  void Solve(std::span<double> vector) const;
  void SolveTransposed(std::span<double> vector) const;
  double SmallestPivot() const;
  std::size_t size() const { return size_; }

 private:
  double* Column(std::size_t column) { return factors_.data() + column * size_; }
  const double* Column(std::size_t column) const { return factors_.data() + column * size_; }
  void Factor(std::size_t first, std::size_t width);
  void Pivot(std::size_t column);
  void SwapRows(std::size_t first, std::size_t width, double* column) const;
  void Update(std::size_t first, std::size_t width, std::size_t from, std::size_t to);

  std::vector<double> factors_;
  std::size_t size_ = 0;
  double least_pivot_ = 0;
  std::vector<std::size_t> swaps_;  // the row that each row was swapped with
};

}  // namespace aftershock::native_solver
