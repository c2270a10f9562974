#include <algorithm>
#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/erf.hpp>
#include <cmath>
#include <numbers>
#include <random>

#include "orchestrator/sampling/rules.h"

namespace aftershock {
namespace {

// Long doubles would be slower, and differ between processors.
using DoublePolicy = boost::math::policies::policy<boost::math::policies::promote_double<false>>;

// The standard fixes the engine and its seeding, but not std::normal_distribution.
class NormalStream {
 public:
  NormalStream(std::uint64_t seed, const std::string& name) {
    std::vector<std::uint32_t> words = {static_cast<std::uint32_t>(seed),
                                        static_cast<std::uint32_t>(seed >> 32)};
    for (const char letter : name) words.push_back(static_cast<unsigned char>(letter));
    std::seed_seq sequence(words.begin(), words.end());
    engine_.seed(sequence);
  }

  double Next() {
    const double uniform = (static_cast<double>(engine_() >> 12) + 0.5) * 0x1p-52;
    return -std::numbers::sqrt2 * boost::math::erfc_inv(2 * uniform, DoublePolicy());
  }

 private:
  std::mt19937_64 engine_;
};

// Maps a standard normal score to the Beta ratio with the same rank.
//
// An inverse Beta function takes microseconds, and a catalogue needs hundreds of millions. So the
// ratio's logit, which is smooth in the score, is interpolated between exact values. An interval is
// interpolated only if that gives the exact value at its middle to within kLargestError.
class RatioQuantile {
 public:
  RatioQuantile(double mean, double sd, bool interpolate)
      : mean_(mean), intervals_(interpolate ? kIntervals : 0), knots_(intervals_.size() + 1) {
    // A variance of mean (1 - mean) or more belongs to no Beta variable.
    const double variance = std::min(sd * sd, 0.999 * mean * (1 - mean));
    sd_ = std::sqrt(variance);
    const double size = mean * (1 - mean) / variance - 1;
    a_ = mean * size;
    b_ = (1 - mean) * size;
  }

  double operator()(double score) {
    if (sd_ == 0) return mean_;
    if (std::min(a_, b_) > kNormalShape) return mean_ + sd_ * score;
    const double place = (score + kReach) / kStep;
    if (place < 0 || place >= static_cast<double>(intervals_.size())) return Exact(score);
    const auto interval = static_cast<std::size_t>(place);
    if (!IsSmooth(interval)) return Exact(score);
    return Interpolated(interval, place - static_cast<double>(interval));
  }

 private:
  static constexpr double kReach = 4;
  static constexpr double kStep = 0.5;
  static constexpr std::size_t kIntervals = 16;
  static constexpr double kLargestError = 1e-4;  // as a share of the ratio
  // Past this the skewness is under 0.001, and the inverse Beta function is slow.
  static constexpr double kNormalShape = 4e6;

  struct Knot {
    double logit = 0;
    double slope = 0;  // for each step
  };

  double Exact(double score) const {
    const double chance = std::erfc(-score / std::numbers::sqrt2) / 2;
    try {
      return boost::math::ibeta_inv(a_, b_, chance, DoublePolicy());
    } catch (const std::exception&) {
      return Bisected(chance);  // Boost's root finder gives up on some extreme shapes
    }
  }

  double Bisected(double chance) const {
    double low = 0;
    double high = 1;
    for (int i = 0; i < 60; ++i) {
      const double middle = (low + high) / 2;
      (boost::math::ibeta(a_, b_, middle, DoublePolicy()) < chance ? low : high) = middle;
    }
    return low;
  }

  // Not finite where the ratio rounds to 0 or 1.
  const Knot& KnotAt(std::size_t index) {
    if (!knots_[index]) {
      const double score = static_cast<double>(index) * kStep - kReach;
      const double ratio = Exact(score);
      const double log_beta = -boost::math::lgamma(a_ + b_, DoublePolicy()) +
                              boost::math::lgamma(a_, DoublePolicy()) +
                              boost::math::lgamma(b_, DoublePolicy());
      const double log_slope =
          log_beta - score * score / 2 - a_ * std::log(ratio) - b_ * std::log1p(-ratio);
      knots_[index] = Knot{std::log(ratio) - std::log1p(-ratio),
                           kStep * std::exp(log_slope) / std::sqrt(2 * std::numbers::pi)};
    }
    return *knots_[index];
  }

  // Cubic Hermite interpolation.
  double Interpolated(std::size_t interval, double t) {
    const Knot& left = KnotAt(interval);
    const Knot& right = KnotAt(interval + 1);
    const double rise = right.logit - left.logit;
    const double logit = left.logit + t * rise +
                         t * (1 - t) * ((1 - t) * (left.slope - rise) - t * (right.slope - rise));
    return 1 / (1 + std::exp(-logit));
  }

  bool IsSmooth(std::size_t interval) {
    if (!intervals_[interval]) {
      const double exact = Exact((static_cast<double>(interval) + 0.5) * kStep - kReach);
      const Knot& left = KnotAt(interval);
      const Knot& right = KnotAt(interval + 1);
      // The cubic rises throughout if neither slope is over three times the average one.
      const bool rising = std::max(left.slope, right.slope) <= 3 * (right.logit - left.logit);
      const double error = std::abs(Interpolated(interval, 0.5) - exact);
      intervals_[interval] = rising && error <= kLargestError * std::min(exact, 1 - exact);
    }
    return *intervals_[interval];
  }

  double mean_;
  double sd_ = 0;
  double a_ = 0;
  double b_ = 0;
  std::vector<std::optional<bool>> intervals_;
  std::vector<std::optional<Knot>> knots_;
};

// With fewer samples, the knots would cost more than they save.
constexpr std::size_t kSamplesWorthInterpolating = 50;

}  // namespace

RatioPoints MonteCarloPoints(const Event& event, const UncertaintySettings& settings) {
  std::vector<RatioQuantile> quantiles;
  quantiles.reserve(event.cells.size());
  for (const CellLoss& cell : event.cells) {
    quantiles.emplace_back(cell.ratio(), cell.spread(),
                           settings.samples >= kSamplesWorthInterpolating);
  }
  const double shared_weight = std::sqrt(settings.correlation);
  const double own_weight = std::sqrt(1 - settings.correlation);

  RatioPoints points;
  points.weights.assign(settings.samples, 1 / static_cast<double>(settings.samples));
  points.ratios.reserve(settings.samples * quantiles.size());
  NormalStream normal(settings.seed, event.id);
  for (std::size_t sample = 0; sample < settings.samples; ++sample) {
    const double shared = shared_weight * normal.Next();
    for (RatioQuantile& quantile : quantiles) {
      const double score = own_weight == 0 ? shared : shared + own_weight * normal.Next();
      points.ratios.push_back(std::clamp(quantile(score), 0.0, settings.max_ratio));
    }
  }
  return points;
}

}  // namespace aftershock
