// Finds a small core of unknowns from which all others follow, one equation at a time.
#pragma once

#include <span>
#include <vector>

#include "native_solver/linear/equation_matrix.h"

namespace aftershock::native_solver {

struct Tearing {
  struct Pivot {
    Id row = 0;
    Id entry = 0;  // of the unknown that the row gives
  };
  std::vector<Id> core_columns;
  std::vector<Id> core_rows;  // as many: the equations that are left over
  std::vector<Pivot> pivots;  // each needs only the core and earlier ones
};

// The system must be square. `values` decide which pivots are safe. `groups` gives each column's
// variable, since a variable's components tend to be good or bad core unknowns together.
Tearing Tear(const EquationMatrix& matrix, std::span<const double> values,
             std::span<const Id> groups);

}  // namespace aftershock::native_solver
