// Turns an event's uncertain losses into a few weighted points, each of which is one solve.
#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "orchestrator/events/event_set.h"
#include "orchestrator/study/study.h"

namespace aftershock {

// One point, a low and a high point, or Monte Carlo samples.
struct EventPoints {
  std::vector<double> weights;  // they add up to 1
  // Point after point, each with a value for every shocked component.
  std::vector<double> shocks;
  std::optional<double> spread_factor;  // see EventResults

  std::size_t size() const { return weights.size(); }
  std::span<const double> Shocks(std::size_t point) const {
    const std::size_t width = shocks.size() / size();
    return std::span(shocks).subspan(point * width, width);
  }
};

// How the shock to one component follows from an event.
struct ShockRule {
  std::optional<std::size_t> cell;  // whose loss ratio it takes; none for a shock from a table
  double factor = 0;
};

// By event id: shocks that are the same at all of its points, with their positions among the rules.
using TableShocks = std::map<std::string, std::vector<std::pair<std::size_t, double>>>;

// Points are drawn when asked for, since a large study's do not fit in memory.
class Sampler {
 public:
  Sampler(const UncertaintySettings& settings, std::vector<ShockRule> rules,
          TableShocks table_shocks = {});

  // The result depends on the settings and this event alone. Safe to call from many threads.
  EventPoints Draw(const Event& event) const;
  // As Draw(event).size(), but quick.
  std::size_t PointCount(const Event& event) const;
  // "mean", "low", "high", or a sample's number from 1.
  std::string PointLabel(const Event& event, std::size_t point) const;

  std::size_t shock_count() const { return rules_.size(); }

 private:
  UncertaintySettings settings_;
  std::vector<ShockRule> rules_;
  TableShocks table_shocks_;
  std::vector<std::vector<std::size_t>> rules_of_cell_;
};

}  // namespace aftershock
