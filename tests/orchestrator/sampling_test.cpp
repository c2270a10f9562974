#include <rapidcheck.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "orchestrator/sampling/rules.h"
#include "orchestrator/sampling/sampler.h"
#include "tests/support/support.h"

namespace aftershock::testing {
namespace {

using doctest::Approx;

CellLoss BetaCell(std::size_t cell, double a, double b) {
  return {cell, a / (a + b), std::sqrt(a * b / (a + b + 1)) / (a + b), 1};
}

// Of the first cell's ratio, around zero.
double RawMoment(const RatioPoints& points, int order) {
  const std::size_t cells = points.ratios.size() / points.weights.size();
  double moment = 0;
  for (std::size_t i = 0; i < points.weights.size(); ++i) {
    moment += points.weights[i] * std::pow(points.ratios[i * cells], order);
  }
  return moment;
}

UncertaintySettings Sampled(std::size_t samples, double correlation = 1) {
  return {.method = UncertaintyMethod::kMonteCarlo, .correlation = correlation, .samples = samples};
}

}  // namespace

TEST_CASE("two points keep three moments of a Beta variable") {
  for (const auto& [a, b] : {std::pair{2.0, 5.0}, {0.3, 9.0}, {6.0, 2.0}}) {
    const RatioPoints points = TwoPoints({.cells = {BetaCell(0, a, b)}}, 0.99);
    double moment = 1;
    for (int order = 1; order <= 3; ++order) {
      moment *= (a + order - 1) / (a + b + order - 1);
      CHECK(RawMoment(points, order) == Approx(moment).epsilon(1e-12));
    }
  }
}

TEST_CASE("two points keep every cell's mean, and stay within 0 and 0.99") {
  CHECK(rc::check([] {
    Event event;
    for (int i = *rc::gen::inRange(1, 6); i > 0; --i) {
      const auto share = [] { return *rc::gen::resize(100, rc::gen::inRange(0, 1000)) / 1000.0; };
      const double exposed = 1 + 1e6 * share();
      event.cells.push_back({0, (share() + 0.001) * exposed, share() * exposed, exposed});
    }
    const RatioPoints points = TwoPoints(event, 0.99);
    for (std::size_t i = 0; i < event.cells.size(); ++i) {
      const double low = points.ratios[i];
      const double high = points.ratios[event.cells.size() + i];
      const double mean = points.weights[0] * low + points.weights[1] * high;
      RC_ASSERT(low >= 0);
      RC_ASSERT(high <= 0.99);
      RC_ASSERT(std::abs(mean - std::min(event.cells[i].ratio(), 0.99)) < 1e-12);
    }
  }));
}

TEST_CASE("the DIRAS rule rounds each cell's points, and averages their weights") {
  // Beta(2, 2) has the points 0.5 -+ 0.22361. Beta(1, 2) has skewness 0.56569, so the weight
  // 0.36392 and the points 0.15505 and 0.64495.
  const RatioPoints points = DirasPoints({.cells = {BetaCell(0, 2, 2), BetaCell(1, 1, 2)}}, 0.99);
  CHECK(points.ratios == std::vector{0.276, 0.155, 0.724, 0.645});
  CHECK(points.weights[1] == Approx(0.432));
  CHECK(*points.spread_factor == Approx((0.5 + std::sqrt(0.364 * 0.636)) / 2));
}

TEST_CASE("an event with no spread is one solve, under every method") {
  const Event event{.id = "quake", .cells = {{1, 25, 0, 100}}};
  for (const auto method :
       {UncertaintyMethod::kTwoPoint, UncertaintyMethod::kDiras, UncertaintyMethod::kMonteCarlo}) {
    const Sampler sampler({.method = method}, {{0, -100}, {1, -100}, {std::nullopt, 2}},
                          {{"quake", {{2, 7}}}});
    CHECK(sampler.PointCount(event) == 1);
    CHECK(sampler.Draw(event).weights == std::vector<double>{1});
    CHECK(sampler.Draw(event).shocks == std::vector<double>{0, -25, 14});
  }
}

TEST_CASE("samples of fully correlated cells are quantiles of the same rank") {
  // Beta(1, 1) is the rank itself, and Beta(a, 1) and Beta(1, b) have quantiles in closed form.
  UncertaintySettings settings = Sampled(5000);
  settings.max_ratio = 1;
  const RatioPoints points =
      MonteCarloPoints({.cells = {BetaCell(0, 1, 1), BetaCell(1, 0.2, 1), BetaCell(2, 1, 40),
                                  BetaCell(3, 0.5, 0.5)}},
                       settings);
  double worst = 0;
  for (std::size_t i = 0; i < points.ratios.size(); i += 4) {
    const double rank = points.ratios[i];
    const double expected[] = {std::pow(rank, 5), 1 - std::pow(1 - rank, 1.0 / 40),
                               std::pow(std::sin(rank * std::numbers::pi / 2), 2)};
    for (std::size_t cell = 1; cell < 4; ++cell) {
      worst = std::max(worst, std::abs(points.ratios[i + cell] / expected[cell - 1] - 1));
    }
  }
  // The rank carries an error of up to 1e-4 itself, and is raised to the fifth power.
  CHECK(worst < 6e-4);
  CHECK(std::abs(RawMoment(points, 1) - 0.5) < 3 * std::sqrt(1.0 / 12 / 5000));
}

TEST_CASE("samples have the rank correlation of a Gaussian copula") {
  for (const double correlation : {0.0, 0.2, 0.7}) {
    const RatioPoints points = MonteCarloPoints({.cells = {BetaCell(0, 1, 1), BetaCell(1, 1, 1)}},
                                                Sampled(40000, correlation));
    double covariance = 0;
    for (std::size_t i = 0; i < points.ratios.size(); i += 2) {
      covariance += (points.ratios[i] - 0.5) * (points.ratios[i + 1] - 0.5) / 40000;
    }
    CHECK(std::abs(12 * covariance - 6 / std::numbers::pi * std::asin(correlation / 2)) < 0.015);
  }
}

TEST_CASE("samples depend on the seed and the event's id alone") {
  Event event{.id = "a", .cells = {BetaCell(0, 2, 5)}};
  UncertaintySettings settings = Sampled(10);
  const std::vector<double> first = MonteCarloPoints(event, settings).ratios;
  CHECK(MonteCarloPoints(event, settings).ratios == first);
  settings.seed = 2;
  CHECK(MonteCarloPoints(event, settings).ratios != first);
  event.id = "b";
  CHECK(MonteCarloPoints(event, Sampled(10)).ratios != first);
}

TEST_CASE("samples of extreme shapes stay in range and keep their mean") {
  for (const auto& [mean, sd] : {std::pair{1e-9, 1e-9},
                                 {1e-4, 1e-3},
                                 {0.3, 1e-12},
                                 {0.3, 1e-3},
                                 {0.3, 0.9},
                                 {0.995, 0.001},
                                 {1.0, 0.1}}) {
    CAPTURE(mean);
    CAPTURE(sd);
    const RatioPoints points = MonteCarloPoints({.cells = {{0, mean, sd, 1}}}, Sampled(4000));
    CHECK(std::all_of(points.ratios.begin(), points.ratios.end(),
                      [](double ratio) { return ratio >= 0 && ratio <= 0.99; }));
    CHECK(std::abs(RawMoment(points, 1) - std::min(mean, 0.99)) <=
          4 * sd / std::sqrt(4000) + 1e-13);
  }
}

}  // namespace aftershock::testing
