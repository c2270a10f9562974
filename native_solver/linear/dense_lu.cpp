#include "native_solver/linear/dense_lu.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "native_solver/hardware/parallel.h"
#include "native_solver/vectorised.h"

namespace aftershock::native_solver {
namespace {

constexpr std::size_t kPanelWidth = 96;
constexpr std::size_t kTile = 4;        // columns of each side that one loop takes
constexpr std::size_t kRowBlock = 384;  // so that a panel's rows stay in the cache

AFTERSHOCK_INLINED void SubtractMultiple(double* out, const double* values, double factor,
                                         std::size_t count) {
  AFTERSHOCK_INDEPENDENT
  for (std::size_t i = 0; i < count; ++i) out[i] -= values[i] * factor;
}

// As SubtractMultiple for kTile columns in turn, with a quarter of the stores.
AFTERSHOCK_INLINED void SubtractMultiples(double* out, const double* columns, std::ptrdiff_t stride,
                                          std::array<double, kTile> factors, std::size_t count) {
  AFTERSHOCK_INDEPENDENT
  for (std::size_t i = 0; i < count; ++i) {
    const double* values = columns + i;
    out[i] = out[i] - values[0] * factors[0] - values[stride] * factors[1] -
             values[2 * stride] * factors[2] - values[3 * stride] * factors[3];
  }
}

// out -= left * right, for kTile columns of `out` and of `left`. All have the same stride.
AFTERSHOCK_INLINED void SubtractTile(double* out, const double* left, const double* right,
                                     std::size_t stride, std::size_t count) {
  std::array<std::array<double, kTile>, kTile> factors{};
  for (std::size_t j = 0; j < kTile; ++j)
    std::copy_n(right + j * stride, kTile, factors[j].begin());
  AFTERSHOCK_INDEPENDENT
  for (std::size_t i = 0; i < count; ++i) {
    const double a = left[i];
    const double b = left[i + stride];
    const double c = left[i + 2 * stride];
    const double d = left[i + 3 * stride];
    for (std::size_t j = 0; j < kTile; ++j) {
      const auto& by = factors[j];
      out[i + j * stride] -= (a * by[0] + b * by[1]) + (c * by[2] + d * by[3]);
    }
  }
}

// Forward with L, and back with U.
AFTERSHOCK_INLINED void Substitute(const double* factors, std::size_t size, double* x) {
  const auto column = [=](std::size_t k) { return factors + k * size; };
  const auto stride = static_cast<std::ptrdiff_t>(size);
  // Each tile of columns is solved within itself, and then taken from the other rows at once.
  for (std::size_t first = 0; first < size; first += kTile) {
    const std::size_t end = std::min(first + kTile, size);
    for (std::size_t k = first; k < end; ++k) {
      for (std::size_t row = k + 1; row < end; ++row) x[row] -= column(k)[row] * x[k];
    }
    if (end == size) break;
    SubtractMultiples(x + end, column(first) + end, stride,
                      {x[first], x[first + 1], x[first + 2], x[first + 3]}, size - end);
  }
  for (std::size_t end = size; end > 0; end -= kTile) {
    const std::size_t first = end - std::min(kTile, end);
    for (std::size_t k = end; k-- > first;) {
      x[k] /= column(k)[k];
      for (std::size_t row = first; row < k; ++row) x[row] -= column(k)[row] * x[k];
    }
    if (first == 0) break;
    SubtractMultiples(x, column(end - 1), -stride,
                      {x[first + 3], x[first + 2], x[first + 1], x[first]}, first);
  }
}

bool IsZeroTile(const double* tile, std::size_t stride) {
  for (std::size_t j = 0; j < kTile; ++j) {
    const double* column = tile + j * stride;
    if (std::any_of(column, column + kTile, [](double value) { return value != 0; })) return false;
  }
  return true;
}

}  // namespace

DenseLu::DenseLu(std::vector<double> columns, std::size_t size, double least_pivot)
    : factors_(std::move(columns)), size_(size), least_pivot_(least_pivot), swaps_(size) {
  for (std::size_t first = 0; first < size; first += kPanelWidth) {
    const std::size_t width = std::min(kPanelWidth, size - first);
    Factor(first, width);
    for (std::size_t column = 0; column < first; ++column) SwapRows(first, width, Column(column));
    const std::size_t end = first + width;
    ForEachPart((size - end + kPanelWidth - 1) / kPanelWidth, true, [&](std::size_t panel) {
      const std::size_t from = end + panel * kPanelWidth;
      Update(first, width, from, std::min(size, from + kPanelWidth));
    });
  }
}

// By halves, so that most of a panel's work is done in tiles too.
void DenseLu::Factor(std::size_t first, std::size_t width) {
  if (width == 1) return Pivot(first);
  const std::size_t half = width > 2 * kTile ? width / (2 * kTile) * kTile : width / 2;
  Factor(first, half);
  Update(first, half, first + half, first + width);
  Factor(first + half, width - half);
  for (std::size_t column = first; column < first + half; ++column) {
    SwapRows(first + half, width - half, Column(column));
  }
}

void DenseLu::Pivot(std::size_t column) {
  double* values = Column(column);
  const auto smaller = [](double left, double right) { return std::abs(left) < std::abs(right); };
  swaps_[column] = std::max_element(values + column, values + size_, smaller) - values;
  SwapRows(column, 1, values);
  if (std::abs(values[column]) < least_pivot_) values[column] = least_pivot_;
  const double inverse = 1 / values[column];
  for (std::size_t row = column + 1; row < size_; ++row) values[row] *= inverse;
}

void DenseLu::SwapRows(std::size_t first, std::size_t width, double* column) const {
  for (std::size_t row = first; row < first + width; ++row)
    std::swap(column[row], column[swaps_[row]]);
}

// Applies the factored columns from `first` to the columns from `from` to `to`.
void DenseLu::Update(std::size_t first, std::size_t width, std::size_t from, std::size_t to) {
  const std::size_t end = first + width;
  for (std::size_t column = from; column < to; ++column) {
    double* values = Column(column);
    SwapRows(first, width, values);
    for (std::size_t k = first; k < end; ++k) {
      if (values[k] != 0)
        Vectorised<SubtractMultiple>(values + k + 1, Column(k) + k + 1, values[k], end - k - 1);
    }
  }
  const std::size_t tiled_to = width % kTile == 0 ? from + (to - from) / kTile * kTile : from;
  for (std::size_t row = end; row < size_; row += kRowBlock) {
    const std::size_t count = std::min(kRowBlock, size_ - row);
    for (std::size_t column = from; column < tiled_to; column += kTile) {
      for (std::size_t k = first; k < end; k += kTile) {
        if (IsZeroTile(Column(column) + k, size_)) continue;
        Vectorised<SubtractTile>(Column(column) + row, Column(k) + row, Column(column) + k, size_,
                                 count);
      }
    }
    for (std::size_t column = tiled_to; column < to; ++column) {
      for (std::size_t k = first; k < end; ++k) {
        Vectorised<SubtractMultiple>(Column(column) + row, Column(k) + row, Column(column)[k],
                                     count);
      }
    }
  }
}

void DenseLu::Solve(std::span<double> vector) const {
  SwapRows(0, size_, vector.data());
  Vectorised<Substitute>(factors_.data(), size_, vector.data());
}

double DenseLu::SmallestPivot() const {
  double smallest = HUGE_VAL;
  for (std::size_t k = 0; k < size_; ++k) smallest = std::min(smallest, std::abs(Column(k)[k]));
  return smallest;
}

void DenseLu::SolveTransposed(std::span<double> vector) const {
  double* x = vector.data();
  for (std::size_t k = 0; k < size_; ++k) {
    x[k] = (x[k] - std::inner_product(x, x + k, Column(k), 0.0)) / Column(k)[k];
  }
  for (std::size_t k = size_; k-- > 0;) {
    x[k] -= std::inner_product(x + k + 1, x + size_, Column(k) + k + 1, 0.0);
  }
  for (std::size_t k = size_; k-- > 0;) std::swap(x[k], x[swaps_[k]]);
}

}  // namespace aftershock::native_solver
