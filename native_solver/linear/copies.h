// Copies between places that are known in advance. A model's arrays make most of them regular, so
// they are kept as stretches, which are far shorter to read than a list of places.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "native_solver/linear/equation_matrix.h"

namespace aftershock::native_solver {

class Copies {
 public:
  // To `count` neighbouring places, from places that lie `step` apart.
  struct Stretch {
    Id to = 0;
    Id count = 0;
    Id from = 0;
    std::int32_t step = 0;
  };

  void Append(Id to, Id from);
  std::span<const Stretch> stretches() const { return stretches_; }

  // target[to] = scale * source[from]. The two must not overlap.
  void Set(double* target, double scale, const double* source) const;
  // target[to] += scale * source[from]
  void Add(double* target, double scale, const double* source) const;

 private:
  std::vector<Stretch> stretches_;
};

}  // namespace aftershock::native_solver
