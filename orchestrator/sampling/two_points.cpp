#include <algorithm>
#include <cmath>

#include "orchestrator/sampling/rules.h"

namespace aftershock {
namespace {

// The weight of the high point that keeps the skewness of a Beta variable on [0, 1].
double HighWeight(double mean, double sd) {
  if (sd == 0) return 0.5;
  const double skewness = 2 * sd * (1 - 2 * mean) / (mean * (1 - mean) + sd * sd);
  const double root = std::hypot(2, skewness);
  // The smaller weight, (1 - |skewness| / root) / 2, written so that nothing cancels.
  const double smaller = 2 / (root * (root + std::abs(skewness)));
  return skewness > 0 ? smaller : 1 - smaller;
}

// Halves go to the even neighbour, as in the .NET that DIRAS is written in.
double ToThousandths(double value) { return std::nearbyint(value * 1000) / 1000; }

}  // namespace

RatioPoints TwoPoints(const Event& event, double max_ratio) {
  double mean = 0;
  double sd = 0;
  double exposed = 0;
  for (const CellLoss& cell : event.cells) {
    mean += std::min(cell.mean, max_ratio * cell.exposed);
    sd += cell.sd;
    exposed += cell.exposed;
  }
  const double high = HighWeight(mean / exposed, sd / exposed);
  const double low = 1 - high;

  const std::size_t count = event.cells.size();
  RatioPoints points{.weights = {low, high}, .ratios = std::vector<double>(2 * count)};
  for (std::size_t i = 0; i < count; ++i) {
    const double ratio = std::min(event.cells[i].ratio(), max_ratio);
    const double gap = std::min(
        {event.cells[i].spread() / std::sqrt(low * high), ratio / high, (max_ratio - ratio) / low});
    points.ratios[i] = std::max(ratio - high * gap, 0.0);
    points.ratios[count + i] = std::min(ratio + low * gap, max_ratio);
  }
  return points;
}

RatioPoints DirasPoints(const Event& event, double max_ratio) {
  const std::size_t count = event.cells.size();
  RatioPoints points{.ratios = std::vector<double>(2 * count)};
  double weight_sum = 0;
  double root_sum = 0;
  for (std::size_t i = 0; i < count; ++i) {
    const double ratio = std::min(event.cells[i].ratio(), max_ratio);
    const double spread = event.cells[i].spread();
    const double high = HighWeight(ratio, spread);
    const double odds = std::sqrt(high / (1 - high));
    points.ratios[i] = std::clamp(ToThousandths(ratio - spread * odds), 0.0, max_ratio);
    points.ratios[count + i] = std::clamp(ToThousandths(ratio + spread / odds), 0.0, max_ratio);
    const double rounded = ToThousandths(high);
    weight_sum += rounded;
    root_sum += std::sqrt(rounded * (1 - rounded));
  }
  const double high = weight_sum / static_cast<double>(count);
  points.weights = {1 - high, high};
  points.spread_factor = root_sum / static_cast<double>(count);
  return points;
}

}  // namespace aftershock
