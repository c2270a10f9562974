#include "orchestrator/risk/level_tally.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "orchestrator/risk/annual_loss.h"

namespace aftershock {
namespace {

void AddToMixture(LossMixture& mixture, double frequency, Moments moments, double range,
                  const std::vector<double>& samples) {
  if (samples.empty()) mixture.AddBeta(frequency, moments, range);
  for (const double sample : samples) {
    mixture.AddSample(frequency / static_cast<double>(samples.size()), sample);
  }
}

std::vector<double> LossesAt(const ExceedanceCurve& curve, const std::vector<double>& periods) {
  std::vector<double> losses(periods.size());
  std::transform(periods.begin(), periods.end(), losses.begin(),
                 [&](double period) { return curve.LossAt(1 / period); });
  return losses;
}

std::vector<std::vector<double>> CurvesOf(const ExceedanceCurve& losses,
                                          const ExceedanceCurve& gains,
                                          const RiskSettings& settings) {
  const std::vector<double>& periods = settings.return_periods;
  const bool wants_sums = std::any_of(settings.kinds.begin(), settings.kinds.end(), [](auto kind) {
    return kind == CurveKind::kAep || kind == CurveKind::kAepTvar;
  });
  const AnnualLosses largest = LargestOfYear(losses, periods);
  const AnnualLosses sums = wants_sums ? SumOfYear(losses, periods, largest) : AnnualLosses();
  std::vector<std::vector<double>> curves;
  for (const CurveKind kind : settings.kinds) {
    switch (kind) {
      case CurveKind::kLoss:
        curves.push_back(LossesAt(losses, periods));
        break;
      case CurveKind::kGain:
        curves.push_back(LossesAt(gains, periods));
        break;
      case CurveKind::kOep:
        curves.push_back(largest.values);
        break;
      case CurveKind::kAep:
        curves.push_back(sums.values);
        break;
      case CurveKind::kOepTvar:
        curves.push_back(largest.tail_means);
        break;
      case CurveKind::kAepTvar:
        curves.push_back(sums.tail_means);
        break;
    }
  }
  return curves;
}

}  // namespace

LevelTally::LevelTally(const Level& level, const TallyPlan& plan)
    : plan_(plan),
      risk_{.sector = level.sector, .region = level.region, .base = level.base},
      losses_(level.base, plan.rarest_share),
      gains_(level.base, plan.rarest_share) {}

void LevelTally::Add(double frequency, const LevelHarm& harm, std::size_t samples) {
  risk_.aal += frequency * harm.loss.mean;
  risk_.aag += frequency * harm.gain.mean;
  if (samples > 0) {
    const double weight = frequency * frequency / static_cast<double>(samples);
    aal_variance_ += weight * harm.loss.sd * harm.loss.sd;
    aag_variance_ += weight * harm.gain.sd * harm.gain.sd;
  }
  if (plan_.scenario) risk_.scenario_sd = harm.loss.sd;
  if (plan_.loss_curves) AddToMixture(losses_, frequency, harm.loss, harm.range, harm.loss_samples);
  if (plan_.gain_curves) AddToMixture(gains_, frequency, harm.gain, harm.range, harm.gain_samples);
}

LevelRisk LevelTally::Finish() && {
  risk_.aal_error = std::sqrt(aal_variance_);
  risk_.aag_error = std::sqrt(aag_variance_);
  const ExceedanceCurve losses = std::move(losses_).Finish();
  risk_.curves = CurvesOf(losses, std::move(gains_).Finish(), plan_.settings);
  if (plan_.scenario) {
    for (const double chance : kScenarioChances) {
      risk_.scenario_losses.push_back(losses.LossAt(chance));
    }
  }
  return std::move(risk_);
}

}  // namespace aftershock
