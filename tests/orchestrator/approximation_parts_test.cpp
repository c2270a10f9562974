// The parts of the approximation, each against a closed form.
#include <algorithm>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "orchestrator/approximate/bytes.h"
#include "orchestrator/approximate/coordinates.h"
#include "orchestrator/approximate/curvature.h"
#include "orchestrator/approximate/matrix.h"
#include "orchestrator/approximate/tail_sensitivity.h"
#include "orchestrator/approximate/threshold.h"
#include "orchestrator/approximate/variance_reduction.h"
#include "tests/support/support.h"

namespace aftershock::testing {

TEST_CASE("the inverse Cholesky factor of a matrix whose factor is known") {
  // min(i, j) is the covariance of a random walk, which differences turn into independent steps.
  constexpr std::size_t kSize = 150;
  approximate::Matrix walk(kSize, kSize);
  for (std::size_t i = 0; i < kSize * kSize; ++i) {
    walk[i / kSize][i % kSize] = 4.0 * double(std::min(i / kSize, i % kSize) + 1);
  }
  const approximate::Matrix factor = InverseCholeskyFactor(walk);
  const approximate::Matrix identity =
      Product(Product(factor, walk), Transposed(factor), approximate::Shape::kUpper);
  std::size_t wrong = 0;
  for (std::size_t i = 0; i < kSize * kSize; ++i) {
    const std::size_t row = i / kSize, column = i % kSize;
    wrong += factor[row][column] != (row == column ? 0.5 : row == column + 1 ? -0.5 : 0);
    wrong += identity[row][column] != (row == column ? 1 : 0);
  }
  CHECK(wrong == 0);
}

TEST_CASE("a symmetric system of many blocks is solved, and a product has the plain loop's bits") {
  constexpr std::size_t kSize = 403, kSides = 211;
  approximate::Matrix walk(kSize, kSize), solution(kSize, kSides), sparse(37, kSize);
  for (std::size_t row = 0; row < kSize; ++row) {
    for (std::size_t i = 0; i < kSize; ++i) walk[row][i] = double(std::min(row, i) + 1);
    for (std::size_t i = 0; i < kSides; ++i) solution[row][i] = std::sin(double(row * kSides + i));
    sparse[row % sparse.rows()][row] = std::cos(double(row));
  }
  const approximate::Matrix found = SolveSymmetric(walk, Product(walk, solution));
  std::size_t wrong = 0;
  for (std::size_t i = 0; i < kSize * kSides; ++i) {
    wrong += !(std::abs(found[i / kSides][i % kSides] - solution[i / kSides][i % kSides]) < 1e-8);
  }
  for (const approximate::Matrix& left : {sparse, RowsOf(walk, 5, 42)}) {
    const approximate::Matrix product = Product(left, solution);
    for (std::size_t i = 0; i < left.rows() * kSides; ++i) {
      double sum = 0;
      for (std::size_t k = 0; k < kSize; ++k) sum += left[i / kSides][k] * solution[k][i % kSides];
      wrong += product[i / kSides][i % kSides] != sum;
    }
  }
  CHECK(wrong == 0);
}

TEST_CASE("a curvature finds a known quadratic, multiplied out or not, and also once saved") {
  using approximate::Matrix;
  constexpr std::size_t kCells = 5;
  const auto points = [](std::size_t count, double phase) {
    Matrix shocks(count, kCells);
    for (std::size_t i = 0; i < count * kCells; ++i) {
      if (i % 7 != 0) shocks[i / kCells][i % kCells] = std::sin(double(i * i) + phase);
    }
    return shocks;
  };
  const auto quadratic = [](const Matrix& shocks) {
    Matrix results(shocks.rows(), 2);
    for (std::size_t row = 0; row < shocks.rows(); ++row) {
      const auto u = shocks[row];
      results[row][0] = 3 * u[0] * u[4] - u[2] * u[2];
      results[row][1] = u[1] * u[3] + 0.5 * u[4] * u[4];
    }
    return results;
  };
  const Matrix probes = points(60, 0), others = points(150, 1);
  approximate::Anchors anchors{
      .features = {probes, Matrix(probes.rows(), 0), {}, std::vector<double>(probes.rows())},
      .dual_responses =
          Changed(probes, [](double u, std::size_t cell) { return double(cell + 1) * u; })};
  for (std::size_t row = 0; row < probes.rows(); ++row) {
    anchors.features.responses.push_back(
        approximate::Dot(probes[row], anchors.dual_responses[row]));
  }
  for (const std::size_t uses : {10, 1000}) {
    const approximate::Curvature made(anchors, quadratic(probes), {uses, 6 * uses});
    approximate::ByteWriter writer(1);
    writer(made);
    const std::string bytes = std::move(writer).Finish();
    approximate::Curvature curvature;
    approximate::ByteReader{bytes}(curvature);
    CHECK(curvature.multiplied_out() == (uses > 10));
    // What is remembered has the bits of what is computed.
    made.At(RowsOf(others, 20, 60));
    const Matrix changes = Added(made.At(others), curvature.At(others), -1);
    const Matrix errors = Added(curvature.At(others), quadratic(others), -1);
    for (std::size_t row = 0; row < errors.rows(); ++row) {
      CHECK(std::abs(errors[row][0]) + std::abs(errors[row][1]) < 1e-3);
      CHECK(approximate::Dot(changes[row], changes[row]) == 0);
    }
  }
}

TEST_CASE("the sensitivity of a tail is close to the incomplete Gamma function's") {
  const auto chance = [](double mean, double sd, double loss) {
    return boost::math::gamma_q(mean * mean / (sd * sd), loss * mean / (sd * sd));
  };
  constexpr double kStep = 1e-6;
  for (const double sd : {0.1, 0.5, 2.0, 8.0, 40.0}) {
    for (const double below : {0.001, 0.1, 0.5, 0.9, 0.99, 0.9999}) {
      const double mean = 2;
      const double shape = mean * mean / (sd * sd);
      const double loss = std::max(boost::math::gamma_p_inv(shape, below) * mean / shape, 1e-30);
      const double by_mean =
          (chance(mean * (1 + kStep), sd, loss) - chance(mean, sd, loss)) / kStep;
      const double by_sd = (chance(mean, sd * (1 + kStep), loss) - chance(mean, sd, loss)) / kStep;
      const auto slopes = approximate::TailSensitivity({mean, sd}).At(loss, std::log(loss));
      CAPTURE(sd);
      CAPTURE(below);
      CHECK(std::abs(slopes.mean - by_mean) + std::abs(slopes.sd - by_sd) <
            0.2 * (std::abs(by_mean) + std::abs(by_sd)));
    }
  }
}

TEST_CASE("percentages come back from their logarithms, as by the standard library") {
  std::vector<double> logarithms = {0, 1e-200, -1e-9};
  for (int step = -300; step <= 300; step += 3) logarithms.push_back(step);
  std::vector<double> percentages = logarithms;
  approximate::ToPercentages(percentages);
  for (std::size_t i = 0; i < logarithms.size(); ++i) {
    const double exact = 100 * std::expm1(logarithms[i] / 100);
    CHECK(std::abs(percentages[i] - exact) <= 1e-14 * std::abs(exact));
  }
  for (const double percent : {-250.0, -100.0, -96.0, 5000.0}) {
    std::vector<double> back = {approximate::ToLogarithm(percent)};
    approximate::ToPercentages(back);
    CHECK(std::abs(back[0] - percent) < 1e-10);
  }
}

TEST_CASE("saved numbers have the same bytes on every system") {
  approximate::Matrix matrix(1, 3);
  matrix[0][1] = -2;
  approximate::ByteWriter writer(7);
  writer(std::size_t{0x0102}, matrix, std::vector<bool>{true, false, true});
  const std::string bytes = std::move(writer).Finish();
  std::string expected = "Aftershock fit\r\n";
  // The version; the number; rows, columns, marks and -2 in IEEE 754; the count of bits, and those.
  for (const std::uint64_t word : {7ULL, 0x0102ULL, 1ULL, 3ULL, 2ULL, 0xC0ULL << 56, 3ULL, 5ULL}) {
    for (int shift = 0; shift < 64; shift += 8) expected += static_cast<char>(word >> shift);
  }
  CHECK(bytes.substr(0, bytes.size() - 16) == expected);
}

TEST_CASE("a figure blames more points once solved ones show a bias, and not for mere scatter") {
  // 100 shares of 1 count as 0.5 * 100 + 12 * 10, which is within 200.
  const auto with_evidence = [](const std::vector<double>& scores) {
    approximate::Threshold threshold({1, 1}, 200, 100);
    for (std::uint32_t point = 0; point < 100; ++point) threshold.AddShare(1, {point}, 1 + point);
    threshold.Settle();
    for (const double score : scores) threshold.AddEvidence(1, score);
    threshold.Settle();
    return threshold;
  };
  const approximate::Threshold untested = with_evidence({});
  CHECK(!untested.blames());
  CHECK(untested.evidence_wanted() > 1);
  CHECK(untested.sample().front().place.event == 99);
  CHECK(!with_evidence({1, -2, 0.5, 2, -1, -1}).blames());
  CHECK(with_evidence({1, -2, 0.5, 2, -1, -1}).evidence_wanted() < 1);
  // Errors of 3 at every point come to 300.
  CHECK(with_evidence({3, 3, 3}).blames());
  CHECK(with_evidence({-3, -3, -3}).blames());
}

TEST_CASE("the first examples chosen are the middles of groups of similar points") {
  // Points on a line, whose covariance falls with their distance.
  const std::vector<double> places = {0, 0.1, 0.2, 0.3, 0.4, 10, 10.1, 10.2};
  approximate::Matrix covariance(places.size(), places.size());
  for (std::size_t row = 0; row < places.size(); ++row) {
    for (std::size_t i = 0; i < places.size(); ++i) {
      covariance[row][i] = std::exp(-std::pow(places[row] - places[i], 2));
    }
  }
  const std::vector<double> needs(places.size(), 1);
  CHECK(ChooseByVarianceReduction(covariance, needs, 2) == std::vector<std::size_t>{2, 6});
}

}  // namespace aftershock::testing
