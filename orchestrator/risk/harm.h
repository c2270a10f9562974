// One event's losses and gains in one variable, at every level of aggregation.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "orchestrator/events/loss_sum.h"
#include "orchestrator/risk/risk.h"

namespace aftershock {

// The nation, a region, a sector or a cell.
struct Level {
  std::string sector;
  std::string region;
  std::vector<std::size_t> cells;
  double divisor = 1;  // the number of cells, where the total is a mean
  double base = 0;
};

// In the order of VariableRisk::levels.
std::vector<Level> LevelsOf(const RiskOutput& output);

// The harm that a result of 1 does in its cell.
double HarmOfUnitResult(const RiskOutput& output, const OutputComponent& component);

struct LevelHarm {
  Moments loss;
  Moments gain;
  double range = 0;  // the upper end of their Beta distributions
  // Kept only for the empirical fit. Either may be negative in a sample.
  std::vector<double> loss_samples;
  std::vector<double> gain_samples;
};

// `offset` is where the output's components start among the values of one solve.
std::vector<LevelHarm> OutputHarm(const RiskOutput& output, const std::vector<Level>& levels,
                                  const EventResults& results, std::size_t offset,
                                  const RiskSettings& settings);

std::vector<LevelHarm> DirectHarm(const Event& event, const std::vector<Level>& levels,
                                  double correlation);

}  // namespace aftershock
