// Compares a native solution with GEMPACK's, allowing for what GEMPACK reports.
#pragma once

#include <optional>
#include <vector>

#include "orchestrator/inspect/listings.h"

namespace aftershock {

// One entry for each of GEMPACK's variables, worst first.
//
// For a value that it judges to converge poorly, GEMPACK reports the run with most steps in place
// of the extrapolation, by a rule that is not published. So a variable that fails still passes,
// with a note, if each of its values agrees with either `native` or `unextrapolated`.
std::vector<har_io::Difference> CompareWithGempack(
    const har_io::SolutionFile& gempack, const har_io::SolutionFile& native,
    const std::optional<har_io::SolutionFile>& unextrapolated, const Tolerances& tolerances);

}  // namespace aftershock
