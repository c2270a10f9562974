#include "orchestrator/solvers/approximate/curve_audit.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>

#include "orchestrator/pipeline/parallel.h"
#include "orchestrator/solvers/approximate/tail_sensitivity.h"

namespace aftershock::approximate {
namespace {

// A steep figure may rest on a few points that are alike, and in one cell of a hundred the true
// error is six times its estimate. So far more is allowed for chance than a normal error needs.
constexpr double kSteepDeviations = 12;

// A mean that is this many standard errors below 0 is taken to stay there.
constexpr double kOutOfReach = 4;

// The effects of a point's error through the mean and through the sd may cancel. Neither is known
// closely, so this share of them is always counted.
constexpr double kUncancelled = 0.3;

// The rates at which the study reads a curve of losses or of gains.
std::vector<double> RatesOfFigures(const RiskSettings& settings, bool gain) {
  const auto wants = [&](CurveKind kind) { return std::ranges::count(settings.kinds, kind) > 0; };
  std::vector<double> rates;
  for (const double period : settings.return_periods) {
    if (wants(gain ? CurveKind::kGain : CurveKind::kLoss)) rates.push_back(1 / period);
    // Where a curve is steep a year seldom has two losses that matter, and aep is close to oep.
    if (!gain && period > 1 && (wants(CurveKind::kOep) || wants(CurveKind::kAep))) {
      rates.push_back(-std::log1p(-1 / period));
    }
  }
  return rates;
}

}  // namespace

// How an event's loss in one measure depends on each of its points.
struct CurveAudit::Exposure {
  struct Point {
    double deviation = 0;  // from the event's mean
    double error = 0;      // times the point's weight
  };

  Moments loss;  // the mean is below 0 where the event lies on the other side
  std::vector<Point> points;
  double mean_error = 0;
  double variance = 0;  // of the deviations
};

bool CurveAudit::Applies(const RiskSettings& settings) {
  return settings.statistics != Statistics::kSamplesEmpirical && settings.period.empty() &&
         !(RatesOfFigures(settings, false).empty() && RatesOfFigures(settings, true).empty());
}

CurveAudit::CurveAudit(const Problem& problem, const Measures& measures)
    : problem_(problem), measures_(measures), thresholds_(measures.all().size()) {
  const double rarest_share = RarestShare(problem.events, problem.study.risk);
  for (const RiskOutput& output : problem.binding.outputs) {
    RiskOutput& cells = cell_outputs_.emplace_back(
        RiskOutput{.grid = output.grid, .change = true, .adverse_rise = true});
    for (std::size_t cell = 0; cell < output.grid.size(); ++cell)
      cells.components.push_back({cell});
    for (const Level& level : levels_.emplace_back(LevelsOf(output))) {
      ranges_.insert(ranges_.end(), 2, level.base);
      mixtures_.insert(mixtures_.end(), 2, LossMixture(level.base, rarest_share));
    }
  }
}

std::vector<Moments> CurveAudit::LossesOf(const EventInBatches& event) const {
  const StudyPoint& first = event.front().point();
  EventResults results{.spread_factor = first.spread_factor};
  double rest = 1;
  for (const PointInBatch& point : event) {
    rest -= results.weights.emplace_back(point.point().weight);
    for (const Measures::Cell& cell : measures_.cells()) {
      results.values.push_back(point.Harm(cell.loss));
    }
  }
  // A pool leaves out the points without shocks.
  const std::size_t count = problem_.sampler.PointCount(problem_.events.events[first.event]);
  if (count > event.size()) results.weights.resize(count, rest / double(count - event.size()));
  results.values.resize(count * measures_.cells().size());

  std::vector<Moments> losses;
  losses.reserve(ranges_.size());
  for (std::size_t i = 0, offset = 0; i < levels_.size();
       offset += cell_outputs_[i++].grid.size()) {
    for (const LevelHarm& harm :
         OutputHarm(cell_outputs_[i], levels_[i], results, offset, problem_.study.risk)) {
      losses.insert(losses.end(), {harm.loss, harm.gain});
    }
  }
  return losses;
}

void CurveAudit::ForEachMeasure(
    Batches batches,
    const std::function<void(std::size_t, const std::vector<EventLosses>&)>& work) const {
  constexpr std::size_t kEventsAtOnce = 256;
  std::vector<EventInBatches> events = EventsOf(batches);
  for (std::size_t first = 0; first < events.size(); first += kEventsAtOnce) {
    std::vector<EventLosses> block(std::min(kEventsAtOnce, events.size() - first));
    ForEachInParallel(block.size(), [&](std::size_t i) {
      EventLosses& event = block[i];
      event.points = std::move(events[first + i]);
      event.frequency = problem_.events.events[event.points.front().point().event].frequency;
      event.by_measure = LossesOf(event.points);
    });
    ForEachInParallel(ranges_.size(), [&](std::size_t measure) { work(measure, block); });
  }
}

void CurveAudit::AddToCurves(Batches batches) {
  ForEachMeasure(batches, [&](std::size_t measure, const std::vector<EventLosses>& events) {
    for (const EventLosses& event : events) {
      mixtures_[measure].AddBeta(event.frequency, event.by_measure[measure], ranges_[measure]);
    }
  });
}

std::vector<CurveAudit::Threshold> CurveAudit::ThresholdsOf(const ExceedanceCurve& curve,
                                                            const ExceedanceCurve& nation,
                                                            bool gain) const {
  std::vector<std::pair<double, double>> margins;  // by loss
  for (const double rate : RatesOfFigures(problem_.study.risk, gain)) {
    const double figure = curve.LossAt(rate);
    const double gap =
        *problem_.study.solver.tolerance * std::max(figure, kNationalShare * nation.LossAt(rate));
    margins.emplace_back(figure + gap, rate - curve.RateAt(figure + gap));
    if (figure > gap) margins.emplace_back(figure - gap, curve.RateAt(figure - gap) - rate);
  }
  std::ranges::sort(margins);
  // Thresholds this close depend on the same events, and the narrowest margin serves them all.
  constexpr double kAlike = 1.1;
  std::vector<Threshold> thresholds;
  for (const auto& [loss, margin] : margins) {
    if (thresholds.empty() || loss > kAlike * thresholds.back().loss) {
      thresholds.push_back({loss, loss > 0 ? std::log(loss) : 0, HUGE_VAL});
    }
    thresholds.back().allowed = std::clamp(margin, 0.0, thresholds.back().allowed);
  }
  return thresholds;
}

void CurveAudit::FinishCurves() {
  std::vector<std::optional<ExceedanceCurve>> curves(mixtures_.size());
  ForEachInParallel(curves.size(),
                    [&](std::size_t i) { curves[i] = std::move(mixtures_[i]).Finish(); });
  ForEachInParallel(curves.size(), [&](std::size_t i) {
    const Measure& measure = measures_.all()[i];
    thresholds_[i] = ThresholdsOf(*curves[i], *curves[measure.national_loss], measure.factor < 0);
  });
}

void CurveAudit::Expose(std::size_t measure, const EventLosses& event, const Coverage& covered,
                        Exposure& exposure) const {
  const Measure& total = measures_.all()[measure];
  const auto moments_of = [&](std::size_t cell) {
    const Moments* sides = &event.by_measure[measures_.cells()[cell].loss];
    return Moments{total.factor * (sides[0].mean - sides[1].mean),
                   std::abs(total.factor) * (sides[0].sd + sides[1].sd)};
  };
  exposure.loss = event.by_measure[measure];
  std::span<const std::size_t> cells = total.cells;
  const bool other_side = !(exposure.loss.mean > 0);
  if (other_side) {
    // The cell that is nearest to this side stands for them all.
    cells = {std::ranges::max_element(cells, {}, [&](auto cell) { return moments_of(cell).mean; }),
             1};
    exposure.loss = moments_of(cells.front());
  }
  exposure.points.clear();
  exposure.mean_error = exposure.variance = 0;
  for (const PointInBatch& place : event.points) {
    const StudyPoint& point = place.point();
    double value = 0;
    double error = cells.size() > 1 ? place.At(measure).error : 0;
    for (const std::size_t cell : cells) {
      if (!other_side && !(moments_of(cell).mean > 0)) continue;
      const std::size_t loss = measures_.cells()[cell].loss;
      const double harm = total.factor * place.Harm(loss);
      value += harm;
      // The point's own total leaves out a cell that is on this side only in the event's mean.
      if (cells.size() == 1 || harm < 0) error += std::abs(total.factor) * place.Error(loss);
    }
    const double deviation = value - exposure.loss.mean;
    exposure.points.push_back(
        {deviation, covered[point.event][point.number] ? point.weight * error : 0});
    exposure.mean_error += exposure.points.back().error;
    exposure.variance += point.weight * deviation * deviation;
  }
}

template <typename Add>
void CurveAudit::ForEachShare(std::size_t measure, const std::vector<EventLosses>& events,
                              const Coverage& covered, const Add& add) const {
  const std::vector<Threshold>& thresholds = thresholds_[measure];
  if (thresholds.empty()) return;
  Exposure exposure;
  for (const EventLosses& event : events) {
    Expose(measure, event, covered, exposure);
    const double error = exposure.mean_error;
    if (!(error > 0) || exposure.loss.mean < -kOutOfReach * error) continue;
    // Blurred by the error, so that slopes also serve a step, and a mean that may change its sign.
    const double blur = 3 * error * error;
    const double mean = std::max(exposure.loss.mean, error);
    const TailSensitivity tail({mean, std::sqrt(exposure.loss.sd * exposure.loss.sd + blur)});
    for (std::size_t number = 0; number < thresholds.size(); ++number) {
      const Threshold& threshold = thresholds[number];
      TailSensitivity::Slopes slopes;
      if (threshold.loss > 0) {
        slopes = tail.At(threshold.loss, threshold.log_loss);
      } else if (exposure.loss.mean < kOutOfReach * error) {
        slopes.mean = mean / error;  // the whole event may come or go
      }
      if (slopes.mean == 0 && slopes.sd == 0) continue;
      const double by_mean = slopes.mean / mean;
      const double by_deviation = slopes.sd / (exposure.variance + blur);
      for (std::size_t i = 0; i < exposure.points.size(); ++i) {
        const double by_sd = by_deviation * exposure.points[i].deviation;
        const double slope = std::max(std::abs(by_mean + by_sd),
                                      kUncancelled * (std::abs(by_mean) + std::abs(by_sd)));
        add(number, event.points[i].point(), event.frequency * slope * exposure.points[i].error);
      }
    }
  }
}

void CurveAudit::AddErrors(Batches batches, const Coverage& covered) {
  ForEachMeasure(batches, [&](std::size_t measure, const std::vector<EventLosses>& events) {
    ForEachShare(measure, events, covered, [&](std::size_t number, const auto&, double share) {
      thresholds_[measure][number].errors.Add(share, 1);
    });
  });
}

bool CurveAudit::FinishErrors() {
  for (std::vector<Threshold>& thresholds : thresholds_) {
    for (Threshold& each : thresholds)
      each.limit = each.errors.Limit(each.allowed, kSteepDeviations);
    std::erase_if(thresholds,
                  [](const Threshold& each) { return each.errors.largest_share() <= each.limit; });
  }
  return std::ranges::all_of(thresholds_, &std::vector<Threshold>::empty);
}

void CurveAudit::RuleOut(Batches batches, Coverage& covered) const {
  std::vector<std::vector<const StudyPoint*>> blamed(thresholds_.size());
  ForEachMeasure(batches, [&](std::size_t measure, const std::vector<EventLosses>& events) {
    ForEachShare(measure, events, covered,
                 [&](std::size_t number, const StudyPoint& point, double share) {
                   if (share > thresholds_[measure][number].limit)
                     blamed[measure].push_back(&point);
                 });
  });
  for (const std::vector<const StudyPoint*>& points : blamed) {
    for (const StudyPoint* point : points) covered[point->event][point->number] = false;
  }
}

}  // namespace aftershock::approximate
