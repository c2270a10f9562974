#include "orchestrator/risk/harm.h"

#include <cmath>
#include <numeric>
#include <span>
#include <utility>

namespace aftershock {
namespace {

// The harm in each cell, for each solve of an event.
class CellHarms {
 public:
  CellHarms(const RiskOutput& output, const EventResults& results, std::size_t offset)
      : solves_(results.weights.size()), harms_(output.grid.size() * solves_) {
    const std::size_t stride = results.values.size() / solves_;
    for (std::size_t i = 0; i < output.components.size(); ++i) {
      const OutputComponent& component = output.components[i];
      const double factor = HarmOfUnitResult(output, component);
      for (std::size_t solve = 0; solve < solves_; ++solve) {
        harms_[component.cell * solves_ + solve] +=
            factor * results.values[solve * stride + offset + i];
      }
    }
  }

  std::span<const double> Of(std::size_t cell) const {
    return std::span(harms_).subspan(cell * solves_, solves_);
  }

 private:
  std::size_t solves_;
  std::vector<double> harms_;
};

Moments PointMoments(std::span<const double> harms, const EventResults& results) {
  const std::vector<double>& weights = results.weights;
  const double mean = std::inner_product(harms.begin(), harms.end(), weights.begin(), 0.0);
  if (results.spread_factor && harms.size() == 2) {
    return {mean, *results.spread_factor * std::abs(harms[1] - harms[0])};
  }
  double variance = 0;
  for (std::size_t i = 0; i < harms.size(); ++i) {
    variance += weights[i] * (harms[i] - mean) * (harms[i] - mean);
  }
  return {mean, std::sqrt(variance)};
}

Moments SampleMoments(std::span<const double> samples) {
  const auto count = static_cast<double>(samples.size());
  const double mean = std::accumulate(samples.begin(), samples.end(), 0.0) / count;
  double squares = 0;
  for (const double sample : samples) squares += (sample - mean) * (sample - mean);
  return {mean, count > 1 ? std::sqrt(squares / (count - 1)) : 0};
}

LevelHarm SumMoments(const Level& level, const std::vector<Moments>& cells, double correlation) {
  LossSum loss;
  LossSum gain;
  for (const std::size_t cell : level.cells) {
    const Moments& harm = cells[cell];
    (harm.mean > 0 ? loss : gain)
        .Add({std::abs(harm.mean) / level.divisor, harm.sd / level.divisor});
  }
  return {loss.Total(correlation), gain.Total(correlation), level.base};
}

LevelHarm SumSamples(const Level& level, const std::vector<Moments>& cells, const CellHarms& harms,
                     bool keep_samples) {
  std::vector<double> loss(harms.Of(0).size());
  std::vector<double> gain(loss.size());
  for (const std::size_t cell : level.cells) {
    const bool is_loss = cells[cell].mean > 0;
    std::vector<double>& sums = is_loss ? loss : gain;
    const double factor = (is_loss ? 1 : -1) / level.divisor;
    const std::span<const double> samples = harms.Of(cell);
    for (std::size_t i = 0; i < sums.size(); ++i) sums[i] += factor * samples[i];
  }
  LevelHarm harm{SampleMoments(loss), SampleMoments(gain), level.base};
  if (keep_samples) {
    harm.loss_samples = std::move(loss);
    harm.gain_samples = std::move(gain);
  }
  return harm;
}

}  // namespace

double HarmOfUnitResult(const RiskOutput& output, const OutputComponent& component) {
  const double sign = output.adverse_rise ? 1 : -1;
  return output.change ? sign : sign * component.base / 100;
}

std::vector<Level> LevelsOf(const RiskOutput& output) {
  const CellGrid& grid = output.grid;
  std::vector<Level> levels(1);
  for (const std::string& region : grid.regions) levels.push_back({.region = region});
  for (const std::string& sector : grid.sectors) levels.push_back({.sector = sector});
  for (std::size_t cell = 0; cell < grid.size(); ++cell) {
    const std::size_t sector = grid.SectorOf(cell);
    const std::size_t region = grid.RegionOf(cell);
    levels[0].cells.push_back(cell);
    if (!grid.regions.empty()) levels[1 + region].cells.push_back(cell);
    if (!grid.sectors.empty()) levels[1 + grid.regions.size() + sector].cells.push_back(cell);
    if (!grid.regions.empty() && !grid.sectors.empty()) {
      levels.push_back({grid.sectors[sector], grid.regions[region], {cell}});
    }
  }
  std::vector<double> bases(grid.size());
  for (const OutputComponent& component : output.components) {
    bases.at(component.cell) += component.base;
  }
  for (Level& level : levels) {
    if (output.mean_total) level.divisor = static_cast<double>(level.cells.size());
    for (const std::size_t cell : level.cells) level.base += bases[cell];
    level.base /= level.divisor;
  }
  return levels;
}

std::vector<LevelHarm> OutputHarm(const RiskOutput& output, const std::vector<Level>& levels,
                                  const EventResults& results, std::size_t offset,
                                  const RiskSettings& settings) {
  const CellHarms harms(output, results, offset);
  std::vector<Moments> cells(output.grid.size());
  for (std::size_t cell = 0; cell < cells.size(); ++cell) {
    cells[cell] = PointMoments(harms.Of(cell), results);
  }
  const bool empirical = settings.statistics == Statistics::kSamplesEmpirical;
  std::vector<LevelHarm> sums;
  sums.reserve(levels.size());
  for (const Level& level : levels) {
    sums.push_back(settings.statistics == Statistics::kPoints
                       ? SumMoments(level, cells, settings.correlation)
                       : SumSamples(level, cells, harms, empirical));
  }
  return sums;
}

std::vector<LevelHarm> DirectHarm(const Event& event, const std::vector<Level>& levels,
                                  double correlation) {
  std::vector<const CellLoss*> damaged(levels.front().cells.size());
  for (const CellLoss& loss : event.cells) damaged[loss.cell] = &loss;
  std::vector<LevelHarm> sums(levels.size());
  for (std::size_t i = 0; i < levels.size(); ++i) {
    LossSum sum;
    for (const std::size_t cell : levels[i].cells) {
      if (damaged[cell] == nullptr) continue;
      sum.Add({damaged[cell]->mean, damaged[cell]->sd});
      sums[i].range += damaged[cell]->exposed;
    }
    sums[i].loss = sum.Total(correlation);
  }
  return sums;
}

}  // namespace aftershock
