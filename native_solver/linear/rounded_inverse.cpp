#include "native_solver/linear/rounded_inverse.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "native_solver/hardware/lanes.h"
#include "native_solver/hardware/parallel.h"
#include "native_solver/linear/vectors.h"

namespace aftershock::native_solver {
namespace {

// NOLINTNEXTLINE(modernize-use-using): as Lanes
typedef float SingleLanes __attribute__((vector_size(sizeof(Lanes)), aligned(4), may_alias));

constexpr std::size_t kPanelVectors = 4;
constexpr std::size_t kPanelRows = kPanelVectors * sizeof(SingleLanes) / sizeof(float);

// Arithmetic on numbers near the end of the range is slow, and these change nothing.
float Rounded(double value) { return std::abs(value) < 1e-18 ? 0 : static_cast<float>(value); }

AFTERSHOCK_INLINED void MultiplyPanel(const float* panel, std::span<const float> vector,
                                      float* product) {
  SingleLanes sums[kPanelVectors] = {};
  for (const float factor : vector) {
    AFTERSHOCK_UNROLLED
    for (std::size_t i = 0; i < kPanelVectors; ++i) {
      sums[i] += reinterpret_cast<const SingleLanes*>(panel)[i] * factor;
    }
    panel += kPanelRows;
  }
  AFTERSHOCK_UNROLLED
  for (std::size_t i = 0; i < kPanelVectors; ++i)
    reinterpret_cast<SingleLanes*>(product)[i] = sums[i];
}

}  // namespace

RoundedInverse::RoundedInverse(const DenseLu& factors)
    : size_(factors.size()), panels_((size_ + kPanelRows - 1) / kPanelRows * kPanelRows * size_) {
  InParallel(size_, [&](std::size_t column) {
    std::vector<double> values(size_);
    values[column] = 1;
    factors.Solve(values);
    for (std::size_t row = 0; row < size_; ++row) {
      panels_[(row / kPanelRows * size_ + column) * kPanelRows + row % kPanelRows] =
          Rounded(values[row]);
    }
  });
}

void RoundedInverse::Multiply(std::span<double> vector) const {
  // Single precision has a narrow range, and errors come in all sizes.
  const double largest = Largest(vector);
  if (largest == 0) return;
  std::vector<float> scaled(size_);
  for (std::size_t i = 0; i < size_; ++i) scaled[i] = Rounded(vector[i] / largest);
  std::array<float, kPanelRows> product{};
  for (std::size_t first = 0; first < size_; first += kPanelRows) {
    Vectorised<MultiplyPanel>(&panels_[first * size_], scaled, product.data());
    for (std::size_t i = 0; i < std::min(kPanelRows, size_ - first); ++i) {
      vector[first + i] = product[i] * largest;
    }
  }
}

}  // namespace aftershock::native_solver
