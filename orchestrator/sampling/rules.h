// The rules that choose an event's points, in loss ratios. See docs/method.md.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "orchestrator/events/event_set.h"
#include "orchestrator/study/study.h"

namespace aftershock {

struct RatioPoints {
  std::vector<double> weights;
  std::vector<double> ratios;  // point after point, each with one for every damaged cell
  std::optional<double> spread_factor;
};

// Rosenblueth's two points, with one weight for the event. Every cell keeps its mean.
RatioPoints TwoPoints(const Event& event, double max_ratio);

// Two points as DIRAS takes them: each cell has its own, rounded to 0.001.
RatioPoints DirasPoints(const Event& event, double max_ratio);

// Beta ratios tied by a Gaussian copula. The seed and the event's id decide the random numbers.
RatioPoints MonteCarloPoints(const Event& event, const UncertaintySettings& settings);

}  // namespace aftershock
