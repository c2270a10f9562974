#include "native_solver/stepping/core_path.h"

#include <algorithm>
#include <cstddef>

#include "native_solver/linear/vectors.h"

namespace aftershock::native_solver {
namespace {

// More would follow the zigzag of the midpoint method, and not the path.
constexpr std::ptrdiff_t kInterpolatedPoints = 5;
// A longer run keeps only its end, and is no guide to another.
constexpr std::size_t kMostPathPoints = 64;

}  // namespace

void CorePath::Add(double time, std::span<const double> core) {
  if (!points_.empty() &&
      (points_.back().core.size() != core.size() || points_.back().time >= time)) {
    points_.clear();
  }
  if (points_.size() == kMostPathPoints) points_.erase(points_.begin());
  points_.push_back({time, {core.begin(), core.end()}});
}

void CorePath::AddValueAt(double time, double weight, std::span<double> core) const {
  const std::ptrdiff_t count = std::min(kInterpolatedPoints, std::ssize(points_));
  const std::ptrdiff_t next =
      std::ranges::lower_bound(points_, time, {}, &Point::time) - points_.begin();
  const std::span<const Point> near(
      points_.begin() +
          std::clamp<std::ptrdiff_t>(next - count / 2, 0, std::ssize(points_) - count),
      count);
  for (const Point& point : near) {
    double lagrange = weight;
    for (const Point& other : near) {
      if (&other != &point) lagrange *= (time - other.time) / (point.time - other.time);
    }
    AddScaled(core, lagrange, point.core);
  }
}

void CorePath::Guess(double time, const CorePath& earlier, std::vector<double>& core) const {
  if (points_.empty() || points_.back().core.size() != core.size()) return;
  const Point& last = points_.back();
  if (earlier.points_.size() > std::min<std::size_t>(points_.size(), 2) &&
      earlier.points_.front().core.size() == core.size() &&
      earlier.points_.front().time <= last.time) {
    core = last.core;
    earlier.AddValueAt(time, 1, core);
    earlier.AddValueAt(last.time, -1, core);
  } else if (points_.size() > 1) {
    const Point& before = points_[points_.size() - 2];
    const double ahead = (time - last.time) / (last.time - before.time);
    Combine(core, 1 + ahead, last.core, -ahead, before.core);
  }
}

}  // namespace aftershock::native_solver
