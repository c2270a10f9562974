// Curves against Boost's incomplete Beta function and closed forms.
#include <algorithm>
#include <boost/math/special_functions/beta.hpp>
#include <cmath>
#include <functional>
#include <random>

#include "orchestrator/risk/annual_loss.h"
#include "orchestrator/risk/loss_mixture.h"
#include "tests/support/support.h"

namespace aftershock::testing {
namespace {

struct BetaEvent {
  double rate;
  double mean;
  double sd;
  double range;

  // docs/method.md, written out plainly.
  double ChanceAbove(double loss) const {
    const double top = mean >= range ? mean + 10 * sd : range;
    const double variance = std::min(sd * sd, 0.999 * mean * (top - mean));
    if (variance == 0) return mean > loss ? 1 : 0;
    if (loss >= top) return 0;
    const double size = mean * (top - mean) / variance - 1;
    namespace policies = boost::math::policies;
    return boost::math::ibetac(mean / top * size, (1 - mean / top) * size, loss / top,
                               policies::make_policy(policies::promote_double<false>()));
  }
};

ExceedanceCurve CurveOf(const std::vector<BetaEvent>& events, double base) {
  double rate = 0;
  for (const BetaEvent& event : events) rate += event.rate;
  LossMixture mixture(base, 1e-4 / rate);
  for (const BetaEvent& event : events) {
    mixture.AddBeta(event.rate, {event.mean, event.sd}, event.range);
  }
  return std::move(mixture).Finish();
}

// The exact quantile lies within 0.01% of ours, or both are next to nothing.
void CheckQuantiles(const std::vector<BetaEvent>& events, double base) {
  const ExceedanceCurve curve = CurveOf(events, base);
  double mean = 0;
  for (const BetaEvent& event : events) mean += event.rate * event.mean;
  const auto rate_above = [&](double loss) {
    double rate = 0;
    for (const BetaEvent& event : events) rate += event.rate * event.ChanceAbove(loss);
    return rate;
  };
  for (const double period : {1.1, 2.0, 10.0, 25.0, 100.0, 1000.0, 10000.0}) {
    CAPTURE(period);
    const double loss = curve.LossAt(1 / period);
    const double margin = 1e-4 * loss + 1e-6 * mean;
    CHECK(rate_above(loss + margin) <= 1 / period);
    if (loss > margin) CHECK(rate_above(loss - margin) > 1 / period);
  }
  CHECK(curve.RateIntegral(0, curve.largest_loss()) / mean == doctest::Approx(1).epsilon(1e-5));
}

TEST_CASE("one event's quantiles are exact to 0.01%, for every shape of Beta") {
  for (const double share : {1e-9, 1e-4, 0.013, 0.21, 0.55, 0.93, 0.9999, 1.0, 7.0}) {
    for (const double spread : {0.0, 1e-7, 3e-5, 1e-3, 0.03, 0.3, 0.7, 1.0, 1.6, 4.0, 30.0, 1e4}) {
      CAPTURE(share);
      CAPTURE(spread);
      CheckQuantiles({{1, 500 * share, 500 * share * spread, 500}}, 500);
      CheckQuantiles({{1, 500 * share, 500 * share * spread, 500}}, 1234);
    }
  }
}

TEST_CASE("a catalogue's quantiles are exact to 0.01%") {
  for (unsigned seed = 1; seed <= 12; ++seed) {
    CAPTURE(seed);
    std::mt19937_64 random(seed);
    const auto between = [&](double low, double high) {
      return low * std::pow(high / low, std::uniform_real_distribution<>()(random));
    };
    std::vector<BetaEvent> events;
    for (unsigned i = 0; i < 3 * seed * seed; ++i) {
      const double mean = between(1e-3, seed % 3 == 0 ? 1200 : 100);
      const double sd = i % 7 == 6 ? 0 : mean * between(0.01, 5);
      events.push_back({between(1e-5, 0.05), mean, sd, seed % 2 == 0 ? 1000 : between(50, 1000)});
    }
    CheckQuantiles(events, 1000);
  }
}

TEST_CASE("a quantile in the gap between two events is where their tails balance") {
  CheckQuantiles({{0.01, 500, 40, 1000}, {0.09, 100, 15, 1000}}, 1000);
  CheckQuantiles({{0.001, 500, 0, 1000}, {0.009, 300, 30, 1000}, {0.03, 50, 10, 1000}}, 1000);
}

TEST_CASE("a rate of exactly 1/T is not exceeded") {
  const ExceedanceCurve curve =
      CurveOf({{0.003, 70, 0, 100}, {0.007, 50, 0, 100}, {0.09, 20, 0, 100}}, 100);
  CHECK(curve.LossAt(1.0 / 1000) == 70);
  CHECK(curve.LossAt(1.0 / 101) == 50);
  CHECK(curve.LossAt(1.0 / 100) == 20);
  CHECK(curve.LossAt(1.0 / 10) == 0);
  CHECK(CurveOf({{0.01, 20, 5, 100}}, 100).LossAt(0.01) == 0);
}

TEST_CASE("a year's sum of one certain loss is a Poisson count") {
  // With 2 events a year, P(N > 3) = 0.143, P(N > 4) = 0.053, P(N > 5) = 0.017, P(N > 6) = 0.0045.
  const ExceedanceCurve curve = CurveOf({{2, 10, 0, 100}}, 100);
  const std::vector<double> periods = {1.1, 10, 100};
  const AnnualLosses largest = LargestOfYear(curve, periods);
  CHECK(largest.values == std::vector<double>{0, 10, 10});
  CHECK(largest.tail_means[0] == doctest::Approx(1.1 * 10 * (1 - std::exp(-2))));
  const AnnualLosses sums = SumOfYear(curve, periods, largest);
  CHECK(sums.values[0] == 0);
  CHECK(sums.values[1] == doctest::Approx(40).epsilon(5e-4));
  CHECK(sums.values[2] == doctest::Approx(60).epsilon(5e-4));
  CHECK(sums.tail_means[0] == doctest::Approx(22));
  // 40 + 10 x 10 x E[(N - 4)+], which is 46/3 exp(-2) - 2.
  CHECK(sums.tail_means[1] ==
        doctest::Approx(40 + 100 * (46 * std::exp(-2) / 3 - 2)).epsilon(5e-4));
}

TEST_CASE("a year's sum stays as exact among many certain losses") {
  // The small ones are too rare and too small to move the Poisson count of the large one.
  std::vector<BetaEvent> events = {{2, 10, 0, 100}};
  for (int i = 1; i <= 1000; ++i) events.push_back({1e-6, 1e-8 * i, 0, 100});
  const ExceedanceCurve curve = CurveOf(events, 100);
  const std::vector<double> periods = {10, 100};
  const AnnualLosses sums = SumOfYear(curve, periods, LargestOfYear(curve, periods));
  CHECK(sums.values[0] == doctest::Approx(40).epsilon(5e-4));
  CHECK(sums.values[1] == doctest::Approx(60).epsilon(5e-4));
}

TEST_CASE("a year's sum of exponential losses follows its series of Gamma functions") {
  // On so long a range, a Beta with sd = mean is exponential.
  for (const double rate : {0.05, 0.7, 40.0}) {
    const ExceedanceCurve curve = CurveOf({{rate, 1, 1, 1e9}}, 1e9);
    const std::vector<double> periods = {25, 100, 10000};
    const AnnualLosses sums = SumOfYear(curve, periods, LargestOfYear(curve, periods));
    const auto series = [&](const std::function<double(double)>& term) {
      double sum = 0;
      double chance = std::exp(-rate);
      for (int count = 1; count < 200; ++count) sum += (chance *= rate / count) * term(count);
      return sum;
    };
    const auto chance_above = [&](double loss) {
      return series([&](double count) { return boost::math::gamma_q(count, loss); });
    };
    for (std::size_t i = 0; i < periods.size(); ++i) {
      CAPTURE(rate);
      CAPTURE(periods[i]);
      const double loss = sums.values[i];
      CHECK(chance_above(loss * 1.0001) < 1 / periods[i]);
      CHECK(chance_above(loss * 0.9999) > 1 / periods[i]);
      const double tail =
          series([&](double count) { return count * boost::math::gamma_q(count + 1, loss); });
      CHECK(sums.tail_means[i] == doctest::Approx(tail / chance_above(loss)).epsilon(1e-4));
    }
  }
}

TEST_CASE("many samples are joined without moving a quantile by more than 0.2%") {
  LossMixture mixture(1, 1e-4);
  constexpr int kSamples = 100'000;
  for (int i = 0; i < kSamples; ++i) mixture.AddSample(1.0 / kSamples, i * 7919LL % kSamples + 1);
  const ExceedanceCurve curve = std::move(mixture).Finish();
  for (const double chance : {0.9, 0.5, 0.01}) {
    CHECK(curve.LossAt(chance) == doctest::Approx(kSamples * (1 - chance)).epsilon(2e-3));
  }
}

}  // namespace
}  // namespace aftershock::testing
