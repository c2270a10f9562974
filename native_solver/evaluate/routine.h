// A compiled statement: a short list of loops over flat arrays with fixed strides.
//
// A fault, such as a division by zero, gives NaN. IF selects rather than multiplies, so a guarded
// fault vanishes, and any other is caught when the result is stored.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "native_solver/hardware/products.h"
#include "native_solver/tablo/expression.h"

namespace aftershock::native_solver {

struct Place {
  enum class Space { kMemory, kScratch, kConstants };
  Space space = Space::kConstants;
  std::size_t offset = 0;
};

inline bool IsArithmetic(Operator op) {
  using enum Operator;
  return op == kAdd || op == kSubtract || op == kMultiply || op == kDivide;
}

struct Instruction {
  enum class Kind {
    kMap,     // out = op(a, b)
    kReduce,  // out = fold(out, op(a, b)), from the neutral value; op is kCopy, kMultiply or kIf
    kGather,  // out[k] = a[offsets[k]]
    kStore,   // out = a where b holds; through `offsets` if there are any
  };
  struct Loop {
    std::ptrdiff_t count = 1;
    std::ptrdiff_t out = 0;  // strides
    std::ptrdiff_t a = 0;
    std::ptrdiff_t b = 0;
  };
  Kind kind = Kind::kMap;
  Operator op = Operator::kCopy;
  Operator fold = Operator::kAdd;
  Place out, a, b;
  double otherwise = 0;                 // of kIf
  Place zero_by_zero, nonzero_by_zero;  // of kDivide
  std::vector<Loop> loops;              // innermost first; at least two
  std::size_t out_size = 0;             // of kReduce
  std::vector<std::size_t> offsets;
  // Of an arithmetic kMap: `out` is the statement's target, and is stored as by kStore.
  bool stores = false;
  // Of a kReduce that adds up a times b: the same loops, for the faster kernels.
  std::optional<Product> product;
};

// Where routines run.
struct Machine {
  double* memory = nullptr;
  std::vector<double> scratch;
  // If set, NaN means "any value", and zero times that is zero. What comes out as a number is
  // then that number whatever the unknown values are.
  bool abstract = false;
};

struct Routine {
  std::vector<Instruction> instructions;
  std::vector<double> constants;
  std::size_t scratch_size = 0;
  // A large statement has these in place of instructions. Each makes a part of the target, and is
  // small enough that its temporaries stay in the cache. None reads what another stores.
  std::vector<Routine> slices;
  bool shared = false;  // whether the slices are worth other threads

  // False if a value that should have been stored is not finite.
  bool Run(Machine& machine) const;
};

}  // namespace aftershock::native_solver
