// Anderson's acceleration (1965) of the iteration x ← x - error(x), where the error is linear in x.
//
// Its best points are those of GMRES (Walker and Ni, 2011). But it asks for errors at would-be
// solutions, not for products with directions, so no further sweep is needed to check the last one.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace aftershock::native_solver {

class Accelerator {
 public:
  static constexpr std::size_t kMostSteps = 40;

  // Forgets the last problem, but keeps its memory.
  void Begin();
  // Takes the error measured at `point`, and moves `point` to the next one to try, on the way to an
  // error of at most `target`. False, with `point` as it was, if it has stopped making progress.
  bool Advance(std::span<double> point, std::span<const double> error, double target);

 private:
  bool Restart(std::span<const double> point, std::span<const double> error);
  // False if the point adds nothing to the earlier ones.
  bool Learn(std::span<const double> point, std::span<const double> error);

  // The combination of the points so far that has the least error, and that error.
  std::vector<double> best_;
  std::vector<double> best_error_;
  // Moves of the point, each followed by its effect on the error. The effects are orthonormal.
  std::vector<double> moves_;
  std::size_t steps_ = 0;
  bool restart_due_ = true;
  double error_at_restart_ = 0;
};

}  // namespace aftershock::native_solver
