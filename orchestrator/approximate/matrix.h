// Dense matrices whose products are the same, bit for bit, on every processor and however the rows
// are batched. Shards that plan alone must choose the same points, and Eigen and BLAS order their
// sums by the size of the processor's caches. `./dev bench matrix-product` times all three.
#pragma once

#include <cstddef>
#include <functional>
#include <new>
#include <span>
#include <vector>

namespace aftershock::approximate {

// Allocates whole cache lines, and leaves new values as they are, so that many threads can share
// the first touch of the memory.
template <typename Value>
struct Uninitialised {
  using value_type = Value;
  static constexpr std::align_val_t kCacheLine{64};

  Value* allocate(std::size_t count) {
    return static_cast<Value*>(::operator new(count * sizeof(Value), kCacheLine));
  }
  void deallocate(Value* values, std::size_t /*count*/) { ::operator delete(values, kCacheLine); }
  void construct(Value* /*place*/) {}
  bool operator==(const Uninitialised&) const = default;
};

class Matrix {
 public:
  // It is stored by rows, padded with zeros to multiples of so many columns and rows.
  static constexpr std::size_t kPanel = 16;
  static constexpr std::size_t kTileRows = 4;

  Matrix() = default;
  Matrix(std::size_t rows, std::size_t columns);  // of zeros

  std::size_t rows() const { return rows_; }
  std::size_t columns() const { return columns_; }
  std::size_t stride() const { return stride_; }

  std::span<double> operator[](std::size_t row) { return {data() + row * stride_, columns_}; }
  std::span<const double> operator[](std::size_t row) const {
    return {data() + row * stride_, columns_};
  }
  double* data() { return values_.data(); }
  const double* data() const { return values_.data(); }

 private:
  std::size_t rows_ = 0;
  std::size_t columns_ = 0;
  std::size_t stride_ = 0;
  std::vector<double, Uninitialised<double>> values_;
};

// Calls work(first, end) for blocks of rows, in parallel if there are several.
void ForEachRowBlock(std::size_t rows, const std::function<void(std::size_t, std::size_t)>& work);

enum class Shape { kGeneral, kUpper, kLower };

// Zeros in `left` cost little, and those outside the triangle of `right` nothing.
Matrix Product(const Matrix& left, const Matrix& right, Shape right_shape = Shape::kGeneral);
// The same, but the columns before `first_column` may be left 0.
Matrix ProductFrom(const Matrix& left, const Matrix& right, std::size_t first_column);

Matrix Transposed(const Matrix& matrix);
Matrix RowsOf(const Matrix& matrix, std::size_t first, std::size_t end);

// Each element replaced by change(element, column).
template <typename Change>
Matrix Changed(Matrix matrix, const Change& change) {
  for (std::size_t row = 0; row < matrix.rows(); ++row) {
    const std::span<double> values = matrix[row];
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = change(values[i], i);
  }
  return matrix;
}

// left + factor·right. A `right` without columns counts as 0.
Matrix Added(Matrix left, const Matrix& right, double factor = 1);

double Dot(std::span<const double> left, std::span<const double> right);
// target -= factor·from
void SubtractMultiple(double factor, std::span<const double> from, std::span<double> target);

// The lower triangular F with F·K·Fᵀ = I, so that K⁻¹ = Fᵀ·F. K is symmetric with a positive
// diagonal, and only its upper triangle is read. Where rounding has made it indefinite, a pivot is
// raised.
Matrix InverseCholeskyFactor(Matrix symmetric);
// K⁻¹·B for such a K, in half of the time and memory.
Matrix SolveSymmetric(Matrix symmetric, Matrix sides);

}  // namespace aftershock::approximate
