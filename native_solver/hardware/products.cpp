#include "native_solver/hardware/products.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <utility>

#include "native_solver/hardware/lanes.h"
#include "native_solver/vectorised.h"

namespace aftershock::native_solver {
namespace {

using Loop = Product::Loop;

constexpr std::size_t kKernelLoops = 3;
constexpr std::ptrdiff_t kShortLine = 5 * kLaneCount;
// The products whose arrays stay in a second-level cache.
constexpr std::ptrdiff_t kCachedProducts = 40000;

// The innermost loops of a product.
struct Nest {
  double* out;
  const double* a;
  const double* b;
  double weight;
  const Loop* loops;
  bool sets;
};

// Four neighbouring products. An array whose stride is 0 gives its one value to all.
template <int kA, int kB, bool kAbsolute>
AFTERSHOCK_INLINED void Multiply(Lanes& product, const double* a, const double* b) {
  if constexpr (kA == 1 && kB == 1) product = LanesAt(a) * LanesAt(b);
  if constexpr (kA == 1 && kB == 0) product = LanesAt(a) * *b;
  if constexpr (kA == 0 && kB == 1) product = *a * LanesAt(b);
  if constexpr (kA == 0 && kB == 0) product = Lanes{1, 1, 1, 1} * (*a * *b);
  if constexpr (kAbsolute) product = product < 0 ? -product : product;
}

template <bool kAbsolute>
AFTERSHOCK_INLINED double MultiplyOne(double a, double b) {
  return kAbsolute ? std::abs(a * b) : a * b;
}

// Adds up kLines lines that lie one stride of `next` apart, for one store.
template <int kA, int kB, bool kAbsolute, bool kSets, int kLines>
AFTERSHOCK_INLINED void AddLines(double* out, const double* a, const double* b, double weight,
                                 std::ptrdiff_t count, const Loop& next) {
  std::ptrdiff_t i = 0;
  for (; i + kLaneCount <= count; i += kLaneCount) {
    Lanes sum;
    Multiply<kA, kB, kAbsolute>(sum, a + i * kA, b + i * kB);
    AFTERSHOCK_UNROLLED
    for (int line = 1; line < kLines; ++line) {
      Lanes product;
      Multiply<kA, kB, kAbsolute>(product, a + line * next.coefficient + i * kA,
                                  b + line * next.variable + i * kB);
      sum += product;
    }
    LanesAt(out + i) = kSets ? sum * weight : LanesAt(out + i) + sum * weight;
  }
  for (; i < count; ++i) {
    double sum = MultiplyOne<kAbsolute>(a[i * kA], b[i * kB]);
    AFTERSHOCK_UNROLLED
    for (int line = 1; line < kLines; ++line) {
      sum += MultiplyOne<kAbsolute>(a[line * next.coefficient + i * kA],
                                    b[line * next.variable + i * kB]);
    }
    out[i] = kSets ? sum * weight : out[i] + sum * weight;
  }
}

// A line so short that a loop along it would take longer to start than to run. It is held in
// kVectors of lanes. The last ends where the line does, and so may overlap the one before, in
// which case both hold the same numbers there.
template <int kA, int kB, bool kAbsolute, int kVectors>
struct ShortLine {
  AFTERSHOCK_INLINED std::ptrdiff_t Start(int vector) const {
    return vector + 1 < kVectors ? vector * kLaneCount : count - kLaneCount;
  }

  template <bool kFirst>
  AFTERSHOCK_INLINED void Take(const double* a, const double* b) {
    AFTERSHOCK_UNROLLED
    for (int i = 0; i < kVectors; ++i) {
      Lanes product;
      Multiply<kA, kB, kAbsolute>(product, a + Start(i) * kA, b + Start(i) * kB);
      sums[i] = kFirst ? product : sums[i] + product;
    }
  }

  // All is read before anything is written, because of the overlap.
  template <bool kSets>
  AFTERSHOCK_INLINED void Store(double* out, double weight) {
    AFTERSHOCK_UNROLLED
    for (int i = 0; i < kVectors; ++i) {
      sums[i] = kSets ? sums[i] * weight : LanesAt(out + Start(i)) + sums[i] * weight;
    }
    AFTERSHOCK_UNROLLED
    for (int i = 0; i < kVectors; ++i) LanesAt(out + Start(i)) = sums[i];
  }

  std::ptrdiff_t count;
  Lanes sums[kVectors] = {};  // std::array would drop the type's alignment
};

// Each line goes to a place of its own.
template <typename Line, bool kSets>
AFTERSHOCK_INLINED void StoreShortLines(const Nest nest) {
  const Loop middle = nest.loops[1];
  const Loop outer = nest.loops[2];
  Line line{nest.loops[0].count};
  for (std::ptrdiff_t k = 0; k < outer.count; ++k) {
    double* out = nest.out + k * outer.out;
    const double* a = nest.a + k * outer.coefficient;
    const double* b = nest.b + k * outer.variable;
    for (std::ptrdiff_t j = 0; j < middle.count; ++j) {
      line.template Take<true>(a, b);
      line.template Store<kSets>(out, nest.weight);
      out += middle.out;
      a += middle.coefficient;
      b += middle.variable;
    }
  }
}

// How much of a sum to take through the outer loop at once. Where that loop moves between the
// sum's lines in memory, they must be few enough to stay in the cache meanwhile.
std::ptrdiff_t LinesAtOnce(const Loop& sum, const Loop& outer) {
  constexpr std::ptrdiff_t kFewLines = 8;
  const auto reach = [](const Loop& loop) {
    return std::max(std::abs(loop.coefficient), std::abs(loop.variable));
  };
  return outer.count > 1 && reach(outer) < reach(sum) && sum.count > 2 * kFewLines ? kFewLines
                                                                                   : sum.count;
}

// The middle loop is a sum, which is kept in registers.
template <typename Line>
AFTERSHOCK_INLINED void SumShortLines(const Nest nest) {
  const Loop middle = nest.loops[1];
  const Loop outer = nest.loops[2];
  const std::ptrdiff_t at_once = LinesAtOnce(middle, outer);
  Line line{nest.loops[0].count};
  for (std::ptrdiff_t first = 0; first < middle.count; first += at_once) {
    const std::ptrdiff_t lines = std::min(at_once, middle.count - first);
    for (std::ptrdiff_t k = 0; k < outer.count; ++k) {
      const double* a = nest.a + k * outer.coefficient + first * middle.coefficient;
      const double* b = nest.b + k * outer.variable + first * middle.variable;
      line.template Take<true>(a, b);
      for (std::ptrdiff_t j = 1; j < lines; ++j) {
        line.template Take<false>(a + j * middle.coefficient, b + j * middle.variable);
      }
      line.template Store<false>(nest.out + k * outer.out, nest.weight);
    }
  }
}

template <int kA, int kB, bool kAbsolute, int kVectors = 1>
AFTERSHOCK_INLINED void RunShortLines(const Nest& nest) {
  if constexpr (kVectors * kLaneCount < kShortLine) {
    if (nest.loops[0].count > kVectors * kLaneCount) {
      return RunShortLines<kA, kB, kAbsolute, kVectors + 1>(nest);
    }
  }
  using Line = ShortLine<kA, kB, kAbsolute, kVectors>;
  if (nest.sets) return StoreShortLines<Line, true>(nest);
  nest.loops[1].out == 0 ? SumShortLines<Line>(nest) : StoreShortLines<Line, false>(nest);
}

// The innermost loop runs along the output.
template <int kA, int kB, bool kAbsolute, bool kSets>
AFTERSHOCK_INLINED void RunAlong(const Nest nest) {
  constexpr int kLines = 4;
  const std::ptrdiff_t count = nest.loops[0].count;
  const Loop middle = nest.loops[1];
  const Loop outer = nest.loops[2];
  for (std::ptrdiff_t k = 0; k < outer.count; ++k) {
    double* out = nest.out + k * outer.out;
    const double* a = nest.a + k * outer.coefficient;
    const double* b = nest.b + k * outer.variable;
    std::ptrdiff_t j = 0;
    for (; !kSets && middle.out == 0 && j + kLines <= middle.count; j += kLines) {
      AddLines<kA, kB, kAbsolute, false, kLines>(
          out, a + j * middle.coefficient, b + j * middle.variable, nest.weight, count, middle);
    }
    for (; j < middle.count; ++j) {
      AddLines<kA, kB, kAbsolute, kSets, 1>(out + j * middle.out, a + j * middle.coefficient,
                                            b + j * middle.variable, nest.weight, count, middle);
    }
  }
}

// The innermost loop is a sum. Its lanes are added together once for each element of the output.
template <int kA, int kB, bool kAbsolute>
AFTERSHOCK_INLINED void RunAcross(const Nest nest) {
  const std::ptrdiff_t count = nest.loops[0].count;
  const Loop middle = nest.loops[1];
  const Loop outer = nest.loops[2];
  for (std::ptrdiff_t k = 0; k < outer.count; ++k) {
    // Two sums, so that no addition waits for the one before.
    Lanes even{};
    Lanes odd{};
    double rest = 0;
    for (std::ptrdiff_t j = 0; j < middle.count; ++j) {
      const double* a = nest.a + k * outer.coefficient + j * middle.coefficient;
      const double* b = nest.b + k * outer.variable + j * middle.variable;
      Lanes product;
      std::ptrdiff_t i = 0;
      for (; i + 2 * kLaneCount <= count; i += 2 * kLaneCount) {
        Multiply<kA, kB, kAbsolute>(product, a + i * kA, b + i * kB);
        even += product;
        Multiply<kA, kB, kAbsolute>(product, a + (i + kLaneCount) * kA, b + (i + kLaneCount) * kB);
        odd += product;
      }
      if (i + kLaneCount <= count) {
        Multiply<kA, kB, kAbsolute>(product, a + i * kA, b + i * kB);
        even += product;
        i += kLaneCount;
      }
      for (; i < count; ++i) rest += MultiplyOne<kAbsolute>(a[i * kA], b[i * kB]);
      if (middle.out == 0 && j + 1 < middle.count) continue;
      even += odd;
      nest.out[k * outer.out + j * middle.out] +=
          ((even[0] + even[2]) + (even[1] + even[3]) + rest) * nest.weight;
      even = odd = Lanes{};
      rest = 0;
    }
  }
}

template <bool kAbsolute>
void RunStrided(const Nest nest) {
  const Loop inner = nest.loops[0];
  const Loop middle = nest.loops[1];
  const Loop outer = nest.loops[2];
  for (std::ptrdiff_t k = 0; k < outer.count; ++k) {
    for (std::ptrdiff_t j = 0; j < middle.count; ++j) {
      double* out = nest.out + k * outer.out + j * middle.out;
      const double* a = nest.a + k * outer.coefficient + j * middle.coefficient;
      const double* b = nest.b + k * outer.variable + j * middle.variable;
      const auto product = [&](std::ptrdiff_t i) {
        return MultiplyOne<kAbsolute>(a[i * inner.coefficient], b[i * inner.variable]);
      };
      if (nest.sets) {
        for (std::ptrdiff_t i = 0; i < inner.count; ++i)
          out[i * inner.out] = product(i) * nest.weight;
      } else if (inner.out != 0) {
        for (std::ptrdiff_t i = 0; i < inner.count; ++i)
          out[i * inner.out] += product(i) * nest.weight;
      } else {
        double even = inner.count % 2 != 0 ? product(inner.count - 1) : 0;
        double odd = 0;
        for (std::ptrdiff_t i = 0; i + 1 < inner.count; i += 2) {
          even += product(i);
          odd += product(i + 1);
        }
        *out += (even + odd) * nest.weight;
      }
    }
  }
}

template <int kA, int kB, bool kAbsolute>
AFTERSHOCK_INLINED void RunContiguous(const Nest& nest) {
  if (nest.loops[0].out == 0) return RunAcross<kA, kB, kAbsolute>(nest);
  const std::ptrdiff_t count = nest.loops[0].count;
  if (count >= kLaneCount && count <= kShortLine) return RunShortLines<kA, kB, kAbsolute>(nest);
  nest.sets ? RunAlong<kA, kB, kAbsolute, true>(nest) : RunAlong<kA, kB, kAbsolute, false>(nest);
}

bool IsContiguous(const Loop& loop) {
  const auto simple = [](std::ptrdiff_t stride) { return stride == 0 || stride == 1; };
  return simple(loop.out) && simple(loop.coefficient) && simple(loop.variable);
}

void RunValues(const Nest& nest) {
  const Loop& inner = nest.loops[0];
  if (inner.count < kLaneCount || !IsContiguous(inner)) return RunStrided<false>(nest);
  if (inner.coefficient == 1) {
    return inner.variable == 1 ? Vectorised<RunContiguous<1, 1, false>>(nest)
                               : Vectorised<RunContiguous<1, 0, false>>(nest);
  }
  inner.variable == 1 ? Vectorised<RunContiguous<0, 1, false>>(nest)
                      : Vectorised<RunContiguous<0, 0, false>>(nest);
}

// Only the sizes of coefficients are measured on every pass, so only they have a fast loop.
void RunMagnitudes(const Nest& nest) {
  const Loop& inner = nest.loops[0];
  const bool fast = IsContiguous(inner) && inner.coefficient == 1 && inner.variable == 0;
  fast ? Vectorised<RunContiguous<1, 0, true>>(nest) : RunStrided<true>(nest);
}

void RunNests(void (*kernel)(const Nest&), Nest nest, std::size_t depth) {
  if (depth == kKernelLoops) return kernel(nest);
  const Loop& loop = nest.loops[depth - 1];
  for (std::ptrdiff_t i = 0; i < loop.count; ++i) {
    RunNests(kernel, nest, depth - 1);
    nest.out += loop.out;
    nest.a += loop.coefficient;
    nest.b += loop.variable;
  }
}

Nest NestOf(const Product& product, const Product::Arrays& arrays, double weight) {
  return {arrays.out + product.out,
          arrays.coefficients + product.coefficient,
          arrays.variables + product.variable,
          weight,
          product.loops.data(),
          product.sets};
}

}  // namespace

void Product::Arrange() {
  std::erase_if(loops, [](const Loop& loop) { return loop.count == 1; });
  const auto extent = [this](std::ptrdiff_t Loop::* stride) {
    std::ptrdiff_t elements = 1;
    for (const Loop& loop : loops) elements *= loop.*stride != 0 ? loop.count : 1;
    return elements;
  };
  std::ptrdiff_t Loop::* largest = &Loop::out;
  for (const auto stride : {&Loop::coefficient, &Loop::variable}) {
    if (extent(stride) > extent(largest)) largest = stride;
  }
  const auto rank = [largest](const Loop& loop) {
    return std::pair(loop.*largest == 0, std::abs(loop.*largest));
  };
  std::ranges::stable_sort(loops, {}, rank);
  std::vector<Loop> merged;
  for (const Loop& loop : loops) {
    Loop* inner = merged.empty() ? nullptr : &merged.back();
    if (inner != nullptr && loop.out == inner->out * inner->count &&
        loop.coefficient == inner->coefficient * inner->count &&
        loop.variable == inner->variable * inner->count) {
      inner->count *= loop.count;
    } else {
      merged.push_back(loop);
    }
  }
  // A loop too short for the lanes costs more to start than to run.
  if (merged.size() > 1 && merged[0].count < kLaneCount && merged[1].count > merged[0].count) {
    std::swap(merged[0], merged[1]);
  }
  if (merged.size() < kKernelLoops) merged.resize(kKernelLoops);
  // Short lines are best added up in registers, if the cache holds the arrays from line to line.
  if (merged[0].count <= kShortLine && merged[1].out != 0 && merged[2].out == 0 &&
      merged[2].count > 1 &&
      merged[0].count * merged[1].count * merged[2].count <= kCachedProducts) {
    std::swap(merged[1], merged[2]);
  }
  loops = std::move(merged);
}

std::size_t Product::size() const {
  std::size_t products = 1;
  for (const Loop& loop : loops) products *= static_cast<std::size_t>(loop.count);
  return products;
}

void AddProduct(const Product& product, const Product::Arrays& arrays) {
  RunNests(RunValues, NestOf(product, arrays, product.weight), product.loops.size());
}

void AddMagnitudes(const Product& product, const Product::Arrays& arrays) {
  RunNests(RunMagnitudes, NestOf(product, arrays, std::abs(product.weight)), product.loops.size());
}

}  // namespace aftershock::native_solver
