// Compiles expressions into routines. Each part of an expression is computed only over the
// indices that it depends on, so nothing invariant is repeated inside a loop.
#pragma once

#include <vector>

#include "native_solver/evaluate/database.h"
#include "native_solver/evaluate/routine.h"

namespace aftershock::native_solver {

// A value for every combination of some indices.
struct Computation {
  Quantifiers quantifiers;
  ExpressionPtr value;
  ZeroDivide zero_divide;
  Pinned pinned;
};

// The right side is complete before any element of `target` is stored.
Routine Compile(const Database& database, const Computation& computation, const Access& target);

// The values, first index fastest: 0 where the condition fails, and NaN at a fault.
std::vector<double> Evaluate(const Database& database, const Computation& computation,
                             Machine& machine);

}  // namespace aftershock::native_solver
