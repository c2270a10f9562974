// The solver's numerical building blocks, each against a plain loop or a closed form.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>
#include <vector>

#include "native_solver/hardware/products.h"
#include "native_solver/linear/rounded_inverse.h"
#include "native_solver/stepping/accuracy.h"
#include "native_solver/stepping/core_path.h"
#include "tests/native_solver/small_model.h"

namespace aftershock::testing {
namespace {

using native_solver::Product;

// Lays one array over some of the loops, in any order and perhaps with gaps. Returns its size.
std::size_t LayOutAtRandom(std::mt19937& random, std::vector<Product::Loop>& loops,
                           std::ptrdiff_t Product::Loop::* stride) {
  std::vector<std::size_t> order(loops.size());
  std::iota(order.begin(), order.end(), 0);
  if (random() % 4 == 0) std::ranges::shuffle(order, random);
  std::ptrdiff_t size = 1;
  for (const std::size_t loop : order) {
    if (random() % 4 == 0) continue;
    loops[loop].*stride = size;
    size *= loops[loop].count + (random() % 3 == 0 ? 1 : 0);
  }
  return size;
}

// Whole numbers, so that sums are exact in any order.
std::vector<double> SmallWholeNumbers(std::mt19937& random, std::size_t count) {
  std::vector<double> values(count);
  for (double& value : values) value = static_cast<double>(random() % 19) - 9;
  return values;
}

void AddByPlainLoops(const Product& product, const Product::Arrays& arrays, bool absolute) {
  for (std::size_t flat = 0; flat < product.size(); ++flat) {
    Product::Loop at;
    auto rest = static_cast<std::ptrdiff_t>(flat);
    for (const Product::Loop& loop : product.loops) {
      at.out += rest % loop.count * loop.out;
      at.coefficient += rest % loop.count * loop.coefficient;
      at.variable += rest % loop.count * loop.variable;
      rest /= loop.count;
    }
    const double term =
        product.weight * arrays.coefficients[at.coefficient] * arrays.variables[at.variable];
    arrays.out[at.out] =
        (product.sets ? 0 : arrays.out[at.out]) + (absolute ? std::abs(term) : term);
  }
}

TEST_CASE("property: products of any shape equal plain loops, and write nothing else") {
  for (unsigned seed = 1; seed <= 1500; ++seed) {
    std::mt19937 random(seed);
    Product product{.weight = -2, .loops = std::vector<Product::Loop>(1 + random() % 4)};
    for (std::size_t i = 0; i < product.loops.size(); ++i) {
      product.loops[i].count = 1 + static_cast<std::ptrdiff_t>(random() % (i < 2 ? 26 : 4));
    }
    const auto array = [&](std::ptrdiff_t Product::Loop::* stride) {
      return SmallWholeNumbers(random, LayOutAtRandom(random, product.loops, stride));
    };
    std::vector<double> found = array(&Product::Loop::out);
    const std::vector<double> left = array(&Product::Loop::coefficient);
    const std::vector<double> right = array(&Product::Loop::variable);
    product.sets =
        random() % 2 == 0 && std::ranges::count(product.loops, 0, &Product::Loop::out) == 0;
    const bool absolute = random() % 3 == 0;

    std::vector<double> expected = found;
    AddByPlainLoops(product, {expected.data(), left.data(), right.data()}, absolute);
    product.Arrange();
    (absolute ? native_solver::AddMagnitudes : native_solver::AddProduct)(
        product, {found.data(), left.data(), right.data()});
    CAPTURE(seed);
    REQUIRE(found == expected);
  }
}

TEST_CASE("a rounded inverse has six figures, for errors of any size") {
  // Each unknown less half of the one before. A unit in the first equation halves on down.
  constexpr std::size_t kSize = 75;
  std::vector<double> columns(kSize * kSize);
  for (std::size_t i = 0; i < kSize; ++i) {
    columns[i * kSize + i] = 1;
    if (i + 1 < kSize) columns[i * kSize + i + 1] = -0.5;
  }
  const native_solver::RoundedInverse inverse(native_solver::DenseLu(columns, kSize, 1e-18));
  for (const double scale : {1e-200, 1.0, 1e200}) {
    std::vector<double> vector(kSize, scale);
    inverse.Multiply(vector);
    for (std::size_t i = 0; i < kSize; ++i) {
      CHECK(std::abs(vector[i] / scale - (2 - std::pow(0.5, i))) < 2e-6);
    }
  }
}

TEST_CASE("a core is guessed along an earlier run's path, or else in a straight line") {
  const auto cubic = [](double time) { return std::vector{time * time * time, 1 - time}; };
  native_solver::CorePath earlier, own;
  for (int step = 0; step <= 8; ++step) earlier.Add(step / 8.0, cubic(step / 8.0));
  own.Add(0, {{5, 1}});
  own.Add(0.1, {{5.001, 0.9}});
  std::vector<double> core(2);
  own.Guess(0.9, earlier, core);
  CheckClose(core, {5.729, 0.1});
  own.Guess(0.9, {}, core);
  CheckClose(core, {5.009, 0.1});

  // A new tearing has a core of another size.
  std::vector<double> larger = {7, 8, 9};
  own.Guess(0.9, earlier, larger);
  CHECK(larger == std::vector<double>{7, 8, 9});
}

TEST_CASE("property: agreeing figures are those that logarithms give") {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> exponent(-6, 305);
  for (int trial = 0; trial < 10000; ++trial) {
    const double size = std::pow(10, exponent(random));
    const double gap = std::pow(10, trial % 2 == 0 ? exponent(random) : -exponent(random));
    REQUIRE(native_solver::AgreeingFigures(gap, size) ==
            std::floor(std::floor(std::log10(size)) + 1 - std::log10(2 * gap)));
  }
  CHECK(native_solver::AgreeingFigures(0.004, 100) == 5);
  CHECK(native_solver::AgreeingFigures(0.004, 99.99) == 4);
}

}  // namespace
}  // namespace aftershock::testing
