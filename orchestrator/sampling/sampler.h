// Turns an event's uncertain losses into a few weighted points, each of which is one solve.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "orchestrator/events/event_set.h"
#include "orchestrator/study/study.h"

namespace aftershock {

// A shock of -100% has no solution, so no point has a larger loss ratio than this.
inline constexpr double kLargestRatio = 0.99;

// One point, a low and a high point, or Monte Carlo samples.
struct EventPoints {
  std::vector<double> weights;  // they add up to 1
  // Point after point, each with one shock for every cell of the events' grid.
  std::vector<double> shocks;
  std::optional<double> spread_factor;  // see EventResults

  std::size_t size() const { return weights.size(); }
  std::span<const double> Shocks(std::size_t point) const {
    const std::size_t width = shocks.size() / size();
    return std::span(shocks).subspan(point * width, width);
  }
};

// Points are drawn when asked for, since a large study's do not fit in memory.
class Sampler {
 public:
  // A cell's shock is its loss ratio times its entry in `shock_factors`.
  Sampler(const UncertaintySettings& settings, std::vector<double> shock_factors);

  // The result depends on the settings and this event alone. Safe to call from many threads.
  EventPoints Draw(const Event& event) const;
  // As Draw(event).size(), but quick.
  std::size_t PointCount(const Event& event) const;
  // "mean", "low", "high", or a sample's number from 1.
  std::string PointLabel(const Event& event, std::size_t point) const;

  std::size_t shock_count() const { return shock_factors_.size(); }

 private:
  UncertaintySettings settings_;
  std::vector<double> shock_factors_;
};

}  // namespace aftershock
