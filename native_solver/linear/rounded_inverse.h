// The inverse of a dense matrix in single precision, to steer an iteration that is run many times.
//
// A product with it reads half the memory of a solve with LU factors, in one stream, and none of
// its steps waits for another.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "native_solver/linear/dense_lu.h"

namespace aftershock::native_solver {

class RoundedInverse {
 public:
  // The matrix must be scaled to entries of about 1, and be well conditioned.
  explicit RoundedInverse(const DenseLu& factors);

  void Multiply(std::span<double> vector) const;

 private:
  std::size_t size_;
  std::vector<float> panels_;  // each of a few rows, column by column; the last is padded
};

}  // namespace aftershock::native_solver
