// Brings equations to their one form: a list of terms, each a coefficient times a variable.
#pragma once

#include <vector>

#include "native_solver/tablo/program.h"

namespace aftershock::native_solver {

// The terms of an expression that must be linear in the variables, with no constant part. Throws
// InputError at the first place where it is not.
std::vector<Term> LinearTerms(const ExpressionPtr& expression);

// Differentiates the levels equation `left = right` as TABLO does, into a linear expression that
// equals zero. The choice between changes and percentage changes shows in N-step results.
ExpressionPtr Differentiate(const Program& program, const ExpressionPtr& left,
                            const ExpressionPtr& right);

// 100 times the change in a levels expression.
ExpressionPtr Change(const Program& program, const ExpressionPtr& expression);

}  // namespace aftershock::native_solver
