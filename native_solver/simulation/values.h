// The numbers on the right of a shock, or those from which a closure is chosen.
#pragma once

#include <vector>

#include "native_solver/simulation/context.h"

namespace aftershock::native_solver {

// One number for each component of `selection`. `labels` says what happens when the elements that
// label an array are not those selected.
std::vector<double> ReadValuesFor(const Model& model, const Selection& selection,
                                  const har_io::ValueSource& source, Severity labels,
                                  CommandContext& context);

}  // namespace aftershock::native_solver
