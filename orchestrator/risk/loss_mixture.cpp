#include "orchestrator/risk/loss_mixture.h"

#include <algorithm>
#include <bit>
#include <boost/math/special_functions/beta.hpp>
#include <cmath>
#include <limits>
#include <numbers>
#include <utility>

#include "native_solver/vectorised.h"

namespace aftershock {
namespace {

// Widths are in the logarithm of the loss. The tree reaches this far to either side of its scale.
constexpr double kTreeReach = 64;
constexpr double kWidestPanel = 8;
constexpr double kNarrowestPanel = 1.0 / (1 << 20);

// A loss whose standard deviation is below this share of its mean is a step.
constexpr double kStepSpread = 1e-5;
// Narrow Betas share no panels, so a tree that has grown large takes more of them as steps.
constexpr std::size_t kCrowdedNodes = 16384;
constexpr double kCrowdedStepSpread = 5e-4;

// Logarithms of densities, relative to the rarest that matters: below the first a tail is left out,
// and below the second it may be followed less closely.
constexpr double kNegligibleDensity = -14;
constexpr double kMinorDensity = -5;

constexpr std::size_t kExactSamples = 16384;
constexpr double kSampleResolution = 2e-3;

// A few events can leave wide gaps between their losses, where a quantile depends on tails that the
// panels leave out. Up to this many are therefore kept for exact evaluation.
constexpr std::size_t kFewEvents = 64;

constexpr double kNoRest = -std::numeric_limits<double>::infinity();

// In single precision, which is ample for a density, and with no branch or call, so that a panel's
// nodes share one vector. It is 2ⁿ·exp(r) with |r| ≤ ln(2)/2, and exp(r) by Taylor's series.
AFTERSHOCK_INLINED float Exponential(float x) {
  constexpr float kRounder = 0x1.8p23F;    // adding it leaves a whole number in the lowest bits
  constexpr float kLogTwo = 0.693359375F;  // it has few bits, so that its multiples are exact
  constexpr auto kLogTwoRest = float(std::numbers::ln2 - kLogTwo);
  const float shifted = x * std::numbers::log2e_v<float> + kRounder;
  const float n = shifted - kRounder;
  const float r = (x - n * kLogTwo) - n * kLogTwoRest;
  const float r2 = r * r;
  const float high = (1.0F / 24 + r * (1.0F / 120)) + r2 * (1.0F / 720 + r * (1.0F / 5040));
  const float series = 1 + (r + r2 * ((0.5F + r * (1.0F / 6)) + r2 * high));
  const std::int32_t power =
      std::bit_cast<std::int32_t>(shifted) - std::bit_cast<std::int32_t>(kRounder);
  return series * std::bit_cast<float>(std::min(std::max(power + 127, 0), 254) << 23);
}

double RestOf(double fraction) { return fraction < 1 ? std::log1p(-fraction) : kNoRest; }

// Adds one Beta's density, times its rate, at the nodes of some panels. A panel is one vector,
// whose every step waits for the one before, so each stage is taken for all the panels in turn.
template <typename Beta, typename Panels, typename Node>
AFTERSHOCK_INLINED void AddAtNodes(const Beta& beta, const Panels& panels, Node* nodes) {
  std::array<float, Panels::kMost * kPanelNodes> values;
  for (std::size_t i = 0; i < panels.count; ++i) {
    const auto& [node, low, high] = panels.found[i];
    PanelValues own_rests;
    const bool shares_rests = beta.per_range == 1;
    for (std::size_t k = 0; k < kPanelNodes && !shares_rests; ++k) {
      own_rests[k] = RestOf(nodes[node].losses[k] * beta.per_range);
    }
    const double* rests = (shares_rests ? nodes[node].rests : own_rests).data();
    AFTERSHOCK_INDEPENDENT
    AFTERSHOCK_NOT_UNROLLED
    for (std::size_t k = 0; k < kPanelNodes; ++k) {
      const double position = (low + high) / 2 + (high - low) / 2 * kGaussNodes[k];
      values[i * kPanelNodes + k] = float(beta.LogDensity(position, rests[k]));
    }
  }
  for (std::size_t i = 0; i < panels.count * kPanelNodes; ++i) values[i] = Exponential(values[i]);
  const double rate = beta.rate;
  for (std::size_t i = 0; i < panels.count; ++i) {
    double* density = nodes[panels.found[i].node].density.data();
    AFTERSHOCK_INDEPENDENT
    AFTERSHOCK_NOT_UNROLLED
    for (std::size_t k = 0; k < kPanelNodes; ++k) density[k] += rate * values[i * kPanelNodes + k];
  }
}

double ChanceAbove(double a, double b, double fraction) {
  namespace policies = boost::math::policies;
  using Policy = policies::policy<policies::promote_double<false>>;
  return fraction < 1 ? boost::math::ibetac(a, b, fraction, Policy()) : 0;
}

// The remainder of Stirling's formula for log Gamma(x). With it, the normalising constant of a
// narrow Beta does not come from a difference of huge numbers.
double StirlingRemainder(double x) {
  constexpr int kShift = 6;
  const auto series = [](double y) {
    const double inverse_square = 1 / (y * y);
    return (1.0 / 12 - (1.0 / 360 - inverse_square / 1260) * inverse_square) / y;
  };
  if (x >= kShift) return series(x);
  const double shifted = x + kShift;
  double rising = 1;
  for (int i = 1; i < kShift; ++i) rising *= x + i;
  return series(shifted) + (shifted - 0.5) * std::log(shifted) - (x + 0.5) * std::log(x) -
         std::log(rising) - kShift;
}

}  // namespace

// A panel's end: the logarithm of its loss, and what one Beta is there.
struct LossMixture::Edge {
  double position;
  double fraction;  // of the Beta's range
  double log_density;
};

// Those on which one Beta has been found smooth, and has yet to be added.
struct LossMixture::SmoothPanels {
  static constexpr std::size_t kMost = 32;
  struct Panel {
    std::int32_t node;
    double low;
    double high;
  };
  std::array<Panel, kMost> found;
  std::size_t count = 0;
};

struct LossMixture::Beta {
  double rate;
  double a;
  double b;
  double range;
  double per_range;  // turns a node's loss into a fraction of the range
  double top;        // positions
  double mode;
  double mean;
  double rest_at_mean;
  double log_density_at_mean;
  double lower_tail;  // the log densities that matter below the mode, and above it
  double upper_tail;

  AFTERSHOCK_INLINED double LogDensity(double position, double rest) const {
    return log_density_at_mean + a * (position - mean) + (b - 1) * (rest - rest_at_mean);
  }

  // How much the density between two edges matters, as a logarithm that is at most 0.
  double Importance(const Edge& low, const Edge& high) const {
    if (low.position >= top) return kNoRest;
    if (high.position < mode) return high.log_density - lower_tail;
    if (low.position > mode) return low.log_density - upper_tail;
    return 0;
  }

  // Whether a polynomial follows the density: it must be well clear of the top of the range, where
  // it is singular, and its logarithm must neither slope nor bend much.
  bool IsSmoothOn(const Edge& low, const Edge& high, bool minor) const {
    const double width = high.position - low.position;
    if (width > kWidestPanel || top - high.position < width) return false;
    const double inverse_rest = 1 / (1 - high.fraction);
    const double pull = (b - 1) * high.fraction * inverse_rest;
    if (std::abs(pull) * inverse_rest * width * width > (minor ? 16 : 5)) return false;
    const double low_pull = (b - 1) * low.fraction / (1 - low.fraction);
    return std::max(std::abs(a - pull), std::abs(a - low_pull)) * width <= (minor ? 11 : 5);
  }
};

LossMixture::LossMixture(double usual_range, double rarest_share)
    : scale_(usual_range >= 1e-9 && usual_range <= 1e18 ? usual_range : 1),
      log_rarest_share_(std::log(std::min(rarest_share, 0.01))),
      sample_limit_(kExactSamples) {}

double LossMixture::smallest_loss() const { return scale_ * std::exp(-kTreeReach); }

void LossMixture::Remember(const Part& part) {
  if (parts_.size() <= kFewEvents) parts_.push_back(part);
}

void LossMixture::AddStep(double rate, double loss) {
  if (!(rate > 0)) return;
  if (!steps_.empty() && steps_.back().loss == loss) {
    steps_.back().rate += rate;
  } else {
    steps_.push_back({loss, rate});
  }
}

void LossMixture::AddSample(double rate, double loss) {
  if (!(loss > 0)) return;
  total_rate_ += rate;
  AddStep(rate, loss);
  if (steps_.size() <= sample_limit_) return;
  MergeSteps(steps_, kSampleResolution);
  sample_limit_ = std::max(kExactSamples, 2 * steps_.size());
}

void LossMixture::AddBeta(double rate, Moments loss, double range) {
  if (!(loss.mean > 0 && rate > 0)) return;
  total_rate_ += rate;
  if (loss.mean >= range) range = loss.mean + 10 * loss.sd;
  const double widest_variance = loss.mean * (range - loss.mean);
  const double variance = std::min(loss.sd * loss.sd, 0.999 * widest_variance);
  const double step_sd =
      loss.mean * (nodes_.size() > kCrowdedNodes ? kCrowdedStepSpread : kStepSpread);
  Beta beta;
  beta.top = range == scale_ ? 0 : std::log(range / scale_);
  if (variance <= step_sd * step_sd || std::abs(beta.top) >= kTreeReach) {
    AddStep(rate, loss.mean);
    Remember({rate, loss.mean});
    return;
  }
  const double fraction = loss.mean / range;
  const double size = widest_variance / variance - 1;
  beta.rate = rate;
  beta.a = fraction * size;
  beta.b = (1 - fraction) * size;
  beta.range = range;
  beta.per_range = scale_ / range;
  beta.mode = beta.top + (beta.b > 1 ? std::log(beta.a / (size - 1)) : 0);
  beta.mean = beta.top + std::log(fraction);
  beta.rest_at_mean = RestOf(fraction);
  beta.log_density_at_mean = std::log(beta.a * (1 - fraction) / (2 * std::numbers::pi)) / 2 -
                             StirlingRemainder(beta.a) - StirlingRemainder(beta.b) +
                             StirlingRemainder(size) - beta.rest_at_mean;
  beta.lower_tail = std::min(beta.log_density_at_mean, 0.0);
  beta.upper_tail = beta.lower_tail + log_rarest_share_;
  Remember({rate, range, beta.a, beta.b});
  if (nodes_.empty()) NewNode(-kTreeReach, kTreeReach);
  SmoothPanels smooth;
  Spread(beta, 0, {-kTreeReach, 0, 0}, {kTreeReach, 1, 0}, smooth);
  AddDensity(beta, smooth);
}

std::int32_t LossMixture::NewNode(double low, double high) {
  Node& node = nodes_.emplace_back();
  const double middle = (low + high) / 2;
  node.middle_loss = std::exp(middle);
  node.middle_rest = RestOf(node.middle_loss);
  for (std::size_t k = 0; k < kPanelNodes; ++k) {
    node.losses[k] = std::exp(middle + (high - middle) * kGaussNodes[k]);
    node.rests[k] = RestOf(node.losses[k]);
  }
  return static_cast<std::int32_t>(nodes_.size() - 1);
}

void LossMixture::Spread(const Beta& beta, std::int32_t node, const Edge& low, const Edge& high,
                         SmoothPanels& smooth) {
  const double position = (low.position + high.position) / 2;
  const double fraction = nodes_[node].middle_loss * beta.per_range;
  const double rest = beta.per_range == 1 ? nodes_[node].middle_rest : RestOf(fraction);
  const Edge middle{position, fraction, beta.LogDensity(position, rest)};
  for (int half = 0; half < 2; ++half) {
    const Edge& from = half == 0 ? low : middle;
    const Edge& to = half == 0 ? middle : high;
    const double importance = beta.Importance(from, to);
    if (!(importance >= kNegligibleDensity)) continue;
    if (nodes_[node].halves[half] == 0) {
      const std::int32_t made = NewNode(from.position, to.position);
      nodes_[node].halves[half] = made;
    }
    const std::int32_t child = nodes_[node].halves[half];
    if (beta.IsSmoothOn(from, to, importance < kMinorDensity)) {
      if (smooth.count == SmoothPanels::kMost) AddDensity(beta, smooth);
      smooth.found[smooth.count++] = {child, from.position, to.position};
    } else if (to.position - from.position > kNarrowestPanel) {
      Spread(beta, child, from, to, smooth);
    } else {
      AddSliver(beta, from, to);
    }
  }
}

void LossMixture::AddDensity(const Beta& beta, SmoothPanels& panels) {
  Vectorised<AddAtNodes<Beta, SmoothPanels, Node>>(beta, panels, nodes_.data());
  panels.count = 0;
}

// Next to the top of the range, where a density can be infinite and hold much of the mass.
void LossMixture::AddSliver(const Beta& beta, const Edge& low, const Edge& high) {
  const auto above = [&](const Edge& edge) {
    return edge.position < beta.top ? ChanceAbove(beta.a, beta.b, edge.fraction) : 0;
  };
  const double fraction = high.position >= beta.top ? 1 : (low.fraction + high.fraction) / 2;
  AddStep(beta.rate * (above(low) - above(high)), fraction * beta.range);
}

// Hands the density of each panel down to the leaves below it.
void LossMixture::Collect(std::int32_t node, double low, double high, PanelValues density,
                          std::vector<DensityPanel>& panels) const {
  std::array<std::int32_t, 2> halves{};
  if (node >= 0) {
    halves = nodes_[node].halves;
    for (std::size_t k = 0; k < kPanelNodes; ++k) density[k] += nodes_[node].density[k];
  }
  if (halves[0] == 0 && halves[1] == 0) {
    if (density != PanelValues{}) {
      panels.push_back({scale_ * std::exp(low), scale_ * std::exp(high), density});
    }
    return;
  }
  const double middle = (low + high) / 2;
  Collect(halves[0] == 0 ? -1 : halves[0], low, middle, RestrictToHalf(density, 0), panels);
  Collect(halves[1] == 0 ? -1 : halves[1], middle, high, RestrictToHalf(density, 1), panels);
}

ExceedanceCurve LossMixture::Finish() && {
  std::vector<DensityPanel> panels;
  if (!nodes_.empty()) Collect(0, -kTreeReach, kTreeReach, {}, panels);
  nodes_ = std::vector<Node>();
  // Steps alone are exact already.
  if (panels.empty() || parts_.size() > kFewEvents)
    return {panels, std::move(steps_), total_rate_, {}};
  return {panels, std::move(steps_), total_rate_, [parts = std::move(parts_)](double loss) {
            double rate = 0;
            for (const Part& part : parts) {
              if (loss >= part.range) continue;
              rate += part.rate * (part.a > 0 ? ChanceAbove(part.a, part.b, loss / part.range) : 1);
            }
            return rate;
          }};
}

}  // namespace aftershock
