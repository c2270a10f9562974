#include "native_solver/evaluate/routine.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <limits>
#include <numbers>

#include "native_solver/hardware/parallel.h"
#include "native_solver/vectorised.h"

namespace aftershock::native_solver {
namespace {

constexpr double kFault = std::numeric_limits<double>::quiet_NaN();

// The two innermost loops of an instruction.
struct InnerLoops {
  const Instruction& instruction;
  double* out;
  const double* a;
  const double* b;
  double zero_by_zero;
  double nonzero_by_zero;
  bool abstract;
};

AFTERSHOCK_INLINED double Quotient(double a, double b, double zero_by_zero,
                                   double nonzero_by_zero) {
  const double quotient = a / b;
  const double replacement = a == 0 ? zero_by_zero : nonzero_by_zero + 0 * a;
  return b == 0 ? replacement : quotient;
}

AFTERSHOCK_INLINED double Select(double condition, double value, double otherwise) {
  const double selected = condition == 0 ? otherwise : value;
  return std::isnan(condition) ? kFault : selected;
}

double NormalDensity(double x) {
  return std::exp(-x * x / 2) * std::numbers::inv_sqrtpi / std::numbers::sqrt2;
}

double NormalDistribution(double x) { return std::erfc(-x / std::numbers::sqrt2) / 2; }

double Function(Operator op, double a, double b) {
  using enum Operator;
  // clang-format off
  switch (op) {
    case kAdd: return a + b;
    case kSubtract: return a - b;
    case kMultiply: return a * b;
    case kPower: return a == 0 && b < 0 ? kFault : std::pow(a, b);
    case kMax: return std::max(a, b);
    case kMin: return std::min(a, b);
    case kEqual: return static_cast<double>(a == b);
    case kNotEqual: return static_cast<double>(a != b);
    case kLess: return static_cast<double>(a < b);
    case kLessOrEqual: return static_cast<double>(a <= b);
    case kGreater: return static_cast<double>(a > b);
    case kGreaterOrEqual: return static_cast<double>(a >= b);
    case kAnd: return static_cast<double>(a != 0 && b != 0);
    case kOr: return static_cast<double>(a != 0 || b != 0);
    case kNegate: return -a;
    case kNot: return static_cast<double>(a == 0);
    case kAbs: return std::abs(a);
    case kSqrt: return std::sqrt(a);
    case kExp: return std::exp(a);
    case kLoge: return a > 0 ? std::log(a) : kFault;
    case kLog10: return a > 0 ? std::log10(a) : kFault;
    case kRound: return std::round(a);
    case kTrunc0: return std::trunc(a);
    case kTruncb: return std::floor(a);
    case kNormal: return NormalDensity(a);
    case kCumNormal: return NormalDistribution(a);
    case kLogNormal: return a > 0 ? NormalDensity(std::log(a)) / a : 0;
    case kCumLogNormal: return a > 0 ? NormalDistribution(std::log(a)) : 0;
    case kErf: return std::erf(a);
    case kErfc: return std::erfc(a);
    default: return a;
  }
  // clang-format on
}

// Any operator on one element. The loops below are faster for the common ones.
double ApplyScalar(const InnerLoops& nest, Operator op, double a, double b) {
  using enum Operator;
  const double otherwise = nest.instruction.otherwise;
  if (nest.abstract) {
    if (op == kMultiply && (a == 0 || b == 0)) return 0;
    if (op == kIf && b == otherwise) return b;
  }
  if (op == kDivide) return Quotient(a, b, nest.zero_by_zero, nest.nonzero_by_zero);
  if (op == kIf) return Select(a, b, otherwise);
  if (op == kId0v) return a == 0 ? b : a;
  // One side of a condition may guard the other.
  if (op == kAnd && (a == 0 || b == 0)) return 0;
  if (op == kOr && (a == 1 || b == 1)) return 1;
  return std::isnan(a) || std::isnan(b) ? kFault : Function(op, a, b);
}

// Leaves an element as it was if its new value is not finite, so that the fault can be traced.
AFTERSHOCK_INLINED void StoreIfFinite(double& element, double value, std::ptrdiff_t& faults) {
  const bool finite = std::abs(value) <= std::numeric_limits<double>::max();
  element = finite ? value : element;
  faults += finite ? 0 : 1;
}

// With kStores, false if a value is not finite.
template <bool kStores = false, typename Combine>
AFTERSHOCK_INLINED bool MapLoops(const InnerLoops& nest, Combine combine) {
  std::ptrdiff_t faults = 0;
  const auto put = [&](double& element, double value) {
    if constexpr (kStores) return StoreIfFinite(element, value, faults);
    element = value;
  };
  const Instruction::Loop inner = nest.instruction.loops[0];
  const Instruction::Loop outer = nest.instruction.loops[1];
  for (std::ptrdiff_t row = 0; row < outer.count; ++row) {
    double* out = nest.out + row * outer.out;
    const double* a = nest.a + row * outer.a;
    const double* b = nest.b + row * outer.b;
    if (inner.a == 1 && inner.b == 1) {
      AFTERSHOCK_INDEPENDENT
      for (std::ptrdiff_t i = 0; i < inner.count; ++i) put(out[i], combine(a[i], b[i]));
    } else if (inner.a == 1 && inner.b == 0) {
      const double fixed = *b;
      AFTERSHOCK_INDEPENDENT
      for (std::ptrdiff_t i = 0; i < inner.count; ++i) put(out[i], combine(a[i], fixed));
    } else if (inner.a == 0 && inner.b == 1) {
      const double fixed = *a;
      AFTERSHOCK_INDEPENDENT
      for (std::ptrdiff_t i = 0; i < inner.count; ++i) put(out[i], combine(fixed, b[i]));
    } else {
      for (std::ptrdiff_t i = 0; i < inner.count; ++i) {
        put(out[i], combine(a[i * inner.a], b[i * inner.b]));
      }
    }
  }
  return faults == 0;
}

template <typename Combine>
AFTERSHOCK_INLINED void SumLoops(const InnerLoops& nest, Combine combine) {
  constexpr std::ptrdiff_t kLanes = 4;
  const Instruction::Loop inner = nest.instruction.loops[0];
  const Instruction::Loop outer = nest.instruction.loops[1];
  for (std::ptrdiff_t row = 0; row < outer.count; ++row) {
    double* out = nest.out + row * outer.out;
    const double* a = nest.a + row * outer.a;
    const double* b = nest.b + row * outer.b;
    std::ptrdiff_t i = 0;
    if (inner.a == 1 && inner.b == 1 && inner.out == 1) {
      AFTERSHOCK_INDEPENDENT
      for (; i < inner.count; ++i) out[i] += combine(a[i], b[i]);
    } else if (inner.a == 1 && inner.b == 0 && inner.out == 1) {
      const double fixed = *b;
      AFTERSHOCK_INDEPENDENT
      for (; i < inner.count; ++i) out[i] += combine(a[i], fixed);
    } else if (inner.a == 1 && inner.b == 1 && inner.out == 0) {
      std::array<double, kLanes> sums{};
      for (; i + kLanes <= inner.count; i += kLanes) {
        for (std::ptrdiff_t k = 0; k < kLanes; ++k) sums[k] += combine(a[i + k], b[i + k]);
      }
      *out += (sums[0] + sums[2]) + (sums[1] + sums[3]);
    }
    for (; i < inner.count; ++i) out[i * inner.out] += combine(a[i * inner.a], b[i * inner.b]);
  }
}

// Calls visit(offset in out, a, b) for each element.
template <typename Visit>
void VisitLoops(const InnerLoops& nest, Visit visit) {
  const Instruction::Loop inner = nest.instruction.loops[0];
  const Instruction::Loop outer = nest.instruction.loops[1];
  for (std::ptrdiff_t row = 0; row < outer.count; ++row) {
    for (std::ptrdiff_t i = 0; i < inner.count; ++i) {
      visit(row * outer.out + i * inner.out, nest.a[row * outer.a + i * inner.a],
            nest.b[row * outer.b + i * inner.b]);
    }
  }
}

template <bool kStores>
AFTERSHOCK_INLINED bool MapArithmetic(const InnerLoops& nest) {
  switch (nest.instruction.op) {
    case Operator::kAdd:
      return MapLoops<kStores>(nest, [](double a, double b) { return a + b; });
    case Operator::kSubtract:
      return MapLoops<kStores>(nest, [](double a, double b) { return a - b; });
    case Operator::kMultiply:
      return MapLoops<kStores>(nest, [](double a, double b) { return a * b; });
    default:
      return MapLoops<kStores>(
          nest, [zero = nest.zero_by_zero, nonzero = nest.nonzero_by_zero](double a, double b) {
            return Quotient(a, b, zero, nonzero);
          });
  }
}

// False if the instruction has no fast loop.
AFTERSHOCK_INLINED bool RunFastLoops(const InnerLoops& nest) {
  using enum Operator;
  const Instruction& instruction = nest.instruction;
  const Operator op = instruction.op;
  const double otherwise = instruction.otherwise;
  const auto select = [otherwise](double a, double b) { return Select(a, b, otherwise); };
  if (instruction.kind == Instruction::Kind::kReduce) {
    if (instruction.fold != kAdd || op != kIf) return false;
    SumLoops(nest, select);
  } else if (IsArithmetic(op)) {
    MapArithmetic<false>(nest);
  } else if (op == kIf) {
    MapLoops(nest, select);
  } else if (op == kId0v) {
    MapLoops(nest, [](double a, double b) { return a == 0 ? b : a; });
  } else {
    return false;
  }
  return true;
}

// The operators in which a zero decides the outcome whatever the other value is.
bool RunAbstractLoops(const InnerLoops& nest) {
  const Instruction& instruction = nest.instruction;
  const auto multiply = [](double a, double b) { return a == 0 || b == 0 ? 0 : a * b; };
  const auto select = [otherwise = instruction.otherwise](double a, double b) {
    return b == otherwise ? b : Select(a, b, otherwise);
  };
  if (instruction.kind == Instruction::Kind::kReduce) {
    if (instruction.fold != Operator::kAdd) return false;
    instruction.op == Operator::kIf ? SumLoops(nest, select) : SumLoops(nest, multiply);
  } else if (instruction.op == Operator::kDivide) {
    const bool zero_stays = nest.zero_by_zero == 0 || std::isnan(nest.zero_by_zero);
    MapLoops(nest, [&](double a, double b) {
      return a == 0 && std::isnan(b) && zero_stays
                 ? 0
                 : Quotient(a, b, nest.zero_by_zero, nest.nonzero_by_zero);
    });
  } else {
    instruction.op == Operator::kIf ? MapLoops(nest, select) : MapLoops(nest, multiply);
  }
  return true;
}

AFTERSHOCK_INLINED bool StoreFinite(double* out, const double* values, std::ptrdiff_t count) {
  std::ptrdiff_t faults = 0;
  AFTERSHOCK_INDEPENDENT
  for (std::ptrdiff_t i = 0; i < count; ++i) StoreIfFinite(out[i], values[i], faults);
  return faults == 0;
}

bool StoreLoops(const InnerLoops& nest, double* target, std::ptrdiff_t start) {
  const Instruction& store = nest.instruction;
  const Instruction::Loop inner = store.loops[0];
  const Instruction::Loop outer = store.loops[1];
  bool finite = true;
  const bool unmasked = inner.b == 0 && outer.b == 0 && *nest.b == 1;
  if (unmasked && store.offsets.empty() && inner.out == 1 && inner.a == 1) {
    for (std::ptrdiff_t row = 0; row < outer.count; ++row) {
      double* out = target + start + row * outer.out;
      if (nest.abstract) {
        std::copy_n(nest.a + row * outer.a, inner.count, out);
      } else {
        finite &= Vectorised<StoreFinite>(out, nest.a + row * outer.a, inner.count);
      }
    }
    return finite;
  }
  VisitLoops(nest, [&](std::ptrdiff_t at, double value, double mask) {
    if (mask == 0) return;
    double& element =
        store.offsets.empty() ? target[start + at] : target[store.offsets[start + at]];
    if (nest.abstract) {
      element = std::isnan(mask) && element != value ? kFault : value;
    } else if (std::isfinite(value) && !std::isnan(mask)) {
      element = value;
    } else {
      finite = false;
    }
  });
  return finite;
}

// Runs the loops from `level` inwards. `start` is the offset reached in the output.
bool RunLoops(InnerLoops nest, std::size_t level, std::ptrdiff_t start) {
  const Instruction& instruction = nest.instruction;
  if (level > 1) {
    const Instruction::Loop& loop = instruction.loops[level];
    bool finite = true;
    for (std::ptrdiff_t i = 0; i < loop.count; ++i) {
      finite &= RunLoops(nest, level - 1, start + i * loop.out);
      nest.a += loop.a;
      nest.b += loop.b;
    }
    return finite;
  }
  if (instruction.kind == Instruction::Kind::kStore) return StoreLoops(nest, nest.out, start);
  nest.out += start;
  if (instruction.stores && !nest.abstract) return Vectorised<MapArithmetic<true>>(nest);
  const Operator op = instruction.op;
  const bool special = op == Operator::kMultiply || op == Operator::kDivide || op == Operator::kIf;
  if (nest.abstract && special ? RunAbstractLoops(nest) : Vectorised<RunFastLoops>(nest)) {
    return true;
  }
  const bool reduces = instruction.kind == Instruction::Kind::kReduce;
  VisitLoops(nest, [&](std::ptrdiff_t at, double a, double b) {
    const double value = ApplyScalar(nest, op, a, b);
    nest.out[at] = reduces ? ApplyScalar(nest, instruction.fold, nest.out[at], value) : value;
  });
  return true;
}

bool RunInstructions(const Routine& routine, const Machine& machine, double* scratch) {
  const auto writable = [&](Place place) {
    return (place.space == Place::Space::kMemory ? machine.memory : scratch) + place.offset;
  };
  const auto readable = [&](Place place) -> const double* {
    return place.space == Place::Space::kConstants ? &routine.constants[place.offset]
                                                   : writable(place);
  };
  bool finite = true;
  for (const Instruction& instruction : routine.instructions) {
    double* out = writable(instruction.out);
    const double* a = readable(instruction.a);
    if (instruction.kind == Instruction::Kind::kGather) {
      for (const std::size_t offset : instruction.offsets) *out++ = a[offset];
      continue;
    }
    if (instruction.kind == Instruction::Kind::kReduce) {
      std::fill_n(out, instruction.out_size, NeutralValue(instruction.fold));
    }
    if (instruction.product && !(machine.abstract && instruction.op == Operator::kMultiply)) {
      AddProduct(*instruction.product, {out, a, readable(instruction.b)});
      continue;
    }
    // A default that is itself unknown must not pass for "no default", which is NaN too.
    const double zero_by_zero = *readable(instruction.zero_by_zero);
    const bool unknown =
        machine.abstract && instruction.zero_by_zero.space == Place::Space::kMemory;
    finite &= RunLoops({instruction, out, a, readable(instruction.b),
                        unknown && std::isnan(zero_by_zero) ? HUGE_VAL : zero_by_zero,
                        *readable(instruction.nonzero_by_zero), machine.abstract},
                       instruction.loops.size() - 1, 0);
  }
  return finite;
}

}  // namespace

bool Routine::Run(Machine& machine) const {
  constexpr std::size_t kMostParts = 16;
  const std::size_t parts = shared ? std::min(slices.size(), kMostParts) : 1;
  if (machine.scratch.size() < parts * scratch_size) machine.scratch.resize(parts * scratch_size);
  if (slices.empty()) return RunInstructions(*this, machine, machine.scratch.data());
  std::atomic<bool> finite = true;
  ForEachPart(parts, shared, [&](std::size_t part) {
    double* scratch = machine.scratch.data() + part * scratch_size;
    for (std::size_t i = slices.size() * part / parts; i < slices.size() * (part + 1) / parts;
         ++i) {
      if (!RunInstructions(slices[i], machine, scratch)) finite = false;
    }
  });
  return finite;
}

}  // namespace aftershock::native_solver
