#include "orchestrator/sampling/sampler.h"

#include <algorithm>

#include "orchestrator/sampling/rules.h"

namespace aftershock {
namespace {

bool HasSpread(const Event& event) {
  return std::any_of(event.cells.begin(), event.cells.end(),
                     [](const CellLoss& cell) { return cell.sd > 0; });
}

RatioPoints ChooseRatios(const Event& event, const UncertaintySettings& settings) {
  const bool spread = HasSpread(event);
  if (settings.method == UncertaintyMethod::kMonteCarlo && spread) {
    return MonteCarloPoints(event, settings);
  }
  RatioPoints points = settings.method == UncertaintyMethod::kDiras
                           ? DirasPoints(event, settings.max_ratio)
                           : TwoPoints(event, settings.max_ratio);
  if (spread) return points;
  points.ratios.resize(event.cells.size());
  return {.weights = {1}, .ratios = std::move(points.ratios)};
}

}  // namespace

Sampler::Sampler(const UncertaintySettings& settings, std::vector<ShockRule> rules,
                 TableShocks table_shocks)
    : settings_(settings), rules_(std::move(rules)), table_shocks_(std::move(table_shocks)) {
  for (std::size_t i = 0; i < rules_.size(); ++i) {
    if (!rules_[i].cell) continue;
    const std::size_t cell = *rules_[i].cell;
    if (rules_of_cell_.size() <= cell) rules_of_cell_.resize(cell + 1);
    rules_of_cell_[cell].push_back(i);
  }
}

EventPoints Sampler::Draw(const Event& event) const {
  RatioPoints chosen = ChooseRatios(event, settings_);
  EventPoints points{.weights = std::move(chosen.weights), .spread_factor = chosen.spread_factor};
  points.shocks.resize(points.size() * rules_.size());
  const auto from_table = table_shocks_.find(event.id);
  for (std::size_t point = 0; point < points.size(); ++point) {
    const std::span shocks = std::span(points.shocks).subspan(point * rules_.size());
    for (std::size_t i = 0; i < event.cells.size(); ++i) {
      const double ratio = chosen.ratios[point * event.cells.size() + i];
      if (ratio == 0) continue;  // a negative factor would give -0
      for (const std::size_t rule : rules_of_cell_[event.cells[i].cell]) {
        shocks[rule] = rules_[rule].factor * ratio;
      }
    }
    if (from_table == table_shocks_.end()) continue;
    for (const auto& [rule, value] : from_table->second) shocks[rule] = rules_[rule].factor * value;
  }
  return points;
}

std::size_t Sampler::PointCount(const Event& event) const {
  if (!HasSpread(event)) return 1;
  return settings_.method == UncertaintyMethod::kMonteCarlo ? settings_.samples : 2;
}

std::string Sampler::PointLabel(const Event& event, std::size_t point) const {
  if (!HasSpread(event)) return "mean";
  if (settings_.method == UncertaintyMethod::kMonteCarlo) return std::to_string(point + 1);
  return point == 0 ? "low" : "high";
}

}  // namespace aftershock
