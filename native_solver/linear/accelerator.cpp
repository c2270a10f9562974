#include "native_solver/linear/accelerator.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "native_solver/linear/tuning.h"
#include "native_solver/linear/vectors.h"

namespace aftershock::native_solver {
namespace {

void TakeAway(std::span<double> from, double amount, std::span<const double> vector) {
  AddScaled(from, -amount, vector);
}

// A step of Gram-Schmidt on the second vectors of pairs, which the first ones follow. The last pair
// is dropped, and false returned, if no more than `least_novelty` of its length is left.
bool MakeLastOrthonormal(std::vector<double>& pairs, std::size_t size, double least_novelty) {
  const std::span<double> pair = std::span(pairs).last(2 * size);
  const double whole = Length(pair.last(size));
  for (std::size_t start = 0; start + pair.size() < pairs.size(); start += pair.size()) {
    const std::span<const double> earlier = std::span(pairs).subspan(start, pair.size());
    TakeAway(pair, Dot(pair.last(size), earlier.last(size)), earlier);
  }
  const double novel = Length(pair.last(size));
  if (!(novel > least_novelty * whole)) {
    pairs.resize(pairs.size() - pair.size());
    return false;
  }
  SetScaled(pair, 1 / novel, pair.data());
  return true;
}

}  // namespace

void Accelerator::Begin(double drift, std::size_t most_steps) {
  KeepDeviations();
  drift_ = drift;
  moves_.clear();
  steps_left_ = most_steps;
  restart_due_ = true;
  error_at_restart_ = HUGE_VAL;
}

bool Accelerator::Restart(std::span<const double> point, std::span<const double> error) {
  const double length = Length(error);
  if (!(length < error_at_restart_ / 2)) return false;
  error_at_restart_ = length;
  best_.assign(point.begin(), point.end());
  best_error_.assign(error.begin(), error.end());
  moves_.clear();
  return true;
}

bool Accelerator::Learn(std::span<const double> point, std::span<const double> error) {
  const std::size_t size = point.size();
  moves_.insert(moves_.end(), point.begin(), point.end());
  moves_.insert(moves_.end(), error.begin(), error.end());
  const std::span<double> pair = std::span(moves_).last(2 * size);
  const std::span<double> move = pair.first(size);
  const std::span<double> effect = pair.last(size);
  TakeAway(move, 1, best_);
  TakeAway(effect, 1, best_error_);
  if (!MakeLastOrthonormal(moves_, size, tuning::kLeastNovelty)) return false;
  const double amount = Dot(best_error_, effect);
  TakeAway(best_, amount, move);
  TakeAway(best_error_, amount, effect);
  return true;
}

void Accelerator::KeepDeviations() {
  if (moves_.empty() || drift_ == 0) return;
  const std::size_t size = best_.size();
  const std::vector<double> older = std::exchange(deviations_, moves_);
  furthest_drift_ = std::max(older.empty() ? 0 : furthest_drift_, std::abs(drift_));
  for (std::size_t start = 0; start < deviations_.size(); start += 2 * size) {
    const auto move = std::span(deviations_).subspan(start, size);
    Combine(move, 1 / drift_, move, -1 / drift_,
            std::span(deviations_).subspan(start + size, size));
  }
  for (std::size_t start = 0;
       start < older.size() && deviations_.size() < 2 * size * tuning::kMostDeviations;
       start += 2 * size) {
    const auto pair = std::span(older).subspan(start, 2 * size);
    deviations_.insert(deviations_.end(), pair.begin(), pair.end());
    MakeLastOrthonormal(deviations_, size, tuning::kLeastOlderNovelty);
  }
}

// This only chooses the next point to try, so where it misleads it costs sweeps, never accuracy.
void Accelerator::AllowForDrift(std::span<double> point) const {
  if (!(std::abs(drift_) < tuning::kFurthestReach * furthest_drift_)) return;
  const std::size_t size = point.size();
  for (std::size_t start = 0; start < deviations_.size(); start += 2 * size) {
    const auto pair = std::span(deviations_).subspan(start, 2 * size);
    TakeAway(point, drift_ * Dot(best_error_, pair.last(size)), pair.first(size));
  }
}

bool Accelerator::Advance(std::span<double> point, std::span<const double> error, double target) {
  if (steps_left_ == 0) return false;
  --steps_left_;
  if (restart_due_ && !Restart(point, error)) return false;
  const bool stalled = !restart_due_ && !Learn(point, error);
  // Then the best point itself is tried. If it fails, what was learned is of no more use.
  restart_due_ = stalled || Length(best_error_) <= target / 2;
  std::ranges::copy(best_, point.begin());
  if (restart_due_) return true;
  TakeAway(point, 1, best_error_);
  AllowForDrift(point);
  return true;
}

}  // namespace aftershock::native_solver
