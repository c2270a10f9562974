// Anderson's acceleration (1965) of the iteration x ← x - error(x), where the error is linear in x.
//
// Its best points are those of GMRES (Walker and Ni, 2011). But it asks for errors at would-be
// solutions, not for products with directions, so no further sweep is needed to check the last one.
//
// The error's slope is 1 where the preconditioner was made, and drifts from that as the data move.
// It drifts much the same way on each pass, so what earlier passes learned shapes this one's moves:
// at the drift t, an error q is removed by the move q + t d, where d is the *deviation* of q.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace aftershock::native_solver {

class Accelerator {
 public:
  // For a new preconditioner, or a new path of the data.
  void Forget() {
    moves_.clear();
    deviations_.clear();
  }
  // Starts a problem whose data lie `drift` along their path from the preconditioner's.
  void Begin(double drift, std::size_t most_steps);
  // Takes the error measured at `point`, and moves `point` to the next one to try, on the way to an
  // error of at most `target`. False, with `point` as it was, if it has stopped making progress.
  bool Advance(std::span<double> point, std::span<const double> error, double target);

 private:
  bool Restart(std::span<const double> point, std::span<const double> error);
  // False if the point adds nothing to the earlier ones.
  bool Learn(std::span<const double> point, std::span<const double> error);
  void KeepDeviations();
  void AllowForDrift(std::span<double> point) const;

  // The combination of the points so far that has the least error, and that error.
  std::vector<double> best_;
  std::vector<double> best_error_;
  // Moves of the point, each followed by its effect on the error. The effects are orthonormal.
  std::vector<double> moves_;
  double drift_ = 0;
  // From earlier problems, the latest first: deviations, each followed by its error. The errors are
  // orthonormal.
  std::vector<double> deviations_;
  double furthest_drift_ = 0;  // of those problems
  std::size_t steps_left_ = 0;
  bool restart_due_ = true;
  double error_at_restart_ = 0;
};

}  // namespace aftershock::native_solver
