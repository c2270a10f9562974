// The solutions of the core along one run of steps, from which the next pass's is guessed.
//
// A good guess spares sweeps, and never changes what counts as solved. By itself a run goes on in a
// straight line. A run with fewer steps has been along nearly the same path p(t), so with its help
// the guess is p(t) + c(s) - p(s), where c(s) is the last solution.
#pragma once

#include <span>
#include <vector>

namespace aftershock::native_solver {

class CorePath {
 public:
  // A core of another size than the earlier ones, or one that is not later, starts the path anew.
  void Add(double time, std::span<const double> core);
  // Leaves `core` as it is if too little is known. `earlier` may be empty.
  void Guess(double time, const CorePath& earlier, std::vector<double>& core) const;

 private:
  struct Point {
    double time = 0;
    std::vector<double> core;
  };

  // Adds `weight` times the polynomial through the points around `time`.
  void AddValueAt(double time, double weight, std::span<double> core) const;

  std::vector<Point> points_;
};

}  // namespace aftershock::native_solver
