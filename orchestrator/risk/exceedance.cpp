#include "orchestrator/risk/exceedance.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace aftershock {
namespace {

// The loss at which `exceeds` turns false.
template <typename Test>
double Bisect(double low, double high, Test exceeds) {
  constexpr int kMostHalvings = 120;
  for (int i = 0; i < kMostHalvings && high - low > 1e-13 * high; ++i) {
    const double middle = (low + high) / 2;
    (exceeds(middle) ? low : high) = middle;
  }
  return high;
}

}  // namespace

void MergeSteps(std::vector<LossStep>& steps, double resolution) {
  std::sort(steps.begin(), steps.end(), [](const LossStep& a, const LossStep& b) {
    return a.loss != b.loss ? a.loss < b.loss : a.rate < b.rate;
  });
  std::size_t kept = 0;
  for (std::size_t next = 0; next < steps.size();) {
    LossStep merged = steps[next++];
    const double limit = merged.loss * (1 + resolution);
    for (; next < steps.size() && steps[next].loss <= limit; ++next) {
      merged.rate += steps[next].rate;
      merged.loss += (steps[next].loss - merged.loss) * (steps[next].rate / merged.rate);
    }
    steps[kept++] = merged;
  }
  steps.resize(kept);
}

ExceedanceCurve::ExceedanceCurve(const std::vector<DensityPanel>& panels,
                                 std::vector<LossStep> steps, double total_rate,
                                 std::function<double(double loss)> exact_rate)
    : total_rate_(total_rate), exact_rate_(std::move(exact_rate)) {
  MergeSteps(steps, 0);
  std::vector<double> ends = {0};
  for (const LossStep& step : steps) ends.push_back(step.loss);
  const auto step_ends = static_cast<std::ptrdiff_t>(ends.size());
  for (const DensityPanel& panel : panels) {
    ends.insert(ends.end(), {panel.low, panel.high});
    const double half_width = std::log(panel.high / panel.low) / 2;
    PanelValues scaled = panel.density;
    for (double& value : scaled) value *= half_width;
    smooth_.push_back({std::log(panel.low) + half_width, half_width, UpperIntegral(scaled)});
  }
  std::inplace_merge(ends.begin(), ends.begin() + step_ends, ends.end());
  ends.erase(std::unique(ends.begin(), ends.end()), ends.end());

  // From the top down, so that the rare losses keep their digits.
  pieces_.resize(ends.size());
  std::size_t step = steps.size();
  int panel = static_cast<int>(panels.size()) - 1;
  double step_rate = 0;
  double smooth_rate = 0;
  for (std::size_t i = ends.size(); i-- > 0;) {
    while (step > 0 && steps[step - 1].loss > ends[i]) step_rate += steps[--step].rate;
    while (panel >= 0 && panels[panel].low > ends[i]) smooth_rate += smooth_[panel--].rate.From(-1);
    const bool inside = panel >= 0 && ends[i] < panels[panel].high;
    pieces_[i] = {ends[i], step_rate + smooth_rate, inside ? panel : -1};
  }
  has_corners_ = step_rate > 1e-3 * total_rate;
}

double ExceedanceCurve::RateIn(const Piece& piece, double loss) const {
  if (piece.smooth < 0) return piece.constant;
  const Smooth& smooth = smooth_[piece.smooth];
  return piece.constant + smooth.rate.From((std::log(loss) - smooth.centre) / smooth.half_width);
}

std::vector<ExceedanceCurve::Piece>::const_iterator ExceedanceCurve::PieceAfter(double loss) const {
  return std::partition_point(pieces_.begin(), pieces_.end(),
                              [loss](const Piece& piece) { return piece.low <= loss; });
}

double ExceedanceCurve::RateAt(double loss) const {
  if (!(loss > 0)) return total_rate_;
  return exact_rate_ ? exact_rate_(loss) : RateIn(*(PieceAfter(loss) - 1), loss);
}

double ExceedanceCurve::LossAt(double rate) const {
  // Frequencies that add up to exactly 1/T must not miss it by rounding.
  const double limit = rate * (1 + 1e-9);
  if (total_rate_ <= limit) return 0;
  if (!exact_rate_) return PanelLossAt(limit);
  constexpr double kPanelError = 1e-5;
  const double low = PanelLossAt(rate * (1 + kPanelError));
  const double high = PanelLossAt(rate * (1 - kPanelError));
  if (high - low <= 1e-4 * high) return PanelLossAt(limit);
  const auto exceeds = [&](double loss) { return exact_rate_(loss) > rate * (1 + 1e-14); };
  return exceeds(low) ? Bisect(low, high, exceeds) : low;
}

double ExceedanceCurve::PanelLossAt(double rate) const {
  const auto above = std::partition_point(pieces_.begin(), pieces_.end(), [&](const Piece& piece) {
    return RateIn(piece, piece.low) > rate;
  });
  if (above == pieces_.begin()) return 0;
  const Piece& piece = *(above - 1);
  const auto exceeds = [&](double loss) { return RateIn(piece, loss) > rate; };
  return exceeds(above->low) ? above->low : Bisect(piece.low, above->low, exceeds);
}

template <typename Transform>
double ExceedanceCurve::IntegratePiece(const Piece& piece, double low, double high,
                                       Transform transform) const {
  if (piece.smooth < 0) return transform(piece.constant) * (high - low);
  const auto value = [&](double loss) { return transform(RateIn(piece, loss)); };
  // Over a small part of a panel, Gauss's two-point rule is enough.
  if (high - low <= 0.1 * low * std::min(0.5, smooth_[piece.smooth].half_width)) {
    const double middle = (low + high) / 2;
    const double offset = (high - low) / 2 * std::numbers::inv_sqrt3;
    return (value(middle - offset) + value(middle + offset)) * (high - low) / 2;
  }
  const double span = std::log(high / low);
  const int parts = static_cast<int>(span) + 1;
  const double half_width = span / parts / 2;
  double sum = 0;
  for (int part = 0; part < parts; ++part) {
    for (std::size_t k = 0; k < kPanelNodes; ++k) {
      const double loss = low * std::exp(half_width * (2 * part + 1 + kGaussNodes[k]));
      sum += kGaussWeights[k] * value(loss) * loss;
    }
  }
  return sum * half_width;
}

template <typename Transform>
double ExceedanceCurve::Integrate(double low, double high, Transform transform) const {
  auto next = PieceAfter(low);
  double sum = 0;
  for (; next != pieces_.end() && low < high; ++next) {
    const double end = std::min(high, next->low);
    sum += IntegratePiece(*(next - 1), low, end, transform);
    low = end;
  }
  return sum;
}

double ExceedanceCurve::RateIntegral(double low, double high) const {
  return Integrate(low, high, [](double rate) { return rate; });
}

double ExceedanceCurve::ChanceIntegralAbove(double low) const {
  return Integrate(low, largest_loss(), [](double rate) { return -std::expm1(-rate); });
}

}  // namespace aftershock
