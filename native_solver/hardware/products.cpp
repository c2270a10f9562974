#include "native_solver/linear/products.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <utility>

#include "native_solver/hardware/lanes.h"
#include "native_solver/linear/tuning.h"
#include "native_solver/vectorised.h"

namespace aftershock::native_solver {
namespace {

using Loop = Product::Loop;

constexpr std::size_t kKernelLoops = 3;
constexpr std::ptrdiff_t kShortLine = 5 * kLaneCount;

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

// Takes kVectors of lanes at the start of each line through the two outer loops.
template <int kA, int kB, bool kAbsolute, bool kSets, int kVectors>
AFTERSHOCK_INLINED void AddStrip(const Nest& nest) {
  const Loop middle = nest.loops[1];
  const Loop outer = nest.loops[2];
  const double weight = nest.weight;
  for (std::ptrdiff_t k = 0; k < outer.count; ++k) {
    double* out = nest.out + k * outer.out;
    const double* a = nest.a + k * outer.coefficient;
    const double* b = nest.b + k * outer.variable;
    Lanes sums[kVectors] = {};  // std::array would drop the type's alignment
    for (std::ptrdiff_t j = 0; j < middle.count; ++j) {
      AFTERSHOCK_UNROLLED
      for (int i = 0; i < kVectors; ++i) {
        Lanes product;
        Multiply<kA, kB, kAbsolute>(product, a + i * kLaneCount * kA, b + i * kLaneCount * kB);
        Lanes& target = LanesAt(out + i * kLaneCount);
        if (kSets) {
          target = product * weight;
        } else if (middle.out != 0) {
          target += product * weight;
        } else {
          sums[i] += product;
        }
      }
      out += middle.out;
      a += middle.coefficient;
      b += middle.variable;
    }
    if (kSets || middle.out != 0) continue;
    AFTERSHOCK_UNROLLED
    for (int i = 0; i < kVectors; ++i) LanesAt(out + i * kLaneCount) += sums[i] * weight;
  }
}

// For lines so short that a loop along them would take longer to start than to run. Returns how
// many elements of each it took.
template <int kA, int kB, bool kAbsolute, bool kSets>
AFTERSHOCK_INLINED std::ptrdiff_t RunShortLines(const Nest& nest) {
  const std::ptrdiff_t vectors = nest.loops[0].count / kLaneCount;
  if (vectors == 1) AddStrip<kA, kB, kAbsolute, kSets, 1>(nest);
  if (vectors == 2) AddStrip<kA, kB, kAbsolute, kSets, 2>(nest);
  if (vectors == 3) AddStrip<kA, kB, kAbsolute, kSets, 3>(nest);
  if (vectors == 4) AddStrip<kA, kB, kAbsolute, kSets, 4>(nest);
  return vectors * kLaneCount;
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

// The innermost loop is a sum.
template <int kA, int kB, bool kAbsolute>
AFTERSHOCK_INLINED void RunAcross(const Nest nest) {
  const std::ptrdiff_t count = nest.loops[0].count;
  const Loop middle = nest.loops[1];
  const Loop outer = nest.loops[2];
  for (std::ptrdiff_t k = 0; k < outer.count; ++k) {
    for (std::ptrdiff_t j = 0; j < middle.count; ++j) {
      const double* a = nest.a + k * outer.coefficient + j * middle.coefficient;
      const double* b = nest.b + k * outer.variable + j * middle.variable;
      // Two sums, so that no addition waits for the one before.
      Lanes even{};
      Lanes odd{};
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
      even += odd;
      double sum = (even[0] + even[2]) + (even[1] + even[3]);
      for (; i < count; ++i) sum += MultiplyOne<kAbsolute>(a[i * kA], b[i * kB]);
      nest.out[k * outer.out + j * middle.out] += sum * nest.weight;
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
  const Loop inner = nest.loops[0];
  if (inner.count < kLaneCount || inner.count >= kShortLine) {
    return nest.sets ? RunAlong<kA, kB, kAbsolute, true>(nest)
                     : RunAlong<kA, kB, kAbsolute, false>(nest);
  }
  const std::ptrdiff_t done = nest.sets ? RunShortLines<kA, kB, kAbsolute, true>(nest)
                                        : RunShortLines<kA, kB, kAbsolute, false>(nest);
  if (done == inner.count) return;
  // What is left of the lines is taken across them.
  const std::array<Loop, kKernelLoops> rest = {nest.loops[1], Loop{inner.count - done, 1, kA, kB},
                                               nest.loops[2]};
  RunStrided<kAbsolute>({nest.out + done, nest.a + done * kA, nest.b + done * kB, nest.weight,
                         rest.data(), nest.sets});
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

Nest NestOf(const Product& product, const double* memory, double* x, double weight) {
  return {x + product.out, memory + product.coefficient, x + product.variable,
          weight,          product.loops.data(),         product.sets};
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
  if (merged[0].count < kShortLine && merged[0].out != 0 && merged[1].out != 0 &&
      merged[2].out == 0 && merged[2].count > 1 &&
      merged[0].count * merged[1].count * merged[2].count <= tuning::kCachedProducts) {
    std::swap(merged[1], merged[2]);
  }
  loops = std::move(merged);
}

std::size_t Product::size() const {
  std::size_t products = 1;
  for (const Loop& loop : loops) products *= static_cast<std::size_t>(loop.count);
  return products;
}

void AddProduct(const Product& product, const double* memory, double* x) {
  RunNests(RunValues, NestOf(product, memory, x, product.weight), product.loops.size());
}

void AddMagnitudes(const Product& product, const double* memory, double* x) {
  RunNests(RunMagnitudes, NestOf(product, memory, x, std::abs(product.weight)),
           product.loops.size());
}

}  // namespace aftershock::native_solver
